//! Maximum flow by two forests of search trees that outlive each augmentation, and each edit.
//!
//! Every node with excess is the root of a *source* tree, whose arcs have residual capacity away from the
//! root; every deficit is the root of a *sink* tree, with capacity towards it. Where the two forests touch,
//! flow is sent from root to root. Nodes cut off by that are *orphans*, and look for a new parent.
//!
//! Invariant: every residual arc out of a source node that is not *active* stays in the source forest. So
//! when none is active, that forest is the least minimum cut. The sink forest only shortens the search, and
//! is grown no faster than the other, so the work after an edit stays near the edit.
//!
//! The worst case is O(m n² × cut value), but on grids and other sparse networks it is close to linear.
//! Boykov and Kolmogorov, IEEE TPAMI 26 (2004); the reuse after edits is Kohli and Torr's, TPAMI 29 (2007).

use std::collections::VecDeque;

use lconvex_sdk::{Control, Result};

use crate::network::NO_ARC;
use crate::{ArcId, Capacity, Frontier, Network, NodeId};

/// Values of [`State::arc`] that are no arcs.
const ROOT: ArcId = NO_ARC;
const ORPHAN: ArcId = NO_ARC - 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tree {
    Source,
    Sink,
    #[default]
    Neither,
}

impl Tree {
    /// Of an arc from a child to its parent and its reverse, the one that flow takes in this tree.
    #[inline(always)]
    fn carrier(self, to_parent: ArcId) -> ArcId {
        to_parent ^ ArcId::from(self == Self::Source)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    /// The arc to the parent, [`ROOT`] or [`ORPHAN`].
    arc: ArcId,
    parent: NodeId,
    /// When `depth` was last known to be right.
    stamp: u32,
    depth: u32,
    tree: Tree,
    /// Whether it is in each tree's queue of active nodes.
    queued: [bool; 2],
    /// Whether it is in `Forest::reached`.
    listed: bool,
}

/// The search trees of one [`Network`].
#[derive(Clone, Debug, Default)]
pub struct Forest {
    states: Vec<State>,
    active: [VecDeque<NodeId>; 2],
    orphans: VecDeque<NodeId>,
    /// Holds every node of the source forest.
    reached: Vec<NodeId>,
    clock: u32,
}

impl Forest {
    /// Sends all the excess that can get to a deficit. Returns the nodes that the rest can reach.
    pub fn drain<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        frontier: &mut impl Frontier<C>,
        control: &Control,
    ) -> Result<&[NodeId]> {
        if network.take_all_edited() {
            self.plant(network);
        }
        self.repair(network);
        while let Some(node) = self.next_active(Tree::Source) {
            control.check()?;
            frontier.expand(network, node);
            self.repair(network);
            self.grow(network, node, Tree::Source);
            if let Some(node) = self.next_active(Tree::Sink) {
                self.grow(network, node, Tree::Sink);
            }
        }
        self.reached.retain(|&node| {
            let state = &mut self.states[node as usize];
            state.listed = state.tree == Tree::Source;
            state.listed
        });
        Ok(&self.reached)
    }

    /// Starts from roots alone.
    fn plant<C: Capacity>(&mut self, network: &Network<C>) {
        self.states.clear();
        self.states.resize(network.node_count(), State::default());
        self.active.iter_mut().for_each(VecDeque::clear);
        self.reached.clear();
        self.clock = 0;
        for node in 0..network.node_count() as NodeId {
            if let Some(tree) = rooted_tree(network.excess(node)) {
                self.attach(node, tree, ROOT, node);
            }
        }
    }

