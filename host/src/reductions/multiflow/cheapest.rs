//! The cheapest multiflow, for given demands or for the greatest that there are.
//!
//! The descent finds an optimal [`Potential`], and one maximum flow then finds paths of the same value. Each
//! proves the other optimal.

use lconvex_sdk::{Decimal, Error, ErrorKind, Result};

use super::isolation::Isolation;
use super::potential::Potential;
use super::star::{RayPoint, Star, free_edge_factor};
use super::{circulation, coarse};
use crate::model::{Network, Node};
use crate::reductions::context::Context;
use crate::reductions::network::{HalfPath, half_of, unlimited_path};
use crate::report::{Answer, Report, Solution, StarPoint, Status, TerminalRow};

/// Each free edge on a path costs an unscaled descent about a step, and scaling takes about this many in all.
const MAX_FREE_EDGES_UNSCALED: i128 = 100;

/// An optimal half-integral multiflow.
pub(in crate::reductions) struct Multiflow {
    pub paths: Vec<HalfPath>,
    /// For each node, its point in a potential under which every path is a geodesic of the star.
    pub points: Vec<RayPoint>,
    /// Twice the cost, in units of cost times units of capacity.
    pub halves: i128,
}

/// `min-cost-multiflow`.
pub(in crate::reductions) fn least_cost(context: &mut Context, network: &Network) -> Result<Report> {
    let (mut report, flow) = fractional(context, network)?;
    let Some(Multiflow { paths, halves, .. }) = flow else { return Ok(report) };
    let mut reached = vec![0; network.terminals.len()];
    for path in &paths {
        path.ends
            .iter()
            .flat_map(|&end| network.terminal_at[end])
            .for_each(|end| reached[end] += path.halves);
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
pub(in crate::reductions) fn fractional(
    context: &mut Context,
    network: &Network,
) -> Result<(Report, Option<Multiflow>)> {
    let star = Star::open(&context.domain, network)?;
    let demands = network.demands();
    if let Some(witness) = Isolation::up_to(context, network, &star, &demands)?.bottleneck(network) {
        return Ok((context.report(Status::Infeasible(witness)), None));
    }
    let (mut report, flow, bound) = cheapest(context, network, &star, &demands)?;
    report.bound = Some(cost_of(network, bound)?);
    Ok((report, flow))
}

/// `max-multiflow`: every terminal can send all that its isolating cut allows, at the same time (Lovász,
/// Cherkassky), so those are the demands.
pub(in crate::reductions) fn greatest_flow(context: &mut Context, network: &Network) -> Result<Report> {
    let star = Star::open(&context.domain, network)?;
    if let Some(witness) = unlimited_path(network) {
        return Ok(context.report(Status::Unbounded(witness)));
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
    let mut report = context.report(Status::Stopped(None));
    let named = |(node, point): (Node, &RayPoint)| {
        let terminal = point.ray.map(|ray| network.terminal_name(ray));
        Ok((
            network.name(node),
            StarPoint { terminal, distance: half_of(point.height, network.cost_places)? },
        ))
    };
    let off_centre = Node::zip(&potential.points).filter(|(_, point)| point.height > 0);
    report.certificate.potential = Some(off_centre.map(named).collect::<Result<_>>()?);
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
        let raised =
            |point: &RayPoint| Some(RayPoint { height: point.height.checked_mul(factor)?, ..*point });
        let start: Vec<RayPoint> =
            potential.points.iter().map(raised).collect::<Option<_>>().ok_or_else(Error::overflow)?;
        // Where nothing costs anything there is nothing to start from, and a far start is slower than scaling.
        let is_near = bound > 0 && most_free_edges(network, &costs, factor) <= MAX_FREE_EDGES_UNSCALED;
        let start = is_near.then_some(&start[..]);
        potential = Potential::best(context, network, star, &costs, demands, start, factor)?;
    }
    if !potential.is_optimal {
        return Err(Error::interrupted());
    }
    let paths = circulation::paths(network, &costs, demands, &potential.points, &context.solver.control())?;
    let cost =
        |path: &HalfPath| path.halves * path.edges.iter().map(|&edge| network.edges[edge].cost).sum::<i128>();
    match paths.filter(|paths| paths.iter().map(cost).sum::<i128>() == bound) {
        Some(paths) => Ok(Multiflow { paths, points: potential.points, halves: bound }),
        None => Err(context.solver.minimizers.stopped_short("no multiflow fits its potential")),
    }
}

/// The most free edges on a shortest path from the terminals to a node. Only they leave a remainder.
fn most_free_edges(network: &Network, raised_costs: &[i128], factor: i128) -> i128 {
    let distances = coarse::nearest_terminals(network, raised_costs).into_iter().map(|nearest| nearest.0);
    distances.filter(|&distance| distance < i128::MAX).map(|distance| distance % factor).max().unwrap_or(0)
}
