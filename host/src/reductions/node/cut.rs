//! Rounds half-integral weights to a node multiway cut within 2 − 2/k of their value.
//!
//! A node of weight a half borders the weightless region of at most one terminal. The nodes of weight 1 and
//! all borders but the heaviest form a cut.
//! Invariant: while nodes are put back, no connected part holds two terminals.
//! Complexity: nearly linear, and sorting the cut.
//! Source: Garg, Vazirani and Yannakakis, J. Algorithms 50 (2004).

use std::cmp::Reverse;

use super::capacities::NodeNetwork;
use super::weights::nearest_terminals;
use crate::model::{Node, TerminalId};
use crate::reductions::network::Parts;

/// A cut from which no node can be dropped, in the order of the nodes.
pub(super) fn round(nodes: &NodeNetwork, weights: &[u8]) -> Vec<Node> {
    let nearest = nearest_terminals(nodes, weights);
    let bordered = |node: Node| nearest[node].filter(|_| weights[node] == 1).map(|(terminal, _)| terminal);
    let mut borders = vec![0; nodes.network.terminals.len()];
    for (node, &capacity) in Node::zip(&nodes.capacities) {
        bordered(node).into_iter().for_each(|terminal| borders[terminal] += capacity);
    }
    let heaviest =
        TerminalId::zip(borders).max_by_key(|&(_, capacity)| capacity).map(|(terminal, _)| terminal);
    let is_cut =
        |node: Node| weights[node] == 2 || bordered(node).is_some_and(|terminal| Some(terminal) != heaviest);

    // Put back the uncut nodes, and then every cut one that can be spared, the dearest first.
    let inner = nodes.network.nodes().filter(|&node| !nodes.network.is_terminal(node));
    let (mut cut, kept): (Vec<_>, Vec<_>) = inner.partition(|&node| is_cut(node));
    cut.sort_by_key(|&node| Reverse(nodes.capacities[node]));
    let (mut parts, mut is_back): (_, Vec<bool>) =
        (Parts::of_nodes(nodes.network), nodes.network.terminal_at.iter().map(Option::is_some).collect());
    for node in kept.into_iter().chain(cut) {
        let neighbours =
            nodes.adjacency.around(node).iter().map(|&(_, next)| next).filter(|&next| is_back[next]);
        is_back[node] = parts.try_join(neighbours.chain([node]).map(|node| node.0));
    }
    Node::zip(is_back).filter(|&(_, is_back)| !is_back).map(|(node, _)| node).collect()
}
