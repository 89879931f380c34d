//! What an anchor or a link costs, by the definition of its function and in decimal arithmetic.

use std::borrow::Cow;

use lconvex_sdk::{Decimal, Measure, Result};

use super::exact::{add, multiply};
use crate::convexity::{self, Half, Penalty};
use crate::model::Function;
use crate::model::width::{cost, units};

/// `weight` × `function`((`period` × t − `offset`) × `edge`), where t counts edges.
#[derive(Clone)]
pub(super) struct PairCost<'a> {
    pub function: Cow<'a, Function>,
    pub weight: Decimal,
    pub edge: Decimal,
    pub period: i128,
    pub offset: i128,
}

impl<'a> PairCost<'a> {
    pub fn new(function: &'a Function, weight: Decimal) -> Self {
        Self { function: Cow::Borrowed(function), weight, edge: 1.into(), period: 1, offset: 0 }
    }

    /// `None` is infinite.
    pub fn at(&self, t: i128) -> Result<Option<Decimal>> {
        let edges = add(multiply(self.period, t)?, self.offset.saturating_neg())?;
        value(&self.function, product(edges.into(), self.edge)?)?
            .map(|value| product(value, self.weight))
            .transpose()
    }

    /// The same as a function of whole numbers, in units of 10^−`places`, for the test of convexity.
    pub fn penalty(&self, measure: Measure, places: u32) -> Result<Penalty> {
        let (own, edge) = (self.function.places(self.edge), self.edge);
        let one_sided = |inner: &Function, half| {
            let both = PairCost { function: Cow::Borrowed(inner), ..*self }.penalty(measure, places)?;
            Ok(Penalty { half, ..both })
        };
        let (function, stretch) = match &*self.function {
            Function::Above(inner) => return one_sided(inner, Half::Above),
            Function::Below(inner) => return one_sided(inner, Half::Below),
            Function::Linear => (convexity::Function::Linear, units(edge, own)?),
            Function::Square => (convexity::Function::Square, units(edge, own / 2)?),
            Function::Hinge(knee) => (convexity::Function::Hinge(units(*knee, own)?), units(edge, own)?),
            Function::Within(limit) => (convexity::Function::Within(quotient(*limit, edge)?), 1),
            Function::Values(values) => {
                let values = values.iter().map(|&value| cost(value, own)).collect::<Result<_>>()?;
                (convexity::Function::Values(values), units(edge, 0)?)
            }
        };
        let weight = units(self.weight, places - own)?;
        Penalty { measure, stretch, ..Penalty::new(function, weight) }.shifted(
            weight,
            self.period,
            self.offset,
        )
    }
}

fn value(function: &Function, t: Decimal) -> Result<Option<Decimal>> {
    let zero = Decimal::default();
    let distance = if t.is_negative() { difference(zero, t)? } else { t };
    Ok(match function {
        Function::Linear => Some(distance),
        Function::Square => Some(product(distance, distance)?),
        Function::Hinge(knee) => {
            Some(difference(distance, *knee)?).map(|excess| if excess.is_negative() { zero } else { excess })
        }
        Function::Within(limit) => (!difference(*limit, distance)?.is_negative()).then_some(zero),
        Function::Values(values) => listed(values, units(distance, 0)?)?,
        Function::Above(inner) => value(inner, if t.is_negative() { zero } else { t })?,
        Function::Below(inner) => value(inner, if t.is_negative() { t } else { zero })?,
    })
}

fn listed(values: &[Option<Decimal>], index: i128) -> Result<Option<Decimal>> {
    let beyond = index - (values.len() as i128 - 1);
    match *values {
        _ if beyond <= 0 => Ok(values[index as usize]),
        [.., Some(before), Some(last)] => {
            difference(last, product(difference(before, last)?, beyond.into())?).map(Some)
        }
        _ => Ok(None),
    }
}

fn product(a: Decimal, b: Decimal) -> Result<Decimal> {
    Ok(Decimal::new(multiply(units(a, a.places())?, units(b, b.places())?)?, a.places() + b.places()))
}

fn difference(a: Decimal, b: Decimal) -> Result<Decimal> {
    let places = a.places().max(b.places());
    Ok(Decimal::new(add(units(a, places)?, -units(b, places)?)?, places))
}

/// How many whole edges fit within a limit: more than any graph has, if they have no length.
pub(super) fn quotient(limit: Decimal, edge: Decimal) -> Result<i128> {
    let places = limit.places().max(edge.places());
    Ok(units(limit, places)?.checked_div(units(edge, places)?).unwrap_or(i128::MAX / 4))
}
