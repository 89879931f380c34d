//! The network of a problem in which no variable has more than two labels.
//!
//! Each variable is a node and each pair term an arc, for good. A term with the values f(1,0), f(0,1) and
//! f(1,1) is a charge of f(1,1) on its first variable, and an arc with the capacities f(1,0) − f(1,1) and
//! f(0,1) (Hammer, 1965). The arc's flow is the term's dual variable, which is as good a guess for the other
//! side, and for the next scale, as for this one.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use fixedbitset::FixedBitSet;
use lconvex_flow::{ArcId, Budget, Capacity, Forest, Network, NodeId, Part};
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

/// Variables per part: with their arcs and trees, about what a second-level cache holds.
const PART: usize = 1 << 14;

/// When more than one term in this many changes, new trees on all threads beat repairing the old ones.
const REPLANT_SHARE: usize = 50;

/// A term as it stands in the network.
#[derive(Clone, Copy, Default)]
struct Installed<C> {
    term: TermId,
    charge: C,
    forward: C,
    /// A pair term's arc, plus 1 if its first variable's move shortens its kink.
    arc_and_sense: ArcId,
}

struct Cut<C> {
    network: Network<C>,
    forest: Forest,
    /// First the terms that join two parts, then those of each part.
    installed: Vec<Installed<C>>,
    /// Where each term is in `installed`.
    places: Vec<u32>,
    /// The first node and arc of each part, and the place of its first term.
    borders: Vec<(NodeId, ArcId)>,
    first_places: Vec<usize>,
    budget: Budget<C>,
    has_infinity: AtomicBool,
    /// `None` until the first update.
    stride: Option<i128>,
}

impl<C: Capacity> Cut<C> {
    fn boxed(problem: &LocalProblem) -> Option<Box<dyn BinaryCut>> {
        let (budget, terms) = (Budget::new(problem)?, 0..problem.term_count());
        // Group 0 joins parts. If that is much of the problem, as when its order is random, parts are no use.
        let group_in = |bits: u32, term| match *problem.scope(term) {
            [u, v] if u64::from(u ^ v) >> bits != 0 => 0,
            ref scope => 1 + (u64::from(scope[0]) >> bits) as usize,
        };
        let is_local =
            |&bits: &u32| 16 * terms.clone().filter(|&term| group_in(bits, term) == 0).count() <= terms.len();
        let bits = (PART.ilog2()..32).step_by(2).find(is_local).unwrap_or(32);
        let mut first_places = vec![0; 3 + (problem.variable_count() as u64 >> bits) as usize];
        terms.clone().for_each(|term| first_places[group_in(bits, term) + 1] += 1);
        (1..first_places.len()).for_each(|group| first_places[group] += first_places[group - 1]);
        let mut installed = vec![Installed::default(); terms.len()];
        let place = |term| {
            let next = &mut first_places[group_in(bits, term)];
            (installed[*next].term, *next) = (term, *next + 1);
            *next as u32 - 1
        };
        let places = terms.clone().map(place).collect();
        // Each count has moved on to the end of its group, which is the start of the next part.
        first_places.pop();

        let mut network = Network::with_nodes(problem.variable_count());
        network.reserve_arcs(terms.filter(|&term| problem.scope(term).len() == 2).count());
        let (mut borders, mut start, mut next_arc) = (Vec::new(), 0, 0);
        for (part, &end) in (0_u64..).zip(&first_places) {
            for entry in &mut installed[start..end] {
                if let [u, v] = *problem.scope(entry.term) {
                    entry.arc_and_sense = network.add_arc([u, v], [C::ZERO; 2], C::ZERO);
                    next_arc += 2;
                }
            }
            borders.push(((part << bits) as NodeId, next_arc));
            start = end;
        }
        borders.pop();
        let (forest, has_infinity) = Default::default();
        Some(Box::new(Self {
            network,
            forest,
            installed,
            places,
            borders,
            first_places,
            budget,
            has_infinity,
            stride: None,
        }))
    }

    /// Installs the terms whose places are `wanted`, each part on a thread of its own, and solves the parts
    /// while they are in cache.
    fn reinstall(
        &mut self,
        problem: &LocalProblem,
        wanted: &FixedBitSet,
        halvings: u32,
        control: &Control,
    ) -> Result<()> {
        let installer =
            Installer { problem, budget: self.budget, has_infinity: &self.has_infinity, halvings };
        let install = |(first_place, terms): (usize, &mut [Installed<C>]), part: &mut Part<C>| {
            control.check()?;
            for (place, entry) in (first_place..).zip(terms) {
                if wanted.contains(place) {
                    installer.install(entry, part)?;
                }
            }
            Ok(())
        };
        let (joining, mut rest) = self.installed.split_at_mut(self.first_places[0]);
        install((0, joining), &mut self.network.whole())?;
        let groups = self
            .first_places
            .windows(2)
            .map(|ends| (ends[0], rest.split_off_mut(..ends[1] - ends[0]).unwrap_or_default()));
        self.forest.drain_parts(&mut self.network, &self.borders, groups, install, control)
    }
}

