//! The terms of one part of a binary network, as charges and arcs.
//!
//! A term with the values f(1,0), f(0,1) and f(1,1) is a charge of f(1,1) on its first variable, and an arc
//! with the capacities f(1,0) − f(1,1) and f(0,1) (Hammer, 1965). The arc's flow is the term's dual variable,
//! which is as good a guess for the other side, and for the next scale, as for this one.

use std::sync::atomic::{AtomicBool, Ordering};

use fixedbitset::FixedBitSet;
use lconvex_flow::{ArcId, Budget, Capacity, Network, Part};
use lconvex_sdk::{Error, LocalProblem, Piece, Port, Result, Shape, TermId};
use rustc_hash::FxHashMap;

/// Terms as they stand in the network, in columns: an image has millions.
#[derive(Clone, Default)]
pub(super) struct Group<C> {
    unary_terms: Vec<TermId>,
    unary_charges: Vec<C>,
    /// Their arcs are numbered in this order, from `first_arc`.
    pair_terms: Vec<TermId>,
    first_arc: ArcId,
    forward: Vec<C>,
    /// Whether the first variable's move shortens the kink. When that changes, the flow is turned round.
    senses: Vec<bool>,
    /// By index. A function of a difference has none.
    pair_charges: FxHashMap<usize, C>,
}

impl<C: Capacity> Group<C> {
    /// Terms come in increasing order.
    pub fn enrol(&mut self, term: TermId, is_pair: bool) {
        if is_pair { &mut self.pair_terms } else { &mut self.unary_terms }.push(term);
    }

    pub fn pair_count(&self) -> usize {
        self.pair_terms.len()
    }

    pub fn first_arc(&self) -> ArcId {
        self.first_arc
    }

    /// Adds the arcs of the enrolled terms, with no capacity. Returns the number of the arc after them.
    pub fn connect(&mut self, problem: &LocalProblem, network: &mut Network<C>, first_arc: ArcId) -> ArcId {
        for scope in self.pair_terms.iter().map(|&term| problem.scope(term)) {
            network.add_arc([scope[0], scope[1]], [C::ZERO; 2], C::ZERO);
        }
        self.unary_terms.shrink_to_fit();
        self.pair_terms.shrink_to_fit();
        self.unary_charges = vec![C::ZERO; self.unary_terms.len()];
        (self.forward, self.senses) = (vec![C::ZERO; self.pair_count()], vec![false; self.pair_count()]);
        self.first_arc = first_arc;
        self.arc(self.pair_count())
    }

    #[inline(always)]
    fn arc(&self, index: usize) -> ArcId {
        self.first_arc + 2 * index as ArcId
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
        let (variable, charge) = match installer.problem.narrow_kink(term) {
            Some(([u, _], [port @ (Port::AWAY | Port(1)), Port::STILL], [closer, farther]))
                if installer.moves(u) =>
            {
                (u, C::narrow(if port == Port::AWAY { farther } else { closer }.into()))
            }
            _ => installer.any_term(term).map(|(u, charge, ..)| (u, charge))?,
        };
        part.add_excess(variable, std::mem::replace(&mut self.unary_charges[index], charge) - charge);
        Ok(())
    }

    #[inline(always)]
    fn install_pair(&mut self, installer: &Installer<C>, index: usize, part: &mut Part<C>) -> Result<()> {
        let (term, narrow) = (self.pair_terms[index], |cost: i64| C::narrow(cost.into()));
        let (first, charge, capacities, sense) = match installer.problem.narrow_kink(term) {
            Some(([u, v], ports @ ([Port::AWAY, Port(1)] | [Port(1), Port::AWAY]), [closer, farther]))
                if installer.moves(u) && installer.moves(v) =>
            {
                let sense = ports[0] != Port::AWAY;
                (
                    u,
                    C::ZERO,
                    if sense { [narrow(closer), narrow(farther)] } else { [narrow(farther), narrow(closer)] },
                    sense,
                )
            }
            _ => installer.any_term(term)?,
        };
        if capacities[0] + capacities[1] < C::ZERO {
            return Err(not_submodular());
        }
        if charge != C::ZERO || !self.pair_charges.is_empty() {
            let old = if charge == C::ZERO {
                self.pair_charges.remove(&index)
            } else {
                self.pair_charges.insert(index, charge)
            };
            part.add_excess(first, old.unwrap_or_default() - charge);
        }
        let (arc, forward) = (self.arc(index), std::mem::replace(&mut self.forward[index], capacities[0]));
        let flow = (forward - part.residual(arc)).halved(installer.halvings);
        let is_turned = std::mem::replace(&mut self.senses[index], sense) != sense;
        part.reset_arc(arc, forward, capacities, if is_turned { -flow } else { flow });
        Ok(())
    }

    /// A pair term's charge and flow. `cursor` is where to look first, and is left on the next term.
    #[inline]
    pub fn dual(&self, network: &Network<C>, term: TermId, cursor: &mut usize) -> (C, C) {
        let is_there = self.pair_terms.get(*cursor) == Some(&term);
        let index = if is_there { *cursor } else { self.pair_terms.partition_point(|&other| other < term) };
        *cursor = index + 1;
        (
            self.pair_charges.get(&index).copied().unwrap_or_default(),
            self.forward[index] - network.residual(self.arc(index)),
        )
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
    fn moves(&self, variable: u32) -> bool {
        self.problem.shapes()[variable as usize] != Shape::FIXED
    }

    /// The first variable, the charge, the capacities and the sense of any term.
    #[inline(never)]
    fn any_term(&self, term: TermId) -> Result<(u32, C, [C; 2], bool)> {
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
            // One of the two moves is forbidden outright, so the term is a sum of two charges.
            None => alone[0] + alone[1],
        };
        let sense = matches!(problem.piece(term), Piece::Kink { ends, .. } if ends[0].port == Port(1));
        Ok((ends[0], both, [alone[0] - both, alone[1]], sense))
    }
}

#[cold]
fn not_submodular() -> Error {
    Error::declined("a term is not submodular: two moves cost more together than apart")
}
