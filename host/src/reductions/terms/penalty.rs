//! A user's function of a length as a penalty on a number of edges, in whole units.

use lconvex_sdk::{Decimal, Error, Measure, Result};

use crate::model;
use crate::model::width::{cost, units};
use crate::objective::{Function, Half, Penalty};

/// The number of edges that a limit allows if they have no length.
const OUT_OF_REACH: i128 = i128::MAX / 4;

/// `function` of `edge` × the measure, at weight 1, in units of the function's own decimal places.
pub(in crate::reductions) fn penalty(
    function: &model::Function,
    edge: Decimal,
    measure: Measure,
) -> Result<Penalty> {
    let places = function.places(edge);
    let one_sided = |inner, half| Ok(Penalty { half, ..penalty(inner, edge, measure)? });
    let (function, stretch) = match function {
        model::Function::Above(inner) => return one_sided(inner, Half::Above),
        model::Function::Below(inner) => return one_sided(inner, Half::Below),
        model::Function::Linear => (Function::Linear, units(edge, edge.places())?),
        model::Function::Square => (Function::Square, units(edge, edge.places())?),
        model::Function::Hinge(knee) => (Function::Hinge(units(*knee, places)?), units(edge, places)?),
        model::Function::Within(limit) => {
            let places = edge.places().max(limit.places());
            (
                Function::Within(
                    units(*limit, places)?.checked_div(units(edge, places)?).unwrap_or(OUT_OF_REACH),
                ),
                1,
            )
        }
        model::Function::Values(values) => {
            let values = values.iter().map(|&value| cost(value, places)).collect::<Result<_>>()?;
            let cause =
                || format!("it has values at whole distances, but the edge lengths count in units of {edge}");
            (Function::Values(values), edge.scaled(0).ok_or_else(|| Error::invalid(cause()))?)
        }
    };
    Ok(Penalty { measure, stretch, ..Penalty::new(function, 1) })
}
