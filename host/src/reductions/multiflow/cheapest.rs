//! The cheapest multiflow, for given demands or for the greatest that there are.
//!
//! The descent finds an optimal potential, and one maximum flow then finds paths of the same value. Each
//! proves the other optimal.

use lconvex_sdk::{Decimal, Error, ErrorKind, Result};

use super::generation::{Generation, Outcome};
use super::isolation::Isolation;
use super::near::Near;
use super::star::{RayPoint, Star, usable_edges};
use super::subgraph::Subgraph;
use super::{circulation, potential};
use crate::model::rounding::free_edge_factor;
use crate::model::{EdgeId, Network, Node};
use crate::reductions::context::Context;
use crate::reductions::network::{HalfPath, half_of, unlimited_path};
use crate::report::{Answer, Report, Solution, StarPoint, Status, TerminalRow};

/// An optimal half-integral multiflow.
pub(crate) struct Multiflow {
    pub paths: Vec<HalfPath>,
    /// For each node, its point in a potential under which every path is a geodesic of the star.
    pub points: Vec<RayPoint>,
    /// The potential that proves it cheapest. It differs from `points` where edges are free, or is empty.
    pub potential: Vec<RayPoint>,
    /// Twice the cost, in units of cost times units of capacity.
    pub halves: i128,
}

/// `min-cost-multiflow`.
pub(crate) fn least_cost(context: &mut Context, network: &Network) -> Result<Report> {
    let (mut report, flow) = fractional(context, network, None)?;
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
pub(crate) fn fractional(
    context: &mut Context,
    network: &Network,
    near: Option<&Near>,
) -> Result<(Report, Option<Multiflow>)> {
    let star = Star::open(&context.domain, network)?;
    let (mut report, flow, bound) = cheapest(context, network, &star, &network.demands(), false, near)?;
    report.bound = bound.map(|bound| cost_of(network, bound)).transpose()?;
    Ok((report, flow))
}

/// `max-multiflow`: every terminal can send all that its isolating cut allows, at the same time (Lovász,
/// Cherkassky), so those are the demands.
pub(crate) fn greatest_flow(context: &mut Context, network: &Network) -> Result<Report> {
    let star = Star::open(&context.domain, network)?;
    if let Some(witness) = unlimited_path(network) {
        return Ok(context.report(Status::Unbounded(witness)));
    }
    let isolation = Isolation::of_all(context, network)?;
    let (mut report, flow, _) = cheapest(context, network, &star, &isolation.capacities, true, None)?;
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

/// A report that is stopped or infeasible, with the potential; the multiflow; and the potential's value.
fn cheapest(
    context: &mut Context,
    network: &Network,
    star: &Star,
    demands: &[i128],
    is_feasible: bool,
    near: Option<&Near>,
) -> Result<(Report, Option<Multiflow>, Option<i128>)> {
    // Where nothing costs anything, the centre is a best potential, and all the work is in breaking ties.
    let is_free = usable_edges(network).all(|(_, edge)| edge.cost == 0);
    let terminals = network.terminals.iter().map(|terminal| terminal.node);
    let mut reduced = Subgraph::new(&network.edges, network.node_count(), terminals);
    reduced.insert_all();
    // A free edge stays on its own, because its cost changes when ties are broken.
    for edge in network.edges.iter().filter(|edge| edge.cost == 0) {
        reduced.pin(edge.u);
        reduced.pin(edge.v);
    }
    reduced.contract(|edge| edge.cost);
    let factor = if is_free { 2 } else { 1 };
    let mut generation = Generation::new(network, &reduced, star, demands, is_feasible, factor)?;
    let is_of_use = context.settings.scaling && !is_free;
    let earlier = context.take_start(|report| Near::of(report, network).filter(|_| is_of_use));
    let outcome = match generation.solve(context, near.or(earlier.as_ref()).zip(Some(&reduced)))? {
        Outcome::Infeasible(witness) => return Ok((context.report(Status::Infeasible(witness)), None, None)),
        outcome => outcome,
    };
    let mut report = context.report(Status::Stopped(None));
    let points = reduced.expand_potential(&generation.extension(), factor);
    let bound = potential::value(network, demands, &points).filter(|&value| value > 0 && !is_free);
    let named = |(node, point): (Node, &RayPoint)| {
        let terminal = point.ray.map(|ray| network.terminal_name(ray));
        Ok((
            network.name(node),
            StarPoint { terminal, distance: half_of(point.height, network.cost_places)? },
        ))
    };
    let off_centre = Node::zip(&points).filter(|(_, point)| point.height > 0 && bound.is_some());
    report.certificate.potential = Some(off_centre.map(named).collect::<Result<_>>()?);
    let bound = bound.unwrap_or(0);
    let flow = match outcome {
        Outcome::Optimal => {
            flow_of(context, network, &reduced, generation, demands, (points, bound), is_free)
        }
        _ => Err(Error::interrupted()),
    };
    match flow {
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok((report, None, Some(bound))),
        flow => Ok((report, Some(flow?), Some(bound))),
    }
}

/// The multiflow whose cost proves the potential optimal, and is proved optimal by it.
fn flow_of(
    context: &mut Context,
    network: &Network,
    reduced: &Subgraph,
    mut generation: Generation,
    demands: &[i128],
    (mut points, halves): (Vec<RayPoint>, i128),
    has_no_ties: bool,
) -> Result<Multiflow> {
    let potential = if halves > 0 { points.clone() } else { Vec::new() };
    let subgraph = EdgeId::zip(&reduced.chains).filter(|&(edge, _)| generation.subgraph.contains(edge));
    let free = subgraph.filter(|(_, edge)| edge.cost == 0).count();
    if let Some(factor) = free_edge_factor(free).filter(|_| !has_no_ties) {
        let Outcome::Optimal = generation.break_ties(context, factor)? else {
            return Err(Error::interrupted());
        };
        points = reduced.expand_potential(&generation.extension(), factor);
    }
    let subgraph = &generation.subgraph;
    let paths = circulation::paths(&subgraph.chains, demands, &generation.points, &context.solver.control())?;
    let expanded = |path| reduced.expand_path(subgraph.expand_path(path));
    let cost =
        |path: &HalfPath| path.halves * path.edges.iter().map(|&edge| network.edges[edge].cost).sum::<i128>();
    match paths.map(|paths| HalfPath::merge(paths.into_iter().map(expanded).collect())) {
        Some(paths) if paths.iter().map(cost).sum::<i128>() == halves => {
            Ok(Multiflow { paths, points, potential, halves })
        }
        _ => Err(context.solver.minimizers.stopped_short("no multiflow fits its potential")),
    }
}
