//! Growth and augmentation, on a network or on one part of it.

use std::ops::Range;

use lconvex_sdk::{Control, Result};

use super::state::{Agenda, Lists, ORPHAN, ROOT, State, Tree};
use crate::{ArcId, Capacity, NodeId, Part};

pub(super) struct Search<'a, C> {
    pub part: Part<'a, C>,
    pub states: &'a mut [State],
    pub agenda: &'a mut Agenda,
}

impl<C: Capacity> Search<'_, C> {
    #[inline(always)]
    pub fn state(&mut self, node: NodeId) -> &mut State {
        &mut self.states[(node - self.part.first_node) as usize]
    }

    /// Starts from roots alone.
    pub fn plant(&mut self) {
        *self.agenda = Agenda::default();
        // Where deficits are everywhere, sources find them unaided.
        let are_sinks_rare =
            8 * self.part.nodes.iter().filter(|node| node.excess < C::ZERO).count() < self.states.len();
        for (node, (state, data)) in
            (self.part.first_node..).zip(self.states.iter_mut().zip(&*self.part.nodes))
        {
            let tree = Tree::rooted_by(data.excess);
            *state = State { arc: ROOT, parent: node, tree, ..State::default() };
            if tree == Tree::Source {
                state.lists.enter(Lists::REACHED);
            }
            if tree == Tree::Source || (tree == Tree::Sink && are_sinks_rare) {
                state.lists.enter(Lists::active(tree));
                self.agenda.active[tree as usize].push_back(node);
            }
        }
        self.agenda.reached.extend(&self.agenda.active[Tree::Source as usize]);
    }

    /// Grows the source forest until it is closed.
    #[inline(never)]
    pub fn run(&mut self, control: &Control) -> Result<()> {
        while let Some(node) = self.next_active(Tree::Source) {
            control.check()?;
            self.grow_both(node);
        }
        Ok(())
    }

    /// Scans a source node, and one sink node to keep pace.
    #[inline(always)]
    pub fn grow_both(&mut self, source: NodeId) {
        self.grow(source, Tree::Source);
        if let Some(sink) = self.next_active(Tree::Sink) {
            self.grow(sink, Tree::Sink);
        }
    }

    /// Takes in that a node's excess or arcs may have changed. It may leave orphans.
    #[inline(always)]
    pub fn revisit(&mut self, node: NodeId) {
        let (state, rooted) = (*self.state(node), Tree::rooted_by(self.part.node(node).excess));
        if rooted != Tree::Neither {
            if state.tree != rooted && state.tree != Tree::Neither {
                self.release(node, state.tree);
            }
            let clock = self.agenda.clock;
            self.attach(node, rooted, ROOT, node, (clock, 0));
        } else if state.tree != Tree::Neither {
            // The arc's number may have gone to another arc since.
            let part = &self.part;
            let holds = |arc| {
                part.head(arc) == state.parent
                    && part.head(arc ^ 1) == node
                    && part.residual(state.tree.carrier(arc)) > C::ZERO
            };
            if state.arc == ROOT || (state.arc != ORPHAN && !holds(state.arc)) {
                self.orphan(node);
            }
            self.activate(node, state.tree);
        }
    }

    #[inline(always)]
    fn attach(&mut self, node: NodeId, tree: Tree, arc: ArcId, parent: NodeId, (stamp, depth): (u32, u32)) {
        let state = self.state(node);
        *state = State { tree, arc, parent, stamp, depth, ..*state };
        if tree == Tree::Source && state.lists.enter(Lists::REACHED) {
            self.agenda.reached.push(node);
        }
        self.activate(node, tree);
    }

    #[inline(always)]
    fn activate(&mut self, node: NodeId, tree: Tree) {
        if self.state(node).lists.enter(Lists::active(tree)) {
            self.agenda.active[tree as usize].push_back(node);
        }
    }

    #[inline(always)]
    pub fn next_active(&mut self, tree: Tree) -> Option<NodeId> {
        loop {
            let node = self.agenda.active[tree as usize].pop_front()?;
            let state = self.state(node);
            state.lists.leave(Lists::active(tree));
            if state.tree == tree {
                return Some(node);
            }
        }
    }

    #[inline(always)]
    pub fn orphan(&mut self, node: NodeId) {
        self.state(node).arc = ORPHAN;
        self.agenda.orphans.push_back(node);
    }

    /// Voids every stamp, after a change that may have cut nodes off.
    #[inline(always)]
    pub fn tick(&mut self) {
        if self.agenda.clock == u32::MAX {
            // Equal stamps and depths claim nothing.
            self.states.iter_mut().for_each(|state| (state.stamp, state.depth) = (0, 0));
            self.agenda.clock = 0;
        }
        self.agenda.clock += 1;
    }

    /// Claims the free neighbours of `node` for its tree, and augments wherever it meets the other forest.
    #[inline(always)]
    fn grow(&mut self, node: NodeId, tree: Tree) {
        let (mut arc, mut own) = (self.part.node(node).first, *self.state(node));
        while let Some(data) = self.part.arc(arc).filter(|_| own.tree == tree) {
            let carrier = tree.carrier(arc ^ 1);
            if self.part.residual(carrier) > C::ZERO {
                let other = self.state(data.head);
                if other.tree == Tree::Neither {
                    self.attach(data.head, tree, arc ^ 1, node, (own.stamp, own.depth + 1));
                } else if other.tree != tree {
                    self.augment(carrier);
                    own = *self.state(node);
                    continue;
                } else if other.stamp <= own.stamp && other.depth > own.depth + 1 {
                    (other.arc, other.parent, other.stamp, other.depth) =
                        (arc ^ 1, node, own.stamp, own.depth + 1);
                }
            }
            arc = data.next;
        }
    }

    /// Sends as much as fits from a source root, over `bridge`, to a sink root.
    #[inline(never)]
    fn augment(&mut self, bridge: ArcId) {
        self.agenda.path.clear();
        let (source, supply) = self.trace(self.part.head(bridge ^ 1), Tree::Source);
        let middle = self.agenda.path.len();
        let (sink, demand) = self.trace(self.part.head(bridge), Tree::Sink);
        let amount = self.part.residual(bridge).min(supply).min(demand);
        self.tick();
        self.part.push(bridge, amount);
        self.part.add_excess(source, -amount);
        self.part.add_excess(sink, amount);
        self.push_along(source, 0..middle, amount);
        self.push_along(sink, middle..self.agenda.path.len(), amount);
        self.adopt_orphans();
    }

    /// Appends the way from `node` to its root to the path. Returns that root, and how much the way carries.
    #[inline(always)]
    fn trace(&mut self, mut node: NodeId, tree: Tree) -> (NodeId, C) {
        let mut amount = C::MAX;
        loop {
            let State { arc, parent, .. } = *self.state(node);
            if arc == ROOT {
                let excess = self.part.node(node).excess;
                return (node, amount.min(if tree == Tree::Source { excess } else { -excess }));
            }
            self.agenda.path.push((node, tree.carrier(arc)));
            (amount, node) = (amount.min(self.part.residual(tree.carrier(arc))), parent);
        }
    }

    /// Works from the root down, so that orphans nearer to it go first, and stamps what stays attached.
    #[inline(always)]
    fn push_along(&mut self, root: NodeId, steps: Range<usize>, amount: C) {
        let mut is_attached = self.part.node(root).excess != C::ZERO;
        if is_attached {
            self.stamp(root, 0)
        } else {
            self.orphan(root)
        }
        for (depth, step) in (1..).zip(steps.rev()) {
            let (node, carrier) = self.agenda.path[step];
            self.part.push(carrier, amount);
            if self.part.residual(carrier) == C::ZERO {
                is_attached = false;
                self.orphan(node);
            } else if is_attached {
                self.stamp(node, depth);
            }
        }
    }

    /// Records that a node is this far below a root now.
    #[inline(always)]
    pub fn stamp(&mut self, node: NodeId, depth: u32) {
        let (clock, state) = (self.agenda.clock, self.state(node));
        (state.stamp, state.depth) = (clock, depth);
    }

    /// Takes a node out of its tree: its children are orphaned, and who could claim it gets another go.
    #[inline(always)]
    fn release(&mut self, node: NodeId, tree: Tree) {
        self.state(node).tree = Tree::Neither;
        let mut arc = self.part.node(node).first;
        while let Some(data) = self.part.arc(arc) {
            let neighbour = *self.state(data.head);
            if neighbour.tree == tree {
                if self.part.residual(tree.carrier(arc)) > C::ZERO {
                    self.activate(data.head, tree);
                }
                if neighbour.arc == arc ^ 1 {
                    self.orphan(data.head);
                }
            }
            arc = data.next;
        }
    }
}
