//! All distances of a graph, and the test that it is modular: that every three vertices have a median.
//!
//! That holds exactly when the graph is connected, bipartite, and meets the quadrangle condition from every
//! root: any two parents of a vertex, meaning its neighbours nearer to the root, share a parent. The
//! condition from one root makes the complex of 4-cycles simply connected, and then from the other roots it
//! needs testing only up to distance 3.
//!
//! Complexity: on sparse graphs the time goes to one breadth-first search for each vertex, O(nm) in all.
//!
//! Source: Bandelt, van de Vel and Verheul for the quadrangle condition; Chalopin, Chepoi, Hirai and Osajda,
//! "Weakly modular graphs and nonpositive curvature", for the local test.

use crate::graph::{ANY_GRAPH, Graph, Node};

/// Pairs of parents can take O(n⁴) on dense graphs. This many comparisons take a few seconds.
const MAX_COMPARISONS: u64 = 2_000_000_000;

const UNREACHED: u16 = u16::MAX;

/// The number of edges between any two vertices of a modular graph.
pub struct Metric {
    size: usize,
    hops: Vec<u16>,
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

/// Fills in the distances from `root`, and `order` with the vertices by distance. Returns how many it reaches.
fn search(neighbours: &[Box<[u16]>], root: Node, hops: &mut [u16], order: &mut [u16]) -> usize {
    (hops[root], order[0]) = (0, root as u16);
    let (mut visited, mut reached) = (0, 1);
    while visited < reached {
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
        let (mut hops, mut order, mut centre) =
            (Vec::with_capacity(size * size), vec![0; size], (UNREACHED, 0));
        for root in 0..size {
            hops.resize(hops.len() + size, UNREACHED);
            let row = &mut hops[root * size..];
            if search(&neighbours, root, row, &mut order) < size {
                let stranded = row.iter().position(|&hops| hops == UNREACHED).unwrap_or(root);
                let [a, b] = [root, stranded].map(|node| graph.name(node));
                return Err(format!("the graph is not connected: no path joins {a:?} and {b:?}"));
            }
            let by_distance = order.iter().map(|&node| usize::from(node));
            centre = centre.min((by_distance.clone().next_back().map_or(0, |last| row[last]), root));
            let mut near = by_distance.take_while(|&node| root == 0 || row[node] <= 3);
            near.try_for_each(|node| quadrangles.check(root, node, row))?;
        }
        Ok(Self { size, hops, centre: centre.1 })
    }

    /// The distances from one vertex.
    #[inline]
    pub fn row(&self, node: Node) -> &[u16] {
        &self.hops[node * self.size..][..self.size]
    }

    #[inline]
    pub fn between(&self, a: Node, b: Node) -> u16 {
        self.row(a)[b]
    }

    /// A vertex as far as possible from `node`.
    pub fn farthest(&self, node: Node) -> Node {
        (0..self.size).max_by_key(|&other| self.between(node, other)).unwrap_or(node)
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
