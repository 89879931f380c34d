//! Puts terms into the network and takes them out again, keeping their flow.

mod on_demand;
mod tables;

use lconvex_sdk::{Cost, End, LocalProblem, Message, Piece, Port, Result, Shape, TermId, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Blocks;
use super::kink::{Away, Target, halves, unary_costs};
use super::nodes::Nodes;
use crate::set_function::SetFunction;
use crate::{ArcId, Budget, Capacity, Network, NodeId, Rows, SparseVec};

/// A term as it stands in the network.
#[derive(Clone, Copy, Debug)]
struct Installed<C> {
    form: Form<C>,
    first_arc: ArcId,
    /// The last flow on the single arc of each half: where to start when the term changes.
    last_flows: [C; 2],
}

impl<C: Capacity> Installed<C> {
    /// Empties its list of arcs, and remembers the `flow` of each, given the arc and its forward capacity.
    #[inline(always)]
    fn take_arcs(&mut self, arcs: &[ArcState<C>], mut flow: impl FnMut(ArcId, C) -> C) {
        let mut arc = std::mem::replace(&mut self.first_arc, ArcId::NONE);
        while let Some(state) = arcs.get(arc.pair()) {
            let flow = flow(arc, state.forward);
            if let Some(half) = state.half {
                self.last_flows[half as usize] = flow;
            }
            arc = state.next;
        }
    }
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
    /// Its unary costs are in `Layout::table_costs`.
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

/// What the nodes and arcs of the network stand for.
#[derive(Debug)]
pub(super) struct Layout<C> {
    pub nodes: Nodes<C>,
    /// Many terms are flat all along.
    installed: SparseVec<TermId, Installed<C>>,
    /// One for each pair of arcs.
    arcs: Vec<ArcState<C>>,
    table_costs: FxHashMap<TermId, Vec<(NodeId, C)>>,
    set_functions: FxHashMap<TermId, SetFunction<C>>,
    /// The terms of each variable that have other variables too.
    incident: Rows<TermId>,
    budget: Budget<C>,
    blocks: Blocks,
}

impl<C: Capacity> Layout<C> {
    pub fn new(problem: &LocalProblem, budget: Budget<C>, blocks: Blocks) -> Self {
        let shared = || (0..problem.term_count()).filter(|&term| problem.scope(term).len() > 1);
        let mentions = |term| problem.scope(term).iter().map(move |&variable| (variable, term));
        let incident = Rows::new(problem.variable_count(), || shared().flat_map(mentions));
        let absent = Installed { form: Form::Absent, first_arc: ArcId::NONE, last_flows: [C::ZERO; 2] };
        let (arcs, table_costs, set_functions) = Default::default();
        let installed = SparseVec::new(absent, problem.term_count() as usize);
        let nodes = Nodes::new(problem.variable_count(), blocks);
        Self { nodes, installed, arcs, table_costs, set_functions, incident, budget, blocks }
    }

    /// Starts over, for a network that does. Flows are remembered, and halved as often as the stride is.
    pub fn forget_all(&mut self, network: &Network<C>, halvings: u32) {
        for installed in self.installed.written_mut() {
            installed.take_arcs(&self.arcs, |arc, forward| forward - network.residual(arc));
            installed.form = Form::Absent;
            installed.last_flows = installed.last_flows.map(|flow| flow.halved(halvings));
        }
        self.nodes.forget_all();
        self.arcs.clear();
        self.table_costs.clear();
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
        let installed = &mut self.installed[term];
        let flow = half.map_or(C::ZERO, |half| installed.last_flows[half as usize]);
        let arc = network.add_arc(ends, capacities, flow);
        let next = std::mem::replace(&mut installed.first_arc, arc);
        if self.arcs.len() <= arc.pair() {
            self.arcs.resize(arc.pair() + 1, ArcState::default());
        }
        self.arcs[arc.pair()] = ArcState { next, forward: capacities[0], half };
    }

    /// Takes a term out, while its variables still have the shapes that it was put in with.
    pub fn uninstall(&mut self, network: &mut Network<C>, term: TermId) {
        if matches!(self.installed[term].form, Form::Absent) {
            return;
        }
        let installed = &mut self.installed[term];
        installed.take_arcs(&self.arcs, |arc, forward| network.remove_arc(arc, forward));
        match std::mem::replace(&mut installed.form, Form::Absent) {
            Form::Kink { ends, closer, farther } => {
                let halves = halves(&self.nodes, ends);
                unary_costs(halves, closer, farther, |to, amount| {
                    to.add_cost(&mut self.nodes, network, -amount)
                });
            }
            Form::Radius { variable, growing, shrinking } => {
                self.nodes.radius_mut(variable).count(growing, shrinking, false)
            }
            Form::Table => {
                let costs = self.table_costs.remove(&term).into_iter().flatten();
                costs.for_each(|(node, amount)| network.add_excess(node, amount));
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
    pub fn install(&mut self, network: &mut Network<C>, problem: &LocalProblem, term: TermId) -> Result<()> {
        let piece = problem.piece(term);
        if piece == Piece::Flat || !matches!(self.installed[term].form, Form::Absent) {
            return Ok(());
        }
        let Some(form) = self.structured_form(piece) else {
            return self.install_table(network, problem, term);
        };
        self.installed[term].form = form;
        match form {
            Form::Kink { ends, closer, farther } => {
                let halves = halves(&self.nodes, ends);
                unary_costs(halves, closer, farther, |to, amount| {
                    to.add_cost(&mut self.nodes, network, amount)
                });
                for (half, labels) in (0..).zip(halves) {
                    match labels {
                        (Away::One(leader), Some(follower)) => {
                            let ends = [leader, follower].map(|target| target.node(&mut self.nodes, network));
                            self.add_arc(network, term, ends, [farther, closer], Some(half));
                        }
                        (Away::AllBut(variable, _), Some(_)) => self.add_to_expanded(network, term, variable),
                        _ => {}
                    }
                }
            }
            Form::Radius { variable, growing, shrinking } => {
                self.nodes.radius_mut(variable).count(growing, shrinking, true)
            }
            Form::Tie { pair, .. } => {
                pair.into_iter().for_each(|variable| self.add_to_expanded(network, term, variable))
            }
            _ => {}
        }
        Ok(())
    }

    /// The form of a piece that needs no table.
    #[inline]
    fn structured_form(&self, piece: Piece) -> Option<Form<C>> {
        let convert = |cost: Cost| self.budget.convert(cost);
        match piece {
            Piece::Tie { pair, weight } => {
                let [first, second] = pair.map(|variable| self.nodes.shape(variable));
                let is_cut = first == second && matches!(first, Shape::Star { .. }) && weight >= Cost::ZERO;
                is_cut.then(|| Form::Tie { pair, weight: convert(weight) })
            }
            Piece::Kink { ends, closer, farther } => {
                let is_ball = |end: End| {
                    end.port != Port::STILL && matches!(self.nodes.shape(end.variable), Shape::Twisted { .. })
                };
                if is_ball(ends[0]) && ends.map(|end| end.port) == [Port::RADIUS, Port::STILL] {
                    let (growing, shrinking) = (C::narrow(closer.finite()?), farther.finite().map(C::narrow));
                    return Some(Form::Radius { variable: ends[0].variable, growing, shrinking });
                }
                // A ball's label may reach further than its nodes in the cut say, which must never cost more.
                let is_monotone = closer <= Cost::ZERO && farther >= Cost::ZERO;
                let ball_fits = |end: End| !is_ball(end) || (is_monotone && end.port.ray().is_some());
                let is_convex = convert(closer) + convert(farther) >= C::ZERO;
                let half_fits = |half| match half {
                    (Away::One(_), Some(_)) => is_convex,
                    (Away::AllBut(..), Some(_)) => is_convex && closer.is_finite(),
                    _ => true,
                };
                let fits =
                    ends.into_iter().all(ball_fits) && halves(&self.nodes, ends).into_iter().all(half_fits);
                fits.then(|| Form::Kink { ends, closer: convert(closer), farther: convert(farther) })
            }
            _ => None,
        }
    }

    /// Appends the term's unary costs and flows. What they leave of the term is residual capacity.
    pub fn messages(&self, network: &Network<C>, term: TermId, out: &mut Vec<Message>) -> Result<()> {
        let mut sent: SmallVec<[(Target, C); 8]> = SmallVec::new();
        let states = &self.nodes.states;
        let target = |node: NodeId| Target::Label(states[node].variable, states[node].element);
        let Installed { form, first_arc: mut arc, .. } = self.installed[term];
        match form {
            Form::Kink { ends, closer, farther } => {
                unary_costs(halves(&self.nodes, ends), closer, farther, |to, amount| sent.push((to, amount)))
            }
            Form::Table => {
                sent.extend(self.table_costs[&term].iter().map(|&(node, amount)| (target(node), amount)))
            }
            Form::SetFunction => {
                let SetFunction { nodes, base, .. } = &self.set_functions[&term];
                sent.extend(nodes.iter().map(|&node| target(node)).zip(base.iter().copied()));
            }
            _ => {}
        }
        while let Some(state) = self.arcs.get(arc.pair()) {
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
