//! Long steps: repeat a move for as long as each repeat gains as much as the first.
//!
//! The objective is convex along a straight line, so it keeps its first slope up to some last repeat and
//! never regains it. Doubling and then bisecting finds that repeat exactly, in a logarithmic number of
//! sums over the terms that the move touches.

use lconvex_sdk::{Cost, ErrorKind, Result, TermId, Vertex};

use super::{Position, Step};

/// After this many failures in a row, the pause between attempts stops doubling.
const MAX_FAILURES: u32 = 4;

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

    /// Carries on a step that has been taken once, `from` those vertices. Returns how often it has then been
    /// taken in all.
    pub fn extend(&mut self, position: &mut Position, step: &Step, from: &[Vertex]) -> Result<i128> {
        let to = &position.vertices(&step.moves);
        let mut line = Line { position, step, from, to, after_one: None };
        let (mut good, mut bad, mut farthest) = (1_i128, None, None);
        while let Some(trial) =
            bad.map_or(good.checked_mul(2), |bad: i128| Some(good.midpoint(bad)).filter(|&t| t > good))
        {
            match line.keeps_slope(trial) {
                Ok(Some(vertices)) => (good, farthest) = (trial, Some(vertices)),
                Err(error) if error.kind() != ErrorKind::Overflow => return Err(error),
                _ => bad = Some(trial),
            }
        }
        position.place(&step.moves, farthest.as_deref().unwrap_or(to));
        self.failures = if good > 1 { 0 } else { MAX_FAILURES.min(self.failures + 1) };
        self.pause = (1 << self.failures) / 4;
        Ok(good)
    }
}

struct Line<'a, 'p> {
    position: &'a mut Position<'p>,
    step: &'a Step,
    from: &'a [Vertex],
    to: &'a [Vertex],
    /// The sum of the touched terms after the first step; not needed if the second is infeasible.
    after_one: Option<Cost>,
}

impl Line<'_, '_> {
    /// Where `times` steps lead, if each gains as much as the first.
    fn keeps_slope(&mut self, times: i128) -> Result<Option<Vec<Vertex>>> {
        let Some(vertices) = self.position.domain.repeat(self.from, self.to, times)? else { return Ok(None) };
        let sum = self.sum_at(&vertices)?;
        if !sum.is_finite() {
            return Ok(None);
        }
        let after_one = match self.after_one {
            Some(sum) => sum,
            None => self.sum_at(self.to)?,
        };
        self.after_one = Some(after_one);
        Ok((sum == after_one.plus(self.step.change.times(times - 1)?)?).then_some(vertices))
    }

    fn sum_at(&mut self, vertices: &[Vertex]) -> Result<Cost> {
        self.position.place(&self.step.moves, vertices);
        let Position { objective, domain, slots, .. } = &self.position;
        objective.sum(domain, slots, self.step.touched.ones().map(|term| term as TermId))
    }
}
