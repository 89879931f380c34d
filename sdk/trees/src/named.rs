//! A tree with the names and lengths that the user gave it.

use lconvex_sdk::suggest::{nearest, suggestion};
use rustc_hash::FxHashMap;

use crate::tree::{Point, Site, Tree};

/// A [`Tree`] whose vertices have names: their own, `ray:height` on a ray, or an integer on the line.
#[derive(Clone, Debug)]
pub struct NamedTree {
    /// The shape.
    pub tree: Tree,
    /// For an endless site, the name of its ray.
    pub(crate) names: Vec<Box<str>>,
    pub(crate) vertices: FxHashMap<Box<str>, Site>,
    pub(crate) rays: FxHashMap<Box<str>, Site>,
    /// The length of the path from the root to each site; empty if all lengths are 1.
    pub(crate) root_lengths: Vec<i128>,
    pub(crate) length_places: u32,
    pub(crate) uniform_lengths: bool,
    pub(crate) is_line: bool,
}

/// On the line, the site of −1. The other is that of 1.
const NEGATIVE_RAY: Site = 1;

impl NamedTree {
    /// Whether the vertices are the integers.
    pub fn is_line(&self) -> bool {
        self.is_line
    }

    /// Whether it has no ray.
    pub fn is_finite(&self) -> bool {
        self.rays.is_empty()
    }

    /// The unit of [`length`](Self::length) is 10^−places.
    pub fn length_places(&self) -> u32 {
        self.length_places
    }

    /// Whether all edges are equally long.
    pub fn has_uniform_lengths(&self) -> bool {
        self.uniform_lengths
    }

    /// The length of the path between two points.
    pub fn length(&self, a: Point, b: Point) -> i128 {
        if self.root_lengths.is_empty() {
            return self.tree.route(a, b).distance;
        }
        let (top, _) = self.tree.meeting([a.site, b.site]);
        let from_root = |site: Site| self.root_lengths[site as usize];
        from_root(a.site) + from_root(b.site) - 2 * from_root(top)
    }

    /// A point's name.
    pub fn name(&self, point: Point) -> String {
        let name = &self.names[point.site as usize];
        match (self.is_line, self.tree.is_endless(point.site)) {
            (_, false) => name.to_string(),
            (true, _) => format!("{}{}", if point.site == NEGATIVE_RAY { "-" } else { "" }, point.beyond + 1),
            (false, _) => format!("{name}:{}", point.beyond + 1),
        }
    }

    /// The point of that name, no further than `max_height` along a ray, or why there is none.
    pub fn parse(&self, name: &str, max_height: i128) -> Result<Point, String> {
        if let Some(&site) = self.vertices.get(name) {
            return Ok(site.into());
        }
        match self.on_ray(name) {
            Some((site, 0)) => Ok(self.tree.parent(site).into()),
            Some((site, height @ 1..)) if height <= max_height => Ok(Point { site, beyond: height - 1 }),
            Some((_, 1..)) => Err(format!("the vertex {name:?} lies beyond the limit of {max_height} edges")),
            _ => Err(format!("the tree has no vertex {name:?}{}", self.hint(name))),
        }
    }

    /// The ray and the height that a name speaks of.
    pub(crate) fn on_ray(&self, name: &str) -> Option<(Site, i128)> {
        if self.is_line {
            let integer: i128 = name.parse().ok()?;
            return Some((NEGATIVE_RAY + u32::from(integer > 0), integer.saturating_abs()));
        }
        let (ray, height) = name.rsplit_once(':')?;
        Some((*self.rays.get(ray)?, height.parse().ok()?))
    }

    fn hint(&self, name: &str) -> String {
        if self.is_line {
            return "; its vertices are the integers".into();
        }
        let sites = (0..).zip(self.names.iter().map(|name| &**name));
        let mut rays = sites.filter(|&(site, _)| self.tree.is_endless(site)).map(|(_, ray)| ray).peekable();
        let Some(&first) = rays.peek() else {
            return suggestion(name, self.names.iter().map(|name| &**name));
        };
        let meant = nearest(name.rsplit_once(':').map_or(name, |(ray, _)| ray), rays).unwrap_or(first);
        format!("; a vertex is written like {} or {meant}:3", self.names[0])
    }
}
