//! Long steps: a line search along the last move.
//!
//! Problem: find how often a move can be repeated while each repeat gains as much as the first.
//! Invariant: `repeats` keeps the first slope and `overshoot` does not. Every term is convex along a straight
//! line, so the slope is never regained. Only the terms that bend before the overshoot can decide the outcome.
//! Complexity: for r repeats, O(log log r) passes over the touched terms and O(log r) over those that bend.

use std::borrow::Cow;

use lconvex_sdk::{Cost, ErrorKind, Move, Result, TermId, Vertex};

use super::position::{Position, Step};

/// After this many failures in a row, the pause between attempts stops doubling.
const MAX_FAILURES: u32 = 4;

/// Picking out the terms that bend costs about as much as bisecting a range of this length.
const LONG_RANGE: i128 = 32;

/// An attempt costs about as much as a step, so attempts get rarer while they fail.
pub(super) struct LongSteps {
    enabled: bool,
    failures: u32,
    pause: u32,
}

impl LongSteps {
    /// When `unlikely`, starts as if attempts had been failing.
    pub fn new(enabled: bool, unlikely: bool) -> Self {
        let failures = if unlikely { MAX_FAILURES } else { 0 };
        Self { enabled, failures, pause: (1 << failures) / 2 }
    }

    /// Whether to try with the next step.
    pub fn is_due(&mut self) -> bool {
        let is_due = self.enabled && self.pause == 0;
        self.pause = self.pause.saturating_sub(1);
        is_due
    }

    /// Notes how often an attempt took its step.
    pub fn record(&mut self, repeats: i128) {
        self.failures = if repeats > 1 { 0 } else { MAX_FAILURES.min(self.failures + 1) };
        self.pause = (1 << self.failures) / 4;
    }
}

/// Carries on a step that has been taken once, `from` those vertices. Returns how often it has then been taken in all.
pub(super) fn extend(position: &mut Position, step: &Step, from: Vec<Vertex>) -> Result<i128> {
    let to = position.vertices(&step.moves.list);
    let terms = step.moves.touched.ones().map(|term| term as TermId).collect();
    let mut line = Line::new(step.moves.list.as_slice().into(), [from, to], terms, step.change);
    let mut overshoot = 2;
    while line.reaches(position, overshoot)? && overshoot < i128::MAX {
        overshoot = overshoot.saturating_mul((overshoot / 2).max(2));
    }
    line.bisect(position, overshoot, true)?;
    position.set(&line.moves, line.farthest.as_ref().unwrap_or(&line.to));
    Ok(line.repeats)
}

/// Some moves, and some terms that mention no other moving variable.
struct Line<'a> {
    moves: Cow<'a, [Move]>,
    from: Vec<Vertex>,
    to: Vec<Vertex>,
    terms: Vec<TermId>,
    /// What the first step does to the sum of the terms.
    slope: Cost,
    /// That sum after the first step, once a feasible trial has needed it.
    after_one: Option<Cost>,
    /// The most repeats known to keep the slope, and where they lead if that is past `to`.
    repeats: i128,
    farthest: Option<Vec<Vertex>>,
}

impl<'a> Line<'a> {
    fn new(moves: Cow<'a, [Move]>, [from, to]: [Vec<Vertex>; 2], terms: Vec<TermId>, slope: Cost) -> Self {
        Self { moves, from, terms, slope, after_one: None, repeats: 1, farthest: None, to }
    }

    /// Finds the last repeat that keeps the slope, given one that does not. If it `may_narrow`, a long range
    /// is bisected on the terms that bend, and all the terms then confirm the outcome.
    fn bisect(&mut self, position: &mut Position, mut overshoot: i128, mut may_narrow: bool) -> Result<()> {
        while overshoot - self.repeats > 1 {
            let mut trial = self.repeats.midpoint(overshoot);
            if may_narrow
                && overshoot - self.repeats > LONG_RANGE
                && let Some(mut bent) = unless_overflow(self.bent_part(position, overshoot))?
            {
                bent.repeats = self.repeats;
                bent.bisect(position, overshoot, false)?;
                (trial, overshoot, may_narrow) = (bent.repeats, bent.repeats + 1, false);
            }
            if !self.reaches(position, trial)? {
                overshoot = trial;
            }
        }
        Ok(())
    }

    /// Whether `times` steps each gain as much as the first. If so, they are the farthest known.
    fn reaches(&mut self, position: &mut Position, times: i128) -> Result<bool> {
        let Some(vertices) = unless_overflow(self.straight_end(position, times))? else { return Ok(false) };
        (self.repeats, self.farthest) = (times, Some(vertices));
        Ok(true)
    }

    fn straight_end(&mut self, position: &mut Position, times: i128) -> Result<Option<Vec<Vertex>>> {
        let Some(vertices) = position.domain.repeat(&self.from, &self.to, times)? else { return Ok(None) };
        let sum = self.sum_at(position, &vertices)?;
        if !sum.is_finite() {
            return Ok(None);
        }
        let after_one = self.after_one.map_or_else(|| self.sum_at(position, &self.to), Ok)?;
        self.after_one = Some(after_one);
        Ok((sum == after_one.plus(self.slope.times(times - 1)?)?).then_some(vertices))
    }

    fn sum_at(&self, position: &mut Position, vertices: &[Vertex]) -> Result<Cost> {
        position.set(&self.moves, vertices);
        position.objective.sum(position.domain, position.slots, self.terms.iter().copied())
    }

    /// The terms that lose their slope within `times` steps, with their moves, if the graph goes that far.
    fn bent_part(&self, position: &mut Position, times: i128) -> Result<Option<Self>> {
        let Some(ends) = position.domain.repeat(&self.from, &self.to, times)? else { return Ok(None) };
        let [before, after, at_end] = [&self.from, &self.to, &ends].map(|vertices| {
            position.set(&self.moves, vertices);
            position.objective.values(position.domain, position.slots, self.terms.iter().copied())
        });
        let (mut terms, mut slope) = (Vec::new(), Cost::ZERO);
        for (((&term, before), after), at_end) in self.terms.iter().zip(before?).zip(after?).zip(at_end?) {
            let Some(before) = before.finite() else { return Ok(None) };
            let rise = after.minus(before)?;
            if at_end.minus(before)? != rise.times(times)? {
                terms.push(term);
                slope = slope.plus(rise)?;
            }
        }
        let mentioned = terms.iter().flat_map(|&term| position.objective.scope(term));
        let index_of = |variable| self.moves.binary_search_by_key(variable, |step| step.variable).ok();
        let mut indices: Vec<usize> = mentioned.filter_map(index_of).collect();
        indices.sort_unstable();
        indices.dedup();
        let ends = [&self.from, &self.to].map(|all| indices.iter().map(|&index| all[index]).collect());
        Ok(Some(Self::new(indices.iter().map(|&index| self.moves[index]).collect(), ends, terms, slope)))
    }
}

/// A trial that goes past what 128 bits hold has simply gone too far.
fn unless_overflow<T>(outcome: Result<Option<T>>) -> Result<Option<T>> {
    outcome.or_else(|error| if error.kind() == ErrorKind::Overflow { Ok(None) } else { Err(error) })
}
