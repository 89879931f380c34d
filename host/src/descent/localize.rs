//! Localization: an objective restricted to one neighbourhood of a point.
//!
//! Invariant: each shape and piece that is not marked stale is that of the present point.
//! Complexity: constant for each stale term that the domain relates, and the size of its table for any other.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use lconvex_sdk::{
    Control, Cost, Error, Label, LocalProblem, Piece, Relation, Result, Shape, Side, TermId, Variable,
    Vertex, next_assignment,
};
use rustc_hash::FxHashMap;

use super::position::{BATCH, Position};
use super::{chunks, structured};
use crate::objective::{Objective, Scale, TableTerm};

/// The most entries in the table of one term.
const MAX_TABLE: usize = 1 << 24;

/// What has to be localized again.
pub(super) struct Stale {
    pub variables: FixedBitSet,
    pub terms: FixedBitSet,
    whole: bool,
}

impl Stale {
    pub fn new(problem: &LocalProblem) -> Self {
        let variables = FixedBitSet::with_capacity(problem.variable_count());
        Self { variables, terms: FixedBitSet::with_capacity(problem.term_count() as usize), whole: false }
    }

    pub fn everything(&mut self) {
        self.variables.insert_range(..);
        self.terms.insert_range(..);
        self.whole = true;
    }

    /// In a new problem every piece is flat, as those stay whose variables cannot move. After one cut, that is
    /// nearly all of the other side.
    fn keep_movable(&mut self, problem: &LocalProblem, position: &Position) {
        let movable = || (0..).zip(problem.shapes()).filter(|(_, shape)| **shape != Shape::FIXED);
        if 4 * movable().count() < problem.variable_count() {
            let terms = movable().flat_map(|(variable, _)| position.incidence.terms(variable));
            self.terms.clear();
            self.terms.extend(terms.map(|&term| term as usize));
        }
    }
}

pub(super) struct Localizer {
    /// Ignore the structure that the domain offers: it describes L-convex terms only.
    tabulate: bool,
    has_written: bool,
    orders: FxHashMap<Vec<[Label; 2]>, u32>,
    order_at: FxHashMap<(Vertex, Side), u32>,
}

impl Localizer {
    pub fn new(tabulate: bool) -> Self {
        Self { tabulate, has_written: false, orders: FxHashMap::default(), order_at: FxHashMap::default() }
    }

    pub fn refresh(
        &mut self,
        problem: &mut LocalProblem,
        stale: &mut Stale,
        position: &Position,
        side: Side,
        control: &Control,
    ) -> Result<()> {
        if stale.whole {
            self.order_at.clear();
        }
        self.refresh_shapes(problem, &stale.variables, position, side, control)?;
        if !std::mem::replace(&mut self.has_written, true) {
            stale.keep_movable(problem, position);
        }
        let Position { objective, domain, slots, .. } = position;
        let mut tabulator = Tabulator { position, side, neighbourhoods: FxHashMap::default() };
        let (scale, mut relations) = (Scale::of(domain), Vec::new());
        let others = match self.tabulate {
            true => stale.terms.ones().map(|term| term as TermId).collect(),
            false => write_structured(problem, &stale.terms, position, side, control)?,
        };
        let tables = objective.in_batches(others.into_iter(), |batch| {
            control.check()?;
            domain.relate(batch.measure, side, slots, batch.pairs, &mut relations)?;
            for ((&term, &pair), &related) in batch.terms.iter().zip(batch.pairs).zip(&relations) {
                if self.tabulate || related.relation == Relation::Opaque {
                    control.check()?;
                    let values = tabulator.pair_term(problem, term, pair, scale)?;
                    set_table(problem, objective, term, &values);
                } else {
                    let piece = structured::wide_piece(objective, term, pair, related, scale)?;
                    problem.set_piece(term, piece.ok_or_else(|| left_the_feasible_set(position))?);
                }
            }
            Ok(true)
        })?;
        for (term, table) in tables {
            control.check()?;
            let values = tabulator.table_term(problem, table)?;
            set_table(problem, objective, term, &values);
        }
        stale.variables.clear();
        stale.terms.clear();
        stale.whole = false;
        Ok(())
    }

    fn refresh_shapes(
        &mut self,
        problem: &mut LocalProblem,
        variables: &FixedBitSet,
        position: &Position,
        side: Side,
        control: &Control,
    ) -> Result<()> {
        let (mut pending, mut batch, mut vertices) = (variables.ones(), Vec::new(), Vec::new());
        loop {
            control.check()?;
            batch.clear();
            batch.extend(pending.by_ref().take(BATCH));
            if batch.is_empty() {
                return Ok(());
            }
            vertices.clear();
            vertices.extend(batch.iter().map(|&variable| position.slots[variable]));
            for (&variable, mut shape) in batch.iter().zip(position.domain.shapes(side, &vertices)?) {
                if let Shape::General { order, .. } = &mut shape {
                    control.check()?;
                    *order = self.order(problem, position, position.slots[variable], side)?;
                }
                problem.set_shape(variable as Variable, shape);
            }
        }
    }

