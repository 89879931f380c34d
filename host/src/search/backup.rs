//! `terminal-backup`, by branching on the units of an edge.
//!
//! Problem: a subproblem holds some edges between a least and a most. Its relaxation is again a cheapest multiflow:
//! the least is paid for in advance, and becomes a free edge beside the other.
//! Invariant: the multiflow is half-integral, so each subproblem is rounded as the root is.
//! Both cases of a branching are feasible: losing half a unit cannot take a whole capacity below a whole demand.
//! Complexity: one multiflow for each subproblem, from its parent's potential.

use std::collections::BTreeMap;
use std::sync::Arc;

use lconvex_sdk::{ErrorKind, Result};

use super::factors::divisor;
use super::proof::Proof;
use super::run::{Values, unsearched};
use super::tree::{Explored, Goal, Standing, Subproblem};
use super::worker::{Crew, Worker, unless_stopped};
use crate::model::{Edge, EdgeId, Network, Node, Plugin, Problem, Settings};
use crate::reductions::Context;
use crate::reductions::backup::Backup;
use crate::reductions::multiflow::{self, Multiflow, Near};
use crate::report::tree::Step;
use crate::report::{Report, Status};

/// Without `solver.gap`, the search has as many nodes as make this many edges, up to a limit.
const QUICK_EDGES: usize = 20_000;
const QUICK_NODES: usize = 40;
/// On a large network it branches once, and only if the rounding costs over a hundredth.
const ONE_BRANCHING: usize = 3;

pub(super) fn solve(context: &mut Context, network: &Network) -> Result<Report> {
    let (mut report, flow) = multiflow::fractional(context, network, None)?;
    let Some((flow, relaxed)) = flow.zip(report.bound) else { return Ok(report) };
    let mut best = Backup::round(network, network, &[], &flow)?;
    let step = divisor(network.edges.iter().map(|edge| edge.cost));
    let values = Values { places: network.cost_places, step: step.max(1), ceiling: i128::MAX };
    let (bound, gap) = (values.rounded_up(relaxed), context.settings.gap);
    let shared = Shared {
        network,
        problem: context.problem,
        settings: context.settings,
        domain: context.domain.clone(),
    };
    let root = |flow| Limits { shared: &shared, limits: BTreeMap::new(), flow, parent: None };
    let mut flow = Some(flow);
    let least = if best.cost - bound > bound / 100 { ONE_BRANCHING } else { 0 };
    let nodes = (QUICK_EDGES / network.edges.len().max(1)).clamp(least, QUICK_NODES) as u64;
    if best.cost > bound && gap.is_none_or(f64::is_infinite) && nodes > 1 {
        let standing = Standing { incumbent: best.cost, bound };
        match Crew::serve(context, |crew, context| {
            values.improve((context, crew), root(flow.take()), standing, nodes)
        }) {
            // Free edges take more bits, so a subproblem may be refused where the network was not.
            Err(error) if error.kind() != ErrorKind::Failed => {
                context.notes.push(format!("the rounded backup was not improved: {error}"));
            }
            better => best = better?.unwrap_or(best),
        }
    }
    let Some(gap) = gap.filter(|_| best.cost > bound) else {
        let answer = best.answer(network);
        report.status = if best.cost > bound { Status::Approximate(answer) } else { Status::Optimal(answer) };
        return Ok(unsearched(context, Report { terminals: best.terminal_rows(network), ..report }));
    };
    let standing = Standing { incumbent: best.cost, bound };
    let mut searched = Crew::serve(context, |crew, context| {
        values.search((context, crew), || Ok(root(flow)), standing, gap)
    })?;
    let best = searched.outcome.solution.take().unwrap_or(best);
    report.terminals = best.terminal_rows(network);
    searched.conclude(context, &mut report, Some(best.answer(network)), Vec::new());
    Ok(report)
}

struct Shared<'a> {
    network: &'a Network,
    problem: &'a Problem,
    settings: &'a Settings,
    domain: Plugin,
}

struct Limits<'a> {
    shared: &'a Shared<'a>,
    /// The least and the most units of the edges that have been branched on.
    limits: BTreeMap<EdgeId, (i128, Option<i128>)>,
    /// The root's relaxation is known.
    flow: Option<Multiflow>,
    parent: Option<Arc<Near>>,
}

