//! Building and changing a local problem: the host's side, and that of tests.

use std::ops::Range;

use abi_stable::std_types::RVec;

use super::{FLAT, LocalProblem, NARROW_INFINITY, Record, SEE_WIDE_COSTS, TABLE, TIE, WIDE_SCOPE};
use crate::{Cost, Label, Piece, Port, Result, Shape, TermId, Variable};

/// Writing, for the host and for tests.
impl LocalProblem {
    /// A problem with no terms, whose variables cannot move.
    pub fn new(variables: usize) -> Self {
        Self {
            shapes: vec![Shape::FIXED; variables].into(),
            records: RVec::new(),
            wide_costs: RVec::new(),
            wide_scopes: RVec::new(),
            tables: RVec::new(),
            orders: RVec::new(),
            stride: Cost::from(1),
            narrow_magnitude: 0,
            wide_magnitude: Cost::ZERO,
            all_changed: true,
            changed_variables: RVec::new(),
            is_reshaped: vec![false; variables].into(),
            changed_terms: RVec::new(),
        }
    }

    /// Adds a flat term on different variables. All terms come before the first call of a minimizer.
    #[inline]
    pub fn add_term(&mut self, scope: &[Variable]) -> TermId {
        let term = self.term_count();
        let scope = match *scope {
            [v] => [v, v],
            [u, v] => [u, v],
            _ => {
                *slot(&mut self.wide_scopes, term) = scope.into();
                WIDE_SCOPE
            }
        };
        self.records.push(Record { scope, ports: [FLAT; 2], costs: [0; 2] });
        term
    }

    /// Registers a cover relation, and returns the `order` for a [`Shape::General`] that has it.
    pub fn add_order(&mut self, covers: &[[Label; 2]]) -> u32 {
        self.orders.push(covers.into());
        self.orders.len() as u32 - 1
    }

    /// Sets a variable's shape. If that is a change, every term of the variable must be set again.
    #[inline]
    pub fn set_shape(&mut self, variable: Variable, shape: Shape) {
        let old = std::mem::replace(&mut self.shapes.as_mut_slice()[variable as usize], shape);
        if !self.all_changed && old != shape {
            self.is_reshaped[variable as usize] = true;
            self.changed_variables.push(variable);
        }
    }

    /// Sets a term's piece, whose variables must be the term's scope, in order.
    ///
    /// Most terms inside a moving region come out as they were, and are not logged as changed.
    #[inline(always)]
    pub fn set_piece(&mut self, term: TermId, piece: Piece) {
        let (ports, costs) = match piece {
            Piece::Flat => ([FLAT; 2], [0; 2]),
            Piece::Tie { weight, .. } => ([TIE; 2], [self.narrow(weight), 0]),
            Piece::Kink { ends, closer, farther } => {
                ([ends[0].port, ends[1].port], [self.narrow(closer), self.narrow(farther)])
            }
            Piece::Table { .. } => ([TABLE; 2], [SEE_WIDE_COSTS; 2]),
        };
        let mut is_new = match piece {
            _ if costs[0] != SEE_WIDE_COSTS && costs[1] != SEE_WIDE_COSTS => false,
            Piece::Flat => false,
            Piece::Tie { weight, .. } => self.set_wide_costs(term, [weight, Cost::ZERO]),
            Piece::Kink { closer, farther, .. } => self.set_wide_costs(term, [closer, farther]),
            Piece::Table { values, .. } => self.set_table(term, values),
        };
        let record = &mut self.records.as_mut_slice()[term as usize];
        is_new |= record.ports != ports || record.costs != costs;
        (record.ports, record.costs) = (ports, costs);
        let is_reshaped = |&variable: &Variable| self.is_reshaped.as_slice()[variable as usize];
        if !self.all_changed && (is_new || (ports[0] != FLAT && self.scope(term).iter().any(is_reshaped))) {
            self.changed_terms.push(term);
        }
    }

    #[inline(always)]
    fn narrow(&mut self, cost: Cost) -> i64 {
        let Some(value) = cost.finite() else { return NARROW_INFINITY };
        match i64::try_from(value) {
            Ok(narrow) if narrow.unsigned_abs() < i64::MAX as u64 => {
                self.narrow_magnitude = self.narrow_magnitude.max(narrow.unsigned_abs());
                narrow
            }
            _ => SEE_WIDE_COSTS,
        }
    }

    /// Says whether the costs are new.
    #[inline(never)]
    fn set_wide_costs(&mut self, term: TermId, costs: [Cost; 2]) -> bool {
        self.note_magnitude(&costs);
        std::mem::replace(slot(&mut self.wide_costs, term), costs) != costs
    }