    /// The number of a neighbourhood's order, shared by all that have the same covers.
    fn order(
        &mut self,
        problem: &mut LocalProblem,
        position: &Position,
        vertex: Vertex,
        side: Side,
    ) -> Result<u32> {
        if let Some(&order) = self.order_at.get(&(vertex, side)) {
            return Ok(order);
        }
        let covers = position.domain.covers(vertex, side)?;
        let order = *self.orders.entry(covers).or_insert_with_key(|covers| problem.add_order(covers));
        self.order_at.insert((vertex, side), order);
        Ok(order)
    }
}

/// Writes the terms that are structured and within 64 bits, on all threads. Returns the others.
fn write_structured(
    problem: &mut LocalProblem,
    terms: &FixedBitSet,
    position: &Position,
    side: Side,
    control: &Control,
) -> Result<Vec<TermId>> {
    let outcomes =
        control.map(problem.writers(chunks::chunk_size(terms.len(), terms.count_ones(..))), |writer| {
            let chunk = chunks::members(terms, writer.terms());
            structured::write_narrow(writer, chunk, position, side, control)
        });
    let mut others = Vec::new();
    for outcome in outcomes {
        let (written, left) = outcome?;
        problem.note(&written);
        others.extend(left);
    }
    Ok(others)
}

fn set_table(problem: &mut LocalProblem, objective: &Objective, term: TermId, values: &[Cost]) {
    let is_flat = values.iter().all(|&value| value == Cost::ZERO);
    problem.set_piece(
        term,
        if is_flat { Piece::Flat } else { Piece::Table { scope: objective.scope(term), values } },
    );
}

#[cold]
fn left_the_feasible_set(position: &Position) -> Error {
    position.domain.fault("a step that its relations called feasible led to an infinite cost")
}

/// Writes terms out over all labels.
struct Tabulator<'a> {
    position: &'a Position<'a>,
    side: Side,
    neighbourhoods: FxHashMap<Vertex, Rc<[Vertex]>>,
}

impl Tabulator<'_> {
    /// The vertices that each of `slots` may take.
    fn choices(&mut self, problem: &LocalProblem, slots: &[u32]) -> Result<Vec<Rc<[Vertex]>>> {
        let shape = |slot: u32| problem.shapes().get(slot as usize).copied().unwrap_or(Shape::FIXED);
        let size =
            slots.iter().fold(1_usize, |size, &slot| size.saturating_mul(shape(slot).label_count() as usize));
        if size > MAX_TABLE {
            let cause =
                format!("a term has {size} values in one neighbourhood, and the limit is {MAX_TABLE}");
            return Err(Error::invalid(cause));
        }
        let list = |&slot: &u32| {
            let vertex = self.position.slots[slot as usize];
            if shape(slot) == Shape::FIXED {
                return Ok(Rc::from([vertex]));
            }
            if let Some(members) = self.neighbourhoods.get(&vertex) {
                return Ok(members.clone());
            }
            let members: Rc<[Vertex]> = self.position.domain.neighbourhood(vertex, self.side)?.into();
            if members.len() != shape(slot).label_count() as usize {
                return Err(self.position.domain.fault("a neighbourhood and its shape differ in size"));
            }
            self.neighbourhoods.insert(vertex, members.clone());
            Ok(members)
        };
        slots.iter().map(list).collect()
    }

    fn pair_term(
        &mut self,
        problem: &LocalProblem,
        term: TermId,
        pair: [u32; 2],
        scale: Scale,
    ) -> Result<Vec<Cost>> {
        let Position { objective, domain, .. } = self.position;
        let (penalty, scale) = (objective.penalty_of(term), scale.for_term(objective.is_link(pair)));
        let choices = self.choices(problem, &pair)?;
        let measures = domain.tabulate(penalty.measure, &choices[0], &choices[1])?;
        let here = objective
            .value_of(term, measures[0], scale)?
            .finite()
            .ok_or_else(|| left_the_feasible_set(self.position))?;
        measures.into_iter().map(|t| objective.value_of(term, t, scale)?.minus(here)).collect()
    }

    fn table_term(&mut self, problem: &LocalProblem, table: &TableTerm) -> Result<Vec<Cost>> {
        let choices = self.choices(problem, &table.scope)?;
        let counts: Vec<u32> = choices.iter().map(|members| members.len() as u32).collect();
        let mut vertices: Vec<Vertex> = choices.iter().map(|members| members[0]).collect();
        let here = table.value(&vertices).finite().ok_or_else(|| left_the_feasible_set(self.position))?;
        let (mut labels, mut values) = (vec![0; counts.len()], vec![Cost::ZERO]);
        while next_assignment(&mut labels, &counts) {
            for ((vertex, members), &label) in vertices.iter_mut().zip(&choices).zip(&labels) {
                *vertex = members[label as usize];
            }
            values.push(table.value(&vertices).minus(here)?);
        }
        Ok(values)
    }
}
