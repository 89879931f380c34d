//! A tree with the names and lengths that the user gave it.

use indexmap::{Equivalent, IndexSet};
use lconvex_sdk::coordinates::{on_ray, split_ray};
use lconvex_sdk::suggest::{nearest, suggestion};
use rustc_hash::FxBuildHasher;

use crate::tree::{Point, Site, Tree};

/// A [`Tree`] whose vertices have names: their own, `ray:height` on a ray, or an integer on the line.
#[derive(Clone, Debug)]
pub struct NamedTree {
    /// The shape.
    pub tree: Tree,
    /// By site: whether it is endless, and its name or that of its ray. A ray may be named after a vertex.
    pub(crate) names: IndexSet<(bool, Box<str>), FxBuildHasher>,
    /// The length of the path from the root to each site; empty if all lengths are 1.
    pub(crate) root_lengths: Vec<i128>,
    /// The unit of [`length`](Self::length) is 10^−places.
    pub length_places: u32,
    /// Whether all edges are equally long.
    pub uniform_lengths: bool,
    /// Whether the vertices are the integers.
    pub is_line: bool,
    /// Whether it has no ray.
    pub is_finite: bool,
}

/// An entry of `names`, borrowed.
#[derive(Hash)]
struct Key<'a>(bool, &'a str);

impl Equivalent<(bool, Box<str>)> for Key<'_> {
    fn equivalent(&self, (is_ray, name): &(bool, Box<str>)) -> bool {
        (self.0, self.1) == (*is_ray, &**name)
    }
}

/// On the line, the site of −1. The other is that of 1.
const NEGATIVE_RAY: Site = 1;

impl NamedTree {
    fn site(&self, key: Key) -> Option<Site> {
        self.names.get_index_of(&key).map(|site| site as Site)
    }

    /// The names of the rays, or those of the finite part.
    pub(crate) fn names(&self, of_rays: bool) -> impl Iterator<Item = &str> {
        self.names.iter().filter(move |(is_ray, _)| *is_ray == of_rays).map(|(_, name)| &**name)
    }

    /// The length of the path between two points.
    pub fn length(&self, a: Point, b: Point) -> i128 {
        if self.root_lengths.is_empty() {
            return self.tree.route(a, b).distance;
        }
        let (top, _) = self.tree.common_ancestor([a.site, b.site]);
        let from_root = |site: Site| self.root_lengths[site as usize];
        from_root(a.site) + from_root(b.site) - 2 * from_root(top)
    }

    /// A point's name.
    pub fn name(&self, point: Point) -> String {
        let (is_ray, name) = &self.names[point.site as usize];
        match (self.is_line, is_ray) {
            (_, false) => name.to_string(),
            (true, _) => format!("{}{}", if point.site == NEGATIVE_RAY { "-" } else { "" }, point.beyond + 1),
            (false, _) => on_ray(name, point.beyond + 1),
        }
    }

    /// The point of that name, no further than `max_height` along a ray, or why there is none.
    pub fn parse(&self, name: &str, max_height: i128) -> Result<Point, String> {
        if let Some(site) = self.site(Key(false, name)) {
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
        let (ray, height) = split_ray(name)?;
        Some((self.site(Key(true, ray))?, height))
    }

    fn hint(&self, name: &str) -> String {
        if self.is_line {
            return "; its vertices are the integers".into();
        }
        let Some(first) = self.names(true).next() else { return suggestion(name, self.names(false)) };
        let ray = name.rsplit_once(':').map_or(name, |(ray, _)| ray);
        let meant = nearest(ray, self.names(true)).unwrap_or(first);
        format!("; a vertex is written like {} or {meant}:3", self.names[0].1)
    }
}