    /// Says whether the values are new.
    #[inline(never)]
    fn set_table(&mut self, term: TermId, values: &[Cost]) -> bool {
        self.note_magnitude(values);
        let table = slot(&mut self.tables, term);
        let is_new = table.as_slice() != values;
        if table.len() == values.len() {
            table.copy_from_slice(values);
        } else {
            *table = values.into();
        }
        is_new
    }

    fn note_magnitude(&mut self, costs: &[Cost]) {
        let largest = costs.iter().filter_map(|cost| cost.finite()).map(i128::abs).max().unwrap_or(0);
        self.wide_magnitude = self.wide_magnitude.max(Cost::new(largest).unwrap_or(Cost::INFINITE));
    }

    /// Announces that every shape and piece is about to be set anew, for steps of `stride` edges.
    pub fn rewrite(&mut self, stride: i128) -> Result<()> {
        self.forget_changes();
        self.changed_terms.shrink_to_fit();
        (self.narrow_magnitude, self.wide_magnitude) = (0, Cost::ZERO);
        (self.all_changed, self.stride) = (true, Cost::new(stride)?);
        Ok(())
    }

    /// Empties the log of changes, once a minimizer has seen them.
    pub fn forget_changes(&mut self) {
        self.all_changed = false;
        self.changed_variables.drain(..).for_each(|variable| self.is_reshaped[variable as usize] = false);
        self.changed_terms.clear();
    }
}

#[inline(never)]
fn slot<T: Default>(column: &mut RVec<T>, term: TermId) -> &mut T {
    while column.len() <= term as usize {
        column.push(T::default());
    }
    &mut column[term as usize]
}

/// Sets the structured pieces of a range of terms, beside other writers on other threads.
///
/// Costs are 64-bit here, with [`Self::INFINITE`] for infinity, and never `i64::MIN`.
#[doc(hidden)]
#[derive(Debug)]
pub struct PieceWriter<'a> {
    records: &'a mut [Record],
    /// `None` while no log is kept.
    is_reshaped: Option<&'a [bool]>,
    written: Written,
}

/// What a [`PieceWriter`] has to tell its problem.
#[doc(hidden)]
#[derive(Debug)]
pub struct Written {
    first: TermId,
    /// A bit for each term.
    changed: Vec<u64>,
    magnitude: u64,
}

#[doc(hidden)]
impl LocalProblem {
    pub fn reserve_terms(&mut self, count: usize) {
        self.records.reserve_exact(count);
    }

    pub fn writers(&mut self, terms_each: usize) -> impl Iterator<Item = PieceWriter<'_>> {
        let is_reshaped = (!self.all_changed).then_some(self.is_reshaped.as_slice());
        let chunks = (0..).step_by(terms_each).zip(self.records.as_mut_slice().chunks_mut(terms_each));
        chunks.map(move |(first, records)| {
            let changed = vec![0; if is_reshaped.is_some() { records.len().div_ceil(64) } else { 0 }];
            PieceWriter { records, is_reshaped, written: Written { first, changed, magnitude: 0 } }
        })
    }

    pub fn note(&mut self, written: &Written) {
        for (first, mut bits) in (written.first..).step_by(64).zip(written.changed.iter().copied()) {
            while bits != 0 {
                self.changed_terms.push(first + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        self.narrow_magnitude = self.narrow_magnitude.max(written.magnitude);
    }
}

impl PieceWriter<'_> {
    pub const INFINITE: i64 = NARROW_INFINITY;

    pub fn terms(&self) -> Range<TermId> {
        self.written.first..self.written.first + self.records.len() as TermId
    }

    #[inline(always)]
    pub fn set_flat(&mut self, term: TermId) {
        self.set(term, [FLAT; 2], [0; 2]);
    }

    #[inline(always)]
    pub fn set_tie(&mut self, term: TermId, weight: i64) {
        self.set(term, [TIE; 2], [weight, 0]);
    }

    #[inline(always)]
    pub fn set(&mut self, term: TermId, ports: [Port; 2], costs: [i64; 2]) {
        let size = |cost: i64| if cost == Self::INFINITE { 0 } else { cost.unsigned_abs() };
        self.written.magnitude = self.written.magnitude.max(size(costs[0])).max(size(costs[1]));
        let index = (term - self.written.first) as usize;
        let record = &mut self.records[index];
        if let Some(is_reshaped) = self.is_reshaped {
            let is_reshaped =
                || is_reshaped[record.scope[0] as usize] || is_reshaped[record.scope[1] as usize];
            if record.ports != ports || record.costs != costs || (ports[0] != FLAT && is_reshaped()) {
                self.written.changed[index / 64] |= 1 << (index % 64);
            }
        }
        (record.ports, record.costs) = (ports, costs);
    }

    pub fn finish(self) -> Written {
        self.written
    }
}
