//! The user's graph: named vertices, and edges with lengths.

use indexmap::IndexSet;
use lconvex_sdk::{Error, Result, Table};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Distances are kept once they are used, at two bytes a pair: at most 200 MB at this size.
const MAX_VERTICES: usize = 10_000;
const MAX_EDGES: usize = 100_000;

/// Ends the refusal of a graph that is too general.
pub const ANY_GRAPH: &str = ". The domain any-graph takes it, with solver.gap";

/// The number of a vertex.
pub type Node = usize;

/// An edge with a direction: twice the edge's number as written, one more against that.
pub type Arc = usize;

/// The same edge in the other direction.
pub fn reverse(arc: Arc) -> Arc {
    arc ^ 1
}

/// A simple graph. Loops and repeated edges change no distance, so they are left out.
#[derive(Default)]
pub struct Graph {
    names: IndexSet<String, FxBuildHasher>,
    heads: Vec<Node>,
    outgoing: Vec<Vec<Arc>>,
    /// By edge.
    lengths: Vec<i128>,
    rows: Vec<usize>,
    pub length_places: u32,
}

impl Graph {
    /// Reads the columns `u`, `v` and `length`. Faults of the whole table go through `refuse`.
    pub fn read(table: &Table, directed: bool, refuse: impl Fn(String) -> Error) -> Result<Self> {
        let (lengths, length_places) = table.lengths(2)?;
        let mut graph = Self { length_places, ..Self::default() };
        let mut known: FxHashMap<[Node; 2], Arc> = FxHashMap::default();
        for (row, length) in lengths.into_iter().enumerate() {
            let [u, v] = [0, 1].map(|column| graph.add_node(table.cell(row, column)));
            if let Some(&arc) = known.get(&[u, v]) {
                if directed && arc % 2 == 1 {
                    let cause = format!("the edge {} is given in both directions", graph.describe(arc));
                    return Err(table.invalid(row, cause));
                }
                graph.lengths[arc / 2] = graph.lengths[arc / 2].min(length);
            } else if u != v {
                for [tail, head] in [[u, v], [v, u]] {
                    known.insert([tail, head], graph.heads.len());
                    graph.outgoing[tail].push(graph.heads.len());
                    graph.heads.push(head);
                }
                graph.lengths.push(length);
                graph.rows.push(row);
            }
            if graph.node_count() > MAX_VERTICES || graph.rows.len() > MAX_EDGES {
                return Err(refuse(format!(
                    "oriented-modular takes at most {MAX_VERTICES} vertices and {MAX_EDGES} edges; \
                     for a tree, use tree-grid"
                )));
            }
        }
        if graph.names.is_empty() { Err(refuse("the graph has no edges".into())) } else { Ok(graph) }
    }

    fn add_node(&mut self, name: &str) -> Node {
        self.find(name).unwrap_or_else(|| {
            self.outgoing.push(Vec::new());
            self.names.insert_full(name.into()).0
        })
    }

    pub fn node_count(&self) -> usize {
        self.names.len()
    }

    pub fn arc_count(&self) -> usize {
        self.heads.len()
    }

    /// The arcs that run from `u` to `v` of their row, one for each edge.
    pub fn written_arcs(&self) -> impl Iterator<Item = Arc> + use<> {
        (0..self.arc_count()).step_by(2)
    }

    pub fn find(&self, name: &str) -> Option<Node> {
        self.names.get_index_of(name)
    }

    pub fn name(&self, node: Node) -> &str {
        &self.names[node]
    }

    /// An arc as messages show it.
    pub fn describe(&self, arc: Arc) -> String {
        format!("{:?} -> {:?}", self.name(self.tail(arc)), self.name(self.head(arc)))
    }

    #[inline]
    pub fn head(&self, arc: Arc) -> Node {
        self.heads[arc]
    }

    #[inline]
    pub fn tail(&self, arc: Arc) -> Node {
        self.heads[reverse(arc)]
    }

    #[inline]
    pub fn arcs_from(&self, node: Node) -> impl Iterator<Item = Arc> {
        self.outgoing[node].iter().copied()
    }

    #[inline]
    pub fn neighbours(&self, node: Node) -> impl Iterator<Item = Node> {
        self.arcs_from(node).map(|arc| self.head(arc))
    }

    pub fn length(&self, arc: Arc) -> i128 {
        self.lengths[arc / 2]
    }

    pub fn has_uniform_lengths(&self) -> bool {
        self.lengths.windows(2).all(|pair| pair[0] == pair[1])
    }

    /// The table row that first gave the arc's edge.
    pub fn row(&self, arc: Arc) -> usize {
        self.rows[arc / 2]
    }
}
