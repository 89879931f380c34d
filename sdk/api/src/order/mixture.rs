//! Formal sums with rational weights.

use num_integer::gcd;

use crate::{Cost, Error, Result};

/// Items with positive rational weights that sum to 1. Equal sums compare equal.
///
/// ```
/// use lconvex_sdk::{Cost, order::Mixture};
///
/// let mixture = Mixture::new([(10, 2), (40, 3), (10, 4)])?;
/// assert_eq!((mixture.parts(), mixture.denominator()), (&[(10, 2), (40, 1)][..], 3));
/// assert_eq!(mixture.average(|&item| Ok(Cost::from(item)))?, (Cost::from(60), 3));
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mixture<T> {
    parts: Vec<(T, u64)>,
    denominator: u64,
}

impl<T: Ord> Mixture<T> {
    /// Weighs each item in proportion to the number beside it. Some number must be positive.
    pub fn new(weights: impl IntoIterator<Item = (T, u64)>) -> Result<Self> {
        let mut parts: Vec<_> = weights.into_iter().filter(|part| part.1 > 0).collect();
        let total =
            parts.iter().try_fold(0_u64, |sum, part| sum.checked_add(part.1)).ok_or_else(Error::overflow)?;
        if total == 0 {
            return Err(Error::invalid("a mixture needs a positive share"));
        }
        parts.sort_unstable();
        parts.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            kept.1 += if same { later.1 } else { 0 };
            same
        });
        let common = parts.iter().fold(0, |common, part| gcd(part.1, common));
        parts.iter_mut().for_each(|part| part.1 /= common);
        Ok(Self { parts, denominator: total / common })
    }

    /// One item of weight 1.
    pub fn pure(item: T) -> Self {
        Self { parts: vec![(item, 1)], denominator: 1 }
    }

    /// The items in increasing order, each with the numerator of its weight.
    pub fn parts(&self) -> &[(T, u64)] {
        &self.parts
    }

    /// The least common denominator of the weights.
    pub fn denominator(&self) -> u64 {
        self.denominator
    }

    /// The weighted average of a function, as a numerator over the [`denominator`](Self::denominator).
    ///
    /// On a chain of vertices, such as a point of a [`geodesic`](super::geodesic), this is the function's
    /// Lovász extension.
    pub fn average(&self, mut function: impl FnMut(&T) -> Result<Cost>) -> Result<(Cost, u64)> {
        let add = |sum: Cost, (item, weight): &(T, u64)| sum.plus(function(item)?.times((*weight).into())?);
        Ok((self.parts.iter().try_fold(Cost::ZERO, add)?, self.denominator))
    }
}
