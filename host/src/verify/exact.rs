//! Faults, and arithmetic on the numbers of a document, which may be of any size.

use lconvex_sdk::{Decimal, Error, Result};

/// Returns a fault, worded like `format!`, unless the condition holds.
macro_rules! require {
    ($holds:expr, $($fault:tt)+) => {
        match $holds {
            true => {}
            false => return Err(lconvex_sdk::Error::failed(format_args!($($fault)+))),
        }
    };
}
pub(super) use require;

/// The value, or a fault worded like `format!`.
macro_rules! or_fault {
    ($option:expr, $($fault:tt)+) => {
        $option.ok_or_else(|| lconvex_sdk::Error::failed(format_args!($($fault)+)))?
    };
}
pub(super) use or_fault;

pub(super) fn add(a: i128, b: i128) -> Result<i128> {
    a.checked_add(b).ok_or_else(Error::overflow)
}

pub(super) fn multiply(a: i128, b: i128) -> Result<i128> {
    a.checked_mul(b).ok_or_else(Error::overflow)
}

pub(super) fn sum(numbers: impl IntoIterator<Item = i128>) -> Result<i128> {
    numbers.into_iter().try_fold(0, add)
}

/// The number in halves of 10^−`places`, if it is a whole number of those.
pub(super) fn halves(number: Decimal, places: u32) -> Option<i128> {
    match number.scaled(places) {
        Some(units) => units.checked_mul(2),
        None => number.scaled(places + 1).filter(|tenths| tenths % 5 == 0).map(|tenths| tenths / 5),
    }
}

/// The inverse of [`halves`].
pub(super) fn from_halves(halves: i128, places: u32) -> Result<Decimal> {
    Ok(Decimal::new(multiply(halves, 5)?, places + 1))
}
