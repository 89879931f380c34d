//! The terms of an objective, and their sum.

use std::borrow::Cow;
use std::ops::Range;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Measure, Result, TermId, Variable, Vertex};
use rustc_hash::FxHashMap;

use super::narrow::Narrow;
use super::penalty::{Penalty, Scale};
use super::variation::Variations;

/// Terms per call into the domain: enough to hide the call, few enough to stay in the first-level cache.
const BATCH: usize = 256;

/// The index of a [`Penalty`] in its objective.
pub(crate) type PenaltyId = u32;

/// The terms are numbered: first the pair terms, in the order of adding, then the tables.
///
/// A *pair term* is a penalty on a measure of two *slots*. The first slots are the variables; the rest
/// hold the fixed vertices that *anchors* refer to. A pair term of two variables is a *link*.
#[derive(Clone, Debug, Default)]
pub(crate) struct Objective {
    variables: usize,
    fixed: Vec<Vertex>,
    slot_of_fixed: FxHashMap<Vertex, u32>,
    penalties: Vec<Penalty>,
    narrow_penalties: Vec<Narrow>,
    pairs: Vec<[u32; 2]>,
    penalty_of_pair: Vec<PenaltyId>,
    variations: Variations,
    /// The runs of pair terms that share a measure, each with the number of the term after it.
    runs: Vec<(Measure, TermId)>,
    tables: Vec<TableTerm>,
    constant: Cost,
}

/// A term of any arity, given by its values.
#[derive(Clone, Debug)]
pub(crate) struct TableTerm {
    /// Different variables.
    pub scope: Vec<Variable>,
    pub rows: FxHashMap<Vec<Vertex>, Cost>,
    /// The value where no row applies.
    pub default: Cost,
}

impl TableTerm {
    pub fn value(&self, vertices: &[Vertex]) -> Cost {
        self.rows.get(vertices).copied().unwrap_or(self.default)
    }

    fn value_among(&self, slots: &[Vertex]) -> Cost {
        self.value(&self.scope.iter().map(|&variable| slots[variable as usize]).collect::<Vec<_>>())
    }

    /// Whether it forbids some vertices.
    pub fn is_hard(&self) -> bool {
        !self.rows.values().chain([&self.default]).all(|value| value.is_finite())
    }
}

/// One term of an [`Objective`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Term<'a> {
    Anchor { variable: Variable, vertex: Vertex, penalty: PenaltyId },
    Link { pair: [Variable; 2], penalty: PenaltyId },
    Table(&'a TableTerm),
}

impl Term<'_> {
    pub fn scope(&self) -> &[Variable] {
        match self {
            Self::Anchor { variable, .. } => std::slice::from_ref(variable),
            Self::Link { pair, .. } => pair,
            Self::Table(table) => &table.scope,
        }
    }
}

/// Pair terms that share a measure, ready for one call into the domain.
pub(crate) struct Batch<'a> {
    pub measure: Measure,
    pub terms: &'a [TermId],
    pub pairs: &'a [[u32; 2]],
}

impl Objective {
    pub fn new(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    /// Makes room for this many more pair terms.
    pub fn reserve(&mut self, terms: usize) {
        self.pairs.reserve_exact(terms);
        self.penalty_of_pair.reserve_exact(terms);
    }

    pub fn add_penalty(&mut self, penalty: Penalty) -> PenaltyId {
        self.narrow_penalties.push(Narrow::of(&penalty));
        self.penalties.push(penalty);
        self.penalties.len() as PenaltyId - 1
    }

    pub fn add_anchor(&mut self, variable: Variable, vertex: Vertex, penalty: PenaltyId) {
        let slot = *self.slot_of_fixed.entry(vertex).or_insert_with(|| {
            self.fixed.push(vertex);
            (self.variables + self.fixed.len() - 1) as u32
        });
        self.add_pair([variable, slot], penalty);
    }

    /// Adds a term on two different variables.
    pub fn add_link(&mut self, pair: [Variable; 2], penalty: PenaltyId) {
        debug_assert_ne!(pair[0], pair[1]);
        self.add_pair(pair, penalty);
    }

    #[inline]
    fn add_pair(&mut self, pair: [u32; 2], penalty: PenaltyId) {
        self.pairs.push(pair);
        self.penalty_of_pair.push(penalty);
        let measure = self.penalties[penalty as usize].measure;
        match self.runs.last_mut() {
            Some((run, end)) if *run == measure => *end += 1,
            _ => self.runs.push((measure, self.pairs.len() as TermId)),
        }
    }

    /// Lets each pair term differ from its penalty.
    pub fn vary(&mut self, variations: Variations) {
        self.variations = variations;
    }

    #[inline(always)]
    pub fn is_varied(&self) -> bool {
        !self.variations.is_empty()
    }

    /// The penalty of a pair term with its variation.
    pub fn own_penalty(&self, term: TermId) -> Result<Cow<'_, Penalty>> {
        self.variations.wide(term, self.penalty_of(term))
    }

