//! One of the two trees, with a vertex added in the middle of every edge.

use lconvex_sdk::{Options, Result};
use lconvex_trees::{Direction, NamedTree, Point, Site, Tree};

/// A point's code is its site, then this many bits for how far it lies along a ray.
const HEIGHT_BITS: u32 = 39;
const MAX_HALVES: i128 = 1 << HEIGHT_BITS;

/// All points and distances here are those of the subdivided tree: odd depths are the middles of edges.
pub(crate) struct Factor {
    named: NamedTree,
    pub tree: Tree,
    subdivided_site: Vec<Site>,
    original_site: Vec<Site>,
}

impl Factor {
    pub fn open(options: &Options, key: &str, rays_key: Option<&str>) -> Result<Self> {
        let named = match (options.table(key), rays_key.filter(|rays| options.has(rays))) {
            (Some(table), rays) => NamedTree::with_rays(options, key, table, rays)?,
            (None, Some(rays)) => {
                return Err(options.invalid(rays, format_args!("rays need {key} to be a table of edges")));
            }
            _ if options.list(key).is_some() => NamedTree::star(options, key)?,
            _ if options.has(key) => NamedTree::line(),
            _ => {
                let cause = format!("twisted-tree-grid needs the key {key}: edges, or \"line\"");
                return Err(options.invalid(key, cause));
            }
        };
        let original = &named.tree;
        let sites = 0..original.site_count() as Site;
        let mut names = sites.clone().map(|site| named.name(site.into()));
        if let Some(name) = names.find(|name| name.contains(['|', '~'])) {
            let cause = format!("the name {name:?} has a | or a ~, which join names here");
            return Err(options.invalid(key, cause));
        }
        // The first site of a ray is itself the middle of the ray's first edge.
        let (mut parents, mut index, mut origin) = (vec![0], vec![0], vec![0]);
        for site in sites.skip(1) {
            parents.push(index[original.parent(site) as usize]);
            if !original.is_endless(site) {
                parents.push(parents.len() as u32 - 1);
            }
            index.push(parents.len() as u32 - 1);
            origin.resize(parents.len(), site);
        }
        let (tree, subdivided) = Tree::new(&parents, |vertex| original.is_endless(origin[vertex]));
        let mut original_site = vec![0; subdivided.len()];
        subdivided.iter().zip(origin).for_each(|(&site, origin)| original_site[site as usize] = origin);
        let subdivided_site = index.into_iter().map(|vertex| subdivided[vertex as usize]).collect();
        Ok(Self { named, tree, subdivided_site, original_site })
    }

    pub fn is_line(&self) -> bool {
        self.named.is_line
    }

    /// All its points, unless it is endless.
    pub fn points(&self) -> Option<impl ExactSizeIterator<Item = Point> + Clone> {
        self.named.is_finite.then(|| (0..self.tree.site_count() as Site).map(Point::from))
    }

    #[inline]
    pub fn encode(point: Point) -> u64 {
        u64::from(point.site) << HEIGHT_BITS | point.beyond as u64
    }

    #[inline]
    pub fn decode(code: u64) -> Point {
        Point { site: (code >> HEIGHT_BITS) as Site, beyond: i128::from(code) & (MAX_HALVES - 1) }
    }

    #[inline]
    pub fn is_middle(&self, point: Point) -> bool {
        self.tree.depth(point) & 1 == 1
    }

    /// Where `halves` steps in a straight line lead; nowhere else, for direction 0.
    #[inline]
    pub fn straight(&self, from: Point, direction: Direction, halves: i128) -> Option<Point> {
        if direction == 0 || halves == 0 {
            return Some(from);
        }
        self.tree.straight(from, direction, halves).filter(|end| end.beyond < MAX_HALVES)
    }

    /// Where the way from one point to another leads, if it is gone `times` over in a straight line.
    #[inline(always)]
    pub fn repeat(&self, from: Point, to: Point, times: i128) -> Option<Point> {
        // Most moves stay on one ray, or are none.
        if from.site == to.site && (0..MAX_HALVES).contains(&times) {
            let beyond = from.beyond + (to.beyond - from.beyond) * times;
            if (0..MAX_HALVES).contains(&beyond) {
                return Some(Point { beyond, ..from });
            }
        }
        let route = self.tree.route(from, to);
        self.straight(from, route.directions[0], route.distance.checked_mul(times)?)
    }

    /// On the line, twice the integer.
    #[inline]
    pub fn coordinate(&self, point: Point) -> i128 {
        if self.is_negative(point) { -self.tree.depth(point) } else { self.tree.depth(point) }
    }

    /// Renumbers the line's directions, to and fro, so that 1 always leads down and 2 up.
    #[inline]
    pub fn line_direction(&self, point: Point, direction: Direction) -> Direction {
        if direction != 0 && self.is_negative(point) { 3 - direction } else { direction }
    }

    #[inline]
    fn is_negative(&self, point: Point) -> bool {
        self.is_line() && point.site == 1
    }

    pub fn name(&self, point: Point) -> String {
        let lower = Point { site: self.original_site[point.site as usize], beyond: point.beyond / 2 };
        if !self.is_middle(point) {
            return self.named.name(lower);
        }
        let mut ends = [self.named.tree.ancestor(lower, 1), lower].map(|end| self.named.name(end));
        if self.is_negative(point) {
            ends.reverse();
        }
        ends.join("~")
    }

    pub fn parse(&self, name: &str) -> std::result::Result<Point, String> {
        let vertex = |name: &str| {
            let Point { site, beyond } = self.named.parse(name.trim(), MAX_HALVES / 2)?;
            let beyond = if self.named.tree.is_endless(site) { 2 * beyond + 1 } else { 0 };
            Ok::<_, String>(Point { site: self.subdivided_site[site as usize], beyond })
        };
        let Some((a, b)) = name.split_once('~') else { return vertex(name) };
        match [vertex(a)?, vertex(b)?] {
            [a, b] if self.tree.route(a, b).distance == 2 => Ok(self.tree.along(a, b, 1)),
            _ => Err(format!("{a:?} and {b:?} are not the ends of an edge")),
        }
    }
}
