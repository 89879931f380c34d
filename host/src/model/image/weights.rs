//! An array of weights as whole multiples of a power of ten.

use lconvex_sdk::{Decimal, Error, Result};

use super::levels::{EXPONENTS, Unit, power_of_ten, thousandth};
use crate::model::width::units;

/// Keeps the product of two within 63 bits.
const MAX_UNITS: f64 = i32::MAX as f64;

#[derive(Clone, Debug)]
pub(crate) struct Weights {
    /// One for each pixel.
    pub units: Vec<u32>,
    pub unit: Decimal,
    /// The median of the positive units.
    pub median: u32,
}

impl Weights {
    pub(super) const GREATEST: f64 = 1e30;

    /// From values of 0 to [`Self::GREATEST`], and whether they are kept exactly. A positive value stays
    /// positive.
    pub(super) fn of(values: &[f64]) -> (Self, bool) {
        let mut positive = Vec::from_iter(values.iter().copied().filter(|&value| value > 0.0));
        let (greatest, middle) = (positive.iter().copied().fold(0.0, f64::max), positive.len() / 2);
        let median = if positive.is_empty() {
            1.0
        } else {
            *positive.select_nth_unstable_by(middle, f64::total_cmp).1
        };
        let unit = |exponent| Unit::of(power_of_ten(exponent));
        let finest = EXPONENTS.into_iter().find(|&exponent| unit(exponent).count(greatest) <= MAX_UNITS);
        let finest = finest.unwrap_or(*EXPONENTS.end());
        let rounded = thousandth(median).max(finest);
        // Any single has a decimal of nine digits, which says no more about it than its first few do.
        let is_exact = |&exponent: &i32| {
            let (unit, divides) =
                (unit(exponent), if exponent < rounded { Unit::divides } else { Unit::divides_single });
            positive.iter().all(|&value| divides(unit, value))
        };
        let exact = (finest..=finest.max(0)).rev().find(is_exact);
        let exponent = exact.unwrap_or(rounded);
        let step = unit(exponent);
        let count = |value: f64| (step.count(value) as u32).max(u32::from(value > 0.0));
        let units = values.iter().copied().map(count).collect();
        (Self { units, unit: power_of_ten(exponent), median: count(median) }, exact.is_some())
    }

    /// What one unit weighs in a term that has this weight besides.
    pub(super) fn times(weights: Option<&Self>, weight: Decimal) -> Result<Decimal> {
        let Some(Self { unit, .. }) = weights else { return Ok(weight) };
        let digits = units(weight, weight.places())?.checked_mul(units(*unit, unit.places())?);
        Ok(Decimal::new(digits.ok_or_else(Error::overflow)?, weight.places() + unit.places()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_decimals_are_exact_and_others_keep_four_digits() {
        let of = |values: &[f64]| {
            let (weights, is_exact) = Weights::of(values);
            (weights.units, weights.unit.to_string(), is_exact)
        };
        assert_eq!(of(&[0.0, 7.0, 65535.0]), (vec![0, 7, 65535], "1".into(), true));
        assert_eq!(of(&[0.015625, 3.0]), (vec![15625, 3_000_000], "0.000001".into(), true));
        assert_eq!(of(&[0.1_f32.into(), 0.7_f32.into()]), (vec![1, 7], "0.1".into(), true));
        assert_eq!(of(&[1e-9 / 3.0, 1.0 / 3.0, 2.0 / 3.0]), (vec![1, 3333, 6667], "0.0001".into(), false));
        assert_eq!(of(&[0.3, 0.3, 1e12]), (vec![1, 1, 1_000_000_000], "1000".into(), false));
    }
}
