//! The terms of one part of a binary network, as unary costs and arcs.
//!
//! A term with the values f(1,0), f(0,1) and f(1,1) is a unary cost of f(1,1) on its first variable, and an
//! arc with the capacities f(1,0) − f(1,1) and f(0,1) (Hammer, 1965). The arc's flow is the term's dual
//! variable, so it is kept as a warm start for the other side and for the next scale.

use std::sync::atomic::{AtomicBool, Ordering};

use fixedbitset::FixedBitSet;
use lconvex_flow::{ArcId, Budget, Capacity, Network, Part};
use lconvex_sdk::{Error, LocalProblem, Piece, Port, Result, Shape, TermId, Variable};
use rustc_hash::FxHashMap;

/// Terms as they stand in the network, in columns: an image has millions.
#[derive(Clone, Default)]
pub(super) struct Group<C> {
    unary_terms: Vec<TermId>,
    unary_costs: Vec<C>,
    /// Their arcs are numbered in this order, from `first_arc`.
    pair_terms: Vec<TermId>,
    pub first_arc: ArcId,
    forward: Vec<C>,
    /// Whether the first variable's move shortens the kink. When that changes, the flow is reversed.
    orientations: Vec<bool>,
    /// By index. A function of a difference has none.
    pair_costs: FxHashMap<usize, C>,
}

impl<C: Capacity> Group<C> {
    /// Terms come in increasing order.
    pub fn add_term(&mut self, term: TermId, is_pair: bool) {
        if is_pair { &mut self.pair_terms } else { &mut self.unary_terms }.push(term);
    }

    pub fn pair_count(&self) -> usize {
        self.pair_terms.len()
    }

    /// Adds the arcs of its terms, with no capacity.
    pub fn connect(&mut self, problem: &LocalProblem, network: &mut Network<C>) {
        self.first_arc = network.next_arc();
        for scope in self.pair_terms.iter().map(|&term| problem.scope(term)) {
            network.add_arc([scope[0], scope[1]], [C::ZERO; 2], C::ZERO);
        }
        self.unary_terms.shrink_to_fit();
        self.pair_terms.shrink_to_fit();
        self.unary_costs = vec![C::ZERO; self.unary_terms.len()];
        (self.forward, self.orientations) =
            (vec![C::ZERO; self.pair_count()], vec![false; self.pair_count()]);
    }

    pub fn install_all(
        &mut self,
        installer: &Installer<C>,
        wanted: &FixedBitSet,
        part: &mut Part<C>,
    ) -> Result<()> {
        for index in 0..self.unary_terms.len() {
            if wanted.contains(self.unary_terms[index] as usize) {
                self.install_unary(installer, index, part)?;
            }
        }
        for index in 0..self.pair_terms.len() {
            if wanted.contains(self.pair_terms[index] as usize) {
                self.install_pair(installer, index, part)?;
            }
        }
        Ok(())
    }

    pub fn install(&mut self, installer: &Installer<C>, term: TermId, part: &mut Part<C>) -> Result<()> {
        match self.pair_terms.binary_search(&term) {
            Ok(index) => self.install_pair(installer, index, part),
            Err(_) => {
                self.install_unary(installer, self.unary_terms.partition_point(|&other| other < term), part)
            }
        }
    }

    #[inline(always)]
    fn install_unary(&mut self, installer: &Installer<C>, index: usize, part: &mut Part<C>) -> Result<()> {
        let term = self.unary_terms[index];
        let (variable, cost) = match installer.problem.narrow_kink(term) {
            Some(([u, _], [port @ (Port::AWAY | Port(1)), Port::STILL], [closer, farther]))
                if installer.moves(u) =>
            {
                (u, C::narrow(if port == Port::AWAY { farther } else { closer }.into()))
            }
            _ => installer.any_term(term).map(|(u, cost, ..)| (u, cost))?,
        };
        part.add_excess(variable, std::mem::replace(&mut self.unary_costs[index], cost) - cost);
        Ok(())
    }

