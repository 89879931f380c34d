//! The dual of the basic LP, in exact integers.
//!
//! Messages are a reparametrization: they move cost from factors to their variables. The floating-point
//! solvers only ever propose messages; this file alone decides what they prove.
//!
//! Invariant: no assignment changes its value. So for any messages at all, the sum of the least costs of the
//! variables and factors is a lower bound. Complexity: one pass over each table for each of its variables.
//!
//! The solvers see a *residual*: the reduced costs, as fractions of the present gap and cut off at
//! [`CEILING`]. Lowering costs keeps every bound valid, rids the solvers of infinity, and makes each round
//! one of iterative refinement: the gap may be 10³⁰ or 10⁻³, and the floats are equally well scaled.
//!
//! Source: Gleixner, Steffy and Wolter, "Iterative refinement for linear programming" (2016).

use lconvex_sdk::{Cost, Error, LocalProblem, Result};

use crate::graph::lesser;
use crate::presolve::Part;

/// The cost of what is forbidden.
pub const INFINITE: i128 = i128::MAX;

/// The dearest residual cost, in gaps. An LP solution puts at most the inverse weight on such a cost.
const CEILING: f64 = 1024.0;

/// How finely costs are divided, and the overflow budget.
///
/// No scaled cost of a term and no message exceeds `room` in size, and `room` times eight times the number
/// of terms and their ends fits 128 bits. So no sum in this crate needs a check.
#[derive(Clone, Copy, Debug, Default)]
pub struct Precision {
    /// The exact numbers are in units of one over this.
    pub denominator: i128,
    /// No scaled cost of a term exceeds this in size.
    pub largest_cost: i128,
    room: i128,
}

impl Precision {
    pub fn of(problem: &LocalProblem) -> Result<Self> {
        let summands: i128 =
            (0..problem.term_count()).map(|term| problem.scope(term).len() as i128 + 1).sum();
        let room = i128::MAX / 8 / (summands + 1);
        // A kink is at most four times its slope.
        let largest = problem.magnitude().checked_mul(4).filter(|&largest| largest <= room);
        let largest = largest.ok_or_else(Error::overflow)?.max(1);
        // Rounding every message then loses less than 1/256 of a unit of cost in all.
        let wanted = (summands as u128 * 256).next_power_of_two() as i128;
        let denominator = wanted.min(1 << (room / largest).ilog2());
        Ok(Self { denominator, largest_cost: largest * denominator, room })
    }

    /// The nearest message that the budget allows.
    pub fn clamp(self, message: i128) -> i128 {
        message.clamp(-self.room, self.room)
    }

    pub fn scale(self, cost: Cost) -> i128 {
        cost.finite().map_or(INFINITE, |cost| cost * self.denominator)
    }
}

/// Messages for one part, and the bound that they prove.
#[derive(Clone, Debug)]
pub struct Dual {
    pub messages: Vec<i128>,
    pub bound: i128,
    /// The labels that branching has ruled out. Each variable keeps at least one.
    pub excluded: Vec<usize>,
}

impl Dual {
    /// Evaluates `messages`, and leaves in `reduced` what each cost then exceeds the least of its table by.
    pub fn new(part: &Part, messages: Vec<i128>, excluded: Vec<usize>, reduced: &mut Vec<i128>) -> Self {
        let graph = &part.graph;
        let add = |cost: &mut i128, amount: i128| *cost += if *cost == INFINITE { 0 } else { amount };
        let normalize = |costs: &mut [i128]| {
            let least = costs.iter().copied().fold(INFINITE, i128::min);
            costs.iter_mut().for_each(|cost| add(cost, -least));
            least
        };
        reduced.clone_from(&part.costs);
        excluded.iter().for_each(|&label| reduced[label] = INFINITE);
        let mut bound = 0;
        for factor in graph.factors() {
            for end in graph.ends(factor) {
                let sent = &messages[end.messages()];
                end.broadcast(&mut reduced[factor.table.clone()], sent, |cost, amount| add(cost, -amount));
                let own = reduced[graph.labels(end.variable)].iter_mut();
                own.zip(sent).for_each(|(cost, &amount)| add(cost, amount));
            }
            bound += normalize(&mut reduced[factor.table.clone()]);
        }
        bound += (0..graph.variable_count()).map(|v| normalize(&mut reduced[graph.labels(v)])).sum::<i128>();
        Self { messages, bound, excluded }
    }

    /// The messages after adding what a solver proposed for the residual of `gap`.
    pub fn shifted(&self, proposal: &[f64], gap: i128, precision: Precision) -> Vec<i128> {
        let gap = gap as f64;
        let shift = |(&message, &shift): (&i128, &f64)| {
            // The casts saturate and take NaN to 0. The narrow one is much faster.
            let shift = shift * gap;
            let shift = if shift.abs() < 1e18 { (shift as i64).into() } else { shift as i128 };
            precision.clamp(message.saturating_add(shift))
        };
        self.messages.iter().zip(proposal).map(shift).collect()
    }
}

/// The reduced costs as the solvers see them.
pub fn residual(reduced: &[i128], gap: i128, precision: Precision) -> Vec<f64> {
    // Messages grow with the ceiling, and must stay within the budget.
    let ceiling = (precision.room as f64 / gap as f64 / 16.0).clamp(2.0, CEILING);
    let unit = 1.0 / gap as f64;
    #[cold]
    fn wide(cost: i128) -> f64 {
        if cost == INFINITE { f64::INFINITY } else { cost as f64 }
    }
    let float = |cost: i128| i64::try_from(cost).map_or_else(|_| wide(cost), |cost| cost as f64);
    reduced.iter().map(|&cost| lesser(float(cost) * unit, ceiling)).collect()
}
