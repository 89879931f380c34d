//! The function that a certificate of conflict is about: by how much a point misses the hard limits.
//!
//! It is 0 at any point that keeps them. A limit on a distance becomes the excess over it. Where the domain
//! does not make that convex, and for a table, the limit holds for copies of the variables instead, and the
//! miss is their distance from the originals.

use std::borrow::Cow;

use lconvex_sdk::{Convexity, Cost, Result, Variable};

use super::pair_cost::{PairCost, quotient};
use super::terms::Terms;
use crate::convexity::{TableTerm, Term};
use crate::model::Function;

/// `None` if some term is infinite everywhere. The terms are the copies' distances, then the limits.
pub(super) fn relaxed(terms: Terms) -> Result<Option<Terms>> {
    let mut originals: Vec<Variable> = Vec::new();
    let mut copy = |original: Variable| {
        originals.push(original);
        (terms.variable_count + originals.len() - 1) as Variable
    };
    let (mut pairs, mut costs) = (Vec::new(), vec![PairCost::new(&Function::Linear, 1.into())]);
    for mut term in terms.pair_terms() {
        let (class, scope, penalty) = match &mut term {
            Term::Anchor { variable, penalty, .. } => {
                (terms.domain.properties().anchors, std::slice::from_mut(variable), penalty)
            }
            Term::Link { pair, penalty } => (terms.domain.properties().links, &mut pair[..], penalty),
            Term::Table(_) => continue,
        };
        let given = &terms.costs[*penalty as usize];
        let (inner, on_its_side): (&Function, fn(Function) -> Function) = match &*given.function {
            Function::Above(inner) => (inner, Function::above),
            Function::Below(inner) => (inner, Function::below),
            function => (function, |function| function),
        };
        let Some((mut cost, limit)) = in_whole_steps(given, inner)? else { continue };
        cost.function = Cow::Owned(on_its_side(Function::Hinge(limit.into())));
        if class == Convexity::Linear && limit > 0 {
            cost.function = Cow::Owned(on_its_side(Function::Within(limit.into())));
            scope.iter_mut().for_each(|variable| *variable = copy(*variable));
        }
        *penalty = costs.len() as u32;
        costs.push(cost);
        pairs.push(term);
    }
    let mut tables = Vec::new();
    for table in terms.tables.iter().filter(|table| table.is_hard()) {
        if is_infinite(&terms, table)? {
            return Ok(None);
        }
        let allowed = |value: Cost| if value.is_finite() { Cost::ZERO } else { value };
        let rows = table.rows.iter().map(|(vertices, &value)| (vertices.clone(), allowed(value))).collect();
        let scope = table.scope.iter().map(|&variable| copy(variable)).collect();
        tables.push(TableTerm { scope, rows, default: allowed(table.default) });
    }
    let copies = originals.iter().zip(terms.variable_count as Variable..);
    pairs.splice(..0, copies.map(|(&original, copy)| Term::Link { pair: [original, copy], penalty: 0 }));
    let describe = |term| format!("term {term} of the relaxed limits");
    let empty = Terms::new(terms.domain, terms.variable_count + originals.len(), 0, describe);
    Ok(terms.constant.is_finite().then_some(Terms { pairs, costs, tables, ..empty }))
}

/// For a hard term, the most that it allows: in whole edges, unless an offset puts the limit between them.
fn in_whole_steps<'a>(cost: &PairCost<'a>, function: &Function) -> Result<Option<(PairCost<'a>, i128)>> {
    let (limit, edge) = match function {
        Function::Within(limit) => (quotient(*limit, cost.edge)?, 1),
        Function::Values(values) if values.contains(&None) => (
            values.iter().take_while(|value| value.is_some()).count() as i128 - 1,
            quotient(cost.edge, 1.into())?,
        ),
        _ => return Ok(None),
    };
    let plain = PairCost { weight: 1.into(), edge: edge.into(), ..cost.clone() };
    Ok(Some(match edge * cost.period {
        step @ 1.. if cost.offset == 0 => (PairCost { edge: 1.into(), period: 1, ..plain }, limit / step),
        _ => (plain, limit),
    }))
}

fn is_infinite(terms: &Terms, table: &TableTerm) -> Result<bool> {
    let vertices = || terms.domain.vertices(table.rows.len());
    let lists_all = |count: usize| count.checked_pow(table.scope.len() as u32) == Some(table.rows.len());
    Ok(!table.rows.values().any(|value| value.is_finite())
        && (!table.default.is_finite() || vertices()?.is_some_and(|all| lists_all(all.len()))))
}
