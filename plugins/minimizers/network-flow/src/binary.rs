//! The network of a problem in which no variable has more than two labels.
//!
//! Each variable is a node and each pair term an arc, for good. A term with the values f(1,0), f(0,1) and
//! f(1,1) is a charge of f(1,1) on its first variable, and an arc with the capacities f(1,0) − f(1,1) and
//! f(0,1) (Hammer, 1965). The arc's flow is the term's dual variable, which is as good a guess for the other
//! side, and for the next scale, as for this one.

use std::ops::Range;

use lconvex_flow::{ArcId, Budget, Capacity, Forest, Network};
use lconvex_sdk::{
    Changes, Control, Cost, Error, LocalProblem, Message, Move, Piece, Port, Result, Shape, TermId,
};

/// A [`Cut`] of any integer width.
pub(crate) trait BinaryCut: Send {
    /// Follows the problem's changes, unless it no longer fits this network.
    fn update(&mut self, problem: &LocalProblem, control: &Control) -> Result<bool>;
    fn solve(&mut self, control: &Control) -> Result<Vec<Move>>;
    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()>;
}

/// An empty network for `problem`, in the narrowest width, if it is binary and any width fits.
pub(crate) fn build(problem: &LocalProblem) -> Option<Box<dyn BinaryCut>> {
    let is_pairwise = (0..problem.term_count()).all(|term| matches!(problem.scope(term).len(), 1 | 2));
    if !is_pairwise || !problem.shapes().iter().all(|&shape| is_binary(shape)) {
        return None;
    }
    Cut::<i32>::boxed(problem).or_else(|| Cut::<i64>::boxed(problem)).or_else(|| Cut::<i128>::boxed(problem))
}

fn is_binary(shape: Shape) -> bool {
    matches!(shape, Shape::Star { rays: 0 | 1 })
}

/// A term as it stands in the network.
#[derive(Clone, Copy, Default)]
struct Installed<C> {
    charge: C,
    forward: C,
    /// Twice the number of pair terms before it, plus 1 if its first variable's move shortens its kink.
    arc_and_sense: ArcId,
}

struct Cut<C> {
    network: Network<C>,
    forest: Forest,
    terms: Vec<Installed<C>>,
    budget: Budget<C>,
    has_infinity: bool,
    /// `None` until the first update.
    stride: Option<i128>,
}

impl<C: Capacity> Cut<C> {
    fn boxed(problem: &LocalProblem) -> Option<Box<dyn BinaryCut>> {
        let budget = Budget::new(problem)?;
        let mut network = Network::with_nodes(problem.variable_count());
        network
            .reserve_arcs((0..problem.term_count()).filter(|&term| problem.scope(term).len() == 2).count());
        let place = |term| match *problem.scope(term) {
            [u, v] => Installed {
                arc_and_sense: network.add_arc([u, v], [C::ZERO; 2], C::ZERO),
                ..Installed::default()
            },
            _ => Installed::default(),
        };
        let terms = (0..problem.term_count()).map(place).collect();
        Some(Box::new(Self {
            network,
            forest: Forest::default(),
            terms,
            budget,
            has_infinity: false,
            stride: None,
        }))
    }

    #[inline(always)]
    fn convert(&mut self, cost: Cost) -> C {
        self.has_infinity |= !cost.is_finite();
        self.budget.convert(cost)
    }