impl Limits<'_> {
    fn of(&self, edge: EdgeId) -> (i128, Option<i128>) {
        self.limits.get(&edge).copied().unwrap_or((0, self.shared.network.edges[edge].capacity))
    }

    /// The network of the relaxation, and the edges that its last ones are free copies of.
    fn relaxed(&self) -> (Network, Vec<EdgeId>) {
        let (mut network, mut prepaid) = (self.shared.network.clone(), Vec::new());
        for (&edge, &(least, most)) in &self.limits {
            network.edges[edge].capacity = most.map(|most| most - least);
            if least > 0 {
                network.edges.push(Edge { cost: 0, capacity: Some(least), ..network.edges[edge] });
                prepaid.push(edge);
            }
        }
        (network, prepaid)
    }

    /// `None` if it was stopped.
    fn relax(&mut self, relaxed: &Network, worker: &mut Worker) -> Result<Option<Multiflow>> {
        let Shared { problem, settings, domain, .. } = self.shared;
        if self.flow.is_some() {
            return Ok(self.flow.take());
        }
        let mut context =
            Context::around(worker.solver.fork(), problem, settings, domain.clone(), worker.crew.stop);
        let solved = unless_stopped(multiflow::fractional(&mut context, relaxed, self.parent.as_deref()));
        worker.solver.minimizers.join(&context.solver.minimizers);
        Ok(solved?.and_then(|(_, flow)| flow))
    }
}

impl Subproblem for Limits<'_> {
    type Solution = Backup;

    fn bytes(&self) -> usize {
        200 + 100 * self.limits.len() + self.parent.as_ref().map_or(0, |parent| 16 * parent.potential.len())
    }

    fn explore(mut self, standing: Standing, goal: &Goal, worker: &mut Worker) -> Result<Explored<Self>> {
        let (network, (relaxed, prepaid), mut proof) =
            (self.shared.network, self.relaxed(), Proof::new(goal.max_proof));
        let is_root = self.flow.is_some();
        let leaf = |mut proof: Proof, bound, solution| {
            proof.push(Step::Leaf);
            Explored { proof, bound, bound_of_rest: bound, solution, children: Vec::new(), nodes: 1 }
        };
        let Some(flow) = self.relax(&relaxed, worker)? else {
            return Ok(leaf(proof, standing.bound, None));
        };
        let paid: i128 = prepaid.iter().map(|&edge| self.of(edge).0 * network.edges[edge].cost).sum();
        let bound = paid + num_integer::div_ceil(flow.halves, 2 * goal.step) * goal.step;
        let off_centre = Node::zip(&flow.potential).filter(|(_, point)| point.height > 0);
        proof.push(Step::Potential(
            off_centre.flat_map(|(node, point)| Some((node.0, point.ray?.0, point.height))).collect(),
        ));
        let backup = (!is_root && bound < standing.incumbent)
            .then(|| Backup::round(network, &relaxed, &prepaid, &flow));
        let solution = backup.transpose()?.map(|backup| (backup.cost, backup));
        let incumbent = solution.as_ref().map_or(standing.incumbent, |found| found.0.min(standing.incumbent));

        let mut halves = vec![0; relaxed.edges.len()];
        flow.paths.iter().for_each(|path| path.edges.iter().for_each(|&edge| halves[edge] += path.halves));
        let fractional =
            EdgeId::zip(&relaxed.edges).filter(|&(index, edge)| halves[index] % 2 == 1 && edge.cost > 0);
        let Some((edge, _)) =
            fractional.max_by_key(|(_, edge)| edge.cost).filter(|_| bound < goal.cutoff(incumbent))
        else {
            return Ok(leaf(proof, bound, solution));
        };
        let (least, most) = self.of(edge);
        let below = least + halves[edge] / 2;
        proof.push(Step::Units { edge: edge.0, most: below });
        let mut is_used = Vec::from_iter(halves[..network.edges.len()].iter().map(|&halves| halves > 0));
        prepaid.iter().for_each(|&edge| is_used[edge] = true);
        let near = Near { potential: flow.potential, is_used, change: network.edges[edge].cost };
        let parent = (!near.potential.is_empty()).then(|| Arc::new(near));
        let child = |limits| {
            let mut child =
                Self { shared: self.shared, limits: self.limits.clone(), flow: None, parent: parent.clone() };
            child.limits.insert(edge, limits);
            child
        };
        let children = [(least, Some(below)), (below + 1, most)].map(child).into();
        Ok(Explored { proof, bound, bound_of_rest: i128::MAX, solution, children, nodes: 1 })
    }
}
