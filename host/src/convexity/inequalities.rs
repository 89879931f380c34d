//! The two inequalities that define L-convexity, and the work allowed for testing them.

use std::rc::Rc;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::order::{Mixture, Neighbourhood, fractional_join};
use lconvex_sdk::{Control, Label, Result, Side, Vertex};
use rustc_hash::FxHashMap;

use super::term::{Point, TermFunction};
use super::witness::{Sum, Witness};

/// A unit of work is about one inequality. Each budget is a few seconds, and counts work rather than time
/// so that a verdict does not depend on the machine.
const EXHAUSTIVE_WORK: u64 = 100_000_000;
const SEARCH_WORK: u64 = 20_000_000;

/// The work of one vertex that the domain may have to generate, and of one value of a term.
pub(super) const VERTEX_WORK: u64 = 200;
pub(super) const VALUE_WORK: u64 = 8;

/// Ordering a neighbourhood takes time and memory for each pair of its members.
const MAX_MEMBERS: u64 = 1024;
const ORDERING_WORK: u64 = 30_000_000;

/// The caches are emptied at these sizes.
const MAX_CACHED_PAIRS: u64 = 1 << 21;
const MAX_CACHED_MIDPOINTS: usize = 1 << 16;

/// What is known of one term.
pub(super) enum Finding {
    Convex,
    Undecided,
    Violated(Witness),
}

pub(super) struct Budget(pub u64);

impl Budget {
    /// Takes `work` if that much is left.
    pub fn spend(&mut self, work: u64) -> bool {
        let Some(rest) = self.0.checked_sub(work) else { return false };
        self.0 = rest;
        true
    }
}

/// For each variable of a term, the neighbourhoods around its vertex.
pub(super) struct Surroundings(Vec<Rc<[Neighbourhood]>>);

impl Surroundings {
    /// The products on which the term must be submodular.
    pub fn products(&self) -> impl Iterator<Item = Vec<&Neighbourhood>> {
        let kinds = self.0.first().map_or(0, |around| around.len());
        (0..kinds).map(|kind| self.0.iter().map(|around| &around[kind]).collect())
    }

    /// The work of testing all their inequalities.
    pub fn work(&self) -> u64 {
        let size = |factors: Vec<&Neighbourhood>| {
            factors.iter().fold(1_u64, |size, factor| size.saturating_mul(factor.members().len() as u64))
        };
        let work = self.products().map(size).map(|size| size.saturating_mul(size / 2 + VALUE_WORK));
        work.fold(0, u64::saturating_add)
    }
}

pub(super) struct Inequalities<'a> {
    pub domain: &'a DomainHandle,
    pub control: Control<'a>,
    pub exhaustive_budget: Budget,
    pub search_budget: Budget,
    ordering_budget: Budget,
    neighbourhoods: FxHashMap<Vertex, Rc<[Neighbourhood]>>,
    cached_pairs: u64,
    midpoints: FxHashMap<[Vertex; 2], Option<[Vertex; 2]>>,
}

impl<'a> Inequalities<'a> {
    pub fn new(domain: &'a DomainHandle, control: Control<'a>) -> Self {
        Self {
            domain,
            control,
            exhaustive_budget: Budget(EXHAUSTIVE_WORK),
            search_budget: Budget(SEARCH_WORK),
            ordering_budget: Budget(ORDERING_WORK),
            neighbourhoods: FxHashMap::default(),
            cached_pairs: 0,
            midpoints: FxHashMap::default(),
        }
    }

    /// None if ordering a neighbourhood is too much work.
    pub fn surroundings(&mut self, point: &[Vertex]) -> Result<Option<Surroundings>> {
        self.control.check()?;
        let around: Result<Option<Vec<_>>> = point.iter().map(|&vertex| self.around(vertex)).collect();
        Ok(around?.map(Surroundings))
    }

    fn around(&mut self, vertex: Vertex) -> Result<Option<Rc<[Neighbourhood]>>> {
        if let Some(known) = self.neighbourhoods.get(&vertex) {
            return Ok(Some(known.clone()));
        }
        let size =
            |side| self.domain.shapes(side, &[vertex]).map(|shapes| u64::from(shapes[0].label_count()));
        let (filter, ideal) = (size(Side::Filter)?, size(Side::Ideal)?);
        let largest = if self.domain.properties().well_oriented { filter.max(ideal) } else { filter * ideal };
        if largest > MAX_MEMBERS || !self.ordering_budget.spend(largest * largest) {
            return Ok(None);
        }
        self.cached_pairs += (largest * largest).max(64);
        if self.cached_pairs > MAX_CACHED_PAIRS {
            (self.neighbourhoods, self.cached_pairs) = Default::default();
        }
        let around = Neighbourhood::around(self.domain, vertex)?;
        Ok(Some(self.neighbourhoods.entry(vertex).or_insert(around.into()).clone()))
    }