    #[inline(always)]
    fn install(&mut self, problem: &LocalProblem, term: TermId, halvings: u32) -> Result<()> {
        let moves = |variable: u32| problem.shapes()[variable as usize] != Shape::FIXED;
        let old = self.terms[term as usize];
        let (first, charge) = match (problem.scope(term), problem.piece(term)) {
            (&[u, v], piece) => {
                let (charge, capacities, sense) = match piece {
                    Piece::Kink { ends, closer, farther }
                        if is_difference(ends.map(|end| end.port)) && moves(u) && moves(v) =>
                    {
                        let (closer, farther, sense) =
                            (self.convert(closer), self.convert(farther), ends[0].port != Port::AWAY);
                        (C::ZERO, if sense { [closer, farther] } else { [farther, closer] }, sense)
                    }
                    _ => {
                        let (charge, capacities) = self.any_pair(problem, term, [moves(u), moves(v)])?;
                        (charge, capacities, false)
                    }
                };
                if capacities[0] + capacities[1] < C::ZERO {
                    return Err(not_submodular());
                }
                let arc = old.arc_and_sense & !1;
                let flow = (old.forward - self.network.residual(arc)).halved(halvings);
                let flow = if (old.arc_and_sense & 1 == 1) == sense { flow } else { -flow };
                self.network.reset_arc(arc, old.forward, capacities, flow);
                self.terms[term as usize] =
                    Installed { charge, forward: capacities[0], arc_and_sense: arc | ArcId::from(sense) };
                (u, charge)
            }
            (scope, _) => {
                let charge =
                    if moves(scope[0]) { self.convert(problem.value(term, |_| 1)?) } else { C::ZERO };
                self.terms[term as usize].charge = charge;
                (scope[0], charge)
            }
        };
        if charge != old.charge {
            self.network.add_excess(first, old.charge - charge);
        }
        Ok(())
    }

    /// The charge and the capacities of any pair term.
    fn any_pair(&mut self, problem: &LocalProblem, term: TermId, moves: [bool; 2]) -> Result<(C, [C; 2])> {
        let first = problem.scope(term)[0];
        let label = |labels: [bool; 2], place: usize| u32::from(labels[place] && moves[place]);
        let value = |labels: [bool; 2]| problem.value(term, |v| label(labels, usize::from(v != first)));
        let (first_alone, second_alone, both) =
            (value([true, false])?, value([false, true])?, value([true, true])?);
        let alone = [self.convert(first_alone), self.convert(second_alone)];
        let both = match both.finite() {
            Some(both) => C::narrow(both),
            None if first_alone.is_finite() && second_alone.is_finite() => return Err(not_submodular()),
            // One of the two moves is forbidden outright, so the term is a sum of two charges.
            None => alone[0] + alone[1],
        };
        Ok((both, [alone[0] - both, alone[1]]))
    }
}

/// Whether a kink with these ports on two binary variables is a function of their difference.
#[inline(always)]
fn is_difference(ports: [Port; 2]) -> bool {
    ports == [Port::AWAY, Port(1)] || ports == [Port(1), Port::AWAY]
}

#[cold]
fn not_submodular() -> Error {
    Error::declined("a term is not submodular: two moves cost more together than apart")
}

impl<C: Capacity> BinaryCut for Cut<C> {
    fn update(&mut self, problem: &LocalProblem, control: &Control) -> Result<bool> {
        if !self.budget.covers(problem, false) {
            return Ok(false);
        }
        match (problem.changes(), self.stride.replace(problem.stride())) {
            (Changes::Only { variables, terms }, Some(_)) => {
                if !variables.iter().all(|&variable| is_binary(problem.shapes()[variable as usize])) {
                    return Ok(false);
                }
                terms.iter().try_for_each(|&term| self.install(problem, term, 0))?;
            }
            (_, old_stride) => {
                if !problem.shapes().iter().all(|&shape| is_binary(shape)) {
                    return Ok(false);
                }
                let halvings = (old_stride.unwrap_or(1) / problem.stride()).checked_ilog2().unwrap_or(0);
                self.has_infinity = false;
                self.network.edit_all();
                for term in 0..problem.term_count() {
                    control.check()?;
                    self.install(problem, term, halvings)?;
                }
            }
        }
        Ok(self.budget.covers(problem, self.has_infinity))
    }

    fn solve(&mut self, control: &Control) -> Result<Vec<Move>> {
        let cut = self.forest.drain(&mut self.network, &mut (), control)?;
        Ok(cut.iter().map(|&variable| Move { variable, label: 1 }).collect())
    }

    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        for term in terms {
            let Installed { charge, forward, arc_and_sense } = self.terms[term as usize];
            if let &[u, v] = problem.scope(term)
                && [u, v].iter().all(|&variable| problem.shapes()[variable as usize] != Shape::FIXED)
            {
                let flow = forward - self.network.residual(arc_and_sense & !1);
                for (variable, amount) in
                    [(u, charge + flow), (v, -flow)].into_iter().filter(|sent| sent.1 != C::ZERO)
                {
                    out.push(Message { term, variable, label: 1, amount: Cost::new(amount.into())? });
                }
            }
        }
        Ok(())
    }
}
