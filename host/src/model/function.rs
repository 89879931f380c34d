//! The functions that anchors, links and pixels are charged by.

use std::fmt;

use lconvex_sdk::{Decimal, Error, Result};

/// A function of a distance d, which is never negative.
///
/// On the integers d is |t|, where t is u − v − offset for a link and variable − vertex for an anchor. The one-sided
/// functions tell the sign of t, so only a labeling on the integers takes them.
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
    /// That function of max(t, 0).
    Above(Box<Function>),
    /// That function of max(−t, 0).
    Below(Box<Function>),
}

impl Function {
    /// 0 if t ≥ 0, and forbidden otherwise.
    pub fn at_least() -> Self {
        Self::Within(0.into()).below()
    }

    /// 0 if t ≤ 0, and forbidden otherwise.
    pub fn at_most() -> Self {
        Self::Within(0.into()).above()
    }

    /// This function of max(t, 0). `Linear.above()` is lateness.
    pub fn above(self) -> Self {
        Self::Above(Box::new(self))
    }

    /// This function of max(−t, 0).
    pub fn below(self) -> Self {
        Self::Below(Box::new(self))
    }

    pub(crate) fn is_one_sided(&self) -> bool {
        matches!(self, Self::Above(_) | Self::Below(_))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        match self {
            Self::Hinge(corner) | Self::Within(corner) if corner.is_negative() => {
                Err(Error::invalid(format_args!("\"{self}\" needs a number that is not negative")))
            }
            Self::Values(values) if !matches!(values[..], [Some(_), .., _]) => {
                Err(Error::invalid("a function needs at least two values, and a finite first one"))
            }
            Self::Above(inner) | Self::Below(inner) if inner.is_one_sided() => {
                Err(Error::invalid(format_args!("\"{inner}\" has one side already")))
            }
            Self::Above(inner) | Self::Below(inner) => inner.validate(),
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
            Self::Above(inner) | Self::Below(inner) => inner.places(edge),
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
            Self::Above(inner) => write!(f, "{inner} above"),
            Self::Below(inner) => write!(f, "{inner} below"),
        }
    }
}
