//! `terminal-backup`: the cheapest multiflow, rounded to whole units and pruned.

mod pruning;
mod rounding;

use lconvex_sdk::{Decimal, Result};
use pruning::Bought;

use super::context::Context;
use super::multiflow;
use super::network::rounded_status;
use crate::model::{EdgeId, Network};
use crate::report::{Answer, Link, Purchase, Report, Solution, TerminalRow};

pub(super) fn solve(context: &mut Context, network: &Network) -> Result<Report> {
    let (mut report, flow) = multiflow::fractional(context, network)?;
    let Some(flow) = flow else { return Ok(report) };
    let mut bought = Bought::new(network, rounding::round(network, &flow.paths, &flow.points)?)?;
    bought.prune(&flow.points)?;
    let (units, connectivity) = bought.finish()?;
    for (terminal, connectivity) in network.terminals.iter().zip(connectivity) {
        let (node, demand) = (network.name(terminal.node), terminal.demand.into());
        report.terminals.push(TerminalRow { node, demand, connectivity: connectivity.into() });
    }
    let cost: i128 = network.edges.iter().zip(&units).map(|(edge, units)| edge.cost * units).sum();
    let purchase = |(edge, units)| {
        let Link { edge, u, v } = Link::of(network, edge);
        Purchase { edge, u, v, units }
    };
    let solution =
        Solution::Purchases(EdgeId::zip(units).filter(|&(_, units)| units > 0).map(purchase).collect());
    let answer = Answer { objective: Decimal::new(cost, network.cost_places), solution };
    report.status = rounded_status(answer, cost, flow.halves, network.edges.iter().map(|edge| edge.cost));
    Ok(report)
}
