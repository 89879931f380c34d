//! Restricts an objective to one neighbourhood of a point, redoing only what has moved.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use lconvex_sdk::handle::Related;
use lconvex_sdk::{
    Control, Cost, End, Error, Label, LocalProblem, Piece, Port, Relation, Result, Shape, Side, TermId,
    Variable, Vertex, next_assignment,
};
use rustc_hash::FxHashMap;

use super::Position;
use crate::objective::{Objective, Scale, TableTerm};

/// The most entries in the table of one term.
const MAX_TABLE: usize = 1 << 24;

/// Variables per call into the domain.
const BATCH: usize = 1024;

/// What has to be localized again.
pub(super) struct Stale {
    pub variables: FixedBitSet,
    pub terms: FixedBitSet,
    whole: bool,
}

impl Stale {
    pub fn new(objective: &Objective) -> Self {
        let variables = FixedBitSet::with_capacity(objective.variable_count());
        Self { variables, terms: FixedBitSet::with_capacity(objective.terms().len()), whole: false }
    }

    pub fn everything(&mut self) {
        self.variables.insert_range(..);
        self.terms.insert_range(..);
        self.whole = true;
    }
}

pub(super) struct Localizer {
    /// Ignore the structure that the domain offers: it describes L-convex terms only.
    tabulate: bool,
    reshaped: FixedBitSet,
    orders: FxHashMap<Vec<[Label; 2]>, u32>,
    order_at: FxHashMap<(Vertex, Side), u32>,
}

impl Localizer {
    pub fn new(tabulate: bool) -> Self {
        Self {
            tabulate,
            reshaped: FixedBitSet::new(),
            orders: FxHashMap::default(),
            order_at: FxHashMap::default(),
        }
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
        let Position { objective, domain, slots, .. } = position;
        let mut tabulator = Tabulator { position, side, neighbourhoods: FxHashMap::default() };
        let (scale, mut relations) = (Scale::of(domain), Vec::new());
        let tables = objective.in_batches(stale.terms.ones().map(|term| term as TermId), |batch| {
            control.check()?;
            domain.relate(batch.measure, side, slots, batch.pairs, &mut relations)?;
            for ((&term, &pair), &related) in batch.terms.iter().zip(batch.pairs).zip(&relations) {
                if self.tabulate || related.relation == Relation::Opaque {
                    control.check()?;
                    let values = tabulator.pair_term(problem, term, pair, scale)?;
                    self.write(problem, term, table_piece(objective, term, &values), stale.whole);
                } else {
                    self.write(
                        problem,
                        term,
                        structured_piece(position, term, pair, related, scale)?,
                        stale.whole,
                    );
                }
            }
            Ok(true)
        })?;
        for (term, table) in tables {
            control.check()?;
            let values = tabulator.table_term(problem, table)?;
            self.write(problem, term, table_piece(objective, term, &values), stale.whole);
        }
        stale.variables.clear();
        stale.terms.clear();
        stale.whole = false;
        Ok(())
    }

    /// Most terms inside a moving region come out as they were, and the minimizer need not hear of them.
    #[inline(always)]
    fn write(&self, problem: &mut LocalProblem, term: TermId, piece: Piece, whole: bool) {
        let reshaped =
            || problem.scope(term).iter().any(|&variable| self.reshaped.contains(variable as usize));
        if whole || problem.piece(term) != piece || (piece != Piece::Flat && reshaped()) {
            problem.set_piece(term, piece);
        }
    }

    fn refresh_shapes(
        &mut self,
        problem: &mut LocalProblem,
        variables: &FixedBitSet,
        position: &Position,
        side: Side,
        control: &Control,
    ) -> Result<()> {
        self.reshaped.clear();
        self.reshaped.grow(variables.len());
        let mut pending = variables.ones();
        loop {
            control.check()?;
            let batch: Vec<usize> = pending.by_ref().take(BATCH).collect();
            if batch.is_empty() {
                return Ok(());
            }
            let vertices: Vec<Vertex> = batch.iter().map(|&variable| position.slots[variable]).collect();
            for (variable, mut shape) in batch.into_iter().zip(position.domain.shapes(side, &vertices)?) {
                if let Shape::General { order, .. } = &mut shape {
                    control.check()?;
                    *order = self.order(problem, position, position.slots[variable], side)?;
                }
                if problem.shapes()[variable] != shape {
                    self.reshaped.insert(variable);
                    problem.set_shape(variable as Variable, shape);
                }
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

#[inline(always)]
fn structured_piece(
    position: &Position,
    term: TermId,
    pair: [u32; 2],
    related: Related,
    scale: Scale,
) -> Result<Piece<'static>> {
    let is_link = position.objective.is_link(pair);
    let ports = match related.relation {
        Relation::Apart(first, second) => [first, if is_link { second } else { Port::STILL }],
        _ => [Port::AWAY, Port::STILL],
    };
    if ports == [Port::STILL; 2] {
        return Ok(Piece::Flat);
    }
    let slopes = position.objective.penalty_of(term).slopes(related.value.0, scale.for_term(is_link))?;
    let [closer, farther] = slopes.ok_or_else(|| left_the_feasible_set(position))?;
    Ok(if is_link && related.relation == Relation::Together {
        if farther == Cost::ZERO { Piece::Flat } else { Piece::Tie { pair, weight: farther } }
    } else if closer == Cost::ZERO && farther == Cost::ZERO {
        Piece::Flat
    } else {
        let first = End { variable: pair[0], port: ports[0] };
        let second = End { variable: pair[usize::from(is_link)], port: ports[1] };
        Piece::Kink { ends: [first, second], closer, farther }
    })
}

fn table_piece<'a>(objective: &'a Objective, term: TermId, values: &'a [Cost]) -> Piece<'a> {
    if values.iter().all(|&value| value == Cost::ZERO) {
        Piece::Flat
    } else {
        Piece::Table { scope: objective.scope(term), values }
    }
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
        let here = penalty
            .at_scale(measures[0], scale)?
            .finite()
            .ok_or_else(|| left_the_feasible_set(self.position))?;
        measures.into_iter().map(|t| penalty.at_scale(t, scale)?.minus(here)).collect()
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
