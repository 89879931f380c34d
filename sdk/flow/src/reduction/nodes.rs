//! The nodes of each variable, made when first needed.

use lconvex_sdk::{Error, Label, Result, Shape, Variable};
use rustc_hash::FxHashMap;

use super::Blocks;
use super::balls::BallState;
use crate::{Ball, Capacity, Network, NodeId};

const NO_NODE: NodeId = NodeId::MAX;

/// How far a node has been expanded when nothing is left to add.
pub(super) const ALL_TERMS: u32 = u32::MAX;

/// The nodes of larger stars are looked up by hashing, the others in their variable's list.
const MAX_LISTED_RAYS: u32 = 8;

#[derive(Clone, Copy, Debug)]
struct NodeState {
    variable: Variable,
    /// A star's label, or the node's place in its ball.
    place: u32,
    /// The next node of the same star.
    next: NodeId,
    /// For how many of its variable's terms it has its arcs, or [`ALL_TERMS`].
    expanded: u32,
    in_ball: bool,
    /// Whether that ball needs exchanges.
    in_block: bool,
}

#[derive(Clone, Copy, Debug)]
struct VariableState<C> {
    shape: Shape,
    first: NodeId,
    /// The charge on every label but 0, including those that have no node yet.
    common_charge: C,
    pending: bool,
}

#[derive(Debug)]
pub(super) struct Nodes<C> {
    nodes: Vec<NodeState>,
    variables: Vec<VariableState<C>>,
    /// One for each variable, once any is a ball.
    balls: Vec<BallState<C>>,
    of_large_stars: FxHashMap<(Variable, Label), NodeId>,
    free: Vec<NodeId>,
    /// The variables to look at when all terms are in.
    pending: Vec<Variable>,
    blocks: Blocks,
}

impl<C: Capacity> Nodes<C> {
    const FIXED: VariableState<C> =
        VariableState { shape: Shape::FIXED, first: NO_NODE, common_charge: C::ZERO, pending: false };

    pub fn new(variables: usize, blocks: Blocks) -> Self {
        let (nodes, balls, of_large_stars, free, pending) = Default::default();
        Self { nodes, variables: vec![Self::FIXED; variables], balls, of_large_stars, free, pending, blocks }
    }

    /// Starts over, for a network that does.
    pub fn forget_all(&mut self) {
        self.variables.fill(Self::FIXED);
        self.nodes.clear();
        self.balls.clear();
        self.of_large_stars.clear();
        self.free.clear();
    }

    #[inline]
    pub fn shape(&self, variable: Variable) -> Shape {
        self.variables[variable as usize].shape
    }

    #[inline]
    pub fn variable(&self, node: NodeId) -> Variable {
        self.nodes[node as usize].variable
    }

    /// The label of a star's node, or the place of a ball's.
    #[inline]
    pub fn place(&self, node: NodeId) -> usize {
        self.nodes[node as usize].place as usize
    }

    /// For how many terms a node has its arcs.
    #[inline]
    pub fn expanded(&self, node: NodeId) -> u32 {
        self.nodes[node as usize].expanded
    }

    #[inline]
    pub fn set_expanded(&mut self, node: NodeId, terms: u32) {
        self.nodes[node as usize].expanded = terms;
    }

    /// A star's nodes: `after(None)` is the first, and `after(Some(node))` the next.
    #[inline]
    pub fn after(&self, variable: Variable, node: Option<NodeId>) -> Option<NodeId> {
        let next =
            node.map_or(self.variables[variable as usize].first, |node| self.nodes[node as usize].next);
        (next != NO_NODE).then_some(next)
    }

