//! Distances and directions in a rooted tree, some of whose leaves go on as endless rays.
//!
//! Invariant: the vertices of the finite part, or *sites*, are numbered in preorder, the largest subtree
//! first, so that each heavy path is a range of numbers. Nothing here recurses.
//!
//! Complexity: O(n log n) to build. An ancestor query crosses O(log n) heavy paths.
//!
//! Source: the heavy-path decomposition of Sleator and Tarjan (1983).

/// Up to this many sites, a table of all routes is quicker than a climb.
const MAX_LISTED: usize = 128;

/// A vertex of the finite part; the root is 0.
pub type Site = u32;

/// A neighbour, counted from 1: the parent first, if there is one, and then the children.
pub type Direction = u32;

/// A vertex: a site, or a vertex further out on the ray that starts at an endless site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    /// The site.
    pub site: Site,
    /// The number of edges beyond it.
    pub beyond: i128,
}

impl From<Site> for Point {
    fn from(site: Site) -> Self {
        Self { site, beyond: 0 }
    }
}

/// The path between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    /// Its number of edges.
    pub distance: i128,
    /// The direction in which it leaves each end; 0 if the two are one.
    pub directions: [Direction; 2],
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    parent: Site,
    depth: u32,
    /// The top of its heavy path.
    head: Site,
    /// The direction from the parent to it.
    entry: Direction,
    first_child: u32,
    child_count: u32,
    endless: bool,
    /// The nearest sites at or above it, and at or below it, where a walk has no single way on.
    fork_above: Site,
    fork_below: Site,
}

/// The shape of a tree.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    children: Vec<Site>,
    /// Whether every site but the root is a child of it.
    is_star: bool,
    /// In a small tree, the distance and the two directions between any two sites.
    routes: Vec<[u8; 3]>,
}

impl Tree {
    /// Builds the tree in which vertex i > 0 has the parent `parents[i]` < i. Also returns their sites.
    pub fn new(parents: &[u32], endless: impl Fn(usize) -> bool) -> (Self, Vec<Site>) {
        let count = parents.len();
        let mut sizes = vec![1_u32; count];
        for vertex in (1..count).rev() {
            sizes[parents[vertex] as usize] += sizes[vertex];
        }
        // Parents are larger than their children, so this order also visits them first.
        let mut by_size: Vec<usize> = (1..count).collect();
        by_size.sort_by_key(|&vertex| std::cmp::Reverse(sizes[vertex]));
        let (mut sites, mut next_free) = (vec![0; count], vec![1; count]);
        let mut nodes = vec![Node::default(); count];
        for vertex in by_size {
            let above = parents[vertex] as usize;
            let (parent, site) = (sites[above], next_free[above]);
            (sites[vertex], next_free[vertex]) = (site, site + 1);
            next_free[above] += sizes[vertex];
            nodes[parent as usize].child_count += 1;
            let Node { depth, head, child_count, .. } = nodes[parent as usize];
            let (head, entry) =
                (if child_count == 1 { head } else { site }, child_count + u32::from(parent != 0));
            nodes[site as usize] =
                Node { parent, depth: depth + 1, head, entry, endless: endless(vertex), ..Node::default() };
        }
        let mut children: Vec<Site> = (1..count as Site).collect();
        children.sort_by_key(|&site| nodes[site as usize].parent);
        let mut first_child = 0;
        for site in 0..count {
            let passes = site != 0 && nodes[site].child_count == 1;
            nodes[site].fork_above =
                if passes { nodes[nodes[site].parent as usize].fork_above } else { site as Site };
            nodes[site].first_child = first_child;
            first_child += nodes[site].child_count;
        }
        for site in (0..count).rev() {
            nodes[site].fork_below =
                if nodes[site].child_count == 1 { nodes[site + 1].fork_below } else { site as Site };
        }
        let is_star = nodes[0].child_count as usize == count - 1;
        let tree = Self { nodes, children, is_star, routes: Vec::new() };
        let listed = 0..if count <= MAX_LISTED && !is_star { count as Site } else { 0 };
        let routes = listed.clone().flat_map(|a| listed.clone().map(move |b| [a, b].map(Point::from)));
        let routes = routes.map(|[a, b]| tree.route(a, b));
        let routes =
            routes.map(|Route { distance, directions: [a, b] }| [distance as u8, a as u8, b as u8]).collect();
        (Self { routes, ..tree }, sites)
    }

