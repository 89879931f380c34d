//! Integer widths, and the bound that says which one a local problem needs.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use lconvex_sdk::{Cost, LocalProblem, Piece, Shape, TermId};

/// The integer type of a network. Its arithmetic is unchecked: a [`Budget`] rules out overflow beforehand.
pub trait Capacity:
    Copy
    + Ord
    + Debug
    + Default
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + Into<i128>
    + 'static
{
    /// Zero.
    const ZERO: Self;
    /// The greatest value.
    const MAX: Self;

    /// A value that is known to fit.
    fn narrow(value: i128) -> Self;

    /// The value halved `times` times, rounded down.
    #[inline]
    fn halved(self, times: u32) -> Self {
        Self::narrow(self.into() >> times)
    }
}

macro_rules! capacities {
    ($($type:ty),*) => {$(
        impl Capacity for $type {
            const ZERO: Self = 0;
            const MAX: Self = <$type>::MAX;

            #[inline]
            fn narrow(value: i128) -> Self {
                debug_assert!(Self::try_from(value).is_ok());
                value as Self
            }
        }
    )*};
}

capacities!(i32, i64, i128);

/// The overflow budget of a network that stands for a local problem.
///
/// A term puts at most `rays` + 1 arcs and unary costs on a node, none above 16 times the largest number in
/// it. So with `headroom` = 32 × degree × (rays + 1), nothing overflows while numbers stay below MAX /
/// `headroom`. Infinity is that very bound, and is exact as long as all finite terms together cannot outweigh
/// it.
#[derive(Clone, Copy, Debug)]
pub struct Budget<C> {
    rays: u32,
    infinity: C,
    /// The largest finite number that the problem may hold without, and with, infinite costs beside it.
    limits: [i128; 2],
}

impl<C: Capacity> Budget<C> {
    /// The budget for `problem` and its later states, if `C` is wide enough for it as it is.
    pub fn new(problem: &LocalProblem) -> Option<Self> {
        let mut degrees = vec![0_u32; problem.variable_count()];
        let mut has_infinity = false;
        for term in 0..problem.term_count() {
            problem.scope(term).iter().for_each(|&variable| degrees[variable as usize] += 1);
            has_infinity |= is_hard(problem, term);
        }
        let labels = problem.shapes().iter().map(|shape| shape.label_count()).max().unwrap_or(1);
        let rays = (labels - 1).next_power_of_two();
        let headroom =
            32 * i128::from(degrees.into_iter().max().unwrap_or(0).max(1)) * (i128::from(rays) + 1);
        let infinity = C::MAX.into() / headroom;
        let limits = [infinity, infinity / (16 * (i128::from(problem.term_count()) + 1))];
        let budget = Self { rays, infinity: C::narrow(infinity), limits };
        budget.covers(problem, has_infinity).then_some(budget)
    }

    /// Whether the problem's numbers still fit.
    pub fn covers(&self, problem: &LocalProblem, has_infinity: bool) -> bool {
        problem.magnitude() < self.limits[usize::from(has_infinity)]
    }

    /// Whether a variable may take this shape.
    pub fn covers_shape(&self, shape: Shape) -> bool {
        shape.label_count() - 1 <= self.rays
    }

    /// What stands for an infinite cost.
    #[inline]
    pub fn infinity(&self) -> C {
        self.infinity
    }

    /// A cost of a problem that the budget covers.
    #[inline]
    pub fn convert(&self, cost: Cost) -> C {
        cost.finite().map_or(self.infinity, C::narrow)
    }
}

/// Whether a term has an infinite value.
#[inline(always)]
pub(crate) fn is_hard(problem: &LocalProblem, term: TermId) -> bool {
    if problem.narrow_kink(term).is_some() {
        return false;
    }
    match problem.piece(term) {
        Piece::Kink { closer, farther, .. } => !closer.max(farther).is_finite(),
        Piece::Tie { weight, .. } => !weight.is_finite(),
        Piece::Table { values, .. } => values.contains(&Cost::INFINITE),
        _ => false,
    }
}