struct Installer<'a, C> {
    problem: &'a LocalProblem,
    budget: Budget<C>,
    has_infinity: &'a AtomicBool,
    /// How often the stride, and with it every flow, has been halved.
    halvings: u32,
}

impl<C: Capacity> Installer<'_, C> {
    #[inline(always)]
    fn install(&self, entry: &mut Installed<C>, part: &mut Part<C>) -> Result<()> {
        let moves = |variable: u32| self.problem.shapes()[variable as usize] != Shape::FIXED;
        let narrow = |cost: i64| C::narrow(cost.into());
        let ([u, v], charge, capacities, sense) = match self.problem.narrow_kink(entry.term) {
            Some(([u, v], [port @ (Port::AWAY | Port(1)), Port::STILL], [closer, farther]))
                if u == v && moves(u) =>
            {
                ([u, v], narrow(if port == Port::AWAY { farther } else { closer }), [C::ZERO; 2], false)
            }
            Some(([u, v], [Port::AWAY, Port(1)], [closer, farther])) if moves(u) && moves(v) => {
                ([u, v], C::ZERO, [narrow(farther), narrow(closer)], false)
            }
            Some(([u, v], [Port(1), Port::AWAY], [closer, farther])) if moves(u) && moves(v) => {
                ([u, v], C::ZERO, [narrow(closer), narrow(farther)], true)
            }
            _ => self.any_term(entry.term)?,
        };
        part.add_excess(u, entry.charge - charge);
        entry.charge = charge;
        if u != v {
            if capacities[0] + capacities[1] < C::ZERO {
                return Err(not_submodular());
            }
            let arc = entry.arc_and_sense & !1;
            let flow = (entry.forward - part.residual(arc)).halved(self.halvings);
            let flow = if (entry.arc_and_sense & 1 == 1) == sense { flow } else { -flow };
            part.reset_arc(arc, entry.forward, capacities, flow);
            (entry.forward, entry.arc_and_sense) = (capacities[0], arc | ArcId::from(sense));
        }
        Ok(())
    }

    /// The variables, the charge, the capacities and the sense of any term.
    #[inline(never)]
    fn any_term(&self, term: TermId) -> Result<([u32; 2], C, [C; 2], bool)> {
        let (problem, scope) = (self.problem, self.problem.scope(term));
        let ends = [scope[0], scope[scope.len() - 1]];
        let moves = |variable: u32| problem.shapes()[variable as usize] != Shape::FIXED;
        let value = |labels: [bool; 2]| {
            problem.value(term, |v| u32::from(labels[usize::from(v != ends[0])] && moves(v)))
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
        Ok((ends, both, [alone[0] - both, alone[1]], sense))
    }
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
        let mut wanted = FixedBitSet::with_capacity(self.installed.len());
        match (problem.changes(), self.stride.replace(problem.stride())) {
            (Changes::Only { variables, .. }, Some(_))
                if !variables.iter().all(|&v| is_binary(problem.shapes()[v as usize])) =>
            {
                return Ok(false);
            }
            (Changes::Only { terms, .. }, Some(_)) if terms.len() > self.installed.len() / REPLANT_SHARE => {
                wanted.extend(terms.iter().map(|&term| self.places[term as usize] as usize));
                self.reinstall(problem, &wanted, 0, control)?;
            }
            (Changes::Only { terms, .. }, Some(_)) => {
                let installer =
                    Installer { problem, budget: self.budget, has_infinity: &self.has_infinity, halvings: 0 };
                for &term in terms {
                    installer.install(
                        &mut self.installed[self.places[term as usize] as usize],
                        &mut self.network.whole(),
                    )?;
                    problem.scope(term).iter().for_each(|&variable| self.network.note_edit(variable));
                }
            }
            _ if !problem.shapes().iter().all(|&shape| is_binary(shape)) => return Ok(false),
            (_, old_stride) => {
                wanted.insert_range(..);
                *self.has_infinity.get_mut() = false;
                self.reinstall(
                    problem,
                    &wanted,
                    (old_stride.unwrap_or(1) / problem.stride()).checked_ilog2().unwrap_or(0),
                    control,
                )?;
            }
        }
        Ok(self.budget.covers(problem, *self.has_infinity.get_mut()))
    }

    fn solve(&mut self, control: &Control) -> Result<Vec<Move>> {
        let mut moving = FixedBitSet::with_capacity(self.network.node_count());
        moving.extend(
            self.forest.drain(&mut self.network, &mut (), control)?.iter().map(|&node| node as usize),
        );
        Ok(moving.ones().map(|variable| Move { variable: variable as u32, label: 1 }).collect())
    }

    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        let moves = |variable: u32| problem.shapes()[variable as usize] != Shape::FIXED;
        for term in terms {
            if let &[u, v] = problem.scope(term)
                && moves(u)
                && moves(v)
            {
                let Installed { charge, forward, arc_and_sense, .. } =
                    self.installed[self.places[term as usize] as usize];
                let flow = forward - self.network.residual(arc_and_sense & !1);
                for (variable, amount) in [(u, charge + flow), (v, -flow)] {
                    if amount != C::ZERO {
                        out.push(Message { term, variable, label: 1, amount: Cost::new(amount.into())? });
                    }
                }
            }
        }
        Ok(())
    }
}
