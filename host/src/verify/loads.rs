//! What a list of paths carries, in halves of the network's units.

use lconvex_sdk::Result;

use super::exact::{add, halves, multiply, or_fault, require};
use super::graph::Graph;
use crate::model::Node;
use crate::report::Path;

/// What a feasible multiflow carries.
pub(super) struct Loads {
    pub value: i128,
    pub cost: i128,
    pub at_terminal: Vec<i128>,
}

impl Loads {
    /// Checks that the paths are simple, join terminals, are half-integral and respect every capacity.
    pub fn of(graph: &Graph, paths: &[Path]) -> Result<Self> {
        let network = graph.network;
        let (mut on_edge, mut through) = (vec![0; network.edges.len()], vec![0; network.node_count()]);
        let (mut value, mut at_terminal) = (0, vec![0; network.terminals.len()]);
        let mut last_path = vec![None; network.node_count()];
        for (index, Path { nodes, edges, flow }) in paths.iter().enumerate() {
            let mut follow = || {
                let amount = halves(*flow, network.capacity_places).filter(|&amount| amount > 0);
                let amount = or_fault!(amount, "its flow {flow} is not a positive multiple of half a unit");
                require!(
                    !edges.is_empty() && nodes.len() == edges.len() + 1,
                    "its nodes and edges do not alternate"
                );
                // No load exceeds the value, so only that sum can overflow.
                value = add(value, amount)?;
                for name in nodes {
                    let node = graph.node(name)?;
                    require!(last_path[node].replace(index) != Some(index), "it visits {name:?} twice");
                    through[node] += amount;
                }
                for (&edge, ends) in edges.iter().zip(nodes.windows(2)) {
                    graph.edge(edge, &ends[0], &ends[1])?;
                    on_edge[edge as usize] += amount;
                }
                for end in [&nodes[0], &nodes[edges.len()]] {
                    at_terminal[graph.terminal(end)?] += amount;
                }
                Ok::<(), lconvex_sdk::Error>(())
            };
            follow().map_err(|fault| fault.at(format_args!("path {index}")))?;
        }
        let fits = |load: i128, capacity: Option<i128>| capacity.is_none_or(|most| load - most <= most);
        let mut cost = 0;
        for (index, (edge, &load)) in network.edges.iter().zip(&on_edge).enumerate() {
            require!(fits(load, edge.capacity), "edge {index} carries more than its capacity");
            cost = add(cost, multiply(edge.cost, load)?)?;
        }
        for (node, &capacity) in Node::zip(&network.node_capacities) {
            let within = network.is_terminal(node) || fits(through[node], capacity);
            require!(within, "node {:?} carries more than its capacity", network.name(node));
        }
        Ok(Self { value, cost, at_terminal })
    }
}
