//! Branch and bound, for any kind of subproblem.
//!
//! Problem: find a solution, and prove that none is better by more than the gap.
//! Invariant: every solution lies in an open subproblem or is worth at least `closed`, unless one as good does.
//! Subproblems are explored in batches, each against the incumbent from before the batch. The batches do not depend
//! on the number of threads, so neither does anything else.
//! Complexity: exponential at worst. The least bound goes first, except that the search dives while it has no
//! solution, or while the open subproblems take too much memory.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use lconvex_sdk::Result;

use super::proof::Proof;
use super::worker::{Crew, Worker};
use crate::report::tree::Step;

/// The bound of a subproblem of which nothing is known.
pub(super) const UNKNOWN: i128 = -(1 << 100);

/// Shrinks a gap by more than all the errors of floats.
const INWARD: f64 = 1.0 - 1e-12;

const MAX_BATCH: usize = 64;
const MAX_OPEN_BYTES: usize = 1 << 29;

/// When a search may end.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// How far the bound may stay below the incumbent: this fraction of it, and this amount.
    pub gap: f64,
    pub tolerance: i128,
    /// Every value is a multiple of this.
    pub step: i128,
    /// More than any solution is worth.
    pub ceiling: i128,
    pub max_nodes: u64,
    /// The most numbers in a certificate that is kept.
    pub max_proof: usize,
}

impl Goal {
    /// How far below an incumbent the bound may stay. An infinite gap only shortens the search, not its first node.
    /// Beyond a gap of 1 a better incumbent could raise the cutoff, so only [`is_met`](Self::is_met) goes further.
    pub fn allowance(&self, incumbent: i128) -> i128 {
        let gap = if self.gap.is_finite() { self.gap.min(1.0) } else { 0.0 };
        self.tolerance + (gap * incumbent.abs() as f64 * INWARD) as i128
    }

    /// A subproblem with this bound is of no more interest.
    pub fn cutoff(&self, incumbent: i128) -> i128 {
        match incumbent < self.ceiling {
            true => incumbent - self.allowance(incumbent) / self.step * self.step,
            false => self.ceiling,
        }
    }

    pub fn is_met(&self, incumbent: i128, bound: i128) -> bool {
        let is_within_wide_gap = || {
            self.gap.is_infinite()
                || (self.gap > 1.0
                    && (incumbent - bound) as f64 <= self.gap * incumbent.abs() as f64 * INWARD)
        };
        bound >= self.cutoff(incumbent)
            || (incumbent < self.ceiling && bound > UNKNOWN && is_within_wide_gap())
    }
}

pub(super) trait Subproblem: Sized + Send {
    type Solution: Send;

    /// Bounds it, looks for a solution, and divides what is left. If it is stopped, it returns what it has.
    fn explore(self, standing: Standing, goal: &Goal, worker: &mut Worker) -> Result<Explored<Self>>;

    /// About the memory that it holds while it waits.
    fn bytes(&self) -> usize;
}

/// The value of the best solution, or else at least the goal's ceiling, and a bound.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub incumbent: i128,
    pub bound: i128,
}

pub(super) struct Explored<S: Subproblem> {
    /// The steps that leave the children, or that end in a leaf.
    pub proof: Proof,
    /// For all of the subproblem, and for what of it lies in no child.
    pub bound: i128,
    pub bound_of_rest: i128,
    pub solution: Option<(i128, S::Solution)>,
    pub children: Vec<S>,
    /// 1, and the nodes of any searches within it.
    pub nodes: u64,
}

pub(super) struct Outcome<S: Subproblem> {
    pub standing: Standing,
    /// If it improved on the incumbent that it was given.
    pub solution: Option<S::Solution>,
    pub proof: Proof,
    pub nodes: u64,
}

impl<S: Subproblem> Outcome<S> {
    pub fn unexplored(standing: Standing) -> Self {
        Self { standing, solution: None, proof: Proof::new(0), nodes: 0 }
    }
}

/// Hears of the standing and of the number of nodes so far.
pub(super) type Observer<'a> = &'a mut dyn FnMut(Standing, u64);

