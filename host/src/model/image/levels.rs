//! Floats as whole multiples of a decimal unit. Only IEEE's basic operations are used, so every machine agrees.

use lconvex_sdk::Decimal;

/// Finer and coarser units than these leave no room in 128 bits.
pub(super) const EXPONENTS: std::ops::RangeInclusive<i32> = -36..=30;

pub(super) fn power_of_ten(exponent: i32) -> Decimal {
    Decimal::new(10_i128.pow(exponent.max(0).unsigned_abs()), exponent.min(0).unsigned_abs())
}

/// Converts between multiples of a unit and floats.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    digits: f64,
    /// The power of ten that they are divided by.
    divisor: f64,
}

impl Unit {
    pub fn of(unit: Decimal) -> Self {
        let digits = unit.scaled(unit.places()).unwrap_or_default() as f64;
        Self { digits, divisor: (0..unit.places()).fold(1.0, |power, _| power * 10.0) }
    }

    /// The nearest multiple.
    pub fn count(self, value: f64) -> f64 {
        (value * self.divisor / self.digits).round()
    }

    pub fn times(self, count: f64) -> f64 {
        count * self.digits / self.divisor
    }

    /// Whether the value is the double nearest to a multiple.
    pub fn divides(self, value: f64) -> bool {
        self.times(self.count(value)) == value
    }

    /// The same, or the nearest single.
    pub fn divides_single(self, value: f64) -> bool {
        let multiple = self.times(self.count(value));
        multiple == value || f64::from(multiple as f32) == value
    }
}

/// The greatest exponent of a power of ten that fits at least 1,000 times into `size`.
pub(super) fn thousandth(size: f64) -> i32 {
    let fits = |&exponent: &i32| Unit::of(power_of_ten(exponent)).times(1000.0) <= size;
    EXPONENTS.rev().find(fits).unwrap_or(*EXPONENTS.start())
}

/// Gives the value of a level at this resolution.
pub(crate) fn level_value(resolution: Decimal) -> impl Fn(i32) -> f64 + Copy {
    let unit = Unit::of(resolution);
    move |level| unit.times(level.into())
}
