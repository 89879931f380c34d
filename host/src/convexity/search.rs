//! Looks for a violated inequality where a term is most likely to have one.
//!
//! For a penalty that is where its measure takes a value at which it breaks the domain's guarantee, however
//! far out. For a table it is around the rows. The choices are random, from a fixed seed.

use fastrand::Rng;
use lconvex_sdk::{Label, Measure, Result, Side, Vertex};

use super::exhaustive::MAX_POINTS;
use super::guarantee::corners;
use super::inequalities::{Finding, Inequalities, VALUE_WORK, VERTEX_WORK};
use super::term::{Point, TermFunction, exceptions};

/// The points that are tried for one term.
const ROUNDS: usize = 96;

/// The inequalities that are tried around a point where testing all would take more than `LOCAL_WORK`.
const SAMPLES: usize = 48;
const LOCAL_WORK: u64 = 100_000;

/// The most turns on the way to a far point.
const MAX_TURNS: usize = 100;

struct Search<'a, 'e> {
    inequalities: &'a mut Inequalities<'e>,
    term: TermFunction<'a>,
    random: Rng,
    /// All vertices, if they can be listed.
    vertices: Option<Vec<Vertex>>,
}

/// Never finds a term convex.
pub(super) fn refute(inequalities: &mut Inequalities, term: TermFunction) -> Result<Finding> {
    if !inequalities.search_budget.spend(VERTEX_WORK * ROUNDS as u64) {
        return Ok(Finding::Undecided);
    }
    let vertices = inequalities.domain.vertices(MAX_POINTS)?;
    let mut search = Search { inequalities, term, random: Rng::with_seed(0), vertices };
    let rows = if let TermFunction::Table(table) = term { exceptions(table) } else { Vec::new() };
    let mut earlier: Vec<Point> = Vec::new();
    for round in 0..ROUNDS {
        let Some(point) = search.candidate(round, &rows)? else { break };
        if let violated @ Finding::Violated(_) = search.probe(&point, &earlier)? {
            return Ok(violated);
        }
        earlier.push(point);
    }
    Ok(Finding::Undecided)
}

impl Search<'_, '_> {
    /// The next point to look around, unless the budget has run out.
    fn candidate(&mut self, round: usize, rows: &[Point]) -> Result<Option<Point>> {
        let work = self.vertices.as_ref().map_or(0, Vec::len) as u64 + VERTEX_WORK * SAMPLES as u64;
        if !self.inequalities.search_budget.spend(work) {
            // Spare later terms from listing the vertices in vain.
            self.inequalities.search_budget.0 = 0;
            return Ok(None);
        }
        let TermFunction::Pair { penalty, anchor, breaks } = self.term else {
            let row = self.random.choice(rows);
            return row.map(|row| self.nudge(row)).transpose();
        };
        let target = match round % 4 {
            0 | 1 => breaks.get(round / 2 % breaks.len().max(1)).copied(),
            2 => self.random.choice(breaks).map(|&t| t.saturating_add(self.random.i128(-1..=1))),
            _ => self.random.choice(corners(penalty)),
        };
        let base = match anchor {
            Some(anchor) => anchor,
            None => {
                // From the rim of a finite graph, the greatest distances can be reached.
                let far = if round % 3 == 2 && self.vertices.is_some() {
                    i128::MAX
                } else {
                    self.random.i128(0..5)
                };
                self.towards(Measure::DISTANCE, self.inequalities.domain.origin()?, far)?
            }
        };
        let other = self.towards(penalty.measure, base, target.unwrap_or(0))?;
        Ok(Some(if anchor.is_some() { vec![other] } else { vec![other, base] }))
    }

    /// A vertex whose measure from `base` is as near to `target` as can be found.
    fn towards(&mut self, measure: Measure, base: Vertex, target: i128) -> Result<Vertex> {
        let domain = self.inequalities.domain;
        let nearest = |candidates: &[Vertex], random: &mut Rng| -> Result<(u128, Vertex)> {
            let misses =
                domain.tabulate(measure, candidates, &[base])?.into_iter().map(|t| t.abs_diff(target));
            let best = misses.zip(candidates).min_by_key(|&(miss, _)| (miss, random.u32(..)));
            Ok(best.map_or((0, base), |(miss, &vertex)| (miss, vertex)))
        };
        if let Some(vertices) = &self.vertices {
            return Ok(nearest(vertices, &mut self.random)?.1);
        }
        let (mut miss, mut at) = nearest(&[base], &mut self.random)?;
        for _ in 0..MAX_TURNS {
            let mut candidates =
                [domain.neighbourhood(at, Side::Filter)?, domain.neighbourhood(at, Side::Ideal)?].concat();
            if miss == 0 || !self.inequalities.search_budget.spend(VERTEX_WORK * candidates.len() as u64) {
                break;
            }
            let next = nearest(&candidates, &mut self.random)?;
            let times = i128::try_from(miss / (miss - next.0).max(1)).unwrap_or(1);
            // Half of the way on a bounded path, if all of it is too far.
            for times in [times, times / 2] {
                candidates.extend(domain.repeat(&[at], &[next.1], times)?.into_iter().flatten());
            }
            (miss, at) = nearest(&candidates, &mut self.random)?;
        }
        Ok(at)
    }

    /// A point at most one step from `point` in each variable.
    fn nudge(&mut self, point: &[Vertex]) -> Result<Point> {
        let (domain, mut nudged) = (self.inequalities.domain, point.to_vec());
        for vertex in nudged.chunks_mut(1) {
            let side = Side::BOTH[self.random.usize(..2)];
            let labels = domain.shapes(side, vertex)?[0].label_count();
            domain.step(side, &[self.random.u32(..labels)], vertex)?;
        }
        Ok(nudged)
    }

    fn probe(&mut self, point: &Point, earlier: &[Point]) -> Result<Finding> {
        let term = self.term;
        // Far pairs expose a gap between finite values, which no local test can.
        let far =
            (0..4).filter_map(|_| self.random.choice(earlier)).map(|other| [point.clone(), other.clone()]);
        let mut pairs: Vec<[Point; 2]> = far.collect();
        for _ in 0..SAMPLES {
            pairs.push([self.nudge(point)?, self.nudge(point)?]);
        }
        for pair in pairs.iter().rev() {
            if let violated @ Finding::Violated(_) =
                self.inequalities.all_midpoint_inequalities(term, pair)?
            {
                return Ok(violated);
            }
        }
        let Some(surroundings) = self.inequalities.surroundings(point)? else {
            return Ok(Finding::Undecided);
        };
        if surroundings.work() <= LOCAL_WORK && self.inequalities.search_budget.spend(surroundings.work()) {
            let witness = self.inequalities.all_submodular_inequalities(term, &surroundings, |_| ())?;
            return Ok(witness.map_or(Finding::Undecided, Finding::Violated));
        }
        for factors in surroundings.products() {
            for _ in 0..SAMPLES {
                let mut labels =
                    || factors.iter().map(|factor| self.random.u32(..factor.order().label_count())).collect();
                let pair: [Vec<Label>; 2] = [labels(), labels()];
                self.inequalities.search_budget.spend(8 * VALUE_WORK);
                if let Some(witness) = self.inequalities.submodular_inequality(term, &factors, &pair)? {
                    return Ok(Finding::Violated(witness));
                }
            }
        }
        Ok(Finding::Undecided)
    }
}