/// Explores the root, even if it is stopped, and goes on until the goal is met or a limit is.
pub(super) fn search<S: Subproblem>(
    root: S,
    standing: Standing,
    goal: &Goal,
    (crew, threads): (&Crew, usize),
    observer: Observer,
) -> Result<Outcome<S>> {
    let mut outcome = Outcome { proof: Proof::new(goal.max_proof), ..Outcome::unexplored(standing) };
    let (mut open, mut closed, mut records) = (Frontier::default(), i128::MAX, Records::default());
    open.insert(root, standing.bound);
    loop {
        let Outcome { standing: Standing { incumbent, .. }, nodes, .. } = outcome;
        let goal = &Goal { max_nodes: goal.max_nodes.saturating_sub(nodes), ..*goal };
        let batch = open.batch(goal, incumbent, nodes == 0);
        let elsewhere = closed.min(open.least_bound());
        let explore = |(id, bound, subproblem): (usize, i128, S), worker: &mut Worker| {
            Ok((id, bound, subproblem.explore(Standing { incumbent, bound }, goal, worker)?))
        };
        let explored: Vec<Result<_>> = match <[_; 1]>::try_from(batch) {
            Ok([alone]) => {
                let inherited = alone.1;
                let mut relay = |value: i128, bound: i128| {
                    let incumbent = value.min(incumbent);
                    observer(
                        Standing { incumbent, bound: bound.max(inherited).min(elsewhere).min(incumbent) },
                        nodes + 1,
                    )
                };
                vec![crew.work(threads, Some(&mut relay), |worker| explore(alone, worker))]
            }
            Err(batch) => {
                crew.control(threads).map(batch, |job| crew.work(1, None, |worker| explore(job, worker)))
            }
        };
        for explored in explored {
            let (id, inherited, Explored { proof, bound, bound_of_rest, solution, children, nodes }) =
                explored?;
            if let Some((value, solution)) = solution.filter(|found| found.0 < outcome.standing.incumbent) {
                (outcome.standing.incumbent, outcome.solution) = (value, Some(solution));
            }
            (closed, outcome.nodes) = (closed.min(bound_of_rest.max(inherited)), outcome.nodes + nodes);
            let (first_step, first_child) = (outcome.proof.len(), open.count);
            children.into_iter().for_each(|child| open.insert(child, bound.max(inherited)));
            outcome.proof.append(proof);
            if outcome.proof.is_kept() {
                records.insert(id, (first_step..outcome.proof.len(), first_child..open.count));
            }
        }
        let (incumbent, least) = (outcome.standing.incumbent, open.least_bound());
        outcome.standing.bound = closed.min(least).min(incumbent);
        observer(outcome.standing, outcome.nodes);
        let is_stopped = outcome.nodes - nodes >= goal.max_nodes || crew.control(1).check().is_err();
        if is_stopped || goal.is_met(incumbent, least) {
            outcome.proof = in_preorder(outcome.proof, &records, goal.max_proof);
            return Ok(outcome);
        }
    }
}

/// For each explored subproblem, its steps and its children.
type Records = BTreeMap<usize, (Range<usize>, Range<usize>)>;

fn in_preorder(proof: Proof, records: &Records, limit: usize) -> Proof {
    let Some(mut steps) = proof.into_steps() else { return Proof::new(0) };
    let (mut ordered, mut pending) = (Proof::new(limit), vec![0]);
    while let Some(id) = pending.pop() {
        let Some((own, children)) = records.get(&id).cloned() else {
            ordered.push(Step::Leaf);
            continue;
        };
        steps[own].iter_mut().for_each(|step| ordered.push(std::mem::replace(step, Step::Leaf)));
        pending.extend(children.rev());
    }
    ordered
}

/// The open subproblems, numbered as they came.
struct Frontier<S> {
    by_age: BTreeMap<usize, (i128, S)>,
    by_bound: BTreeSet<(i128, Reverse<usize>)>,
    count: usize,
    bytes: usize,
}

impl<S> Default for Frontier<S> {
    fn default() -> Self {
        Self { by_age: BTreeMap::new(), by_bound: BTreeSet::new(), count: 0, bytes: 0 }
    }
}

impl<S: Subproblem> Frontier<S> {
    fn insert(&mut self, subproblem: S, bound: i128) {
        self.by_bound.insert((bound, Reverse(self.count)));
        self.bytes += subproblem.bytes();
        self.by_age.insert(self.count, (bound, subproblem));
        self.count += 1;
    }

    fn least_bound(&self) -> i128 {
        self.by_bound.first().map_or(i128::MAX, |first| first.0)
    }

    /// The next subproblems, with their numbers and bounds. Those past the cutoff are freed, but their bounds stay.
    fn batch(&mut self, goal: &Goal, incumbent: i128, is_root: bool) -> Vec<(usize, i128, S)> {
        let cutoff = if is_root { i128::MAX } else { goal.cutoff(incumbent) };
        let mut pruned = self.by_bound.split_off(&(cutoff, Reverse(usize::MAX))).into_iter();
        let least = pruned.next();
        for (_, Reverse(id)) in least.into_iter().chain(pruned) {
            self.bytes -= self.by_age.remove(&id).map_or(0, |(_, subproblem)| subproblem.bytes());
        }
        self.by_bound.extend(least);
        let dives = incumbent >= goal.ceiling || self.bytes > MAX_OPEN_BYTES;
        let size = if dives { 2 } else { (self.by_age.len() / 4).clamp(2, MAX_BATCH) };
        let next = || {
            let id = if dives { *self.by_age.last_key_value()?.0 } else { self.by_bound.first()?.1.0 };
            let (bound, subproblem) = self.by_age.remove(&id)?;
            self.by_bound.remove(&(bound, Reverse(id)));
            self.bytes -= subproblem.bytes();
            Some((id, bound, subproblem))
        };
        std::iter::from_fn(next).take(size.min(goal.max_nodes.clamp(1, MAX_BATCH as u64) as usize)).collect()
    }
}
