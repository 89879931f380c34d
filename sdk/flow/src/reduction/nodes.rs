//! The nodes of each variable, made when first needed.

use lconvex_sdk::{Error, Label, Result, Shape, Variable};
use rustc_hash::FxHashMap;

use super::Blocks;
use super::balls::BallState;
use crate::{Ball, Capacity, IdVec, Network, NodeId};

const NO_NODE: NodeId = NodeId::MAX;

/// How far a node has been expanded when nothing is left to add.
pub(super) const ALL_TERMS: u32 = u32::MAX;

/// A star that has more nodes than this finds them by hashing. Most have one or two, however many rays.
const MAX_LISTED: u32 = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct NodeState {
    pub variable: Variable,
    /// A star's label, or the node's element in its ball.
    pub element: u32,
    /// The next node of the same star.
    next: NodeId,
    /// For how many of its variable's terms it has its arcs, or [`ALL_TERMS`].
    pub expanded: u32,
    in_ball: bool,
    /// Whether that ball needs exchanges.
    pub in_block: bool,
}

#[derive(Clone, Copy, Debug)]
struct VariableState<C> {
    shape: Shape,
    first: NodeId,
    node_count: u32,
    /// The unary cost of every label but 0, including those that have no node yet.
    common_cost: C,
    pending: bool,
}

#[derive(Debug)]
pub(super) struct Nodes<C> {
    pub states: IdVec<NodeId, NodeState>,
    variables: IdVec<Variable, VariableState<C>>,
    /// One for each variable, once any is a ball.
    balls: IdVec<Variable, BallState<C>>,
    hashed: FxHashMap<(Variable, Label), NodeId>,
    free: Vec<NodeId>,
    /// The variables to look at when all terms are in.
    pending: Vec<Variable>,
    blocks: Blocks,
}

impl<C: Capacity> Nodes<C> {
    const FIXED: VariableState<C> = VariableState {
        shape: Shape::FIXED,
        first: NO_NODE,
        node_count: 0,
        common_cost: C::ZERO,
        pending: false,
    };

    pub fn new(variables: usize, blocks: Blocks) -> Self {
        let (states, balls, hashed, free, pending) = Default::default();
        let variables = IdVec::new(vec![Self::FIXED; variables]);
        Self { states, variables, balls, hashed, free, pending, blocks }
    }

    /// Starts over, for a network that does.
    pub fn forget_all(&mut self) {
        self.variables.fill(Self::FIXED);
        self.states.clear();
        self.balls.clear();
        self.hashed.clear();
        self.free.clear();
    }

    #[inline]
    pub fn shape(&self, variable: Variable) -> Shape {
        self.variables[variable].shape
    }

    /// The label of a star's node, or the element of a ball's.
    #[inline]
    pub fn element(&self, node: NodeId) -> usize {
        self.states[node].element as usize
    }

    /// The first of a star's nodes.
    #[inline]
    pub fn first(&self, variable: Variable) -> Option<NodeId> {
        Some(self.variables[variable].first).filter(|&node| node != NO_NODE)
    }

    #[inline]
    pub fn next(&self, node: NodeId) -> Option<NodeId> {
        Some(self.states[node].next).filter(|&node| node != NO_NODE)
    }

    /// Gives a new shape to a variable that has no terms in the network.
    #[inline]
    pub fn reshape(&mut self, network: &mut Network<C>, variable: Variable, shape: Shape) -> Result<()> {
        let old = std::mem::replace(&mut self.variables[variable], VariableState { shape, ..Self::FIXED });
        let mut node = old.first;
        while node != NO_NODE {
            debug_assert_eq!(network.excess(node), C::ZERO);
            if old.node_count > MAX_LISTED {
                self.hashed.remove(&(variable, self.states[node].element));
            }
            self.free.push(node);
            node = self.states[node].next;
        }
        if let Shape::Twisted { .. } = old.shape {
            self.free.extend(self.balls[variable].ball.clear(network).flat_map(|port| port.nodes));
        }
        match shape {
            Shape::Star { .. } => Ok(()),
            Shape::Twisted { first: 2.., second: 2 } if self.blocks == Blocks::Allowed => {
                self.balls.resize_with(self.variables.len(), BallState::default);
                self.mark_pending(variable);
                Ok(())
            }
            Shape::Twisted { first, second } => Err(Error::declined(format_args!(
                "a neighbourhood is the semilattice S({first},{second}), not a star"
            ))),
            Shape::General { labels, .. } => {
                Err(Error::declined(format_args!("a neighbourhood of {labels} vertices is not a star")))
            }
        }
    }

    fn create(&mut self, network: &mut Network<C>, state: NodeState) -> NodeId {
        let node = self.free.pop().unwrap_or_else(|| network.add_node());
        match self.states.get_mut(node as usize) {
            Some(reused) => *reused = state,
            None => self.states.push(state),
        }
        node
    }

