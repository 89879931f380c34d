//! Random local problems that change step by step, as they do in a descent.

use fastrand::Rng;

use crate::order::{Semilattice, submodularity_violation};
use crate::{Cost, End, Label, LocalProblem, Piece, Port, Result, Shape, TermId, Variable, next_assignment};

/// Which shapes and pieces a problem is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// Two labels a variable, as on the integer lattice.
    Cuts,
    /// The same, with tables on three variables.
    SetFunctions,
    /// Stars with kinks and ties, as on a tree.
    Stars,
    /// Stars with tables.
    StarTables,
    /// Balls and their squares with kinks, as in node multiflow.
    Balls,
    /// Tables on all shapes.
    Semilattices,
}

/// A diamond, a square with an edge at its corner, and two squares on one edge.
const ORDERS: [(u32, &[[Label; 2]]); 3] = [
    (5, &[[0, 1], [0, 2], [0, 3], [1, 4], [2, 4], [3, 4]]),
    (5, &[[0, 1], [0, 2], [1, 3], [2, 3], [0, 4]]),
    (6, &[[0, 1], [0, 2], [0, 3], [1, 4], [2, 4], [1, 5], [3, 5]]),
];

/// A random piece that is not submodular is drawn again, this often.
const ATTEMPTS: usize = 30;

pub(super) struct Instance {
    pub problem: LocalProblem,
    family: Family,
    submodular: bool,
    /// Every cost is a multiple of this.
    unit: i128,
    orders: Vec<Semilattice>,
    random: Rng,
}

impl Instance {
    pub fn new(family: Family, submodular: bool, unit: i128, mut random: Rng) -> Result<Self> {
        let variables =
            random.u32(1..=if matches!(family, Family::Cuts | Family::SetFunctions) { 7 } else { 4 });
        let mut problem = LocalProblem::new(variables as usize);
        for (_, covers) in ORDERS {
            problem.add_order(covers);
        }
        for variable in 0..variables {
            problem.add_term(&[variable]);
        }
        let widest = if matches!(family, Family::SetFunctions | Family::Semilattices) { 3 } else { 2 };
        for _ in 0..random.u32(..=2 * variables) {
            let mut scope: Vec<Variable> = (0..variables).collect();
            random.shuffle(&mut scope);
            scope.truncate(random.usize(1..=widest + 1).min(widest));
            problem.add_term(&scope);
        }
        let orders = vec![Semilattice::of_shape(Shape::FIXED)?; variables as usize];
        let mut instance = Self { problem, family, submodular, unit, orders, random };
        instance.rewrite()?;
        Ok(instance)
    }

    /// Sets every shape and piece anew.
    pub fn rewrite(&mut self) -> Result<()> {
        self.problem.rewrite(1 << self.random.u32(..3))?;
        self.redraw(&(0..self.orders.len() as Variable).collect::<Vec<_>>(), 1.0)
    }

    /// Changes some shapes and pieces, once a minimizer has seen the problem.
    pub fn change(&mut self) -> Result<()> {
        self.problem.forget_changes();
        let moved: Vec<Variable> =
            (0..self.orders.len() as Variable).filter(|_| self.random.f32() < 0.2).collect();
        self.redraw(&moved, 0.25)
    }

    /// Draws the shapes and terms of `moved` anew, and each other term with the chance `other_terms`.
    fn redraw(&mut self, moved: &[Variable], other_terms: f32) -> Result<()> {
        let favourite = self.shape();
        for &variable in moved {
            let shape = if self.random.bool() { favourite } else { self.shape() };
            self.problem.set_shape(variable, shape);
            self.orders[variable as usize] = match shape {
                Shape::General { labels, order } => Semilattice::new(labels, self.problem.covers(order))?,
                _ => Semilattice::of_shape(shape)?,
            };
        }
        for term in 0..self.problem.term_count() {
            if self.random.f32() < other_terms || self.problem.scope(term).iter().any(|v| moved.contains(v)) {
                self.redraw_term(term)?;
            }
        }
        Ok(())
    }

    fn shape(&mut self) -> Shape {
        let rays = self.random.u32(1..=4);
        match (self.family, self.random.u32(..8)) {
            (_, 0) => Shape::FIXED,
            (Family::Cuts | Family::SetFunctions, _) => Shape::Star { rays: 1 },
            // Large stars take other paths through a minimizer.
            (Family::Stars, 1) => Shape::Star { rays: 9 },
            (Family::Stars | Family::StarTables, _) | (Family::Semilattices, 1) => Shape::Star { rays },
            (Family::Balls, 1..=3) => Shape::Star { rays: 2 },
            (Family::Balls, _) => Shape::Twisted { first: rays.clamp(2, 3), second: 2 },
            (Family::Semilattices, 2) => {
                Shape::Twisted { first: rays.min(2), second: self.random.u32(1..=3) }
            }
            (Family::Semilattices, _) => {
                Shape::General { labels: ORDERS[rays as usize % 3].0, order: rays % 3 }
            }
        }
    }

