//! A subproblem of a labeling or a cut: some labels are left to each variable.
//!
//! Exploring it fixes what is persistent, searches its smaller components on their own, bounds the largest from its
//! parent's messages and labels, drops the labels that the bound rules out, and branches on one variable.
//! Invariant: a solution is worth the graph's value plus the `excess`.

use std::sync::Arc;

use lconvex_sdk::Result;

use super::basic_lp::{Dual, Layout, Point, PrimalDual};
use super::bounding::Bounding;
use super::factors::{FORBIDDEN, FactorGraph, Label, Labels, position};
use super::moves::fix_persistent;
use super::proof::Proof;
use super::tree::{self, Explored, Goal, Standing, Subproblem, UNKNOWN};
use super::worker::{Worker, unless_stopped};
use crate::report::tree::Step;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// A first answer and a first bound for the whole graph. For a modest gap that is often enough.
    First,
    /// Begins with what is persistent.
    Reduce,
    Branch,
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    graph: Arc<FactorGraph<'a>>,
    /// A variable of that graph, and the labels that it keeps.
    branch: Option<(usize, Labels)>,
    parent: Option<Arc<(Layout<'a>, Point)>>,
    /// A label for each slot: the one that it is fixed at, or else the one to start from.
    solution: Arc<[Label]>,
    /// By how much the solutions of the components that were searched apart exceed their bounds.
    excess: i128,
    stage: Stage,
}

impl<'a> Node<'a> {
    pub fn root(graph: FactorGraph<'a>, start: Vec<Label>, stage: Stage) -> Self {
        Self { graph: graph.into(), branch: None, parent: None, solution: start.into(), excess: 0, stage }
    }

    /// Searches all components but the largest, and returns that with their bounds added, and their nodes.
    fn without_parts(
        &mut self,
        graph: FactorGraph<'a>,
        (solution, proof): (&mut [Label], &mut Proof),
        (standing, goal): (Standing, &Goal),
        worker: &Worker,
    ) -> Result<(FactorGraph<'a>, u64)> {
        let (mut main, parts) = graph.components();
        if parts.is_empty() {
            return Ok((main, 0));
        }
        let ids = |part: &FactorGraph| part.variables.iter().map(|variable| variable.id).collect();
        proof.push(Step::Parts(parts.iter().map(ids).collect()));
        // They may use half of the least that the search can come to allow.
        let spare = (goal.allowance(0.min(standing.incumbent).max(standing.bound)) / 2 - self.excess).max(0);
        let variables = parts.iter().chain([&main]).map(|part| part.variables.len() as i128).sum::<i128>();
        let (crew, start) = (worker.crew, &*solution);
        let search = |mut part: FactorGraph<'a>| {
            let slots = (0..)
                .zip(&mut part.variables)
                .map(|(slot, it)| std::mem::replace(&mut it.slot, slot) as usize);
            let slots = Vec::from_iter(slots);
            let gap = if goal.gap.is_finite() { 0.0 } else { goal.gap };
            let goal = Goal { gap, tolerance: spare / variables * slots.len() as i128, ..*goal };
            let root = Self::root(part, slots.iter().map(|&slot| start[slot]).collect(), Stage::Branch);
            let unknown = Standing { incumbent: FORBIDDEN, bound: UNKNOWN };
            Ok((
                slots,
                tree::search(
                    Self { parent: self.parent.clone(), ..root },
                    unknown,
                    &goal,
                    (crew, 1),
                    &mut |_, _| (),
                )?,
            ))
        };
        let (outcomes, mut nodes): (Vec<Result<_>>, _) = (worker.solver.control().map(parts, search), 0);
        for outcome in outcomes {
            let (slots, outcome) = outcome?;
            let Standing { incumbent, bound } = outcome.standing;
            main.constant = FORBIDDEN.min(main.constant + bound);
            self.excess = FORBIDDEN.min(self.excess + incumbent - bound);
            slots
                .into_iter()
                .zip(outcome.solution.into_iter().flatten())
                .for_each(|(slot, label)| solution[slot] = label);
            proof.append(outcome.proof);
            nodes += outcome.nodes;
        }
        Ok((main, nodes))
    }
}