    /// The same, if it fits 64 bits.
    #[inline(always)]
    fn own_narrow(&self, term: TermId) -> Option<Narrow> {
        self.variations.narrow(term, self.narrow_penalties[self.penalty_of_pair[term as usize] as usize])
    }

    pub fn add_table(&mut self, table: TableTerm) {
        self.tables.push(table);
    }

    pub fn add_constant(&mut self, cost: Cost) -> Result<()> {
        self.constant = self.constant.plus(cost)?;
        Ok(())
    }

    pub fn variable_count(&self) -> usize {
        self.variables
    }

    pub fn terms(&self) -> Range<TermId> {
        0..(self.pairs.len() + self.tables.len()) as TermId
    }

    pub fn iter(&self) -> impl Iterator<Item = Term<'_>> {
        self.terms().map(|term| self.term(term))
    }

    pub fn penalties(&self) -> &[Penalty] {
        &self.penalties
    }

    pub fn tables(&self) -> &[TableTerm] {
        &self.tables
    }

    /// Whether some point may have an infinite value.
    pub fn has_hard_terms(&self) -> bool {
        !self.constant.is_finite()
            || self.penalties.iter().any(|penalty| penalty.function.is_hard())
            || self.tables.iter().any(TableTerm::is_hard)
    }

    /// The part of the value that depends on no variable.
    pub fn constant(&self) -> Cost {
        self.constant
    }

    #[inline]
    pub fn term(&self, term: TermId) -> Term<'_> {
        let Some(&pair) = self.pairs.get(term as usize) else {
            return Term::Table(&self.tables[term as usize - self.pairs.len()]);
        };
        let penalty = self.penalty_of_pair[term as usize];
        match (pair[1] as usize).checked_sub(self.variables) {
            Some(index) => Term::Anchor { variable: pair[0], vertex: self.fixed[index], penalty },
            None => Term::Link { pair, penalty },
        }
    }

    #[inline]
    pub fn scope(&self, term: TermId) -> &[Variable] {
        match self.pairs.get(term as usize) {
            Some(pair) => &pair[..1 + usize::from(self.is_link(*pair))],
            None => &self.tables[term as usize - self.pairs.len()].scope,
        }
    }

    #[inline]
    pub fn is_link(&self, pair: [u32; 2]) -> bool {
        (pair[1] as usize) < self.variables
    }

    /// The two slots of a pair term.
    #[inline]
    pub fn pair(&self, term: TermId) -> [u32; 2] {
        self.pairs[term as usize]
    }

    /// The measure of some pair terms, if they have just one.
    #[inline]
    pub fn common_measure(&self, terms: &[TermId]) -> Option<Measure> {
        let measure = self.penalty_of(*terms.first()?).measure;
        (self.runs.len() == 1 || terms.iter().all(|&term| self.penalty_of(term).measure == measure))
            .then_some(measure)
    }

    /// The penalty of a pair term, before any [variation](Self::vary).
    #[inline]
    pub fn penalty_of(&self, term: TermId) -> &Penalty {
        &self.penalties[self.penalty_of_pair[term as usize] as usize]
    }

    /// The value of a pair term whose measure is `t`.
    #[inline(always)]
    pub fn value_of(&self, term: TermId, t: i128, scale: Scale) -> Result<Cost> {
        if let Some(narrow) = self.own_narrow(term)
            && let Some(value) = narrow.at_scale(t, scale)
        {
            return Ok(value);
        }
        self.own_penalty(term)?.at_scale(t, scale)
    }

    #[inline(always)]
    pub fn penalty_id(&self, term: TermId) -> PenaltyId {
        self.penalty_of_pair[term as usize]
    }

    /// The [slopes](Penalty::slopes) at `t`, if 64 bits give them.
    #[inline(always)]
    pub fn narrow_slopes(&self, penalty: PenaltyId, t: i128, scale: Scale) -> Option<[i64; 2]> {
        self.narrow_penalties[penalty as usize].slopes(t, scale)
    }

    /// The same for a pair term with its variation.
    #[inline(always)]
    pub fn own_slopes(&self, term: TermId, t: i128, scale: Scale) -> Option<[i64; 2]> {
        self.own_narrow(term)?.slopes(t, scale)
    }

    /// Extends a vertex for each variable to a vertex for each slot.
    pub fn slots(&self, mut point: Vec<Vertex>) -> Vec<Vertex> {
        debug_assert_eq!(point.len(), self.variables);
        point.reserve_exact(self.fixed.len());
        point.extend_from_slice(&self.fixed);
        point
    }

    /// Hands the pair terms among the increasing `terms` to `visit` in batches, until it returns false. Returns the tables.
    pub fn in_batches(
        &self,
        terms: impl Iterator<Item = TermId>,
        mut visit: impl FnMut(Batch) -> Result<bool>,
    ) -> Result<Vec<(TermId, &TableTerm)>> {
        let (mut ids, mut pairs, mut count) = ([0; BATCH], [[0; 2]; BATCH], 0);
        let (mut measure, mut run_end, mut runs, mut tables) =
            (Measure::DISTANCE, 0, self.runs.iter(), Vec::new());
        for term in terms {
            if count == BATCH || term >= run_end {
                if count > 0 && !visit(Batch { measure, terms: &ids[..count], pairs: &pairs[..count] })? {
                    return Ok(tables);
                }
                count = 0;
                if term >= run_end {
                    let Some(&run) = runs.find(|&&(_, end)| term < end) else {
                        tables.push((term, &self.tables[term as usize - self.pairs.len()]));
                        continue;
                    };
                    (measure, run_end) = run;
                }
            }
            (ids[count], pairs[count]) = (term, self.pairs[term as usize]);
            count += 1;
        }
        if count > 0 {
            visit(Batch { measure, terms: &ids[..count], pairs: &pairs[..count] })?;
        }
        Ok(tables)
    }

    /// The value at a vertex for each variable.
    pub fn value(&self, domain: &DomainHandle, point: &[Vertex]) -> Result<Cost> {
        self.sum(domain, &self.slots(point.to_vec()), self.terms())?.plus(self.constant)
    }

    /// The sum of some terms, at a vertex for each slot.
    pub fn sum(
        &self,
        domain: &DomainHandle,
        slots: &[Vertex],
        terms: impl Iterator<Item = TermId>,
    ) -> Result<Cost> {
        let (mut sum, mut values, scale) = (Cost::ZERO, Vec::new(), Scale::of(domain));
        let tables = self.in_batches(terms, |batch| {
            domain.measure(batch.measure, slots, batch.pairs, &mut values)?;
            let mut part = sum;
            for ((&term, &pair), value) in batch.terms.iter().zip(batch.pairs).zip(&values) {
                part = part.plus(self.value_of(term, value.0, scale.for_term(self.is_link(pair)))?)?;
            }
            sum = part;
            Ok(sum.is_finite())
        })?;
        tables.into_iter().try_fold(sum, |sum, (_, table)| sum.plus(table.value_among(slots)))
    }

    /// The value of each of some terms, at a vertex for each slot.
    pub fn values(
        &self,
        domain: &DomainHandle,
        slots: &[Vertex],
        terms: impl Iterator<Item = TermId>,
    ) -> Result<Vec<Cost>> {
        let (mut values, mut measures, scale) = (Vec::new(), Vec::new(), Scale::of(domain));
        let tables = self.in_batches(terms, |batch| {
            domain.measure(batch.measure, slots, batch.pairs, &mut measures)?;
            for ((&term, &pair), measure) in batch.terms.iter().zip(batch.pairs).zip(&measures) {
                values.push(self.value_of(term, measure.0, scale.for_term(self.is_link(pair)))?);
            }
            Ok(true)
        })?;
        values.extend(tables.into_iter().map(|(_, table)| table.value_among(slots)));
        Ok(values)
    }
}
