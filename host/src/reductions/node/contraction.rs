//! Contracts into each terminal its side of a minimum isolating cut.
//!
//! One flow from the terminal fills the whole border of that region. So any multiflow of the contracted network
//! extends through the regions, along the paths of those flows, and the maximum stays the same. The descent is
//! left with what a maximum flow cannot decide: which borders to pair, and where three regions should meet.
//!
//! Invariant: regions are disjoint from each other and from all borders, so an extended path is simple.
//! Complexity: a maximum flow for each terminal, on [`MAX_WORK`] times the network in all.
//! Source: Dahlhaus, Johnson, Papadimitriou, Seymour and Yannakakis, SIAM J. Computing 23 (1994), for edges.

use lconvex_sdk::{Control, ErrorKind, Result};

use super::capacities::NodeNetwork;
use super::isolation::Isolation;
use super::spokes::Spoke;
use crate::model::{EdgeId, Node};
use crate::reductions::network::HalfPath;

/// Once the searches have covered the network this often, the remaining terminals are left as they are. It takes
/// many terminals that all search far, as those around a hub do.
const MAX_WORK: usize = 64;

/// What the edges of the contracted network stand for. Nodes keep their numbers.
pub(super) struct Contracted {
    /// The first edges each join a border node to its terminal, in place of these paths.
    spokes: Vec<Vec<Spoke>>,
    /// The others are these edges of the input.
    remaining: Vec<EdgeId>,
}

impl Contracted {
    /// Returns the ends of the edges too. Once `control` stops it, it contracts no more.
    pub fn of(nodes: &NodeNetwork, control: &Control) -> Result<(Self, Vec<[Node; 2]>)> {
        let network = nodes.network;
        let (mut edges, mut spokes, mut is_inside) =
            (Vec::new(), Vec::new(), vec![false; network.node_count()]);
        let mut isolation = Isolation::new(nodes);
        let is_narrow = nodes.unlimited < i128::from(i64::MAX / 2);
        let region_of = if is_narrow { Isolation::region::<i64> } else { Isolation::region::<i128> };
        for terminal in network.terminals.iter().map(|terminal| terminal.node) {
            if isolation.work > MAX_WORK * (network.node_count() + network.edges.len()) {
                break;
            }
            let region = match region_of(&mut isolation, terminal, control) {
                Err(error) if error.kind() == ErrorKind::Interrupted => break,
                region => region?,
            };
            region.nodes.into_iter().for_each(|node| is_inside[node] = true);
            for (node, paths) in region.border {
                edges.push([node, terminal]);
                spokes.push(paths);
            }
        }
        let remains = |[u, v]: [Node; 2]| u != v && !is_inside[u] && !is_inside[v];
        let ends = EdgeId::zip(&network.edges).map(|(index, edge)| (index, [edge.u, edge.v]));
        let mut remaining = Vec::new();
        for (index, ends) in ends.filter(|&(_, ends)| remains(ends)) {
            edges.push(ends);
            remaining.push(index);
        }
        Ok((Self { spokes, remaining }, edges))
    }

    /// The multiflow of the input that one of this network stands for.
    pub fn expand(mut self, paths: impl Iterator<Item = HalfPath>) -> Vec<HalfPath> {
        let mut expanded = Vec::new();
        for HalfPath { ends, edges, mut halves } in paths {
            let outer = [edges[0], edges[edges.len() - 1]];
            while halves > 0 {
                let spoke = |edge: EdgeId| self.spokes.get(edge.index()).map(|all| &all[all.len() - 1]);
                let [first, last] = outer.map(spoke);
                let amount = first.iter().chain(&last).map(|spoke| spoke.halves).fold(halves, i128::min);
                let kept = edges.iter().filter_map(|edge| edge.index().checked_sub(self.spokes.len()));
                let edges = (first.iter().flat_map(|spoke| spoke.edges.iter().rev().copied()))
                    .chain(kept.map(|index| self.remaining[index]))
                    .chain(last.iter().flat_map(|spoke| spoke.edges.iter().copied()));
                expanded.push(HalfPath { ends, edges: edges.collect(), halves: amount });
                outer.into_iter().for_each(|edge| self.spend(edge, amount));
                halves -= amount;
            }
        }
        expanded
    }

    /// Takes flow off the last spoke of an edge, if it has spokes.
    fn spend(&mut self, edge: EdgeId, halves: i128) {
        if let Some(spokes) = self.spokes.get_mut(edge.index()) {
            spokes.pop_if(|spoke| {
                spoke.halves -= halves;
                spoke.halves == 0
            });
        }
    }
}
