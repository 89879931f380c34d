//! Pair terms that differ from their penalty by a factor and a shift.
//!
//! An image with weights, or a float phase, would otherwise need a penalty for nearly every term: ten times
//! the memory, and a cache miss each time that a term is valued.

use std::borrow::Cow;

use lconvex_sdk::{Error, Result, TermId};

use super::narrow::Narrow;
use super::penalty::Penalty;

/// Each list ends with the last pair term that needs it. Convexity and hard limits are judged by the
/// penalties alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variations {
    /// What the weight is multiplied by. It must be positive.
    factors: Vec<i64>,
    /// What is added to the offset. It must be 0 unless the penalty is finite and L-convex at every offset.
    shifts: Vec<i32>,
}

impl Variations {
    /// Terms come in increasing order.
    #[inline]
    pub fn set(&mut self, term: TermId, factor: i64, shift: i32) {
        if factor != 1 {
            self.factors.resize(term as usize, 1);
            self.factors.push(factor);
        }
        if shift != 0 {
            self.shifts.resize(term as usize, 0);
            self.shifts.push(shift);
        }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.factors.is_empty() && self.shifts.is_empty()
    }

    #[inline(always)]
    fn of(&self, term: TermId) -> (i64, i64) {
        let shift = self.shifts.get(term as usize).map_or(0, |&shift| shift.into());
        (self.factors.get(term as usize).copied().unwrap_or(1), shift)
    }

    #[inline(always)]
    pub(super) fn narrow(&self, term: TermId, penalty: Narrow) -> Option<Narrow> {
        if self.is_empty() {
            return Some(penalty);
        }
        let (factor, shift) = self.of(term);
        penalty.varied(factor, shift)
    }

    #[inline(never)]
    pub(super) fn wide<'a>(&self, term: TermId, penalty: &'a Penalty) -> Result<Cow<'a, Penalty>> {
        if self.is_empty() {
            return Ok(Cow::Borrowed(penalty));
        }
        let (factor, shift) = self.of(term);
        let varied = penalty.weight.checked_mul(factor.into()).zip(penalty.offset.checked_add(shift.into()));
        let (weight, offset) = varied.ok_or_else(Error::overflow)?;
        Ok(Cow::Owned(Penalty { weight, offset, ..penalty.clone() }))
    }
}
