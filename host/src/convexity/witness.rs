//! What shows that a term is not L-convex, and how it is put to the user.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::order::Mixture;
use lconvex_sdk::{Cost, Decimal, Result};

use super::term::Point;

/// Points with the term's values there, and weights.
pub(super) type Sum = Mixture<(Point, Cost)>;

pub(super) enum Witness {
    /// The average over `outer` is less than that over `inner`, the points that `relation` leads to.
    Inequality { outer: Sum, inner: Sum, relation: &'static str },
    /// The term is finite at both, but infinite somewhere on every path of steps between them.
    Disconnected([Point; 2]),
}

impl Witness {
    /// A witness if the average over `outer` is less than that over `inner`.
    pub fn unless_holds(outer: Sum, inner: Sum, relation: &'static str) -> Result<Option<Self>> {
        if total(&outer, inner.denominator())? >= total(&inner, outer.denominator())? {
            return Ok(None);
        }
        Ok(Some(Self::Inequality {
            outer: excess(&outer, &inner)?,
            inner: excess(&inner, &outer)?,
            relation,
        }))
    }

    pub fn show(&self, domain: &DomainHandle, places: u32) -> Result<String> {
        let call = |point: &Point| -> Result<String> {
            let names: Vec<String> =
                point.iter().map(|&vertex| domain.name(vertex)).collect::<Result<_>>()?;
            Ok(format!("f({})", names.join(", ")))
        };
        let number = |cost: Cost| {
            cost.finite().map_or("inf".into(), |digits| Decimal::new(digits, places).to_string())
        };
        match self {
            Self::Disconnected([a, b]) => Ok(format!(
                "{} and {} are finite, but no steps through finite values lead from one to the other",
                call(a)?,
                call(b)?
            )),
            Self::Inequality { outer, inner, relation } => {
                let (a, b) = (outer.denominator(), inner.denominator());
                let common = num_integer::lcm(a, b);
                let side = |sum: &Sum| -> Result<String> {
                    let scale = common / sum.denominator();
                    let (mut calls, mut values) = (Vec::new(), Vec::new());
                    for ((point, value), weight) in sum.parts() {
                        let factor = if weight * scale == 1 {
                            String::new()
                        } else {
                            format!("{} × ", weight * scale)
                        };
                        calls.push(format!("{factor}{}", call(point)?));
                        values.push(format!("{factor}{}", number(*value)));
                    }
                    Ok(format!(
                        "{} = {} = {}",
                        calls.join(" + "),
                        values.join(" + "),
                        number(total(sum, scale)?)
                    ))
                };
                Ok(format!("{} is less than {}, taken at their {relation}", side(outer)?, side(inner)?))
            }
        }
    }
}

/// The sum of the values times their weights, times `scale`.
fn total(sum: &Sum, scale: u64) -> Result<Cost> {
    sum.average(|part| Ok(part.1))?.0.times(scale.into())
}

/// What is left of `sum` once the weight that it shares with `other` is cancelled.
fn excess(sum: &Sum, other: &Sum) -> Result<Sum> {
    Mixture::new(sum.parts().iter().map(|(item, weight)| {
        let shared = other.parts().iter().find(|part| part.0 == *item).map_or(0, |part| part.1);
        (item.clone(), (weight * other.denominator()).saturating_sub(shared * sum.denominator()))
    }))
}
