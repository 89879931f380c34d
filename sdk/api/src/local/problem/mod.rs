//! The flat arrays that hold a local problem, and the log of what changed in them.

mod write;

use abi_stable::StableAbi;
use abi_stable::std_types::RVec;

pub use write::{PieceWriter, Written};

use super::{End, Label, Piece, Port, Shape, TermId, Variable, next_assignment};
use crate::{Cost, Error, Result};

/// The most entries that [`LocalProblem::table`] writes out.
const MAX_TABLE: u64 = 1 << 24;

/// Choose a label for each variable so that a sum of [`Piece`]s is least. Staying costs 0.
///
/// ```
/// use lconvex_sdk::{Cost, LocalProblem, Piece, Shape};
///
/// let mut problem = LocalProblem::new(2);
/// problem.set_shape(0, Shape::Star { rays: 2 });
/// problem.set_shape(1, Shape::Star { rays: 2 });
/// let tie = problem.add_term(&[0, 1]);
/// problem.set_piece(tie, Piece::Tie { pair: [0, 1], weight: Cost::from(5) });
///
/// assert_eq!(problem.evaluate(&[1, 2])?, Cost::from(10));
/// assert_eq!(problem.table(tie)?, [0, 5, 5, 5, 0, 10, 5, 10, 0].map(Cost::from));
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
pub struct LocalProblem {
    shapes: RVec<Shape>,
    records: RVec<Record>,
    /// Indexed by term, and only as long as needed: most problems never use these three.
    wide_costs: RVec<[Cost; 2]>,
    wide_scopes: RVec<RVec<Variable>>,
    tables: RVec<RVec<Cost>>,
    orders: RVec<RVec<[Label; 2]>>,
    stride: Cost,
    /// The largest size among the numbers that fit 64 bits, and among the others.
    narrow_magnitude: u64,
    wide_magnitude: Cost,
    all_changed: bool,
    changed_variables: RVec<Variable>,
    is_reshaped: RVec<bool>,
    changed_terms: RVec<TermId>,
}

/// A term in 32 bytes. Forms other than a kink are marked by a first port that no star has.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
struct Record {
    /// A unary term repeats its variable; a term of higher arity has [`WIDE_SCOPE`] here.
    scope: [Variable; 2],
    ports: [Port; 2],
    costs: [i64; 2],
}

const FLAT: Port = Port(u32::MAX - 2);
const TIE: Port = Port(u32::MAX - 3);
const TABLE: Port = Port(u32::MAX - 4);
const WIDE_SCOPE: [Variable; 2] = [Variable::MAX; 2];
const NARROW_INFINITY: i64 = i64::MAX;
const SEE_WIDE_COSTS: i64 = i64::MIN;

/// What differs from the last time that a minimizer saw the problem.
#[derive(Clone, Copy, Debug)]
pub enum Changes<'a> {
    /// Anything may. This is so on the first call.
    All,
    /// Only these, each listed at least once.
    #[non_exhaustive]
    Only {
        /// The variables with a new shape.
        variables: &'a [Variable],
        /// The terms with a new piece, and those that are not flat and have a variable with a new shape.
        terms: &'a [TermId],
    },
}

/// Reading, for minimizers.
impl LocalProblem {
    /// The number of variables.
    #[inline]
    pub fn variable_count(&self) -> usize {
        self.shapes.len()
    }

    /// The number of terms.
    #[inline]
    pub fn term_count(&self) -> TermId {
        self.records.len() as TermId
    }

    /// The shape of every variable.
    #[inline]
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// The cover relation, lower label first, of the [`Shape::General`] with this `order`.
    pub fn covers(&self, order: u32) -> &[[Label; 2]] {
        &self.orders[order as usize]
    }

    /// A term's variables, all different. They never change.
    #[inline(always)]
    pub fn scope(&self, term: TermId) -> &[Variable] {
        let scope = &self.records.as_slice()[term as usize].scope;
        match *scope {
            WIDE_SCOPE => &self.wide_scopes[term as usize],
            [u, v] if u == v => &scope[..1],
            _ => scope,
        }
    }

