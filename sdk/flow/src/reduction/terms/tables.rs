//! Terms that are given by their values: arcs for two variables that can move, a block for more.

use lconvex_sdk::{Error, LocalProblem, Result, Shape, TermId, Variable};

use super::{Form, Layout};
use crate::reduction::Blocks;
use crate::reduction::gadget::{Choice, Gadget};
use crate::reduction::nodes::Nodes;

use crate::set_function::{MAX_ELEMENTS, SetFunction};
use crate::{BlockId, Capacity, Exchanges, Network, NodeId};

impl<C: Capacity> Layout<C> {
    #[inline(never)]
    pub(super) fn install_table(
        &mut self,
        network: &mut Network<C>,
        problem: &LocalProblem,
        term: TermId,
    ) -> Result<()> {
        let mut movable: Vec<(Variable, u32)> = Vec::new();
        let on_ball = || Error::declined("a term on a ball is neither a gap nor a cost of its radius");
        for &variable in problem.scope(term) {
            match self.nodes.shape(variable) {
                Shape::FIXED => {}
                Shape::Star { rays } => movable.push((variable, rays)),
                _ => return Err(on_ball()),
            }
        }
        // Fixed variables have one label, so leaving them out does not move an entry.
        let values: Vec<Option<C>> =
            problem.table(term)?.into_iter().map(|value| value.finite().map(C::narrow)).collect();
        if movable.len() > 2 {
            return self.install_set_function(network, term, &movable, &values);
        }
        let rays = [0, 1].map(|position| movable.get(position).map_or(0, |&(_, rays)| rays));
        let gadget =
            Gadget::new(rays, |[a, b]| values[(a * (rays[1] + 1) + b) as usize], self.budget.infinity())?;
        let node = |nodes: &mut Nodes<C>, network: &mut Network<C>, (position, label): Choice| {
            nodes.of_label(network, movable[position].0, label)
        };
        let at_node = |(choice, amount)| (node(&mut self.nodes, network, choice), amount);
        let costs: Vec<(NodeId, C)> = gadget.costs.into_iter().map(at_node).collect();
        costs.iter().for_each(|&(node, amount)| network.add_excess(node, -amount));
        for (choices, capacity) in gadget.arcs {
            let ends = choices.map(|choice| node(&mut self.nodes, network, choice));
            self.add_arc(network, term, ends, [capacity, C::ZERO], None);
        }
        self.table_costs.insert(term, costs);
        self.installed[term].form = Form::Table;
        Ok(())
    }

    fn install_set_function(
        &mut self,
        network: &mut Network<C>,
        term: TermId,
        movable: &[(Variable, u32)],
        values: &[Option<C>],
    ) -> Result<()> {
        let count = movable.len();
        let refuse = |why: &str| {
            Err(Error::declined(format_args!("a table has {count} variables that can move, and {why}")))
        };
        if self.blocks == Blocks::Forbidden {
            return refuse("an arc joins only two");
        }
        if movable.iter().any(|&(_, rays)| rays > 1) {
            return refuse("some have more than two labels");
        }
        if count > MAX_ELEMENTS {
            return refuse(&format!("the limit is {MAX_ELEMENTS}"));
        }
        // The last variable is the lowest bit of an entry's index.
        let members =
            movable.iter().rev().map(|&(variable, _)| self.nodes.of_label(network, variable, 1)).collect();
        let function = SetFunction::new(members, values, self.budget.infinity())?;
        for (&node, &amount) in function.nodes.iter().zip(&function.base) {
            network.add_excess(node, -amount);
        }
        self.set_functions.insert(term, function);
        self.installed[term].form = Form::SetFunction;
        Ok(())
    }
}

/// The block of a node's own ball. Any other block is the table of the term with that number.
const OWN_BALL: BlockId = BlockId::MAX;

impl<C: Capacity> Exchanges<C> for Layout<C> {
    #[inline]
    fn is_in_block(&self, node: NodeId) -> bool {
        self.nodes.states[node].in_block || !self.set_functions.is_empty()
    }

    #[inline]
    fn exchange_arcs(&self, node: NodeId, except: Option<BlockId>, mut visit: impl FnMut(BlockId, NodeId)) {
        match self.nodes.ball_of(node) {
            Some(_) if except.is_some() => {}
            Some(ball) => ball.exchange_arcs(self.nodes.element(node), |exit| visit(OWN_BALL, exit)),
            None => {
                for &term in self.incident.row(self.nodes.states[node].variable) {
                    if let Some(function) = self.set_functions.get(&term).filter(|_| Some(term) != except) {
                        function.exchange_arcs(node, |exit| visit(term, exit));
                    }
                }
            }
        }
    }

    #[inline]
    fn capacity(&self, block: BlockId, ends: [NodeId; 2]) -> C {
        match self.nodes.ball_of(ends[0]) {
            Some(ball) => ball.capacity(ends.map(|node| self.nodes.element(node))),
            None => self.set_functions[&block].capacity(ends),
        }
    }

    #[inline]
    fn exchange(&mut self, block: BlockId, ends: [NodeId; 2], amount: C) {
        let elements = ends.map(|node| self.nodes.element(node));
        match block {
            OWN_BALL => self.nodes.ball_mut(self.nodes.states[ends[0]].variable).exchange(elements, amount),
            term => self.set_functions.get_mut(&term).expect("a block from `exits`").exchange(ends, amount),
        }
    }
}
