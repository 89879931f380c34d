//! All distances of a graph, and the test that it is modular.
//!
//! A graph is modular when every three vertices have a median. That holds exactly when it is connected,
//! bipartite, and meets the quadrangle condition from every root: any two parents of a vertex, meaning
//! its neighbours nearer to the root, share a parent (Bandelt, van de Vel and Verheul 1993). One
//! breadth-first search per root gives the distances and the parents, in O(nm) if degrees are bounded.

use crate::graph::{Graph, Node};

/// Pairs of parents can take O(n⁴) on dense graphs. This many comparisons take a few seconds.
const MAX_COMPARISONS: u64 = 2_000_000_000;

/// The number of edges between any two vertices of a modular graph.
pub struct Metric {
    size: usize,
    hops: Vec<u16>,
}

/// One breadth-first search.
struct Search<'a> {
    graph: &'a Graph,
    order: Vec<Node>,
    parents: Vec<Vec<Node>>,
    /// Scratch, all zero between uses.
    marks: Vec<usize>,
    comparisons: u64,
}

impl Metric {
    /// Measures the graph, or says why it is not modular.
    pub fn of_modular(graph: &Graph) -> Result<Self, String> {
        let size = graph.node_count();
        let (parents, marks) = (vec![Vec::new(); size], vec![0; size]);
        let mut search = Search { graph, order: Vec::new(), parents, marks, comparisons: 0 };
        let mut hops = Vec::with_capacity(size * size);
        for root in 0..size {
            hops.resize(hops.len() + size, u16::MAX);
            search.run(root, &mut hops[root * size..])?;
            search.check_quadrangles(root)?;
        }
        Ok(Self { size, hops })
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

    /// A vertex of least total distance to the others: descents from there are short.
    pub fn centre(&self) -> Node {
        let total = |&node: &Node| self.row(node).iter().map(|&hops| u32::from(hops)).sum::<u32>();
        (0..self.size).min_by_key(total).unwrap_or(0)
    }
}

impl Search<'_> {
    fn run(&mut self, root: Node, hops: &mut [u16]) -> Result<(), String> {
        self.order.clear();
        self.order.push(root);
        hops[root] = 0;
        for visited in 0..hops.len() {
            let Some(&node) = self.order.get(visited) else {
                let stranded = hops.iter().position(|&hops| hops == u16::MAX).unwrap_or(root);
                let [a, b] = [root, stranded].map(|node| self.graph.name(node));
                return Err(format!("the graph is not connected: no path joins {a:?} and {b:?}"));
            };
            self.parents[node].clear();
            for next in self.graph.neighbours(node) {
                if hops[next] == u16::MAX {
                    hops[next] = hops[node] + 1;
                    self.order.push(next);
                } else if hops[next] < hops[node] {
                    self.parents[node].push(next);
                } else if hops[next] == hops[node] {
                    return Err(self.no_median([root, node, next]));
                }
            }
        }
        Ok(())
    }

    fn check_quadrangles(&mut self, root: Node) -> Result<(), String> {
        for node in 0..self.parents.len() {
            if self.parents[node].len() < 2 || self.all_parents_share_one(node) {
                continue;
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
             between each two of them; minimum 0-extension on such a graph is NP-hard"
        )
    }
}
