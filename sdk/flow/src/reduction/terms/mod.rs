//! Puts terms into the network and takes them out again, keeping their flow.

mod on_demand;
mod tables;

use lconvex_sdk::{Cost, End, Label, LocalProblem, Message, Piece, Port, Result, Shape, TermId, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Blocks;
use super::kink::{Mover, Target, apply, halves, kink_charges};
use super::nodes::Nodes;
use crate::network::NO_ARC;
use crate::set_function::SetFunction;
use crate::{ArcId, Budget, Capacity, Network, NodeId, Rows};

/// A term as it stands in the network.
#[derive(Clone, Copy, Debug)]
struct Installed<C> {
    form: Form<C>,
    first_arc: ArcId,
    /// The last flow on the single arc of each half: where to start when the term changes.
    memory: [C; 2],
}

#[derive(Clone, Copy, Debug)]
enum Form<C> {
    Absent,
    /// Through a ball's port, or on a star.
    Kink {
        ends: [End; 2],
        closer: C,
        farther: C,
    },
    Radius {
        variable: Variable,
        growing: C,
        shrinking: Option<C>,
    },
    Tie {
        pair: [Variable; 2],
        weight: C,
    },
    /// Its charges are in `Terms::table_charges`.
    Table,
    SetFunction,
}

/// What the network does not remember of an arc.
#[derive(Clone, Copy, Debug, Default)]
struct ArcState<C> {
    /// The next arc of the same term.
    next: ArcId,
    forward: C,
    /// The half of a kink whose single arc this is.
    half: Option<u8>,
}

#[derive(Debug)]
pub(super) struct Terms<C> {
    installed: Vec<Installed<C>>,
    /// Indexed by half the arc's number.
    arcs: Vec<ArcState<C>>,
    table_charges: FxHashMap<TermId, Vec<(NodeId, C)>>,
    set_functions: FxHashMap<TermId, SetFunction<C>>,
    /// The terms of each variable that have other variables too.
    incident: Rows<TermId>,
    budget: Budget<C>,
    blocks: Blocks,
}

impl<C: Capacity> Terms<C> {
    pub fn new(problem: &LocalProblem, budget: Budget<C>, blocks: Blocks) -> Self {
        let shared = || (0..problem.term_count()).filter(|&term| problem.scope(term).len() > 1);
        let mentions = |term| problem.scope(term).iter().map(move |&variable| (variable, term));
        let incident = Rows::new(problem.variable_count(), || shared().flat_map(mentions));
        let absent = Installed { form: Form::Absent, first_arc: NO_ARC, memory: [C::ZERO; 2] };
        let (arcs, table_charges, set_functions) = Default::default();
        let installed = vec![absent; problem.term_count() as usize];
        Self { installed, arcs, table_charges, set_functions, incident, budget, blocks }
    }

    /// Starts over, for a network that does. Flows are remembered, and halved as often as the stride is.
    pub fn forget_all(&mut self, network: &Network<C>, halvings: u32) {
        for installed in &mut self.installed {
            let mut arc = std::mem::replace(&mut installed.first_arc, NO_ARC);
            while let Some(state) = self.arcs.get(arc as usize / 2) {
                if let Some(half) = state.half {
                    installed.memory[half as usize] = state.forward - network.residual(arc);
                }
                arc = state.next;
            }
            (installed.form, installed.memory) =
                (Form::Absent, installed.memory.map(|flow| flow.halved(halvings)));
        }
        self.arcs.clear();
        self.table_charges.clear();
        self.set_functions.clear();
    }

    #[inline]
    fn add_arc(
        &mut self,
        network: &mut Network<C>,
        term: TermId,
        ends: [NodeId; 2],
        capacities: [C; 2],
        half: Option<u8>,
    ) {
        let installed = &mut self.installed[term as usize];
        let arc =
            network.add_arc(ends, capacities, half.map_or(C::ZERO, |half| installed.memory[half as usize]));
        let state =
            ArcState { next: std::mem::replace(&mut installed.first_arc, arc), forward: capacities[0], half };
        if self.arcs.len() <= arc as usize / 2 {
            self.arcs.resize(arc as usize / 2 + 1, ArcState::default());
        }
        self.arcs[arc as usize / 2] = state;
    }

    /// Takes a term out, while its variables still have the shapes that it was put in with.
    pub fn retract(&mut self, nodes: &mut Nodes<C>, network: &mut Network<C>, term: TermId) {
        let installed = &mut self.installed[term as usize];
        let mut arc = std::mem::replace(&mut installed.first_arc, NO_ARC);
        while let Some(state) = self.arcs.get(arc as usize / 2) {
            let flow = network.remove_arc(arc, state.forward);
            if let Some(half) = state.half {
                installed.memory[half as usize] = flow;
            }
            arc = state.next;
        }
        match std::mem::replace(&mut installed.form, Form::Absent) {
            Form::Kink { ends, closer, farther } => {
                kink_charges(halves(nodes, ends), closer, farther, |target, amount| {
                    apply(nodes, network, target, -amount)
                });
            }
            Form::Radius { variable, growing, shrinking } => {
                nodes.radius_mut(variable).count(growing, shrinking, false)
            }
            Form::Table => {
                let charges = self.table_charges.remove(&term).into_iter().flatten();
                charges.for_each(|(node, amount)| network.add_excess(node, amount));
            }
            Form::SetFunction => {
                let SetFunction { nodes, base, .. } = self.set_functions.remove(&term).unwrap_or_default();
                nodes.into_iter().zip(base).for_each(|(node, amount)| network.add_excess(node, amount));
            }
            Form::Absent | Form::Tie { .. } => {}
        }
    }

    /// Puts a term in, unless it already is.
    #[inline]
    pub fn install(
        &mut self,
        nodes: &mut Nodes<C>,
        network: &mut Network<C>,
        problem: &LocalProblem,
        term: TermId,
    ) -> Result<()> {
        let piece = problem.piece(term);
        if piece == Piece::Flat || !matches!(self.installed[term as usize].form, Form::Absent) {
            return Ok(());
        }
        let Some(form) = self.structured_form(nodes, piece) else {
            return self.install_table(nodes, network, problem, term);
        };
        self.installed[term as usize].form = form;
        match form {
            Form::Kink { ends, closer, farther } => {
                let halves = halves(nodes, ends);
                kink_charges(halves, closer, farther, |target, amount| apply(nodes, network, target, amount));
                for (half, movers) in (0..).zip(halves) {
                    match movers {
                        (Mover::One(leader), Some(follower)) => {
                            let ends = [leader, follower].map(|target| target.node(nodes, network));
                            self.add_arc(network, term, ends, [farther, closer], Some(half));
                        }
                        (Mover::AllBut(variable, _), Some(_)) => {
                            self.catch_up(nodes, network, term, variable)
                        }
                        _ => {}
                    }
                }
            }
            Form::Radius { variable, growing, shrinking } => {
                nodes.radius_mut(variable).count(growing, shrinking, true)
            }
            Form::Tie { pair, .. } => {
                pair.into_iter().for_each(|variable| self.catch_up(nodes, network, term, variable))
            }
            _ => {}
        }
        Ok(())
    }

    /// The form of a piece that needs no table.
    #[inline]
    fn structured_form(&self, nodes: &Nodes<C>, piece: Piece) -> Option<Form<C>> {
        let convert = |cost: Cost| self.budget.convert(cost);
        match piece {
            Piece::Tie { pair, weight } => {
                let [first, second] = pair.map(|variable| nodes.shape(variable));
                let is_cut = first == second && matches!(first, Shape::Star { .. }) && weight >= Cost::ZERO;
                is_cut.then(|| Form::Tie { pair, weight: convert(weight) })
            }
            Piece::Kink { ends, closer, farther } => {
                let is_ball = |end: End| {
                    end.port != Port::STILL && matches!(nodes.shape(end.variable), Shape::Twisted { .. })
                };
                if is_ball(ends[0]) && ends.map(|end| end.port) == [Port::RADIUS, Port::STILL] {
                    let (growing, shrinking) = (C::narrow(closer.finite()?), farther.finite().map(C::narrow));
                    return Some(Form::Radius { variable: ends[0].variable, growing, shrinking });
                }
                // A ball is read generously, reaching further than its nodes say, which must never cost more.
                let is_monotone = closer <= Cost::ZERO && farther >= Cost::ZERO;
                let ball_fits = |end: End| !is_ball(end) || (is_monotone && end.port.ray().is_some());
                let is_convex = convert(closer) + convert(farther) >= C::ZERO;
                let half_fits = |half| match half {
                    (Mover::One(_), Some(_)) => is_convex,
                    (Mover::AllBut(..), Some(_)) => is_convex && closer.is_finite(),
                    _ => true,
                };
                let fits = ends.into_iter().all(ball_fits) && halves(nodes, ends).into_iter().all(half_fits);
                fits.then(|| Form::Kink { ends, closer: convert(closer), farther: convert(farther) })
            }
            _ => None,
        }
    }

    /// Appends the term's charges and flows. What they leave of the term is residual capacity.
    pub fn messages(
        &self,
        nodes: &Nodes<C>,
        network: &Network<C>,
        term: TermId,
        out: &mut Vec<Message>,
    ) -> Result<()> {
        let mut sent: SmallVec<[(Target, C); 8]> = SmallVec::new();
        let target = |node: NodeId| Target::Label(nodes.variable(node), nodes.place(node) as Label);
        let Installed { form, first_arc: mut arc, .. } = self.installed[term as usize];
        match form {
            Form::Kink { ends, closer, farther } => {
                kink_charges(halves(nodes, ends), closer, farther, |to, amount| sent.push((to, amount)))
            }
            Form::Table => {
                sent.extend(self.table_charges[&term].iter().map(|&(node, amount)| (target(node), amount)))
            }
            Form::SetFunction => {
                let SetFunction { nodes, base, .. } = self.set_function(term);
                sent.extend(nodes.iter().map(|&node| target(node)).zip(base.iter().copied()));
            }
            _ => {}
        }
        while let Some(state) = self.arcs.get(arc as usize / 2) {
            let ([tail, head], flow) = (network.ends(arc), state.forward - network.residual(arc));
            sent.extend([(target(tail), flow), (target(head), -flow)]);
            arc = state.next;
        }
        for (target, amount) in sent.into_iter().filter(|&(_, amount)| amount != C::ZERO) {
            if let Target::Label(variable, label) = target {
                out.push(Message { term, variable, label, amount: Cost::new(amount.into())? });
            }
        }
        Ok(())
    }
}
