//! The numbers that a program can hand over.

use lconvex_sdk::{Decimal, Error, Result};

/// An integer, a float or a [`Decimal`]. A float stands for the shortest decimal that prints as it does, so
/// `0.1` is one tenth. Infinity, the largest float, or `None`, is an unlimited capacity or a forbidden choice.
pub trait Number: Exact {}

impl<T: Exact> Number for T {}

/// Outside this crate it has no name, and so no further types.
pub trait Exact: Copy {
    /// `None` is infinite.
    fn exact(self) -> Result<Option<Decimal>>;
}

macro_rules! exact {
    ($($type:ty),*: $number:ident => $value:expr) => {$(
        impl Exact for $type {
            fn exact(self) -> Result<Option<Decimal>> {
                let $number = self;
                $value
            }
        }
    )*};
}

exact!(i8, i16, i32, i64, i128, u8, u16, u32, u64, usize: whole => Ok(Some((whole as i128).into())));
exact!(f32, f64: real => (!real.next_up().is_infinite() || real < 0.0).then(|| format!("{real:e}").parse()).transpose());
exact!(Decimal: number => Ok(Some(number)));
exact!(Option<Decimal>: number => Ok(number));

/// A capacity, say, which is `what` in messages. `None` is infinite.
pub(super) fn not_negative(number: impl Number, what: &str) -> Result<Option<Decimal>> {
    match number.exact()? {
        Some(number) if number.is_negative() => {
            Err(Error::invalid(format_args!("the {what} {number} is negative")))
        }
        number => Ok(number),
    }
}

pub(super) fn finite(number: Option<Decimal>, what: &str) -> Result<Decimal> {
    number.ok_or_else(|| Error::invalid(format_args!("the {what} must be finite")))
}

/// A term's weight.
pub(super) fn weight(number: impl Number) -> Result<Decimal> {
    finite(not_negative(number, "weight")?, "weight")
}
