//! The distances of a graph, and the test that it is modular: that every three vertices have a median.
//!
//! That holds exactly when the graph is connected, bipartite, and meets the quadrangle condition from every
//! root: any two parents of a vertex, meaning its neighbours nearer to the root, share a parent. The
//! condition from one root makes the complex of 4-cycles simply connected, and then from the other roots it
//! needs testing only up to distance 3.
//!
//! Complexity: the test searches the ball of radius 3 around each vertex, unless the graph is a tree. The distances from
//! a vertex take one breadth-first search, when they are first asked for.
//!
//! Source: Bandelt, van de Vel and Verheul for the quadrangle condition; Chalopin, Chepoi, Hirai and Osajda,
//! "Weakly modular graphs and nonpositive curvature", for the local test.

use std::sync::OnceLock;

use crate::graph::{ANY_GRAPH, Graph, Node};

/// Pairs of parents can take O(n⁴) on dense graphs. This many comparisons take a few seconds.
const MAX_COMPARISONS: u64 = 2_000_000_000;

const UNREACHED: u16 = u16::MAX;

/// The number of edges between any two vertices of a modular graph.
pub struct Metric {
    neighbours: Vec<Box<[u16]>>,
    rows: Vec<OnceLock<Box<[u16]>>>,
    centre: Node,
}

/// The test of the quadrangle condition, for one root after another.
struct Quadrangles<'a> {
    graph: &'a Graph,
    parents: Vec<Vec<Node>>,
    /// Scratch, all zero between uses.
    marks: Vec<usize>,
    comparisons: u64,
}

/// Fills in the distances from `root` up to `radius`, and `order` with those vertices by distance. Returns how many they are.
fn search(neighbours: &[Box<[u16]>], root: Node, radius: u16, hops: &mut [u16], order: &mut [u16]) -> usize {
    (hops[root], order[0]) = (0, root as u16);
    let (mut visited, mut reached) = (0, 1);
    while visited < reached && hops[usize::from(order[visited])] < radius {
        let node = usize::from(order[visited]);
        let further = hops[node] + 1;
        for &next in &neighbours[node] {
            if hops[usize::from(next)] == UNREACHED {
                (hops[usize::from(next)], order[reached]) = (further, next);
                reached += 1;
            }
        }
        visited += 1;
    }
    reached
}

impl Metric {
    /// Measures the graph, or says why it is not modular.
    pub fn of_modular(graph: &Graph) -> Result<Self, String> {
        let size = graph.node_count();
        let neighbours: Vec<_> =
            (0..size).map(|node| graph.neighbours(node).map(|next| next as u16).collect()).collect();
        let mut quadrangles =
            Quadrangles { graph, parents: vec![Vec::new(); size], marks: vec![0; size], comparisons: 0 };
        let (mut hops, mut order) = (vec![UNREACHED; size], vec![0; size]);
        let roots = if graph.arc_count() < 2 * size { 1 } else { size };
        for root in 0..roots {
            let reached =
                search(&neighbours, root, if root == 0 { UNREACHED } else { 3 }, &mut hops, &mut order);
            if root == 0 && reached < size {
                let stranded = hops.iter().position(|&hops| hops == UNREACHED).unwrap_or(root);
                let [a, b] = [root, stranded].map(|node| graph.name(node));
                return Err(format!("the graph is not connected: no path joins {a:?} and {b:?}"));
            }
            let ball = order[..reached].iter().map(|&node| usize::from(node));
            ball.clone().try_for_each(|node| quadrangles.check(root, node, &hops))?;
            ball.for_each(|node| hops[node] = UNREACHED);
        }
        let metric = Self { neighbours, rows: vec![OnceLock::new(); size], centre: 0 };
        Ok(Self { centre: metric.find_centre(), ..metric })
    }

    /// The first vertex of least eccentricity. The far ends found so far bound all eccentricities from below, and each
    /// candidate that does not meet its bound gives another end.
    fn find_centre(&self) -> Node {
        let mut bounds = vec![0; self.rows.len()];
        loop {
            let candidate = (0..bounds.len()).min_by_key(|&node| bounds[node]).unwrap_or(0);
            let end = self.farthest(candidate);
            if self.between(candidate, end) == bounds[candidate] {
                return candidate;
            }
            bounds.iter_mut().zip(self.row(end)).for_each(|(bound, &hops)| *bound = hops.max(*bound));
        }
    }

    /// The distances from one vertex.
    #[inline]
    pub fn row(&self, node: Node) -> &[u16] {
        self.rows[node].get_or_init(|| {
            let mut hops = vec![UNREACHED; self.rows.len()];
            search(&self.neighbours, node, UNREACHED, &mut hops, &mut vec![0; self.rows.len()]);
            hops.into()
        })
    }

    #[inline]
    pub fn between(&self, a: Node, b: Node) -> u16 {
        self.row(a)[b]
    }

    /// A vertex as far as possible from `node`.
    pub fn farthest(&self, node: Node) -> Node {
        (0..self.rows.len()).max_by_key(|&other| self.between(node, other)).unwrap_or(node)
    }

    /// A vertex whose farthest one is nearest: descents from there are short.
    pub fn centre(&self) -> Node {
        self.centre
    }
}

impl Quadrangles<'_> {
    /// Tests one vertex, after all that are nearer to the root. `hops` are the distances from the root.
    fn check(&mut self, root: Node, node: Node, hops: &[u16]) -> Result<(), String> {
        if let Some(level) = self.graph.neighbours(node).find(|&next| hops[next] == hops[node]) {
            return Err(self.no_median([root, node, level]));
        }
        self.parents[node].clear();
        self.parents[node].extend(self.graph.neighbours(node).filter(|&next| hops[next] < hops[node]));
        if self.parents[node].len() < 2 || self.all_parents_share_one(node) {
            return Ok(());
        }
        for (index, &a) in self.parents[node].iter().enumerate() {
            self.parents[a].iter().for_each(|&above| self.marks[above] = 1);
            for &b in &self.parents[node][..index] {
                self.comparisons += self.parents[b].len() as u64;
                if self.parents[b].iter().all(|&above| self.marks[above] == 0) {
                    return Err(self.no_median([root, a, b]));
                }
            }
            self.parents[a].iter().for_each(|&above| self.marks[above] = 0);
        }
        if self.comparisons > MAX_COMPARISONS {
            return Err(format!(
                "the graph is too dense: recognising it takes more than the limit of {MAX_COMPARISONS} steps"
            ));
        }
        Ok(())
    }

    /// Settles all pairs at once, which is the usual case.
    fn all_parents_share_one(&mut self, node: Node) -> bool {
        let parents = &self.parents[node];
        let mut shared = false;
        for &above in parents.iter().flat_map(|&parent| &self.parents[parent]) {
            self.marks[above] += 1;
            shared |= self.marks[above] == parents.len();
        }
        parents.iter().flat_map(|&parent| &self.parents[parent]).for_each(|&above| self.marks[above] = 0);
        shared
    }

    fn no_median(&self, triple: [Node; 3]) -> String {
        let [a, b, c] = triple.map(|node| self.graph.name(node));
        format!(
            "the graph is not modular: {a:?}, {b:?} and {c:?} have no median, a vertex on shortest paths \
             between each two of them; minimum 0-extension on such a graph is NP-hard{ANY_GRAPH}"
        )
    }
}
