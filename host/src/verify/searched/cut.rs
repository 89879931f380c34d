//! A multiway cut as a sum of Potts factors, whose labels are the terminals.
//!
//! An edge is cut unless its two nodes have one label, and a node unless all its edges have. What cannot be cut
//! weighs more than all else, which can only lower a bound.

use std::collections::BTreeSet;

use lconvex_sdk::Result;

use super::factors::{Factor, Form, Labels, Model};
use super::subproblem;
use crate::model::Node;
use crate::report::SearchTree;
use crate::verify::exact::{add, require, sum};
use crate::verify::graph::Graph;

/// The bound that the tree proves.
pub(in crate::verify) fn cut(graph: &Graph, of_nodes: bool, tree: &SearchTree) -> Result<i128> {
    let network = graph.network;
    let terminal = |node: Node| network.terminal_at[node].map(|terminal| terminal.0);
    let (terminals, items): (Vec<_>, Vec<(BTreeSet<u32>, _)>) = if of_nodes {
        let item = |node| match network.is_terminal(node) {
            true => (BTreeSet::new(), Some(0)),
            false => {
                let edges =
                    graph.edges_at(node).filter(|&edge| network.edges[edge].u != network.edges[edge].v);
                (edges.map(|edge| edge.0).collect(), network.node_capacities[node])
            }
        };
        (
            network.edges.iter().map(|edge| terminal(edge.u).or(terminal(edge.v))).collect(),
            network.nodes().map(item).collect(),
        )
    } else {
        let items = network.edges.iter().map(|edge| ([edge.u.0, edge.v.0].into(), edge.capacity));
        (network.nodes().map(terminal).collect(), items.collect())
    };
    let finite = || items.iter().filter_map(|item| item.1);
    let unlimited = add(sum(finite())?, finite().fold(0, num_integer::gcd).max(1))?;
    let (mut scopes, weights): (Vec<_>, Vec<_>) =
        items.into_iter().map(|item| (item.0, item.1.unwrap_or(unlimited))).unzip();
    merge(&mut scopes, &weights, &terminals, &tree.merges)?;

    let factor = |(scope, weight): (BTreeSet<u32>, i128)| {
        (scope.len() > 1 && weight > 0).then(|| Factor {
            scope: scope.into_iter().collect(),
            weight,
            form: Form::Potts,
        })
    };
    let factors = Vec::from_iter(scopes.into_iter().zip(weights).map(factor));
    // A variable in no factor can take any label, so one will do.
    let (all, mut labels) =
        (Labels::from_iter(0..network.terminals.len() as u32), vec![Labels::from([0]); terminals.len()]);
    for &variable in factors.iter().flatten().flat_map(|factor| &factor.scope) {
        labels[variable as usize] =
            terminals[variable as usize].map_or(all.clone(), |terminal| [terminal].into());
    }
    subproblem::bound(
        &Model { costs: vec![Vec::new(); labels.len()], labels, factors, ..Model::default() },
        &tree.steps,
    )
}

/// A variable may follow another if the factors on just those two outweigh its factors without the other.
fn merge(
    scopes: &mut [BTreeSet<u32>],
    weights: &[i128],
    terminals: &[Option<u32>],
    merges: &[[u32; 2]],
) -> Result<()> {
    let mut incident = vec![Vec::new(); terminals.len()];
    for (factor, scope) in scopes.iter().enumerate() {
        scope.iter().for_each(|&variable| incident[variable as usize].push(factor));
    }
    for &[variable, leader] in merges {
        let is_free = terminals.get(variable as usize) == Some(&None);
        require!(
            is_free && variable != leader && (leader as usize) < terminals.len(),
            "variable {variable} cannot be merged"
        );
        let mut gain = 0;
        for factor in std::mem::take(&mut incident[variable as usize]) {
            let scope = &mut scopes[factor];
            scope.remove(&variable);
            if !scope.is_empty() && scope.insert(leader) {
                incident[leader as usize].push(factor);
                gain = add(gain, -weights[factor])?;
            } else if scope.len() == 1 {
                gain = add(gain, weights[factor])?;
            }
        }
        require!(gain >= 0, "variable {variable} may lose by following variable {leader}");
    }
    Ok(())
}
