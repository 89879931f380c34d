//! The two multiway cuts, and the fractional cuts that bound a multiflow.

use lconvex_sdk::{Decimal, Result};

use super::claim::{Claim, Sense};
use super::exact::{add, halves, multiply, or_fault, require, sum};
use super::findings::{self, Findings};
use super::graph::Graph;
use super::loads::Loads;
use super::searched;
use crate::model::{EdgeId, TerminalId};
use crate::report::{Name, Report, Solution};

/// The capacity around each terminal's set. Every path leaves the sets of both its ends.
pub(super) fn boundaries(graph: &Graph, sets: &[(Name, Vec<Name>)]) -> Result<Vec<i128>> {
    let mut capacities = vec![None; graph.network.terminals.len()];
    for (terminal, set) in sets {
        let capacity = capacity_of(graph, graph.isolating_boundary(terminal, set)?)?;
        capacities[graph.terminal(terminal)?] = Some(capacity);
    }
    let given = |(terminal, capacity): (TerminalId, Option<i128>)| {
        Ok(or_fault!(capacity, "the certificate has no cut for {:?}", graph.network.terminal_name(terminal)))
    };
    TerminalId::zip(capacities).map(given).collect()
}

pub(super) fn capacity_of(graph: &Graph, edges: impl IntoIterator<Item = EdgeId>) -> Result<i128> {
    edges.into_iter().try_fold(0, |total, edge| {
        add(total, or_fault!(graph.network.edges[edge].capacity, "a cut holds the unlimited edge {}", edge.0))
    })
}

/// The weighted capacity of the nodes, in halves, if every path between terminals weighs at least 1.
pub(super) fn weight(graph: &Graph, weights: &[(Name, Decimal)]) -> Result<i128> {
    let (mut by_node, mut total) = (vec![0; graph.network.node_count()], 0);
    for (name, weight) in weights.iter().filter(|(_, weight)| *weight != Decimal::default()) {
        let node = graph.node(name)?;
        let weight = halves(*weight, 0).filter(|weight| (1..=2).contains(weight));
        let weight = or_fault!(weight, "the weight of {name:?} is neither 0.5 nor 1");
        require!(graph.network.terminal_at[node].is_none(), "terminal {name:?} cannot be cut");
        require!(std::mem::replace(&mut by_node[node], weight as u8) == 0, "node {name:?} is listed twice");
        let capacity =
            or_fault!(graph.network.node_capacities[node], "the unlimited node {name:?} cannot be cut");
        total = add(total, multiply(capacity, weight)?)?;
    }
    graph.require_apart(|_| true, &by_node)?;
    Ok(total)
}

pub(super) fn of_edges(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<()> {
    let network = graph.network;
    let mut value = None;
    if let Some(Solution::CutEdges(links)) = report.solution() {
        let mut is_cut = vec![false; network.edges.len()];
        for link in links {
            graph.edge(link.edge, &link.u, &link.v)?;
            require!(
                !std::mem::replace(&mut is_cut[link.edge as usize], true),
                "edge {} is listed twice",
                link.edge
            );
        }
        graph.require_apart(|edge| !is_cut[edge], &vec![0; network.node_count()])?;
        findings.confirm(format!("the {} edges separate all terminals", links.len()));
        value = Some(multiply(capacity_of(graph, links.iter().map(|link| EdgeId(link.edge)))?, 2)?);
    }
    // A multiway cut holds a cut around each terminal, and each of its edges is in at most two of those. So
    // half the sum of the terminals' maximum flows is a bound, which takes no certificate to work out.
    let mut bound = 0;
    for (terminal, _) in TerminalId::zip(&network.terminals) {
        let flow = graph.connectivity(terminal, |edge| network.edges[edge].capacity);
        bound = add(
            bound,
            or_fault!(flow, "no finite cut isolates {:?}", graph.network.terminal_name(terminal)),
        )?;
    }
    if let Some(sets) = &report.certificate.cuts {
        require!(sum(boundaries(graph, sets)?)? == bound, "the cuts of the certificate are not minimum cuts");
    }
    let claim = cut_claim(graph, network.edges.iter().filter_map(|edge| edge.capacity));
    let claim = claim.searched(report, |tree| searched::cut(graph, false, tree))?;
    claim.judge(report, value, Some(bound), "terminals' maximum flows", findings)
}

pub(super) fn of_nodes(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<()> {
    let mut value = None;
    if let Some(Solution::CutNodes(nodes)) = report.solution() {
        let whole: Vec<_> = nodes.iter().map(|node| (node.clone(), Decimal::from(1))).collect();
        value = Some(weight(graph, &whole)?);
        findings.confirm(format!("the {} nodes separate all terminals", nodes.len()));
    }
    // Every path of a multiflow meets the cut. Weights of the same value show that no multiflow does better.
    let flow = report.certificate.paths.as_ref().map(|paths| Loads::of(graph, paths)).transpose()?;
    if let Some(weights) = &report.certificate.weights {
        let relaxed = halves(report.bound.unwrap_or_default(), graph.network.capacity_places);
        let agrees = Some(weight(graph, weights)?) == relaxed;
        require!(
            agrees || findings::is_stopped(report) || report.nodes.is_some(),
            "the weights are not worth the stated bound"
        );
    }
    let capacities = graph.network.node_capacities.iter().zip(&graph.network.terminal_at);
    let claim = cut_claim(
        graph,
        capacities.filter_map(|(capacity, terminal)| capacity.filter(|_| terminal.is_none())),
    );
    let claim = claim.searched(report, |tree| searched::cut(graph, true, tree))?;
    claim.judge(report, value, flow.map(|flow| flow.value), "multiflow", findings)
}

fn cut_claim(graph: &Graph, capacities: impl Iterator<Item = i128>) -> Claim {
    let terminals = graph.network.terminals.len() as i128;
    Claim::new(Sense::Least, graph.network.capacity_places)
        .rounded([2 * terminals - 2, terminals], capacities)
}