    #[inline(always)]
    fn install_pair(&mut self, installer: &Installer<C>, index: usize, part: &mut Part<C>) -> Result<()> {
        let (term, narrow) = (self.pair_terms[index], |cost: i64| C::narrow(cost.into()));
        let (first, cost, capacities, orientation) = match installer.problem.narrow_kink(term) {
            Some(([u, v], ports @ ([Port::AWAY, Port(1)] | [Port(1), Port::AWAY]), [closer, farther]))
                if installer.moves(u) && installer.moves(v) =>
            {
                let orientation = ports[0] != Port::AWAY;
                let capacities = if orientation {
                    [narrow(closer), narrow(farther)]
                } else {
                    [narrow(farther), narrow(closer)]
                };
                (u, C::ZERO, capacities, orientation)
            }
            _ => match installer.problem.piece(term) {
                Piece::Flat => (installer.problem.scope(term)[0], C::ZERO, [C::ZERO; 2], false),
                Piece::Tie { pair: [u, v], weight }
                    if weight.is_finite() && installer.moves(u) && installer.moves(v) =>
                {
                    (u, C::ZERO, [installer.budget.convert(weight); 2], false)
                }
                _ => installer.any_term(term)?,
            },
        };
        if capacities[0] + capacities[1] < C::ZERO {
            return Err(not_submodular());
        }
        if cost != C::ZERO || !self.pair_costs.is_empty() {
            let old = if cost == C::ZERO {
                self.pair_costs.remove(&index)
            } else {
                self.pair_costs.insert(index, cost)
            };
            part.add_excess(first, old.unwrap_or_default() - cost);
        }
        let (arc, forward) =
            (self.first_arc.plus_pairs(index), std::mem::replace(&mut self.forward[index], capacities[0]));
        let flow = (forward - part.residual(arc)).halved(installer.halvings);
        let is_reversed = std::mem::replace(&mut self.orientations[index], orientation) != orientation;
        part.reset_arc(arc, forward, capacities, if is_reversed { -flow } else { flow });
        Ok(())
    }

    /// A pair term's unary cost and flow. `cursor` is where to look first, and is left on the next term.
    #[inline]
    pub fn dual(&self, network: &Network<C>, term: TermId, cursor: &mut usize) -> (C, C) {
        let is_there = self.pair_terms.get(*cursor) == Some(&term);
        let index = if is_there { *cursor } else { self.pair_terms.partition_point(|&other| other < term) };
        *cursor = index + 1;
        let flow = self.forward[index] - network.residual(self.first_arc.plus_pairs(index));
        (self.pair_costs.get(&index).copied().unwrap_or_default(), flow)
    }
}

/// What all groups need to install a term.
pub(super) struct Installer<'a, C> {
    pub problem: &'a LocalProblem,
    pub budget: Budget<C>,
    pub has_infinity: &'a AtomicBool,
    /// How often the stride, and with it every flow, has been halved.
    pub halvings: u32,
}

impl<C: Capacity> Installer<'_, C> {
    #[inline(always)]
    fn moves(&self, variable: Variable) -> bool {
        self.problem.shapes()[variable as usize] != Shape::FIXED
    }

    /// The first variable, the unary cost, the capacities and the orientation of any term.
    #[inline(never)]
    fn any_term(&self, term: TermId) -> Result<(Variable, C, [C; 2], bool)> {
        let (problem, scope) = (self.problem, self.problem.scope(term));
        let ends = [scope[0], scope[scope.len() - 1]];
        let value = |labels: [bool; 2]| {
            problem.value(term, |v| u32::from(labels[usize::from(v != ends[0])] && self.moves(v)))
        };
        let (first_alone, second_alone, both) =
            (value([true, false])?, value([false, true])?, value([true, true])?);
        if !first_alone.max(second_alone).is_finite() {
            self.has_infinity.store(true, Ordering::Relaxed);
        }
        let alone = [first_alone, second_alone].map(|cost| self.budget.convert(cost));
        let both = match both.finite() {
            Some(both) => C::narrow(both),
            None if first_alone.is_finite() && second_alone.is_finite() => return Err(not_submodular()),
            // One of the two moves is forbidden outright, so the term is a sum of two unary costs.
            None => alone[0] + alone[1],
        };
        let orientation = matches!(problem.piece(term), Piece::Kink { ends, .. } if ends[0].port == Port(1));
        Ok((ends[0], both, [alone[0] - both, alone[1]], orientation))
    }
}

#[cold]
fn not_submodular() -> Error {
    Error::declined("a term is not submodular: two moves cost more together than apart")
}
