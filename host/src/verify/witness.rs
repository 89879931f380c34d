//! Witnesses that a network problem is infeasible or unbounded.

use lconvex_sdk::{Decimal, Result};

use super::cuts;
use super::exact::require;
use super::findings::{self, Findings};
use super::graph::Graph;
use crate::model::EdgeId;
use crate::report::{Kind, Name, Report, Status, Witness};

pub(super) fn check(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<()> {
    let (network, kind) = (graph.network, report.kind);
    let maximises = matches!(kind, Kind::MaxMultiflow | Kind::NodeMultiflow);
    if matches!(report.status, Status::Unbounded(_)) != maximises {
        return Err(findings::impossible_status(report));
    }
    match report.status.witness() {
        Some(Witness::Bottleneck { terminal, nodes, edges, demand: stated, missing })
            if kind.has_demands() =>
        {
            let mut boundary = graph.isolating_boundary(terminal, nodes)?;
            let capacity = cuts::capacity_of(graph, boundary.iter().copied())?;
            let demand = network.terminals[graph.terminal(terminal)?].demand;
            let [capacity, demand, short] = [capacity, demand, demand - capacity]
                .map(|amount| Decimal::new(amount, network.capacity_places));
            let is_short = !short.is_negative() && short != Decimal::default();
            require!(is_short, "the set around {terminal:?} has capacity {capacity}, enough for {demand}");
            // The details are optional, but must be right where they are given.
            let agrees = |stated: Decimal, truth| stated == Decimal::default() || stated == truth;
            require!(agrees(*stated, demand) && agrees(*missing, short), "the witness misstates its amounts");
            boundary.sort_unstable();
            for link in edges {
                graph.edge(link.edge, &link.u, &link.v)?;
                let crosses = boundary.binary_search(&EdgeId(link.edge)).is_ok();
                require!(crosses, "edge {} does not leave the witness's set", link.edge);
            }
            findings.confirm(format!(
                "{terminal:?} demands {demand}, but only {capacity} can leave a set around it"
            ));
            Ok(())
        }
        Some(Witness::Adjacent(link)) if !kind.has_demands() => {
            unlimited_path(graph, &[link.u.clone(), link.v.clone()], &[link.edge], findings)
        }
        Some(Witness::UnlimitedPath { nodes, edges }) if !kind.has_demands() => {
            unlimited_path(graph, nodes, edges, findings)
        }
        _ => Err(lconvex_sdk::Error::failed(format_args!("the witness is not one of {kind}"))),
    }
}

fn unlimited_path(graph: &Graph, nodes: &[Name], edges: &[u32], findings: &mut Findings) -> Result<()> {
    require!(nodes.len() == edges.len() + 1, "the witness's nodes and edges do not alternate");
    let (first, last) = (&nodes[0], &nodes[edges.len()]);
    require!(graph.terminal(first)? != graph.terminal(last)?, "the witness does not join two terminals");
    for (&edge, ends) in edges.iter().zip(nodes.windows(2)) {
        require!(
            graph.edge(edge, &ends[0], &ends[1])?.capacity.is_none(),
            "edge {edge} has a finite capacity"
        );
        let node = graph.node(&ends[0])?;
        let limit = graph.network.node_capacities.get(node.index()).copied().flatten();
        require!(limit.is_none() || graph.network.is_terminal(node), "{:?} has a finite capacity", ends[0]);
    }
    findings.confirm(format!("nothing limits or can cut the witness's path from {first:?} to {last:?}"));
    Ok(())
}
