//! Proves or refutes that a term is L-convex by testing every inequality that could fail.
//!
//! A function is L-convex when it is submodular around each point where it is finite, and those points are
//! connected by steps. Where there are midpoints, it is the same to test the midpoint inequality on every two
//! finite points. The first is linear in the number of points and the second quadratic, but the first is
//! exponential in the arity; the cheaper one is used. Source: Hirai, "L-convexity on graph structures".

use lconvex_sdk::{Cost, Result, Side, Vertex, next_assignment};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::examiner::{Examiner, Finding, VALUE_WORK, VERTEX_WORK};
use super::subject::{Point, Subject, exceptions};
use super::witness::Witness;
use crate::objective::TableTerm;

/// The most points that are listed, other than a table's own rows.
pub(super) const MAX_POINTS: usize = 1 << 20;

/// Each row of a table adds this to the budget, so that no model fails for its number of tables.
const WORK_PER_ROW: u64 = 4096;

/// The finite points around which a term may fail.
struct Suspects {
    points: Vec<Point>,
    /// Whether the term is finite nowhere else.
    complete: bool,
}

pub(super) fn decide(examiner: &mut Examiner, subject: Subject) -> Result<Finding> {
    let Some(Suspects { points, complete }) = suspects(examiner, subject)? else {
        return Ok(Finding::Undecided);
    };
    let count = points.len() as u64;
    let Some(typical) = points.get(points.len() / 2) else { return Ok(Finding::Convex) };
    let by_pairs = count.saturating_mul(count).saturating_mul(VALUE_WORK / 2);
    let has_midpoints = complete && examiner.midpoints(&points[0], typical)?.is_some();
    let by_neighbourhoods =
        examiner.surroundings(typical)?.map_or(u64::MAX, |around| around.work().saturating_mul(count));
    if !has_midpoints || by_neighbourhoods < by_pairs {
        match test_locally(examiner, subject, &points, complete)? {
            Finding::Undecided => {}
            finding => return Ok(finding),
        }
    }
    if has_midpoints && examiner.exhaustive_budget.spend(by_pairs) {
        return examiner.all_midpoint_inequalities(subject, &points);
    }
    Ok(Finding::Undecided)
}

fn test_locally(
    examiner: &mut Examiner,
    subject: Subject,
    points: &[Point],
    complete: bool,
) -> Result<Finding> {
    let numbers: FxHashMap<&[Vertex], usize> = points.iter().map(Vec::as_slice).zip(0..).collect();
    let mut components = UnionFind::new(points.len());
    for (number, point) in points.iter().enumerate() {
        let surroundings =
            examiner.surroundings(point)?.filter(|around| examiner.exhaustive_budget.spend(around.work()));
        let Some(surroundings) = surroundings else { return Ok(Finding::Undecided) };
        let connect = |other: &[Vertex]| {
            if let Some(&other) = numbers.get(other) {
                components.union(number, other);
            }
        };
        if let Some(witness) = examiner.all_submodular_inequalities(subject, &surroundings, connect)? {
            return Ok(Finding::Violated(witness));
        }
    }
    let is_hard = !matches!(subject, Subject::Table(table) if !table.is_hard());
    Ok(match (0..points.len()).find(|&number| is_hard && !components.equiv(0, number)) {
        // With only the surroundings of the forbidden points at hand, a path may still lead round them.
        Some(_) if !complete => Finding::Undecided,
        Some(apart) => Finding::Violated(Witness::Disconnected([points[0].clone(), points[apart].clone()])),
        None => Finding::Convex,
    })
}

fn suspects(examiner: &mut Examiner, subject: Subject) -> Result<Option<Suspects>> {
    if let Subject::Table(table) = subject {
        examiner.exhaustive_budget.0 += WORK_PER_ROW * table.rows.len() as u64;
        if table.default == Cost::INFINITE {
            return Ok(Some(Suspects { points: exceptions(table), complete: true }));
        }
    }
    let (points, complete) = match (subject, subject.ball()) {
        (_, Some((centre, radius))) => (ball(examiner, centre, radius)?, true),
        (Subject::Table(table), _) if !table.is_hard() => (near_exceptions(examiner, table)?, false),
        _ => match (whole_domain(examiner, subject.arity())?, subject) {
            (None, Subject::Table(table)) => (near_exceptions(examiner, table)?, false),
            (points, _) => (points, true),
        },
    };
    let Some(points) = points else { return Ok(None) };
    let mut finite = Vec::new();
    for point in points {
        finite.extend(subject.value(examiner.domain, &point)?.is_finite().then_some(point));
    }
    Ok(Some(Suspects { points: finite, complete }))
}

/// Every choice of one vertex from each list, if the limit and the budget allow.
fn product(examiner: &mut Examiner, lists: &[Vec<Vertex>]) -> Option<Vec<Point>> {
    let size = lists.iter().try_fold(1_usize, |size, list| size.checked_mul(list.len()))?;
    if size > MAX_POINTS || !examiner.exhaustive_budget.spend(size as u64 * VALUE_WORK) {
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

fn whole_domain(examiner: &mut Examiner, arity: usize) -> Result<Option<Vec<Point>>> {
    let affordable = MAX_POINTS.min((examiner.exhaustive_budget.0 / VALUE_WORK) as usize);
    let vertices = examiner.domain.vertices(if arity > 1 { affordable.isqrt() } else { affordable })?;
    Ok(vertices.and_then(|vertices| product(examiner, &vec![vertices; arity])))
}

/// The points within a step of a row. Around all others the table is constant.
fn near_exceptions(examiner: &mut Examiner, table: &TableTerm) -> Result<Option<Vec<Point>>> {
    let mut points = FxHashSet::default();
    for (row, side) in exceptions(table).iter().flat_map(|row| Side::BOTH.map(|side| (row, side))) {
        let lists: Vec<_> =
            row.iter().map(|&vertex| examiner.domain.neighbourhood(vertex, side)).collect::<Result<_>>()?;
        match product(examiner, &lists) {
            Some(near) if points.len() <= MAX_POINTS + table.rows.len() => points.extend(near),
            _ => return Ok(None),
        }
    }
    let mut points = Vec::from_iter(points);
    points.sort_unstable();
    Ok(Some(points))
}

fn ball(examiner: &mut Examiner, centre: Vertex, radius: i128) -> Result<Option<Vec<Point>>> {
    let (mut points, mut seen, mut done) = (vec![vec![centre]], FxHashSet::from_iter([centre]), 0);
    while let Some(vertex) = points.get(done).map(|point| point[0]) {
        examiner.control.check()?;
        for side in Side::BOTH {
            for member in
                examiner.domain.neighbourhood(vertex, side)?.into_iter().filter(|&member| seen.insert(member))
            {
                if !examiner.exhaustive_budget.spend(VERTEX_WORK) {
                    return Ok(None);
                }
                points.extend((examiner.domain.distance(centre, member)? <= radius).then(|| vec![member]));
            }
        }
        done += 1;
    }
    Ok(Some(points))
}
