//! Long steps on a grid.
//!
//! Problem: find how often a move can be repeated while each repeat gains as much as the first.
//! Invariant: every term is convex along the move, so the sum is straight exactly as far as each of them is.
//! Complexity: one pass, and a bisection for each term that bends sooner than all before it.

use super::state::Grid;
use crate::objective::grid::Slopes;

impl Grid<'_, '_> {
    /// How many steps the domain and 32 bits leave room for, if any.
    pub(super) fn room(&self, moves: &[bool], length: i64) -> Option<i64> {
        let [least, greatest] = self.range;
        let moving = |absent: i32| {
            self.point.iter().zip(moves).map(move |(&x, &moves)| if moves { x } else { absent })
        };
        let way = match length > 0 {
            true => greatest.min(i32::MAX.into()) - i64::from(moving(i32::MIN).max()?),
            false => least.max(i32::MIN.into()) - i64::from(moving(i32::MAX).min()?),
        };
        Some(way / length).filter(|&steps| steps > 0)
    }

    /// Of at `most` so many.
    pub(super) fn straight_repeats(&self, moves: &[bool], length: i64, mut most: i64) -> i64 {
        for family in self.objective.families() {
            let slopes = Slopes::of(family, length.abs().into(), self.point.len());
            let outcome = family.try_for_each(0..self.point.len(), self.point, |variable, argument, _| {
                let other = family.offset.is_some_and(|offset| moves[variable + offset]);
                let change =
                    (i64::from(moves[variable]) - i64::from(other)) * length * i64::from(family.period);
                let rise = |repeat: i64| {
                    let from = argument.checked_add(change.checked_mul(repeat - 1)?)?;
                    Some(slopes.at(from)?[usize::from(change > 0)])
                };
                if change != 0 && rise(most) != rise(1) {
                    let mut straight = 1;
                    while most - straight > 1 {
                        let trial = straight.midpoint(most);
                        *if rise(trial) == rise(1) { &mut straight } else { &mut most } = trial;
                    }
                    most = straight;
                }
                if most > 1 { Ok(()) } else { Err(()) }
            });
            if outcome.is_err() {
                break;
            }
        }
        most
    }
}
