//! Multiflows under edge capacities, through their duals on a star with one ray for each terminal.
//!
//! Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.1.

mod circulation;
mod coarse;
mod cut;
mod isolation;
mod potential;
mod star;

pub(super) use cut::multiway_cut;
use isolation::Isolation;
use lconvex_sdk::{Decimal, Error, ErrorKind, Result};
use potential::{Potential, usable_edges};
pub(super) use star::{Place, Star};

use super::Context;
use super::network::{HalfPath, half_of, terminal_indices, unlimited_path};
use crate::input::network::Network;
use crate::report::{Answer, Report, Solution, StarPoint, Status, TerminalRow};

/// Each free edge on a path costs an unscaled descent about a step, and scaling takes about this many in all.
const MAX_FREE_EDGES_UNSCALED: i128 = 100;

/// An optimal half-integral multiflow.
pub(super) struct Multiflow {
    pub paths: Vec<HalfPath>,
    /// For each node, its place in a potential under which every path is a geodesic of the star.
    pub places: Vec<Place>,
    /// Twice the cost, in units of cost times units of capacity.
    pub halves: i128,
}

/// `min-cost-multiflow`.
pub(super) fn least_cost(context: &mut Context, network: &Network) -> Result<Report> {
    let (mut report, flow) = fractional(context, network)?;
    let Some(Multiflow { paths, halves, .. }) = flow else { return Ok(report) };
    let (mut reached, indices) = (vec![0; network.terminals.len()], terminal_indices(network));
    for path in &paths {
        path.ends
            .iter()
            .flat_map(|&end| indices[end as usize])
            .for_each(|index| reached[index as usize] += path.halves);
    }
    for (terminal, reached) in network.terminals.iter().zip(reached) {
        let (node, demand) =
            (network.name(terminal.node), Decimal::new(terminal.demand, network.capacity_places));
        report.terminals.push(TerminalRow {
            node,
            demand,
            connectivity: half_of(reached, network.capacity_places)?,
        });
    }
    let paths = paths.into_iter().map(|path| path.named(network)).collect::<Result<_>>()?;
    report.status = Status::Optimal(Answer {
        objective: cost_of(network, halves)?,
        solution: Solution::Paths { paths, cost: None },
    });
    Ok(report)
}

/// The cheapest multiflow that meets the demands, and a report with its bound and certificate. The report
/// is final if there is no such multiflow, or the descent was stopped.
pub(super) fn fractional(context: &mut Context, network: &Network) -> Result<(Report, Option<Multiflow>)> {
    let star = Star::open(context, network)?;
    let demands: Vec<i128> = network.terminals.iter().map(|terminal| terminal.demand).collect();
    if let Some(witness) = Isolation::up_to(context, network, &star, &demands)?.bottleneck(network) {
        return Ok((Report::new(context.config.kind()?, Status::Infeasible(witness)), None));
    }
    let (mut report, flow, bound) = cheapest(context, network, &star, &demands)?;
    report.bound = Some(cost_of(network, bound)?);
    Ok((report, flow))
}

/// `max-multiflow`: every terminal can send all that its isolating cut allows, at the same time (Lovász,
/// Cherkassky), so those are the demands.
pub(super) fn greatest_flow(context: &mut Context, network: &Network) -> Result<Report> {
    let star = Star::open(context, network)?;
    if let Some(witness) = unlimited_path(network) {
        return Ok(Report::new(context.config.kind()?, Status::Unbounded(witness)));
    }
    let isolation = Isolation::of_all(context, network, &star)?;
    let (mut report, flow, _) = cheapest(context, network, &star, &isolation.capacities)?;
    let objective = half_of(isolation.capacities.iter().sum(), network.capacity_places)?;
    (report.bound, report.certificate.cuts) = (Some(objective), Some(isolation.named(network)));
    if let Some(Multiflow { paths, halves, .. }) = flow {
        let paths = paths.into_iter().map(|path| path.named(network)).collect::<Result<_>>()?;
        let solution = Solution::Paths { paths, cost: Some(cost_of(network, halves)?) };
        report.status = Status::Optimal(Answer { objective, solution });
    }
    Ok(report)
}