    /// Gives a new shape to a variable that has no terms in the network.
    #[inline]
    pub fn reshape(&mut self, network: &mut Network<C>, variable: Variable, shape: Shape) -> Result<()> {
        let old =
            std::mem::replace(&mut self.variables[variable as usize], VariableState { shape, ..Self::FIXED });
        let mut node = old.first;
        while node != NO_NODE {
            debug_assert_eq!(network.excess(node), C::ZERO);
            if old.shape.label_count() > MAX_LISTED_RAYS + 1 {
                self.of_large_stars.remove(&(variable, self.nodes[node as usize].place));
            }
            self.free.push(node);
            node = self.nodes[node as usize].next;
        }
        if let Shape::Twisted { .. } = old.shape {
            self.free
                .extend(self.balls[variable as usize].ball.dismantle(network).flat_map(|port| port.nodes));
        }
        match shape {
            Shape::Star { .. } => Ok(()),
            Shape::Twisted { first: 2.., second: 2 } if self.blocks == Blocks::Allowed => {
                self.balls.resize_with(self.variables.len(), BallState::default);
                self.postpone(variable);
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
        match self.nodes.get_mut(node as usize) {
            Some(reused) => *reused = state,
            None => self.nodes.push(state),
        }
        node
    }

    /// The node of a star's label.
    #[inline]
    pub fn of_label(&mut self, network: &mut Network<C>, variable: Variable, label: Label) -> NodeId {
        let VariableState { shape, first, common_charge, .. } = self.variables[variable as usize];
        let is_large = shape.label_count() > MAX_LISTED_RAYS + 1;
        if is_large {
            if let Some(&node) = self.of_large_stars.get(&(variable, label)) {
                return node;
            }
        } else {
            let mut node = first;
            while let Some(state) = self.nodes.get(node as usize) {
                if state.place == label {
                    return node;
                }
                node = state.next;
            }
        }
        let node = self.create(
            network,
            NodeState { variable, place: label, next: first, expanded: 0, in_ball: false, in_block: false },
        );
        self.variables[variable as usize].first = node;
        if is_large {
            self.of_large_stars.insert((variable, label), node);
        }
        network.add_excess(node, -common_charge);
        node
    }

    /// Makes every label of a star but 0 dearer.
    #[inline]
    pub fn charge_all(&mut self, network: &mut Network<C>, variable: Variable, amount: C) {
        self.variables[variable as usize].common_charge += amount;
        if self.variables[variable as usize].common_charge < C::ZERO {
            self.postpone(variable);
        }
        let mut node = None;
        while let Some(next) = self.after(variable, node) {
            network.add_excess(next, -amount);
            node = Some(next);
        }
    }

    /// The entry and the exit node of a ball's port.
    #[inline]
    pub fn of_port(&mut self, network: &mut Network<C>, variable: Variable, direction: Label) -> [NodeId; 2] {
        let ball = &self.balls[variable as usize].ball;
        if let Some(nodes) = ball.port(direction) {
            return nodes;
        }
        let entry = 2 * ball.ports().len() as u32;
        let state = |place| NodeState {
            variable,
            place,
            next: NO_NODE,
            expanded: ALL_TERMS,
            in_ball: true,
            in_block: false,
        };
        let nodes = [entry, entry + 1].map(|place| self.create(network, state(place)));
        let ball = &mut self.balls[variable as usize].ball;
        ball.add_port(direction, nodes);
        let newly_in_block = match ball.ports() {
            _ if !ball.is_block() => &[],
            all @ [_, _, _] => all,
            all => &all[all.len() - 1..],
        };
        newly_in_block
            .iter()
            .flat_map(|port| port.nodes)
            .for_each(|node| self.nodes[node as usize].in_block = true);
        self.postpone(variable);
        nodes
    }

    /// The radial costs of a ball, to be changed.
    #[inline]
    pub fn radius_mut(&mut self, variable: Variable) -> &mut BallState<C> {
        self.postpone(variable);
        &mut self.balls[variable as usize]
    }

    #[inline]
    pub fn is_in_ball_block(&self, node: NodeId) -> bool {
        self.nodes[node as usize].in_block
    }

    #[inline]
    pub fn ball(&self, variable: Variable) -> &Ball<C> {
        &self.balls[variable as usize].ball
    }

    #[inline]
    pub fn ball_of(&self, node: NodeId) -> Option<&Ball<C>> {
        let state = self.nodes[node as usize];
        state.in_ball.then(|| &self.balls[state.variable as usize].ball)
    }

    #[inline]
    pub fn ball_mut(&mut self, variable: Variable) -> &mut Ball<C> {
        &mut self.balls[variable as usize].ball
    }

    pub fn has_balls(&self) -> bool {
        self.variables.iter().any(|state| matches!(state.shape, Shape::Twisted { .. }))
    }

    #[inline]
    fn postpone(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.variables[variable as usize].pending, true) {
            self.pending.push(variable);
        }
    }

    /// Finishes what had to wait for the last term: every source needs its node, and every ball a base.
    pub fn settle(&mut self, network: &mut Network<C>) -> Result<()> {
        while let Some(variable) = self.pending.pop() {
            self.variables[variable as usize].pending = false;
            match self.variables[variable as usize] {
                VariableState { shape: Shape::Star { rays }, common_charge, .. }
                    if common_charge < C::ZERO =>
                {
                    (1..=rays).for_each(|label| _ = self.of_label(network, variable, label));
                }
                VariableState { shape: Shape::Twisted { .. }, .. } => {
                    let (capacity, saturated) = self.balls[variable as usize].set_function()?;
                    let has_port = !self.balls[variable as usize].ball.ports().is_empty();
                    // Ports that no term looks through can be left out, as long as two remain.
                    for direction in 1..=2 {
                        if (saturated || has_port) && self.balls[variable as usize].ball.ports().len() < 2 {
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
