//! Terminal backup: whole units that carry each terminal's demand to the others.

use lconvex_sdk::Result;

use super::claim::{Claim, Sense};
use super::exact::{add, multiply, require};
use super::findings::Findings;
use super::graph::Graph;
use super::{multiflow, searched};
use crate::model::TerminalId;
use crate::report::{Purchase, Report, Solution};

pub(super) fn check(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<()> {
    let network = graph.network;
    let mut value = None;
    if let Some(Solution::Purchases(purchases)) = report.solution() {
        let (mut bought, mut cost, mut total) = (vec![None; network.edges.len()], 0, 0);
        for Purchase { edge: index, u, v, units } in purchases {
            let edge = graph.edge(*index, u, v)?;
            require!(
                (0..=edge.capacity.unwrap_or(i128::MAX)).contains(units),
                "edge {index} has no {units} units"
            );
            require!(bought[*index as usize].replace(*units).is_none(), "edge {index} is listed twice");
            // While the total fits, so does every flow.
            (cost, total) = (add(cost, multiply(edge.cost, *units)?)?, add(total, *units)?);
        }
        let mut flows = Vec::new();
        for (index, terminal) in TerminalId::zip(&network.terminals) {
            let flow = graph.connectivity(index, |edge| bought[edge].or(Some(0))).unwrap_or(0);
            let (name, demand) = (network.terminal_name(index), terminal.demand);
            require!(flow >= demand, "the bought units carry {flow} of the {demand} that {name:?} demands");
            flows.push(multiply(flow, 2)?);
        }
        multiflow::terminal_rows(graph, report, &flows)?;
        findings
            .confirm(format!("the {total} units respect the capacities, and carry every terminal's demand"));
        value = Some(multiply(cost, 2)?);
    }
    let claim =
        Claim::new(Sense::Least, network.cost_places).rounded([4, 3], network.edges.iter().map(|e| e.cost));
    let claim = claim.searched(report, |tree| searched::backup(graph, tree))?;
    claim.judge(report, value, multiflow::demand_bound(graph, report)?, "potential", findings)
}
