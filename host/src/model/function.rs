//! The functions that anchors, links and pixels are charged by.

use std::fmt;

use lconvex_sdk::{Decimal, Error, Result};

/// A function of a distance d, which is never negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// d.
    Linear,
    /// d².
    Square,
    /// By how much d exceeds this, or 0.
    Hinge(Decimal),
    /// 0 up to this limit. Beyond it is forbidden.
    Within(Decimal),
    /// The values at d = 0, 1, 2, …, continued with the last slope. `None` is forbidden.
    Values(Vec<Option<Decimal>>),
}

impl Function {
    pub(crate) fn validate(&self) -> Result<()> {
        match self {
            Self::Hinge(corner) | Self::Within(corner) if corner.is_negative() => {
                Err(Error::invalid(format_args!("\"{self}\" needs a number that is not negative")))
            }
            Self::Values(values) if !matches!(values[..], [Some(_), .., _]) => {
                Err(Error::invalid("a function needs at least two values, and a finite first one"))
            }
            _ => Ok(()),
        }
    }

    /// The decimal places of its values at the multiples of `edge`. They fix the unit of a certificate.
    pub(crate) fn places(&self, edge: Decimal) -> u32 {
        match self {
            Self::Linear => edge.places(),
            Self::Square => 2 * edge.places(),
            Self::Hinge(knee) => edge.places().max(knee.places()),
            Self::Within(_) => 0,
            Self::Values(values) => values.iter().flatten().map(|value| value.places()).max().unwrap_or(0),
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Linear => f.write_str("linear"),
            Self::Square => f.write_str("square"),
            Self::Hinge(knee) => write!(f, "hinge {knee}"),
            Self::Within(limit) => write!(f, "within {limit}"),
            Self::Values(values) => write!(f, "of {} values", values.len()),
        }
    }
}