    /// Restores the invariants around the nodes that were edited.
    #[inline]
    fn repair<C: Capacity>(&mut self, network: &mut Network<C>) {
        let Some(first) = network.take_edit() else { return };
        self.states.resize(network.node_count(), State::default());
        self.tick();
        let mut next = Some(first);
        while let Some(node) = next {
            let state = self.states[node as usize];
            if let Some(tree) = rooted_tree(network.excess(node)) {
                if state.tree != tree && state.tree != Tree::Neither {
                    self.release(network, node);
                }
                self.attach(node, tree, ROOT, node);
            } else if state.tree != Tree::Neither {
                // The arc's number may have gone to another arc since.
                let holds = |arc| {
                    network.ends(arc) == [node, state.parent]
                        && network.residual(state.tree.carrier(arc)) > C::ZERO
                };
                if state.arc == ROOT || (state.arc != ORPHAN && !holds(state.arc)) {
                    self.orphan(node);
                }
                self.activate(node, state.tree);
            }
            next = network.take_edit();
        }
        self.adopt_orphans(network);
    }

    #[inline(always)]
    fn attach(&mut self, node: NodeId, tree: Tree, arc: ArcId, parent: NodeId) {
        let State { stamp, depth, .. } = self.states[parent as usize];
        let state = &mut self.states[node as usize];
        (state.stamp, state.depth) = if arc == ROOT { (self.clock, 0) } else { (stamp, depth + 1) };
        (state.tree, state.arc, state.parent) = (tree, arc, parent);
        if tree == Tree::Source && !std::mem::replace(&mut state.listed, true) {
            self.reached.push(node);
        }
        self.activate(node, tree);
    }

    #[inline(always)]
    fn activate(&mut self, node: NodeId, tree: Tree) {
        if !std::mem::replace(&mut self.states[node as usize].queued[tree as usize], true) {
            self.active[tree as usize].push_back(node);
        }
    }

    #[inline(always)]
    fn next_active(&mut self, tree: Tree) -> Option<NodeId> {
        loop {
            let node = self.active[tree as usize].pop_front()?;
            let state = &mut self.states[node as usize];
            state.queued[tree as usize] = false;
            if state.tree == tree {
                return Some(node);
            }
        }
    }

    #[inline(always)]
    fn orphan(&mut self, node: NodeId) {
        self.states[node as usize].arc = ORPHAN;
        self.orphans.push_back(node);
    }

    fn tick(&mut self) {
        if self.clock == u32::MAX {
            // Equal stamps and depths claim nothing.
            self.states.iter_mut().for_each(|state| (state.stamp, state.depth) = (0, 0));
            self.clock = 0;
        }
        self.clock += 1;
    }

    /// Claims the free neighbours of `node` for its tree, and augments wherever it meets the other forest.
    #[inline(always)]
    fn grow<C: Capacity>(&mut self, network: &mut Network<C>, node: NodeId, tree: Tree) {
        let mut arc = network.nodes[node as usize].first;
        while arc != NO_ARC && self.states[node as usize].tree == tree {
            let (neighbour, next) = (network.arcs[arc as usize].head, network.arcs[arc as usize].next);
            let carrier = tree.carrier(arc ^ 1);
            if network.residual(carrier) > C::ZERO {
                let (own, other) = (self.states[node as usize], &mut self.states[neighbour as usize]);
                if other.tree == Tree::Neither {
                    self.attach(neighbour, tree, arc ^ 1, node);
                } else if other.tree != tree {
                    self.augment(network, carrier);
                    continue;
                } else if other.stamp <= own.stamp && other.depth > own.depth + 1 {
                    (other.arc, other.parent, other.stamp, other.depth) =
                        (arc ^ 1, node, own.stamp, own.depth + 1);
                }
            }
            arc = next;
        }
    }

    /// Sends as much as fits from a source root, over `bridge`, to a sink root.
    fn augment<C: Capacity>(&mut self, network: &mut Network<C>, bridge: ArcId) {
        let [tail, head] = network.ends(bridge);
        let amount = network.residual(bridge);
        let amount = self.bottleneck(network, tail, Tree::Source, amount);
        let amount = self.bottleneck(network, head, Tree::Sink, amount);
        network.push(bridge, amount);
        self.push_along(network, tail, Tree::Source, amount);
        self.push_along(network, head, Tree::Sink, amount);
        self.tick();
        self.adopt_orphans(network);
    }