    #[inline]
    fn node(&self, site: Site) -> &Node {
        &self.nodes[site as usize]
    }

    /// The number of sites.
    pub fn site_count(&self) -> usize {
        self.nodes.len()
    }

    /// The site above, or the root itself.
    pub fn parent(&self, site: Site) -> Site {
        self.node(site).parent
    }

    /// Whether a ray goes on from the site.
    pub fn is_endless(&self, site: Site) -> bool {
        self.node(site).endless
    }

    /// The distance from the root.
    #[inline]
    pub fn depth(&self, point: Point) -> i128 {
        i128::from(self.node(point.site).depth) + point.beyond
    }

    /// The number of neighbours.
    #[inline]
    pub fn degree(&self, site: Site) -> u32 {
        let node = self.node(site);
        node.child_count + u32::from(site != 0) + u32::from(node.endless)
    }

    /// The lowest common ancestor, and for each of the two the child of it that leads there, if any.
    #[inline]
    pub fn common_ancestor(&self, mut sites: [Site; 2]) -> (Site, [Option<Site>; 2]) {
        let mut below = [None; 2];
        loop {
            let heads = [self.node(sites[0]).head, self.node(sites[1]).head];
            if heads[0] == heads[1] {
                break;
            }
            let deeper = usize::from(heads[1] > heads[0]);
            (below[deeper], sites[deeper]) = (Some(heads[deeper]), self.node(heads[deeper]).parent);
        }
        let top = sites[0].min(sites[1]);
        let child = |end: usize| if sites[end] == top { below[end] } else { Some(top + 1) };
        (top, [child(0), child(1)])
    }

    /// The distance between two points, and which way each looks to see the other.
    #[inline(always)]
    pub fn route(&self, a: Point, b: Point) -> Route {
        if self.is_star && a.site != b.site {
            // Site n starts the ray in direction n, so there is nothing to look up.
            let distance = a.beyond + b.beyond + i128::from(u8::from(a.site != 0) + u8::from(b.site != 0));
            let direction = |own: Site, other: Site| if own == 0 { other } else { 1 };
            return Route { distance, directions: [direction(a.site, b.site), direction(b.site, a.site)] };
        }
        if a.site == b.site {
            let directions = match a.beyond.cmp(&b.beyond) {
                std::cmp::Ordering::Less => [2, 1],
                std::cmp::Ordering::Equal => [0, 0],
                std::cmp::Ordering::Greater => [1, 2],
            };
            return Route { distance: (a.beyond - b.beyond).abs(), directions };
        }
        if let Some(&[edges, from_a, from_b]) =
            self.routes.get(a.site as usize * self.nodes.len() + b.site as usize)
        {
            return Route {
                distance: a.beyond + b.beyond + i128::from(edges),
                directions: [from_a.into(), from_b.into()],
            };
        }
        let (top, below) = self.common_ancestor([a.site, b.site]);
        let direction = |own: Option<Site>, other: Option<Site>| match (own, other) {
            (None, Some(child)) => self.node(child).entry,
            _ => 1,
        };
        let distance = self.depth(a) + self.depth(b) - 2 * i128::from(self.node(top).depth);
        Route { distance, directions: [direction(below[0], below[1]), direction(below[1], below[0])] }
    }

    /// The ancestor `steps` above, which must exist.
    pub fn ancestor(&self, point: Point, steps: i128) -> Point {
        if steps <= point.beyond {
            return Point { beyond: point.beyond - steps, ..point };
        }
        let (mut site, mut steps) = (point.site, (steps - point.beyond) as u32);
        while site - self.node(site).head < steps {
            let head = self.node(site).head;
            (site, steps) = (self.node(head).parent, steps - (site - head) - 1);
        }
        (site - steps).into()
    }