    /// A term's present form.
    #[inline(always)]
    pub fn piece(&self, term: TermId) -> Piece<'_> {
        let Record { scope, ports, costs } = self.records.as_slice()[term as usize];
        let cost = |index: usize| self.cost(term, costs, index);
        match ports[0] {
            FLAT => Piece::Flat,
            TIE => Piece::Tie { pair: scope, weight: cost(0) },
            TABLE => Piece::Table { scope: self.scope(term), values: &self.tables[term as usize] },
            _ => {
                let end = |index: usize| End { variable: scope[index], port: ports[index] };
                Piece::Kink { ends: [end(0), end(1)], closer: cost(0), farther: cost(1) }
            }
        }
    }

    /// The scope, the ports, and `closer` and `farther` of a [`Piece::Kink`] whose costs are finite and fit
    /// 64 bits. It says nothing that [`piece`](Self::piece) does not, but is quicker in an inner loop.
    #[doc(hidden)]
    #[inline(always)]
    pub fn narrow_kink(&self, term: TermId) -> Option<([Variable; 2], [Port; 2], [i64; 2])> {
        let Record { scope, ports, costs } = self.records.as_slice()[term as usize];
        let is_narrow = |cost: i64| cost != NARROW_INFINITY && cost != SEE_WIDE_COSTS;
        let is_kink = !(TABLE.0..=FLAT.0).contains(&ports[0].0);
        (is_kink && is_narrow(costs[0]) && is_narrow(costs[1])).then_some((scope, ports, costs))
    }

    /// A term's value when each variable v takes `label(v)`.
    #[inline(always)]
    pub fn value(&self, term: TermId, label: impl Fn(Variable) -> Label) -> Result<Cost> {
        let Record { scope: [u, v], ports, costs } = self.records.as_slice()[term as usize];
        let shapes = self.shapes.as_slice();
        let times = |index: usize, count: i32| self.cost(term, costs, index).times(count.into());
        match ports[0] {
            FLAT => Ok(Cost::ZERO),
            TIE => match [label(u), label(v)] {
                [a, b] if a == b => Ok(Cost::ZERO),
                [0, _] | [_, 0] => times(0, 1),
                _ => times(0, 2),
            },
            TABLE => {
                let digit = |index: usize, &v: &Variable| {
                    index * shapes[v as usize].label_count() as usize + label(v) as usize
                };
                Ok(self.tables[term as usize][self.scope(term).iter().fold(0, digit)])
            }
            _ => match shapes[u as usize].reach(ports[0], label(u))
                + shapes[v as usize].reach(ports[1], label(v))
            {
                // Ends that keep their distance cost nothing, even where moving apart is forbidden.
                0 => Ok(Cost::ZERO),
                reach => times(usize::from(reach < 0), reach.abs()),
            },
        }
    }

    /// One of the two `costs` in a term's record.
    #[inline(always)]
    fn cost(&self, term: TermId, costs: [i64; 2], index: usize) -> Cost {
        match costs[index] {
            NARROW_INFINITY => Cost::INFINITE,
            SEE_WIDE_COSTS => self.wide_costs[term as usize][index],
            narrow => Cost::from(narrow),
        }
    }

    /// A term's values over its [`scope`](Self::scope), in the order of [`next_assignment`].
    ///
    /// Declines a table of more than 2²⁴ entries.
    pub fn table(&self, term: TermId) -> Result<Vec<Cost>> {
        if let Piece::Table { values, .. } = self.piece(term) {
            return Ok(values.to_vec());
        }
        let scope = self.scope(term);
        let counts: Vec<u32> = scope.iter().map(|&v| self.shapes[v as usize].label_count()).collect();
        let size = counts.iter().fold(1_u64, |size, &count| size.saturating_mul(count.into()));
        if size > MAX_TABLE {
            return Err(Error::declined(format_args!("a term has {size} values; a table holds {MAX_TABLE}")));
        }
        let mut labels = vec![0; scope.len()];
        let mut values = Vec::with_capacity(size as usize);
        loop {
            values.push(self.value(term, |v| labels[usize::from(v != scope[0])])?);
            if !next_assignment(&mut labels, &counts) {
                return Ok(values);
            }
        }
    }

    /// The sum of all terms, given a label for every variable.
    pub fn evaluate(&self, labels: &[Label]) -> Result<Cost> {
        (0..self.term_count())
            .try_fold(Cost::ZERO, |sum, term| sum.plus(self.value(term, |v| labels[v as usize])?))
    }

    /// A bound on the size of every finite number in the pieces, for choosing an integer width.
    #[inline]
    pub fn magnitude(&self) -> i128 {
        self.wide_magnitude.finite().unwrap_or(i128::MAX).max(self.narrow_magnitude.into())
    }

    /// How many edges of the domain one step spans. Costs, and so flows, grow in proportion to it.
    pub fn stride(&self) -> i128 {
        self.stride.finite().unwrap_or(1)
    }

    /// What differs from the last call.
    pub fn changes(&self) -> Changes<'_> {
        if self.all_changed {
            Changes::All
        } else {
            Changes::Only { variables: &self.changed_variables, terms: &self.changed_terms }
        }
    }
}
