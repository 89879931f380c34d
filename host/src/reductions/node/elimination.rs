//! Leaves out nodes that cannot limit any flow, and joins their neighbours instead.
//!
//! A path through a node also passes two of its neighbours. So the node carries at most half of what they
//! all can, and at most what all but the widest can; if it has that capacity, it never binds. Nor does a node
//! whose neighbours are all adjacent, since paths can skip it. The descent takes about one iteration for each
//! edge of a path, so this shortens it as well as making each iteration cheaper.
//!
//! Invariant: during elimination, two nodes are adjacent just if the input joins them through eliminated ones,
//! unless a path between them could end sooner, at a terminal. An optimal multiflow pays for each edge and so
//! takes no detours; hence its paths are simple in the input too.
//! Complexity: constant for each node tried, since only those of small degree are.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::capacities::NodeNetwork;
use super::contacts::Contacts;
use crate::model::{EdgeId, Node};
use crate::reductions::network::HalfPath;

/// Nodes of up to each of these degrees are tried in turn: a small one adds the fewest edges.
const DEGREES: [usize; 3] = [2, 3, 6];

/// How many more edges an elimination may add than it removes.
const MAX_GROWTH: usize = 2;

/// An edge of the input, or one that stands for a path through eliminated nodes.
#[derive(Clone, Copy)]
struct Shortcut {
    ends: [Node; 2],
    route: Route,
}

#[derive(Clone, Copy)]
enum Route {
    Edge(EdgeId),
    /// The shortcuts from each end to an eliminated node.
    Through([u32; 2]),
}

/// The network that is left. Nodes keep their numbers.
pub(super) struct Reduced {
    pub edges: Vec<[Node; 2]>,
    shortcut_of_edge: Vec<u32>,
    shortcuts: Vec<Shortcut>,
}

impl Reduced {
    pub fn of(nodes: &NodeNetwork, edges: Vec<[Node; 2]>) -> Self {
        let mut graph = Graph::of(nodes, edges);
        for degree in DEGREES {
            let mut pending: VecDeque<Node> =
                nodes.network.nodes().filter(|&node| graph.degrees[node] > 0).collect();
            while let Some(node) = pending.pop_front() {
                if graph.degrees[node] <= degree && graph.try_eliminate(node) {
                    pending.extend(graph.around[node].iter().map(|&(_, next)| next));
                }
            }
        }
        let is_left = |shortcut: &Shortcut| shortcut.ends.iter().all(|&end| !graph.is_eliminated[end]);
        let left = (0..).zip(&graph.shortcuts).filter(|(_, shortcut)| is_left(shortcut));
        // In the order of the nodes, so that what moves together lies together in memory.
        let mut left: Vec<([Node; 2], u32)> = left.map(|(index, shortcut)| (shortcut.ends, index)).collect();
        left.sort_unstable();
        let (edges, shortcut_of_edge) = left.into_iter().unzip();
        Self { edges, shortcut_of_edge, shortcuts: graph.shortcuts }
    }

    /// The path of the input that a path of this network stands for.
    pub fn expand(&self, path: HalfPath) -> HalfPath {
        let mut pending: Vec<u32> =
            path.edges.iter().rev().map(|&edge| self.shortcut_of_edge[edge]).collect();
        let (mut node, mut edges) = (path.ends[0], Vec::new());
        while let Some(shortcut) = pending.pop() {
            let Shortcut { ends, route } = self.shortcuts[shortcut as usize];
            let far = usize::from(node == ends[0]);
            match route {
                Route::Edge(edge) => {
                    edges.push(edge);
                    node = ends[far];
                }
                Route::Through(halves) => pending.extend([halves[far], halves[1 - far]]),
            }
        }
        HalfPath { edges, ..path }
    }
}

/// A simple graph under elimination.
struct Graph<'a> {
    nodes: &'a NodeNetwork<'a>,
    contacts: Contacts,
    shortcuts: Vec<Shortcut>,
    /// The ends of every shortcut, the lesser first.
    adjacent: FxHashSet<[Node; 2]>,
    /// Each node's shortcuts with their other ends. Those to eliminated nodes linger until the node is tried.
    around: Vec<SmallVec<[(u32, Node); 4]>>,
    degrees: Vec<usize>,
    is_eliminated: Vec<bool>,
}

impl<'a> Graph<'a> {
    fn of(nodes: &'a NodeNetwork, edges: Vec<[Node; 2]>) -> Self {
        let count = nodes.network.node_count();
        let mut graph = Self {
            nodes,
            contacts: Contacts::of(nodes.network, edges.iter().copied()),
            shortcuts: Vec::with_capacity(2 * edges.len()),
            adjacent: FxHashSet::with_capacity_and_hasher(2 * edges.len(), Default::default()),
            around: vec![SmallVec::new(); count],
            degrees: vec![0; count],
            is_eliminated: vec![false; count],
        };
        for (index, [u, v]) in EdgeId::zip(edges) {
            if graph.is_needed([u, v]) {
                graph.join([u.min(v), u.max(v)], Route::Edge(index));
            }
        }
        graph
    }

    /// Whether some path would miss an edge between these nodes.
    fn is_needed(&self, ends: [Node; 2]) -> bool {
        !self.contacts.make_needless(ends) || ends.iter().any(|&end| self.nodes.network.is_terminal(end))
    }

    /// Adds a shortcut, unless its ends have one.
    fn join(&mut self, ends: [Node; 2], route: Route) {
        if self.adjacent.insert(ends) {
            for (end, other) in [(ends[0], ends[1]), (ends[1], ends[0])] {
                self.around[end].push((self.shortcuts.len() as u32, other));
                self.degrees[end] += 1;
            }
            self.shortcuts.push(Shortcut { ends, route });
        }
    }

    fn try_eliminate(&mut self, node: Node) -> bool {
        if self.is_eliminated[node] || self.nodes.network.is_terminal(node) {
            return false;
        }
        let around = &mut self.around[node];
        around.retain(|&mut (_, next)| !self.is_eliminated[next]);
        around.sort_unstable_by_key(|&(_, next)| next);
        let around = &self.around[node];
        let pairs =
            (0..around.len()).flat_map(|last| around[..last].iter().map(move |&first| [first, around[last]]));
        let allowed = if self.can_bind(node) { 0 } else { around.len() + MAX_GROWTH };
        let missing: SmallVec<[_; 9]> = pairs
            .filter(|pair| {
                let ends = pair.map(|(_, end)| end);
                !self.adjacent.contains(&ends) && self.is_needed(ends)
            })
            .take(allowed + 1)
            .collect();
        if missing.len() > allowed {
            return false;
        }
        self.is_eliminated[node] = true;
        around.iter().for_each(|&(_, next)| self.degrees[next] -= 1);
        for pair in missing {
            self.join(pair.map(|(_, end)| end), Route::Through(pair.map(|(shortcut, _)| shortcut)));
        }
        true
    }

    /// Whether its neighbours can carry more through a node than it can.
    fn can_bind(&self, node: Node) -> bool {
        let (mut terminals, mut total, mut widest) = (0, 0, 0);
        for &(_, next) in &self.around[node] {
            if self.nodes.network.is_terminal(next) {
                terminals += 1;
            } else {
                total += self.nodes.capacities[next];
                widest = self.nodes.capacities[next].max(widest);
            }
        }
        let capacity = self.nodes.capacities[node];
        match terminals {
            0 => 2 * capacity < total && capacity < total - widest,
            1 => capacity < total,
            _ => true,
        }
    }
}