    /// The point `steps` along the path from `a` to `b`.
    pub fn along(&self, a: Point, b: Point, steps: i128) -> Point {
        let distance = self.route(a, b).distance;
        let ascent = (distance + self.depth(a) - self.depth(b)) / 2;
        if steps <= ascent { self.ancestor(a, steps) } else { self.ancestor(b, distance - steps) }
    }

    /// The point `steps` ≥ 1 away in `direction`, unless the walk meets a fork or a leaf before that.
    #[inline]
    pub fn straight(&self, from: Point, direction: Direction, steps: i128) -> Option<Point> {
        if from.site != 0 && direction == 1 {
            return self.straight_up(from, steps);
        }
        let node = self.node(from.site);
        if node.endless {
            return Some(Point { beyond: from.beyond.checked_add(steps)?, ..from });
        }
        let index =
            direction.checked_sub(1 + u32::from(from.site != 0)).filter(|&index| index < node.child_count)?;
        let child = self.children[(node.first_child + index) as usize];
        let fork = self.node(child).fork_below;
        match steps - 1 - i128::from(fork - child) {
            ..=0 => Some((child + (steps - 1) as u32).into()),
            beyond => self.is_endless(fork).then_some(Point { site: fork, beyond }),
        }
    }

    fn straight_up(&self, from: Point, steps: i128) -> Option<Point> {
        let fork = self.node(self.parent(from.site)).fork_above;
        let room = self.depth(from) - self.depth(fork.into());
        if steps <= room {
            return Some(self.ancestor(from, steps));
        }
        if fork != 0 || self.degree(0) != 2 {
            return None;
        }
        let arrival = self.route(0.into(), from).directions[0];
        self.straight(0.into(), 3 - arrival, steps - room)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn neighbours(tree: &Tree, point: Point) -> Vec<Point> {
        (1..=tree.degree(point.site)).map(|direction| tree.straight(point, direction, 1).unwrap()).collect()
    }

    /// Walks outwards from `start` and compares every query with the path that got there.
    fn check_from(tree: &Tree, start: Point) {
        let mut paths = vec![vec![start]];
        while let Some(path) = paths.pop() {
            let (end, steps) = (path[path.len() - 1], path.len() - 1);
            let route = tree.route(start, end);
            assert_eq!(route.distance, steps as i128);
            for (taken, &point) in path.iter().enumerate() {
                assert_eq!(tree.along(start, end, taken as i128), point);
            }
            if steps > 0 {
                assert_eq!(tree.straight(start, route.directions[0], 1), Some(path[1]));
                assert_eq!(tree.straight(end, route.directions[1], 1), Some(path[steps - 1]));
                let unforked = path[1..steps].iter().all(|point| tree.degree(point.site) == 2);
                assert_eq!(tree.straight(start, route.directions[0], steps as i128), unforked.then_some(end));
            }
            for next in
                neighbours(tree, end).into_iter().filter(|next| !path.contains(next) && next.beyond < 4)
            {
                paths.push([&path[..], &[next]].concat());
            }
        }
    }

    #[test]
    fn queries_agree_with_walking() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let count = random.u32(1..14);
            let parents: Vec<u32> =
                (0..count).map(|i| i.saturating_sub(1 + random.u32(..3) * random.u32(..3))).collect();
            let ray = |vertex: usize| vertex % 2 == 1 && !parents.contains(&(vertex as u32));
            let (tree, sites) = Tree::new(&parents, ray);
            for (vertex, &site) in sites.iter().enumerate() {
                assert_eq!(tree.parent(site), sites[parents[vertex] as usize]);
                check_from(&tree, Point { site, beyond: if ray(vertex) { 2 } else { 0 } });
            }
        }
    }
}
