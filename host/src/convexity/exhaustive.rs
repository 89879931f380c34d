//! Proves or refutes that a term is L-convex by testing every inequality that could fail.
//!
//! A function is L-convex when it is submodular around each point where it is finite, and those points are
//! connected by steps. Where there are midpoints, it is the same to test the midpoint inequality on every two
//! finite points.
//! Complexity: the first test is linear in the number of points but exponential in the arity, and the second is
//! quadratic in the points. The cheaper one is used, within a fixed budget.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §2 and §4.3.

use lconvex_sdk::{Cost, Result, Side, Vertex, next_assignment};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inequalities::{Finding, Inequalities, VALUE_WORK, VERTEX_WORK};
use super::term::{Point, TermFunction, exceptions};
use super::witness::Witness;
use crate::objective::TableTerm;

/// The most points that are listed, other than a table's own rows.
pub(super) const MAX_POINTS: usize = 1 << 20;

/// Each row of a table adds this to the budget, so that no model fails for its number of tables.
const WORK_PER_ROW: u64 = 4096;

/// The finite points around which a term may fail.
struct Candidates {
    points: Vec<Point>,
    /// Whether the term is finite nowhere else.
    complete: bool,
}

pub(super) fn decide(inequalities: &mut Inequalities, term: TermFunction) -> Result<Finding> {
    let Some(Candidates { points, complete }) = candidates(inequalities, term)? else {
        return Ok(Finding::Undecided);
    };
    let count = points.len() as u64;
    let Some(typical) = points.get(points.len() / 2) else { return Ok(Finding::Convex) };
    let by_pairs = count.saturating_mul(count).saturating_mul(VALUE_WORK / 2);
    let has_midpoints = complete && inequalities.midpoints(&points[0], typical)?.is_some();
    let by_neighbourhoods =
        inequalities.surroundings(typical)?.map_or(u64::MAX, |around| around.work().saturating_mul(count));
    if !has_midpoints || by_neighbourhoods < by_pairs {
        match test_locally(inequalities, term, &points, complete)? {
            Finding::Undecided => {}
            finding => return Ok(finding),
        }
    }
    if has_midpoints && inequalities.exhaustive_budget.spend(by_pairs) {
        return inequalities.all_midpoint_inequalities(term, &points);
    }
    Ok(Finding::Undecided)
}

fn test_locally(
    inequalities: &mut Inequalities,
    term: TermFunction,
    points: &[Point],
    complete: bool,
) -> Result<Finding> {
    let numbers: FxHashMap<&[Vertex], usize> = points.iter().map(Vec::as_slice).zip(0..).collect();
    let mut components = UnionFind::new(points.len());
    for (number, point) in points.iter().enumerate() {
        let surroundings = inequalities
            .surroundings(point)?
            .filter(|around| inequalities.exhaustive_budget.spend(around.work()));
        let Some(surroundings) = surroundings else { return Ok(Finding::Undecided) };
        let connect = |other: &[Vertex]| {
            if let Some(&other) = numbers.get(other) {
                components.union(number, other);
            }
        };
        if let Some(witness) = inequalities.all_submodular_inequalities(term, &surroundings, connect)? {
            return Ok(Finding::Violated(witness));
        }
    }
    let is_hard = !matches!(term, TermFunction::Table(table) if !table.is_hard());
    Ok(match (0..points.len()).find(|&number| is_hard && !components.equiv(0, number)) {
        // With only the surroundings of the forbidden points at hand, a path may still lead round them.
        Some(_) if !complete => Finding::Undecided,
        Some(apart) => Finding::Violated(Witness::Disconnected([points[0].clone(), points[apart].clone()])),
        None => Finding::Convex,
    })
}

fn candidates(inequalities: &mut Inequalities, term: TermFunction) -> Result<Option<Candidates>> {
    if let TermFunction::Table(table) = term {
        inequalities.exhaustive_budget.0 += WORK_PER_ROW * table.rows.len() as u64;
        if table.default == Cost::INFINITE {
            return Ok(Some(Candidates { points: exceptions(table), complete: true }));
        }
    }
    let (points, complete) = match (term, term.ball()) {
        (_, Some((centre, radius))) => (ball(inequalities, centre, radius)?, true),
        (TermFunction::Table(table), _) if !table.is_hard() => (near_exceptions(inequalities, table)?, false),
        _ => match (whole_domain(inequalities, term.arity())?, term) {
            (None, TermFunction::Table(table)) => (near_exceptions(inequalities, table)?, false),
            (points, _) => (points, true),
        },
    };
    let Some(points) = points else { return Ok(None) };
    let mut finite = Vec::new();
    for point in points {
        finite.extend(term.value(inequalities.domain, &point)?.is_finite().then_some(point));
    }
    Ok(Some(Candidates { points: finite, complete }))
}

/// Every choice of one vertex from each list, if the limit and the budget allow.
fn product(inequalities: &mut Inequalities, lists: &[Vec<Vertex>]) -> Option<Vec<Point>> {
    let size = lists.iter().try_fold(1_usize, |size, list| size.checked_mul(list.len()))?;
    if size > MAX_POINTS || !inequalities.exhaustive_budget.spend(size as u64 * VALUE_WORK) {
        return None;
    }
    let (mut picks, counts) =
        (vec![0; lists.len()], lists.iter().map(|list| list.len() as u32).collect::<Vec<_>>());
    let next = |_| {
        let point = lists.iter().zip(&picks).map(|(list, &pick)| list[pick as usize]).collect();
        next_assignment(&mut picks, &counts);
        point
    };
    Some((0..size).map(next).collect())
}

fn whole_domain(inequalities: &mut Inequalities, arity: usize) -> Result<Option<Vec<Point>>> {
    let affordable = MAX_POINTS.min((inequalities.exhaustive_budget.0 / VALUE_WORK) as usize);
    let vertices = inequalities.domain.vertices(if arity > 1 { affordable.isqrt() } else { affordable })?;
    Ok(vertices.and_then(|vertices| product(inequalities, &vec![vertices; arity])))
}

/// The points within a step of a row. Around all others the table is constant.
fn near_exceptions(inequalities: &mut Inequalities, table: &TableTerm) -> Result<Option<Vec<Point>>> {
    let mut points = FxHashSet::default();
    for (row, side) in exceptions(table).iter().flat_map(|row| Side::BOTH.map(|side| (row, side))) {
        let lists: Vec<_> = row
            .iter()
            .map(|&vertex| inequalities.domain.neighbourhood(vertex, side))
            .collect::<Result<_>>()?;
        match product(inequalities, &lists) {
            Some(near) if points.len() <= MAX_POINTS + table.rows.len() => points.extend(near),
            _ => return Ok(None),
        }
    }
    let mut points = Vec::from_iter(points);
    points.sort_unstable();
    Ok(Some(points))
}

fn ball(inequalities: &mut Inequalities, centre: Vertex, radius: i128) -> Result<Option<Vec<Point>>> {
    let (mut points, mut seen, mut done) = (vec![vec![centre]], FxHashSet::from_iter([centre]), 0);
    while let Some(vertex) = points.get(done).map(|point| point[0]) {
        inequalities.control.check()?;
        for side in Side::BOTH {
            for member in inequalities
                .domain
                .neighbourhood(vertex, side)?
                .into_iter()
                .filter(|&member| seen.insert(member))
            {
                if !inequalities.exhaustive_budget.spend(VERTEX_WORK) {
                    return Ok(None);
                }
                points
                    .extend((inequalities.domain.distance(centre, member)? <= radius).then(|| vec![member]));
            }
        }
        done += 1;
    }
    Ok(Some(points))
}