    /// The lower and the upper midpoint, if the domain has them.
    pub fn midpoints(&mut self, x: &[Vertex], y: &[Vertex]) -> Result<Option<[Point; 2]>> {
        if self.midpoints.len() >= MAX_CACHED_MIDPOINTS {
            self.midpoints.clear();
        }
        let mut points = [Vec::with_capacity(x.len()), Vec::with_capacity(x.len())];
        for (&a, &b) in x.iter().zip(y) {
            let pair = match self.midpoints.get(&[a, b]) {
                Some(&known) => known,
                None => *self.midpoints.entry([a, b]).or_insert(self.domain.midpoints(a, b)?),
            };
            let Some(pair) = pair else { return Ok(None) };
            points.iter_mut().zip(pair).for_each(|(point, vertex)| point.push(vertex));
        }
        Ok(Some(points))
    }

    fn sum(&self, term: TermFunction, weights: impl IntoIterator<Item = (Point, u64)>) -> Result<Sum> {
        let valued = |(point, weight): (Point, u64)| {
            term.value(self.domain, &point).map(|value| ((point, value), weight))
        };
        Mixture::new(weights.into_iter().map(valued).collect::<Result<Vec<_>>>()?)
    }

    /// Tests f(x) + f(y) ≥ f(x • y) + f(x ∘ y). Undecided if the domain has no midpoints for them.
    pub fn midpoint_inequality(&mut self, term: TermFunction, x: &Point, y: &Point) -> Result<Finding> {
        let Some([lower, upper]) = self.midpoints(x, y)? else { return Ok(Finding::Undecided) };
        let both = |a, b| term.value(self.domain, a)?.plus(term.value(self.domain, b)?);
        if both(x, y)? >= both(&lower, &upper)? {
            return Ok(Finding::Convex);
        }
        let outer = self.sum(term, [(x.clone(), 1), (y.clone(), 1)])?;
        let inner = self.sum(term, [(lower, 1), (upper, 1)])?;
        Ok(Finding::Violated(Witness::Inequality { outer, inner, relation: "discrete midpoints" }))
    }

    /// Tests f(p) + f(q) ≥ f(p ∧ q) + f(fractional join) on a product of neighbourhoods.
    pub fn submodular_inequality(
        &mut self,
        term: TermFunction,
        factors: &[&Neighbourhood],
        [p, q]: &[Vec<Label>; 2],
    ) -> Result<Option<Witness>> {
        let ends = |(labels, weight): (&Vec<Label>, u64)| {
            Neighbourhood::ends(factors, labels).map(|end| (end, weight))
        };
        let orders: Vec<_> = factors.iter().map(|factor| factor.order()).collect();
        let meet = orders.iter().zip(p.iter().zip(q)).map(|(order, (&p, &q))| order.meet(p, q)).collect();
        let join = fractional_join(&orders, p, q)?;
        let inner = join
            .parts()
            .iter()
            .map(|(labels, weight)| (labels, *weight))
            .chain([(&meet, join.denominator())]);
        let (outer, inner) = (
            self.sum(term, [(p, 1), (q, 1)].into_iter().flat_map(ends))?,
            self.sum(term, inner.flat_map(ends))?,
        );
        let points: Vec<Point> = outer.parts().iter().map(|((point, _), _)| point.clone()).collect();
        let relation = match self.domain.properties().well_oriented {
            true => "meet and fractional join",
            false => "meet and fractional join in the subdivision",
        };
        let Some(witness) = Witness::unless_holds(outer, inner, relation)? else { return Ok(None) };
        // Midpoints tell the same story more simply.
        Ok(Some(match self.all_midpoint_inequalities(term, &points)? {
            Finding::Violated(simpler) => simpler,
            _ => witness,
        }))
    }

    /// Tests the midpoint inequality on each two of `points`.
    pub fn all_midpoint_inequalities(&mut self, term: TermFunction, points: &[Point]) -> Result<Finding> {
        for (index, y) in points.iter().enumerate() {
            self.control.check()?;
            for x in &points[..index] {
                match self.midpoint_inequality(term, x, y)? {
                    Finding::Convex => {}
                    other => return Ok(other),
                }
            }
        }
        Ok(Finding::Convex)
    }

    /// Tests submodularity all around a point, and shows `reached` each finite point a step from it.
    pub fn all_submodular_inequalities(
        &mut self,
        term: TermFunction,
        surroundings: &Surroundings,
        mut reached: impl FnMut(&[Vertex]),
    ) -> Result<Option<Witness>> {
        for factors in surroundings.products() {
            let value = |point: &[Vertex]| {
                let value = term.value(self.domain, point)?;
                if value.is_finite() {
                    reached(point);
                }
                Ok(value)
            };
            if let Some(pair) = Neighbourhood::violation(&factors, value)? {
                return self.submodular_inequality(term, &factors, &pair);
            }
        }
        Ok(None)
    }
}