fn cost_of(network: &Network, halves: i128) -> Result<Decimal> {
    half_of(halves, network.cost_places + network.capacity_places)
}

/// For feasible demands: a stopped report with the potential, the multiflow, and the potential's value.
fn cheapest(
    context: &mut Context,
    network: &Network,
    star: &Star,
    demands: &[i128],
) -> Result<(Report, Option<Multiflow>, i128)> {
    let costs: Vec<i128> = network.edges.iter().map(|edge| edge.cost).collect();
    let potential = Potential::best(context, network, star, &costs, demands, None, 1)?;
    let mut report = Report::new(context.config.kind()?, Status::Stopped(None));
    let point = |(node, place): (u32, &Place)| {
        let terminal = Some(network.name(network.terminals[place.ray as usize].node));
        Ok((
            network.name(node),
            StarPoint { terminal, distance: half_of(place.height, network.cost_places)? },
        ))
    };
    let off_centre = (0..).zip(&potential.places).filter(|(_, place)| place.height > 0);
    report.certificate.potential = Some(off_centre.map(point).collect::<Result<_>>()?);
    let bound = potential.halves;
    if !potential.is_optimal && !potential.is_feasible(network) {
        return Err(Error::interrupted());
    }
    match flow_of(context, network, star, costs, demands, potential) {
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok((report, None, bound)),
        flow => Ok((report, Some(flow?), bound)),
    }
}

/// The multiflow whose cost proves `potential` optimal, and is proved optimal by it.
fn flow_of(
    context: &mut Context,
    network: &Network,
    star: &Star,
    mut costs: Vec<i128>,
    demands: &[i128],
    mut potential: Potential,
) -> Result<Multiflow> {
    let bound = potential.halves;
    if potential.is_optimal
        && let Some(factor) = free_edge_factor(network)
    {
        for cost in &mut costs {
            *cost = cost.checked_mul(factor).ok_or_else(Error::overflow)?.max(1);
        }
        let raised = |place: &Place| Some(Place { height: place.height.checked_mul(factor)?, ..*place });
        let start: Vec<Place> =
            potential.places.iter().map(raised).collect::<Option<_>>().ok_or_else(Error::overflow)?;
        // Where nothing costs anything there is nothing to start from, and a far start is slower than scaling.
        let is_near = bound > 0 && most_free_edges(network, &costs, factor) <= MAX_FREE_EDGES_UNSCALED;
        let start = is_near.then_some(&start[..]);
        potential = Potential::best(context, network, star, &costs, demands, start, factor)?;
    }
    if !potential.is_optimal {
        return Err(Error::interrupted());
    }
    let paths = circulation::paths(network, &costs, demands, &potential.places, &context.solver.control())?;
    let cost = |path: &HalfPath| {
        path.halves * path.edges.iter().map(|&edge| network.edges[edge as usize].cost).sum::<i128>()
    };
    match paths.filter(|paths| paths.iter().map(cost).sum::<i128>() == bound) {
        Some(paths) => Ok(Multiflow { paths, places: potential.places, halves: bound }),
        None => Err(context.solver.minimizers.stopped_short("no multiflow fits its potential")),
    }
}

/// A path is read off the heights that it passes, so an edge of no cost is given the cost 1, and the other
/// costs are multiplied by this factor.
///
/// A half-integral multiflow that is not cheapest can be improved by half a unit of cost without adding more
/// than 1 to any edge: within such bounds on the loads, the problem is still half-integral. So no saving on
/// the free edges outweighs a true one, whatever the capacities.
fn free_edge_factor(network: &Network) -> Option<i128> {
    let free = usable_edges(network).filter(|(_, edge)| edge.cost == 0).count();
    (free > 0).then_some(2 + 2 * free as i128)
}

/// The most free edges on a shortest path from the terminals to a node. Only they leave a remainder.
fn most_free_edges(network: &Network, raised_costs: &[i128], factor: i128) -> i128 {
    let distances = coarse::nearest_terminals(network, raised_costs).into_iter().map(|nearest| nearest.0);
    distances.filter(|&distance| distance < i128::MAX).map(|distance| distance % factor).max().unwrap_or(0)
}