impl Subproblem for Node<'_> {
    type Solution = Vec<Label>;

    fn bytes(&self) -> usize {
        // Two children share their parent's messages and their graph.
        12 * self.parent.as_ref().map_or(0, |parent| parent.0.message_count())
            + 100 * self.graph.factors.len()
            + 2 * self.solution.len()
    }

    fn explore(mut self, standing: Standing, goal: &Goal, worker: &mut Worker) -> Result<Explored<Self>> {
        let (mut solution, mut proof, mut nodes) = (self.solution.to_vec(), Proof::new(goal.max_proof), 0);
        let kept = |variable| {
            self.branch.as_ref().filter(|branch| branch.0 == variable).map(|branch| branch.1.clone())
        };
        let mut graph = self.graph.restricted(kept, &mut solution)?;
        if self.stage == Stage::Reduce {
            graph = fix_persistent(graph, &mut solution, &mut proof, worker)?;
        }
        if self.stage != Stage::First {
            (graph, nodes) =
                self.without_parts(graph, (&mut solution, &mut proof), (standing, goal), worker)?;
            graph.tabulate_binary_potts();
        }
        let layout = Layout::new(graph);
        let point = self
            .parent
            .as_ref()
            .map_or_else(|| layout.origin(), |parent| layout.inherit(&parent.0, &parent.1));
        let start = layout.graph.variables.iter().map(|variable| {
            variable.labels[position(&variable.labels, solution[variable.slot as usize]).unwrap_or(0)]
        });
        let mut bounding =
            Bounding::new(&layout, point, start.collect(), goal, [standing.incumbent, self.excess])?;
        let mut tighten = || {
            let takes_lp = self.stage != Stage::First && PrimalDual::takes(&layout);
            if !bounding.is_closed() && (!takes_lp || bounding.point.weights.is_none()) {
                bounding.pass_messages(self.parent.is_none(), worker)?;
            }
            if takes_lp && !bounding.is_closed() { bounding.solve_lp(worker) } else { Ok(()) }
        };
        let is_stopped = unless_stopped(tighten())?.is_none();

        let (cutoff, Bounding { point, labels, value, .. }) = (bounding.cutoff(), bounding);
        layout
            .graph
            .variables
            .iter()
            .zip(&labels)
            .for_each(|(variable, &label)| solution[variable.slot as usize] = label);
        let found = Some(value + self.excess).filter(|&value| value < standing.incumbent.min(goal.ceiling));
        let (found, dual) = (found.map(|value| (value, solution.clone())), Dual::new(&layout, &point));
        let (bound, mut children) = (dual.bound(), Vec::new());
        let is_leaf = bound >= cutoff || is_stopped;
        let (kept, bound_of_rest) = if is_leaf { (Vec::new(), bound) } else { dual.promising(cutoff) };
        if proof.is_kept() {
            proof.push(Step::Dual(dual.written(&kept)));
        }
        if is_leaf {
            proof.push(Step::Leaf);
        } else {
            let graph = layout
                .graph
                .restricted(|variable| kept[variable].as_deref().map(Labels::from), &mut solution)?;
            // What has shrunk by a quarter is bounded again before it is divided.
            let branch = match self.stage == Stage::First || 4 * graph.size() <= 3 * layout.graph.size() {
                true => None,
                false => branch(&layout, &dual, &point, &labels, &graph)?,
            };
            let stage = if self.stage == Stage::First { Stage::Reduce } else { Stage::Branch };
            let (parent, solution) = (Some(Arc::new((layout, point))), solution.into());
            let child =
                Self { graph: graph.into(), branch: None, parent, solution, excess: self.excess, stage };
            match branch {
                Some((variable, sides)) => {
                    proof.push(Step::Labels {
                        variable: child.graph.variables[variable].id,
                        labels: sides[0].to_vec(),
                    });
                    children
                        .extend(sides.map(|side| Self { branch: Some((variable, side)), ..child.clone() }));
                }
                None => children.push(child),
            }
        }
        Ok(Explored { proof, bound, bound_of_rest, solution: found, children, nodes: nodes + 1 })
    }
}

/// The variable of the `rest` of a graph that the bound is least sure of, and its labels in two sets. Each holds one
/// of its two likeliest, and those that are nearer to that one.
fn branch(
    layout: &Layout,
    dual: &Dual,
    point: &Point,
    labels: &[Label],
    rest: &FactorGraph,
) -> Result<Option<(usize, [Labels; 2])>> {
    let whole = &layout.graph;
    let (discontent, incidence) = (dual.discontent(labels)?, whole.incidence());
    let weights =
        |variable: usize| point.weights.as_ref().map(|weights| &weights[layout.labels_of(variable)]);
    let doubt = |variable: usize| {
        let likeliest = weights(variable).map_or(1.0, |weights| weights.iter().copied().fold(0.0, f64::max));
        let factors =
            incidence.row(variable as u32).iter().map(|&factor| whole.factors[factor as usize].weight as f64);
        ((1.0 - likeliest - 0.01).max(0.0) * factors.sum::<f64>().sqrt(), discontent[variable])
    };
    let origins =
        rest.variables.iter().map(|variable| whole.variables.partition_point(|old| old.id < variable.id));
    let scored = origins.enumerate().map(|(index, origin)| (doubt(origin), index, origin));
    let Some((_, index, origin)) =
        scored.max_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)))
    else {
        return Ok(None);
    };
    let mut ranked = rest.variables[index].labels.to_vec();
    ranked.sort_by_cached_key(|&label| {
        let at = position(&whole.variables[origin].labels, label).unwrap_or(0);
        (weights(origin).map(|weights| (-100.0 * weights[at]) as i32), dual.reduced_costs(origin)[at])
    });
    let mut sides = [Vec::new(), Vec::new()];
    for &label in rest.variables[index].labels.iter() {
        let is_near =
            label == ranked[0] || whole.distance(ranked[0], label)? < whole.distance(ranked[1], label)?;
        sides[usize::from(!is_near)].push(label);
    }
    Ok(Some((index, sides.map(Labels::from))))
}
