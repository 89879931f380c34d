//! `terminal-backup`: the cheapest multiflow, rounded to whole units and pruned.

mod pruning;
mod rounding;
#[cfg(test)]
mod tests;

use std::time::Instant;

use lconvex_sdk::{Decimal, Result};
use pruning::Bought;

use super::Context;
use super::multiflow::{self, Place};
use super::network::{rounded_status, terminal_indices};
use crate::input::network::Network;
use crate::report::{Answer, Link, Purchase, Report, Solution, TerminalRow};

/// Where a node lies in the star. A terminal counts as on its own ray even at the centre.
#[derive(Clone, Copy, Debug)]
struct Spot {
    ray: Option<u32>,
    height: i128,
}

pub(super) fn solve(context: &mut Context, network: &Network) -> Result<Report> {
    let started = Instant::now();
    let (mut report, flow) = multiflow::fractional(context, network)?;
    let Some(flow) = flow else { return Ok(report) };
    let solved = Instant::now();
    let spots = spots(network, &flow.places);
    let mut bought = Bought::new(network, rounding::round(network, &flow.paths, &spots)?)?;
    bought.prune(&spots);
    let (units, connectivity) = bought.finish();
    log::info!(
        "the fractional solve took {:.2?}; rounding and pruning {:.2?}",
        solved - started,
        solved.elapsed()
    );

    for (terminal, connectivity) in network.terminals.iter().zip(connectivity) {
        let (node, demand) = (network.name(terminal.node), terminal.demand.into());
        report.terminals.push(TerminalRow { node, demand, connectivity: connectivity.into() });
    }
    let cost: i128 = network.edges.iter().zip(&units).map(|(edge, units)| edge.cost * units).sum();
    let purchase = |(edge, units)| {
        let Link { edge, u, v } = network.link(edge);
        Purchase { edge, u, v, units }
    };
    let solution =
        Solution::Purchases((0..).zip(units).filter(|&(_, units)| units > 0).map(purchase).collect());
    let answer = Answer { objective: Decimal::new(cost, network.cost_places), solution };
    report.status = rounded_status(answer, cost, flow.halves, network.edges.iter().map(|edge| edge.cost));
    Ok(report)
}

fn spots(network: &Network, places: &[Place]) -> Vec<Spot> {
    let spot = |(own_ray, &Place { ray, height }): (Option<u32>, &Place)| Spot {
        ray: own_ray.or((height > 0).then_some(ray)),
        height,
    };
    terminal_indices(network).into_iter().zip(places).map(spot).collect()
}

fn other_end(network: &Network, edge: u32, node: u32) -> u32 {
    let edge = &network.edges[edge as usize];
    if edge.u == node { edge.v } else { edge.u }
}
