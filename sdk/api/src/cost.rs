//! Exact costs.

use std::fmt;

use abi_stable::StableAbi;

use crate::{Error, Result};

/// A 128-bit integer or infinity, which is greater than every integer.
///
/// There are no operators, because every sum can overflow and must say so.
///
/// ```
/// use lconvex_sdk::Cost;
///
/// assert_eq!(Cost::from(2).plus(Cost::from(3))?.finite(), Some(5));
/// assert_eq!(Cost::INFINITE.plus(Cost::from(-7))?, Cost::INFINITE);
/// assert!(Cost::new(1 << 126)?.times(2).is_err());
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
#[repr(transparent)]
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, StableAbi)]
pub struct Cost(#[sabi(unsafe_opaque_field)] i128);

impl Cost {
    /// No cost.
    pub const ZERO: Self = Self(0);
    /// The cost of what is forbidden.
    pub const INFINITE: Self = Self(i128::MAX);

    /// A finite cost. The two extreme values of `i128` count as overflow, so that negation is safe.
    #[inline(always)]
    pub fn new(value: i128) -> Result<Self> {
        if (1 - i128::MAX..i128::MAX).contains(&value) { Ok(Self(value)) } else { Err(Error::overflow()) }
    }

    /// The integer, unless the cost is infinite.
    #[inline(always)]
    pub fn finite(self) -> Option<i128> {
        (self != Self::INFINITE).then_some(self.0)
    }

    /// Whether the cost is an integer.
    #[inline(always)]
    pub fn is_finite(self) -> bool {
        self != Self::INFINITE
    }

    /// The sum.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Result<Self> {
        match other.finite() {
            Some(other) => self.map(|value| value.checked_add(other)),
            None => Ok(Self::INFINITE),
        }
    }

    /// The difference from an integer.
    #[inline(always)]
    pub fn minus(self, other: i128) -> Result<Self> {
        self.map(|value| value.checked_sub(other))
    }

    /// The product with a weight of at least 0. Infinity stays infinite even at weight 0.
    #[inline(always)]
    pub fn times(self, weight: i128) -> Result<Self> {
        // A product of two 64-bit numbers is one instruction, and cannot overflow.
        match (i64::try_from(self.0), i64::try_from(weight)) {
            (Ok(value), Ok(weight)) => Ok(Self(i128::from(value) * i128::from(weight))),
            _ => self.map(|value| value.checked_mul(weight)),
        }
    }

    #[inline(always)]
    fn map(self, operation: impl FnOnce(i128) -> Option<i128>) -> Result<Self> {
        match self.finite() {
            Some(value) => Self::new(operation(value).ok_or_else(Error::overflow)?),
            None => Ok(self),
        }
    }
}

impl From<i64> for Cost {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.finite() {
            Some(value) => value.fmt(f),
            None => f.pad("inf"),
        }
    }
}

impl fmt::Debug for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
