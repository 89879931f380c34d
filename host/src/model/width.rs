//! Numbers in a common unit: whether they fit 128 bits, and if not, the rounding that would make them fit.

use lconvex_sdk::{Cost, Decimal, Error, Result};

/// The decimal digits that 128 bits hold.
pub(crate) const MAX_DIGITS: u32 = 38;

/// The size of a family of numbers that share a unit. It is an estimate, and enters no result.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Magnitude {
    /// A bound on their sum, in the user's units.
    pub total: f64,
    /// The unit is 10^−`places`.
    pub places: u32,
}

impl Magnitude {
    /// The sum of the absolute values, and the finest place that any of them uses.
    pub fn of(numbers: impl IntoIterator<Item = Decimal>) -> Self {
        numbers.into_iter().fold(Self::default(), |sum, number| Self {
            total: sum.total + approximately(number).abs(),
            places: sum.places.max(number.places()),
        })
    }

    pub(super) fn bits(self, decimals: u32) -> f64 {
        let bits = self.total.log2() + f64::from(self.places.min(decimals)) * std::f64::consts::LOG2_10;
        bits.max(0.0)
    }
}

/// The number in units of 10^−`places`.
pub(crate) fn units(number: Decimal, places: u32) -> Result<i128> {
    number.scaled(places).ok_or_else(Error::overflow)
}

/// The same, where `None` is infinite.
pub(crate) fn cost(number: Option<Decimal>, places: u32) -> Result<Cost> {
    number.map_or(Ok(Cost::INFINITE), |number| Cost::new(units(number, places)?))
}

/// The nearest float, for estimates and pictures.
pub(crate) fn approximately(number: Decimal) -> f64 {
    number.scaled(number.places()).unwrap_or_default() as f64 / 10_f64.powi(number.places() as i32)
}

/// The bits of an `i128` that must stay free.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Headroom {
    /// For the input as it is.
    pub needed: u32,
    /// For a rounding that is to be recommended: enough to pass every later check too.
    pub advised: u32,
}

impl Headroom {
    pub fn of(bits: u32) -> Self {
        Self { needed: bits, advised: bits + 1 }
    }
}

/// Whether the product of the factors, each rounded to `decimals` and counted in its own unit, leaves
/// `headroom_bits` free.
pub(crate) fn fits(factors: &[Magnitude], decimals: u32, headroom_bits: u32) -> bool {
    factors.iter().map(|factor| factor.bits(decimals)).sum::<f64>() + f64::from(headroom_bits) <= 126.0
}

/// Refuses the input unless the product of the factors fits, with the finest rounding under which it would.
pub(super) fn require_fit(factors: &[Magnitude], headroom: Headroom) -> Result<()> {
    let finest = factors.iter().map(|factor| factor.places).max().unwrap_or(0);
    if fits(factors, finest, headroom.needed) {
        return Ok(());
    }
    let mut roundings = (0..finest.min(MAX_DIGITS)).rev();
    Err(too_wide(roundings.find(|&decimals| fits(factors, decimals, headroom.advised))))
}

/// The refusal of an input, with the `problem.decimals` under which it would fit, if there is one.
pub(crate) fn too_wide(decimals: Option<u32>) -> Error {
    let remedy = match decimals {
        Some(decimals) => format!("they have too many decimal places; set problem.decimals = {decimals}"),
        None => "they are too large even if rounded; state them in a larger unit".into(),
    };
    Error::invalid(format_args!("the numbers do not fit 128-bit arithmetic: {remedy}"))
}
