//! Functions of one measure.

use std::sync::Arc;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Convexity, Cost, Error, Measure, Result};

/// A function of one integer. All but the last see only its absolute value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Linear,
    Square,
    /// 0 up to the knee, then rising with slope 1.
    Hinge(i128),
    /// 0 up to the limit, then infinite.
    Within(i128),
    /// At least two values, at 0, 1, 2, …, continued with the last slope.
    Values(Arc<[Cost]>),
    /// The signed argument itself up to 0, then infinite.
    Capped,
}

impl Function {
    /// Whether it is infinite somewhere.
    pub fn is_hard(&self) -> bool {
        match self {
            Self::Linear | Self::Square | Self::Hinge(_) => false,
            Self::Within(_) | Self::Capped => true,
            Self::Values(values) => !values.iter().all(|value| value.is_finite()),
        }
    }

    /// The size of argument up to which a limit on that size allows it.
    pub fn last_finite(&self) -> Option<i128> {
        match self {
            Self::Within(limit) => Some(*limit),
            Self::Values(values) => {
                values.iter().position(|value| !value.is_finite()).map(|first| first as i128 - 1)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn at(&self, argument: i128) -> Result<Cost> {
        let size = argument.saturating_abs();
        match self {
            Self::Linear => Cost::new(size),
            Self::Square => Cost::new(size)?.times(size),
            Self::Hinge(knee) => Cost::new(size.saturating_sub(*knee).max(0)),
            Self::Within(limit) => Ok(if size <= *limit { Cost::ZERO } else { Cost::INFINITE }),
            Self::Values(values) => listed_value(values, size),
            Self::Capped if argument <= 0 => Cost::new(argument),
            Self::Capped => Ok(Cost::INFINITE),
        }
    }
}

fn listed_value(values: &[Cost], index: i128) -> Result<Cost> {
    let last = values.len() - 1;
    if index <= last as i128 {
        return Ok(values[index as usize]);
    }
    let Some(before) = values[last - 1].finite() else { return Ok(Cost::INFINITE) };
    values[last].minus(before)?.times(index - last as i128)?.plus(values[last])
}

/// The half of the line on which a function is felt. On the other half its argument counts as 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Half {
    Both,
    Above,
    Below,
}

impl Half {
    #[inline(always)]
    pub fn clamp<T: Ord + Default>(self, argument: T) -> T {
        match self {
            Self::Both => argument,
            Self::Above => argument.max(T::default()),
            Self::Below => argument.min(T::default()),
        }
    }
}

/// `weight` × `function`(`stretch` × t − `offset`), where t is the `measure` of two vertices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Penalty {
    pub measure: Measure,
    pub function: Function,
    pub half: Half,
    pub weight: i128,
    pub stretch: i128,
    pub offset: i128,
}

impl Penalty {
    /// A weighted function of the plain distance.
    pub fn new(function: Function, weight: i128) -> Self {
        Self { measure: Measure::DISTANCE, function, half: Half::Both, weight, stretch: 1, offset: 0 }
    }

    /// `weight` × the same function, of `period` × t − `offset` in place of t.
    pub fn shifted(&self, weight: i128, period: i128, offset: i128) -> Result<Self> {
        let times = |factor| self.stretch.checked_mul(factor).ok_or_else(Error::overflow);
        Ok(Self { weight, stretch: times(period)?, offset: times(offset)?, ..self.clone() })
    }

    /// The same term with its two ends exchanged, which negates a difference.
    pub fn reversed(&self) -> Self {
        let half = match self.half {
            Half::Both => Half::Both,
            Half::Above => Half::Below,
            Half::Below => Half::Above,
        };
        Self { half, offset: -self.offset, ..self.clone() }
    }

    /// The value where the measure is `t`.
    #[inline]
    pub fn at(&self, t: i128) -> Result<Cost> {
        self.unweighted(t)?.times(self.weight)
    }

    #[inline(always)]
    fn unweighted(&self, t: i128) -> Result<Cost> {
        let stretched = if self.stretch == 1 { Some(t) } else { t.checked_mul(self.stretch) };
        let argument = stretched.and_then(|t| t.checked_sub(self.offset)).ok_or_else(Error::overflow)?;
        self.function.at(self.half.clamp(argument))
    }

    /// The value on a coarsened domain.
    #[inline(never)]
    pub fn at_scale(&self, t: i128, scale: Scale) -> Result<Cost> {
        self.unweighted_at_scale(t, scale)?.times(self.weight)
    }

    #[inline(always)]
    fn unweighted_at_scale(&self, t: i128, scale: Scale) -> Result<Cost> {
        if !scale.interpolate || t & scale.stride == 0 {
            return self.unweighted(t);
        }
        // The sum is even: the function is linear between consecutive even arguments.
        let sum =
            self.unweighted(t - scale.stride)?.plus(self.unweighted(t.saturating_add(scale.stride))?)?;
        sum.finite().map_or(Ok(sum), |sum| Cost::new(sum >> 1))
    }

    /// The rises when the measure falls and when it grows by one stride; `None` where the value is infinite.
    #[inline(never)]
    pub fn slopes(&self, t: i128, scale: Scale) -> Result<Option<[Cost; 2]>> {
        let Some(here) = self.unweighted_at_scale(t, scale)?.finite() else { return Ok(None) };
        let closer = self.unweighted_at_scale(t.saturating_sub(scale.stride), scale)?.minus(here)?;
        let farther = self.unweighted_at_scale(t.saturating_add(scale.stride), scale)?.minus(here)?;
        Ok(Some([closer.times(self.weight)?, farther.times(self.weight)?]))
    }
}

/// How penalties are read on a coarsened domain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub stride: i128,
    /// Replace the value at each odd multiple of the stride by the mean of its two neighbours. A link on
    /// a tree is L-convex only if it is linear there, and a coarse grid does not inherit that.
    pub interpolate: bool,
}

impl Scale {
    pub fn of(domain: &DomainHandle) -> Self {
        let stride = domain.stride();
        Self { stride, interpolate: stride > 1 && domain.properties().links == Convexity::EvenConvex }
    }

    #[inline]
    pub fn for_term(self, is_link: bool) -> Self {
        Self { interpolate: self.interpolate && is_link, ..self }
    }
}
