//! A start for a labeling or a strip of pixels on the integers, from its optimum over the reals.
//!
//! Problem: a link that is flat somewhere, such as a precedence, hides from a step what it will cost further on. A
//! descent then needs an iteration for each link that comes to bind, and a coarse scale does not fit its corners. Stiff squares
//! along a chain do the same.
//! Invariant: rounding all variables at one threshold keeps every limit on a difference that is a whole number. Nothing
//! but the running time, and the choice among optima, depends on the outcome.
//! Complexity: that of [`interior_point`], and two runs of Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lconvex_flow::Rows;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Result, Vertex};

use super::interior_point::{self, Piece};
use super::start;
use crate::objective::{Function, Half, Objective, Penalty, Term};

/// With fewer variables, or a shorter way to go, a descent cannot take many iterations.
const MIN_VARIABLES: usize = 256;
const MIN_SPREAD: i128 = 4;

/// Up to here floats tell small fractions apart.
const MAX_COORDINATE: i128 = 1 << 40;

/// A function of more corners than this would make too many pieces.
const MAX_CORNERS: usize = 16;

/// Near a half, but not at a fraction where an optimum is likely to lie.
const THRESHOLD: f64 = 0.493_827_16;

/// Whether a labeling needs this start.
pub(in crate::reductions) fn is_needed(
    objective: &Objective,
    domain: &DomainHandle,
    initial: &[Vertex],
) -> Result<bool> {
    let is_flat_somewhere = |term| {
        let Penalty { function, half, .. } = objective.penalty_of(term);
        matches!(objective.term(term), Term::Link { .. })
            && (*half != Half::Both || !matches!(function, Function::Linear | Function::Square))
    };
    Ok(initial.len() >= MIN_VARIABLES
        && objective.terms().any(is_flat_somewhere)
        && start::spread(objective, domain, initial)? >= MIN_SPREAD)
}

/// Takes a convex objective without tables. `None` if it is not on the integers, or the relaxation was not solved.
pub(in crate::reductions) fn start(
    objective: &Objective,
    domain: &DomainHandle,
    initial: &[Vertex],
    control: &Control,
) -> Result<Option<Vec<Vertex>>> {
    let Some([least, greatest]) = domain.integers()? else { return Ok(None) };
    let (origin, constant) = (0.clamp(least, greatest), initial.len() as u32);
    let slots = Vec::from_iter(objective.slots(initial.to_vec()).into_iter().map(|vertex| vertex.0 - origin));
    if slots.iter().any(|coordinate| coordinate.abs() >= MAX_COORDINATE) {
        return Ok(None);
    }
    let mut pieces = Vec::new();
    for term in objective.terms() {
        let [u, v] = objective.pair(term);
        let fixed = if v < constant { 0 } else { slots[v as usize] };
        if add_pieces(&mut pieces, [u, v.min(constant)], fixed, &*objective.own_penalty(term)?).is_none() {
            return Ok(None);
        }
    }
    for (end, wall) in [(greatest - origin, f64::INFINITY), (least - origin, f64::NEG_INFINITY)] {
        if end.unsigned_abs() < MAX_COORDINATE as u128 {
            pieces.extend((0..constant).map(|u| hinge([u, constant], end as f64, wall)));
        }
    }
    let initial =
        Vec::from_iter(slots[..initial.len()].iter().map(|&coordinate| coordinate as f64).chain([0.0]));
    let Some(mut point) = interior_point::minimize(&pieces, initial.clone(), control) else {
        return Ok(None);
    };
    point.iter_mut().for_each(|x| *x = (*x + THRESHOLD).floor());
    for sign in [1.0, -1.0] {
        draw_back(&pieces, &mut point, &initial, sign);
    }
    let vertex = |&coordinate: &f64| Vertex(origin.saturating_add(coordinate as i128).clamp(least, greatest));
    Ok(Some(point[..constant as usize].iter().map(vertex).collect()))
}

/// A piece that is 0 on one side of the corner, and has this slope on the other.
fn hinge(ends: [u32; 2], corner: f64, slope: f64) -> Piece {
    Piece { ends, corner, least: slope.min(0.0), most: slope.max(0.0), compliance: 0.0 }
}

/// Adds those of a term on the difference of `ends`, less `fixed`. `None` if it has no such form.
fn add_pieces(pieces: &mut Vec<Piece>, ends: [u32; 2], fixed: i128, penalty: &Penalty) -> Option<()> {
    let (weight, centre) = (penalty.weight as f64, fixed as f64 + penalty.offset as f64);
    let mut add = |corner: i128, slope: f64, compliance: f64| {
        let above = Piece { compliance, ..hinge(ends, centre + corner as f64, slope) };
        let below = Piece { compliance, ..hinge(ends, centre - corner as f64, -slope) };
        match penalty.half {
            Half::Above => pieces.push(above),
            Half::Below => pieces.push(below),
            Half::Both if corner == 0 => pieces.push(Piece { least: -slope, ..above }),
            Half::Both => pieces.extend([above, below]),
        }
    };
    match &penalty.function {
        _ if penalty.stretch != 1 => return None,
        Function::Linear | Function::Square | Function::Hinge(_) if weight == 0.0 => {}
        Function::Linear => add(0, weight, 0.0),
        Function::Square => add(0, f64::INFINITY, 0.5 / weight),
        Function::Hinge(knee) => add(*knee, weight, 0.0),
        Function::Values(values) if values.len() <= MAX_CORNERS => {
            let (finite, mut slope) = (Vec::from_iter(values.iter().map_while(|value| value.finite())), 0.0);
            for (corner, pair) in (0..).zip(finite.windows(2)) {
                let bend = weight * (pair[1] as f64 - pair[0] as f64) - slope;
                if bend > 0.0 {
                    add(corner, bend, 0.0);
                    slope += bend;
                }
            }
        }
        Function::Within(_) => {}
        Function::Values(_) | Function::Capped => return None,
    }
    penalty.function.last_finite().into_iter().for_each(|limit| add(limit, f64::INFINITY, 0.0));
    Some(())
}

/// An interior point is in the middle of the optima, and far out if they have no end. So this lowers whole numbers
/// towards `initial`, or with a negative `sign` raises them, as far as no piece gets dearer.
fn draw_back(pieces: &[Piece], point: &mut [f64], initial: &[f64], sign: f64) {
    let mut arcs = Vec::new();
    for piece in pieces {
        let ([u, v], excess) = (piece.ends, piece.excess(point));
        let [u, v] = if sign > 0.0 { [u, v] } else { [v, u] };
        arcs.extend((piece.least < 0.0).then_some((v, (u, excess as u64))));
        arcs.extend((piece.most > 0.0).then_some((u, (v, -excess as u64))));
    }
    let arcs = Rows::new(point.len(), || arcs.iter().copied());
    let mut ways =
        Vec::from_iter(point.iter().zip(initial).map(|(x, initial)| (sign * (x - initial)) as u64));
    let mut queue = BinaryHeap::from_iter(ways.iter().zip(0..).map(|(&way, node)| Reverse((way, node))));
    while let Some(Reverse((way, node))) = queue.pop() {
        if way > ways[node as usize] {
            continue;
        }
        for &(next, slack) in arcs.row(node) {
            if way.saturating_add(slack) < ways[next as usize] {
                ways[next as usize] = way + slack;
                queue.push(Reverse((way + slack, next)));
            }
        }
    }
    point.iter_mut().zip(ways).for_each(|(x, way)| *x -= sign * way as f64);
}
