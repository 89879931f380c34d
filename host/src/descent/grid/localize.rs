//! Writes the costs and the capacities of a step on a grid.

use lconvex_sdk::{Control, Error, GridProblem, Result, Side};

use super::state::Grid;
use crate::objective::grid::{CHUNK, Family, Slopes};

const LIMIT: i64 = GridProblem::LIMIT;

#[cold]
pub(super) fn too_wide() -> Error {
    Error::declined("the costs of a step are too wide for a grid")
}

impl Grid<'_, '_> {
    /// Brings the problem up to date for a side and a stride, and carries the flows over to it.
    pub(super) fn localize(&mut self, purpose: (Side, i128), control: &Control) -> Result<()> {
        let old_length = self.length();
        if std::mem::replace(&mut self.written_for, purpose) != purpose {
            self.is_stale.fill(true);
        }
        let (length, [least, greatest], objective, point) =
            (self.length(), self.range, self.objective, &*self.point);
        let slopes = |family| (family, Slopes::of(family, purpose.1, point.len()));
        let (anchors, links) =
            (objective.anchors.as_ref().map(slopes), Vec::from_iter(objective.links.iter().map(slopes)));
        let (costs, capacities) = self.problem.numbers_mut();
        let capacities = GridProblem::pairs_in_chunks(capacities, point.len(), CHUNK);
        let flows = GridProblem::pairs_in_chunks(&mut self.flows, point.len(), CHUNK);
        let chunks = objective.chunks().zip(costs.chunks_mut(CHUNK)).zip(capacities.zip(flows));
        let stale = chunks.zip(&self.is_stale).filter_map(|(chunk, is_stale)| is_stale.then_some(chunk));
        let outcomes = control.map(stale, |((chunk, costs), (capacities, flows))| {
            control.check()?;
            let may_move = |&x: &i32| (least..=greatest).contains(&(i64::from(x) + length));
            // Pages that are never written take no memory, and without anchors most are not.
            for (cost, x) in costs.iter_mut().zip(&point[chunk.clone()]) {
                let own = if may_move(x) { 0 } else { LIMIT };
                if anchors.is_some() || *cost != own {
                    *cost = own;
                }
            }
            if let Some(anchors) = &anchors {
                write(anchors, chunk.clone(), point, length, |at, [own, _]| {
                    costs[at] = if costs[at] == LIMIT { LIMIT } else { own };
                })?;
            }
            for ((family, capacities), flows) in links.iter().zip(capacities).zip(flows) {
                write(family, chunk.clone(), point, length, |at, rises| capacities[at] = rises)?;
                rescale(flows, old_length, length);
            }
            Ok(())
        });
        self.is_stale.fill(false);
        outcomes.into_iter().collect()
    }
}

/// Hands over each term's place in the chunk, and its rises when just its first variable moves, and just its second.
#[inline(never)]
fn write(
    (family, slopes): &(&Family, Slopes),
    chunk: std::ops::Range<usize>,
    point: &[i32],
    length: i64,
    mut set: impl FnMut(usize, [i64; 2]),
) -> Result<()> {
    let (first, mut least) = (chunk.start, 0);
    let outcome = family.try_for_each(chunk, point, |variable, argument, factor| {
        let [down, up] = slopes.at(argument).ok_or(())?.map(|rise| rise.saturating_mul(factor).min(LIMIT));
        least = least.min(down.min(up));
        set(variable - first, if length > 0 { [up, down] } else { [down, up] });
        Ok::<_, ()>(())
    });
    if outcome.is_ok() && least > -LIMIT { Ok(()) } else { Err(too_wide()) }
}

/// A flow is a slope times the length of the step. Lengths are powers of two, or minus those.
fn rescale(flows: &mut [i64], old: i64, new: i64) {
    if new.abs() > old.abs() {
        flows.iter_mut().for_each(|flow| *flow = flow.saturating_mul(new / old));
    } else if new != old {
        let (halvings, sign) = ((old / new).abs().ilog2(), (old / new).signum());
        flows.iter_mut().for_each(|flow| *flow = (*flow >> halvings).wrapping_mul(sign));
    }
}