    /// The node of a star's label.
    #[inline]
    pub fn of_label(&mut self, network: &mut Network<C>, variable: Variable, label: Label) -> NodeId {
        let VariableState { first, node_count, .. } = self.variables[variable];
        if node_count > MAX_LISTED {
            if let Some(&node) = self.hashed.get(&(variable, label)) {
                return node;
            }
        } else {
            let mut node = first;
            while let Some(state) = self.states.get(node) {
                if state.element == label {
                    return node;
                }
                node = state.next;
            }
        }
        self.create_label(network, variable, label)
    }

    fn create_label(&mut self, network: &mut Network<C>, variable: Variable, label: Label) -> NodeId {
        let VariableState { first, node_count, common_cost, .. } = self.variables[variable];
        let state =
            NodeState { variable, element: label, next: first, expanded: 0, in_ball: false, in_block: false };
        let node = self.create(network, state);
        (self.variables[variable].first, self.variables[variable].node_count) = (node, node_count + 1);
        if node_count >= MAX_LISTED {
            let unhashed = if node_count == MAX_LISTED { MAX_LISTED + 1 } else { 1 };
            let list = std::iter::successors(Some(node), |&node| Some(self.states[node].next));
            self.hashed.extend(
                list.take(unhashed as usize).map(|node| ((variable, self.states[node].element), node)),
            );
        }
        network.add_excess(node, -common_cost);
        node
    }

    /// Makes every label of a star but 0 dearer.
    #[inline]
    pub fn add_common_cost(&mut self, network: &mut Network<C>, variable: Variable, amount: C) {
        self.variables[variable].common_cost += amount;
        if self.variables[variable].common_cost < C::ZERO {
            self.mark_pending(variable);
        }
        let mut next = self.first(variable);
        while let Some(node) = next {
            network.add_excess(node, -amount);
            next = self.next(node);
        }
    }

    /// The entry and the exit node of a ball's port.
    #[inline]
    pub fn of_port(&mut self, network: &mut Network<C>, variable: Variable, direction: Label) -> [NodeId; 2] {
        let ball = &self.balls[variable].ball;
        if let Some(nodes) = ball.port(direction) {
            return nodes;
        }
        let entry = 2 * ball.ports().len() as u32;
        let state = |element| NodeState {
            variable,
            element,
            next: NO_NODE,
            expanded: ALL_TERMS,
            in_ball: true,
            in_block: false,
        };
        let nodes = [entry, entry + 1].map(|element| self.create(network, state(element)));
        let ball = &mut self.balls[variable].ball;
        ball.add_port(direction, nodes);
        let newly_in_block = match ball.ports() {
            _ if !ball.is_block() => &[],
            all @ [_, _, _] => all,
            all => &all[all.len() - 1..],
        };
        for node in newly_in_block.iter().flat_map(|port| port.nodes) {
            self.states[node].in_block = true;
        }
        self.mark_pending(variable);
        nodes
    }

    /// The radial costs of a ball, to be changed.
    #[inline]
    pub fn radius_mut(&mut self, variable: Variable) -> &mut BallState<C> {
        self.mark_pending(variable);
        &mut self.balls[variable]
    }

    #[inline]
    pub fn ball(&self, variable: Variable) -> &Ball<C> {
        &self.balls[variable].ball
    }

    #[inline]
    pub fn ball_of(&self, node: NodeId) -> Option<&Ball<C>> {
        let state = self.states[node];
        state.in_ball.then(|| &self.balls[state.variable].ball)
    }

    #[inline]
    pub fn ball_mut(&mut self, variable: Variable) -> &mut Ball<C> {
        &mut self.balls[variable].ball
    }

    pub fn has_balls(&self) -> bool {
        self.variables.iter().any(|state| matches!(state.shape, Shape::Twisted { .. }))
    }

    #[inline]
    fn mark_pending(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.variables[variable].pending, true) {
            self.pending.push(variable);
        }
    }

    /// Finishes what had to wait for the last term: every source needs its node, and every ball a base.
    pub fn finish_pending(&mut self, network: &mut Network<C>) -> Result<()> {
        while let Some(variable) = self.pending.pop() {
            self.variables[variable].pending = false;
            let VariableState { shape, common_cost, .. } = self.variables[variable];
            match shape {
                Shape::Star { rays } if common_cost < C::ZERO => {
                    (1..=rays).for_each(|label| _ = self.of_label(network, variable, label));
                }
                Shape::Twisted { .. } => {
                    let (capacity, saturated) = self.balls[variable].set_function()?;
                    let has_port = !self.ball(variable).ports().is_empty();
                    // Ports that no term looks through can be left out, as long as two remain.
                    for direction in 1..=2 {
                        if (saturated || has_port) && self.ball(variable).ports().len() < 2 {
                            self.of_port(network, variable, direction);
                        }
                    }
                    self.ball_mut(variable).configure(network, capacity, saturated);
                }
                _ => {}
            }
        }
        Ok(())
    }
}
