//! How a domain spells the vertices of the graphs that the host asks it for: integers, rays and balls.
//!
//! The bundled domains write their names with these functions, and the host speaks only of [`Coordinates`].

use std::fmt::{self, Display};

use crate::handle::DomainHandle;
use crate::{Result, Vertex};

/// The name of the centre of a star.
pub const CENTRE: &str = "O";

/// The name of the point so many edges out on a ray.
pub fn on_ray(ray: impl Display, height: i128) -> String {
    format!("{ray}:{height}")
}

/// The inverse of [`on_ray`].
pub fn split_ray(name: &str) -> Option<(&str, i128)> {
    name.rsplit_once(':').and_then(|(ray, height)| Some((ray, height.parse().ok()?)))
}

/// What stands between the two factors of a vertex of a product, such as a ball's centre and radius.
pub const TIMES: char = '|';

/// A vertex of a line or a tree whose vertices and rays are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// The centre of a star.
    Centre,
    /// An integer, or a vertex of a finite tree.
    Number(i128),
    /// A ray, and a height on it.
    Ray(u32, i128),
}

impl Display for Coordinates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Centre => f.write_str(CENTRE),
            Self::Number(number) => number.fmt(f),
            Self::Ray(ray, height) => f.write_str(&on_ray(ray, height)),
        }
    }
}

#[doc(hidden)]
impl DomainHandle {
    pub fn vertex(&self, at: Coordinates) -> Result<Vertex> {
        self.parse(&at.to_string())
    }

    pub fn ball(&self, centre: Coordinates, radius: i128) -> Result<Vertex> {
        self.parse(&format!("{centre}{TIMES}{radius}"))
    }

    pub fn coordinates(&self, vertex: Vertex) -> Result<Coordinates> {
        let name = self.name(vertex)?;
        let found = match split_ray(&name) {
            Some((ray, height)) => ray.parse().ok().map(|ray| Coordinates::Ray(ray, height)),
            None if name == CENTRE => Some(Coordinates::Centre),
            None => name.parse().ok().map(Coordinates::Number),
        };
        found.ok_or_else(|| self.fault(format_args!("{name:?} is no vertex of the graph that was asked for")))
    }
}