    fn redraw_term(&mut self, term: TermId) -> Result<()> {
        let scope = self.problem.scope(term).to_vec();
        // Rejected pieces must not reach the log of changes.
        let mut trial = self.problem.clone();
        for _ in 0..ATTEMPTS {
            let tabulate = match self.family {
                Family::Stars | Family::Balls => false,
                Family::Cuts => self.random.bool(),
                Family::SetFunctions | Family::StarTables | Family::Semilattices => true,
            };
            let values = if tabulate { self.table(&scope)? } else { Vec::new() };
            let piece =
                if tabulate { Piece::Table { scope: &scope, values: &values } } else { self.piece(&scope)? };
            trial.set_piece(term, piece);
            let factors: Vec<_> = scope.iter().map(|&variable| &self.orders[variable as usize]).collect();
            if !self.submodular || submodularity_violation(&factors, &trial.table(term)?)?.is_none() {
                self.problem.set_piece(term, piece);
                return Ok(());
            }
        }
        self.problem.set_piece(term, Piece::Flat);
        Ok(())
    }

    fn cost(&mut self, range: std::ops::RangeInclusive<i128>) -> Result<Cost> {
        if self.random.u32(..10) == 0 {
            Ok(Cost::INFINITE)
        } else {
            Cost::new(self.random.i128(range) * self.unit)
        }
    }

    fn piece(&mut self, scope: &[Variable]) -> Result<Piece<'static>> {
        let pair = [scope[0], scope[scope.len() - 1]];
        let shapes = pair.map(|variable| self.problem.shapes()[variable as usize]);
        let is_tie =
            scope.len() == 2 && shapes[0] == shapes[1] && matches!(shapes[0], Shape::Star { rays: 1.. });
        if is_tie && self.family != Family::Balls && self.random.bool() {
            return Ok(Piece::Tie { pair, weight: self.cost(if self.submodular { 0..=6 } else { -3..=6 })? });
        }
        let ends = [0, 1].map(|end| {
            let port = match shapes[end] {
                _ if end >= scope.len() => Port::STILL,
                Shape::Twisted { .. } if scope.len() == 1 && self.random.bool() => Port::RADIUS,
                Shape::Twisted { first, .. } => Port(self.random.u32(1..=first)),
                Shape::Star { rays } => Port(self.random.u32(..=rays)),
                Shape::General { .. } => Port::STILL,
            };
            End { variable: pair[end], port }
        });
        let (closer, farther) = (self.cost(-8..=4)?, self.cost(-4..=10)?);
        // A hard limit that is just met is the commonest kink of all.
        let [closer, farther] =
            if self.random.u32(..6) == 0 { [Cost::ZERO, Cost::INFINITE] } else { [closer, farther] };
        Ok(Piece::Kink { ends, closer, farther })
    }

    /// Distances to labels and between variables, a concave function of a count, and sometimes noise.
    fn table(&mut self, scope: &[Variable]) -> Result<Vec<Cost>> {
        let orders: Vec<_> = scope.iter().map(|&variable| &self.orders[variable as usize]).collect();
        let shapes: Vec<_> = scope.iter().map(|&variable| self.problem.shapes()[variable as usize]).collect();
        let counts: Vec<_> = orders.iter().map(|order| order.label_count()).collect();
        let random = &mut self.random;
        let anchors: Vec<_> = counts.iter().map(|&count| (random.u32(..count), random.i128(0..7))).collect();
        let coupling = random.i128(0..5);
        let concavity = if counts.iter().all(|&count| count <= 2) { random.i128(0..5) } else { 0 };
        let noise = if self.submodular { random.i128(0..2) } else { 5 };
        let hard = random.u32(..6) == 0;
        let (mut labels, mut values) = (vec![0; scope.len()], Vec::new());
        loop {
            let anchored = (0..scope.len())
                .map(|at| anchors[at].1 * i128::from(orders[at].distance(labels[at], anchors[at].0)));
            let alike = (1..scope.len()).filter(|&at| shapes[at] == shapes[0]);
            let apart: u32 = alike.map(|at| orders[0].distance(labels[0], labels[at])).sum();
            let movers = labels.iter().filter(|&&label| label != 0).count().min(2) as i128;
            let value = anchored.sum::<i128>()
                + coupling * i128::from(apart)
                + concavity * (movers - i128::from(labels[0]));
            let forbidden = hard
                && if scope.len() == 1 { !orders[0].is_below(labels[0], anchors[0].0) } else { apart > 0 };
            values.push((!forbidden).then(|| value + random.i128(0..=noise)));
            if !next_assignment(&mut labels, &counts) {
                let stay = values[0].unwrap_or(0);
                let rise = |value: Option<i128>| {
                    value.map_or(Ok(Cost::INFINITE), |value| Cost::new((value - stay) * self.unit))
                };
                return values.into_iter().map(rise).collect();
            }
        }
    }
}
