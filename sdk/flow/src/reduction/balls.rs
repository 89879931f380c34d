//! From the cost of a ball's radius to its block.

use lconvex_sdk::{Error, Result};

use crate::{Ball, Capacity};

/// A ball variable's block, and the sum of the terms on its radius, per half unit.
#[derive(Debug, Default)]
pub(super) struct BallState<C> {
    pub ball: Ball<C>,
    growing: C,
    shrinking: C,
    /// How many terms forbid shrinking.
    shrink_bans: i32,
}

impl<C: Capacity> BallState<C> {
    /// Counts a term in, or out. A cost of shrinking of `None` forbids it.
    #[inline]
    pub fn count(&mut self, growing: C, shrinking: Option<C>, is_added: bool) {
        let signed = |amount: C| if is_added { amount } else { -amount };
        self.growing += signed(growing);
        match shrinking {
            Some(shrinking) => self.shrinking += signed(shrinking),
            None => self.shrink_bans += if is_added { 1 } else { -1 },
        }
    }

    /// The capacity of the block, and whether it is saturated.
    #[inline]
    pub fn set_function(&self) -> Result<(C, bool)> {
        if self.growing >= C::ZERO && (self.shrink_bans > 0 || self.shrinking == -self.growing) {
            Ok((self.growing, self.shrink_bans == 0))
        } else {
            Err(Error::declined("the cost of a ball is not in proportion to its radius"))
        }
    }
}