    #[inline(always)]
    fn bottleneck<C: Capacity>(
        &self,
        network: &Network<C>,
        mut node: NodeId,
        tree: Tree,
        mut amount: C,
    ) -> C {
        loop {
            let state = &self.states[node as usize];
            if state.arc == ROOT {
                return amount.min(if tree == Tree::Source {
                    network.excess(node)
                } else {
                    -network.excess(node)
                });
            }
            amount = amount.min(network.residual(tree.carrier(state.arc)));
            node = state.parent;
        }
    }

    #[inline(always)]
    fn push_along<C: Capacity>(&mut self, network: &mut Network<C>, mut node: NodeId, tree: Tree, amount: C) {
        // Orphans nearer the root go first: once they have a parent, so may those below them.
        let cut_off = |forest: &mut Self, node: NodeId| {
            forest.states[node as usize].arc = ORPHAN;
            forest.orphans.push_front(node);
        };
        loop {
            let State { arc, parent, .. } = self.states[node as usize];
            if arc == ROOT {
                let excess = &mut network.nodes[node as usize].excess;
                *excess += if tree == Tree::Source { -amount } else { amount };
                if *excess == C::ZERO {
                    cut_off(self, node);
                }
                return;
            }
            network.push(tree.carrier(arc), amount);
            if network.residual(tree.carrier(arc)) == C::ZERO {
                cut_off(self, node);
            }
            node = parent;
        }
    }

    fn adopt_orphans<C: Capacity>(&mut self, network: &Network<C>) {
        while let Some(node) = self.orphans.pop_front() {
            let State { arc, tree, .. } = self.states[node as usize];
            if arc != ORPHAN || tree == Tree::Neither {
                continue;
            }
            let mut best = (u32::MAX, NO_ARC, node);
            for (arc, data) in network.arcs_from(node) {
                if self.states[data.head as usize].tree == tree
                    && network.residual(tree.carrier(arc)) > C::ZERO
                    && let Some(depth) = self.depth_below_root(data.head).filter(|&depth| depth < best.0)
                {
                    best = (depth, arc, data.head);
                }
            }
            match best {
                (_, NO_ARC, _) => self.release(network, node),
                (depth, arc, parent) => {
                    let state = &mut self.states[node as usize];
                    (state.arc, state.parent, state.stamp, state.depth) =
                        (arc, parent, self.clock, depth + 1);
                }
            }
        }
    }

    /// A node's depth, unless it hangs from an orphan. Stamps the path, so that it is walked only once.
    #[inline(always)]
    fn depth_below_root(&mut self, start: NodeId) -> Option<u32> {
        let (mut node, mut steps) = (start, 0);
        let depth = loop {
            match &self.states[node as usize] {
                State { arc: ORPHAN, .. } => return None,
                State { arc: ROOT, .. } => break steps,
                state if state.stamp == self.clock => break steps + state.depth,
                state => (node, steps) = (state.parent, steps + 1),
            }
        };
        node = start;
        for below in 0..=steps {
            let state = &mut self.states[node as usize];
            (state.stamp, state.depth, node) = (self.clock, depth - below, state.parent);
        }
        Some(depth)
    }

    /// Takes a node out of its tree: its children are orphaned, and who could claim it gets another go.
    fn release<C: Capacity>(&mut self, network: &Network<C>, node: NodeId) {
        let tree = std::mem::take(&mut self.states[node as usize].tree);
        for (arc, data) in network.arcs_from(node) {
            let neighbour = self.states[data.head as usize];
            if neighbour.tree == tree {
                if network.residual(tree.carrier(arc)) > C::ZERO {
                    self.activate(data.head, tree);
                }
                if neighbour.arc == arc ^ 1 {
                    self.orphan(data.head);
                }
            }
        }
    }
}

#[inline(always)]
fn rooted_tree<C: Capacity>(excess: C) -> Option<Tree> {
    match excess.cmp(&C::ZERO) {
        std::cmp::Ordering::Greater => Some(Tree::Source),
        std::cmp::Ordering::Less => Some(Tree::Sink),
        std::cmp::Ordering::Equal => None,
    }
}
