//! The growth and augmentation stages of the [parent module](super), on a network or on one part of it.

use std::ops::Range;

use lconvex_sdk::{Control, Result};

use super::state::{Membership, ORPHAN, ROOT, State, Tree, Worklists};
use crate::{ArcId, Capacity, NodeId, Part};

pub(super) struct Search<'a, C> {
    pub part: Part<'a, C>,
    pub states: &'a mut [State],
    pub work: &'a mut Worklists,
}

impl<C: Capacity> Search<'_, C> {
    #[inline(always)]
    pub fn state(&mut self, node: NodeId) -> &mut State {
        &mut self.states[(node - self.part.first_node) as usize]
    }

    /// Grows the source forest and augments until no residual arc leaves it.
    #[inline(never)]
    pub fn run(&mut self, control: &Control) -> Result<()> {
        while let Some(node) = self.next_active(Tree::Source) {
            control.check()?;
            self.grow_both(node);
            if self.is_too_slow() {
                self.finish_breadth_first(control)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn is_too_slow(&self) -> bool {
        self.work.effort.is_excessive(self.part.nodes.len() + self.part.arcs.len())
    }

    /// Scans a source node, and one sink node to keep pace.
    #[inline(always)]
    pub fn grow_both(&mut self, source: NodeId) {
        self.grow(source, Tree::Source, ArcId::NONE);
        if let Some(sink) = self.next_active(Tree::Sink) {
            self.grow(sink, Tree::Sink, ArcId::NONE);
        }
    }

    /// Restores the invariant at a node whose excess or arcs may have changed. It may leave orphans.
    #[inline(always)]
    pub fn repair_node(&mut self, node: NodeId) {
        let (state, rooted) = (*self.state(node), Tree::rooted_by(self.part.node(node).excess));
        if rooted != Tree::Free {
            if state.tree != rooted && state.tree != Tree::Free {
                self.detach(node, state.tree);
            }
            let clock = self.work.clock;
            self.attach(node, rooted, ROOT, node, (clock, 0));
        } else if state.tree != Tree::Free {
            // The arc's number may have gone to another arc since.
            let part = &self.part;
            let holds = |arc| {
                part.head(arc) == state.parent
                    && part.head(arc.reverse()) == node
                    && part.residual(state.tree.flow_arc(arc)) > C::ZERO
            };
            if state.arc == ROOT || (state.arc != ORPHAN && !holds(state.arc)) {
                self.orphan(node);
            }
            self.activate(node, state.tree);
        }
    }

    #[inline(always)]
    pub fn attach(
        &mut self,
        node: NodeId,
        tree: Tree,
        arc: ArcId,
        parent: NodeId,
        (stamp, depth): (u32, u32),
    ) {
        let state = self.state(node);
        *state = State { tree, arc, parent, stamp, depth, ..*state };
        if tree == Tree::Source {
            self.note_reached(node);
        }
        self.activate(node, tree);
    }

    #[inline(always)]
    pub fn note_reached(&mut self, node: NodeId) {
        if self.state(node).lists.enter(Membership::REACHED) {
            self.work.reached.push(node);
        }
    }

    #[inline(always)]
    pub fn activate(&mut self, node: NodeId, tree: Tree) {
        if self.state(node).lists.enter(Membership::active(tree)) {
            self.work.active[tree as usize].push_back(node);
        }
    }

    #[inline(always)]
    pub fn next_active(&mut self, tree: Tree) -> Option<NodeId> {
        loop {
            let node = self.work.active[tree as usize].pop_front()?;
            let state = self.state(node);
            state.lists.leave(Membership::active(tree));
            if state.tree == tree {
                return Some(node);
            }
        }
    }

    #[inline(always)]
    pub fn orphan(&mut self, node: NodeId) {
        self.state(node).arc = ORPHAN;
        self.work.orphans.push_back(node);
    }

    /// Invalidates every timestamp, after a change that may have cut nodes off.
    #[inline(always)]
    pub fn advance_clock(&mut self) {
        if self.work.clock == u32::MAX {
            // Equal stamps and depths claim nothing.
            self.states.iter_mut().for_each(|state| (state.stamp, state.depth) = (0, 0));
            self.work.clock = 0;
        }
        self.work.clock += 1;
    }

    /// Claims the free neighbours of `node` for its tree, and augments wherever it meets the other forest.
    /// The scan stops at the arc `end`, or at the end of the list.
    #[inline(always)]
    pub fn grow(&mut self, node: NodeId, tree: Tree, end: ArcId) {
        let (mut arc, mut own, mut scanned) = (self.part.node(node).first, *self.state(node), 0);
        while let Some(data) = self.part.arc(arc).filter(|_| own.tree == tree && arc != end) {
            let flow_arc = tree.flow_arc(arc.reverse());
            if self.part.residual(flow_arc) > C::ZERO {
                let other = self.state(data.head);
                if other.tree == Tree::Free {
                    self.attach(data.head, tree, arc.reverse(), node, (own.stamp, own.depth + 1));
                } else if other.tree != tree {
                    self.augment(flow_arc);
                    own = *self.state(node);
                    if own.tree == tree && self.is_too_slow() {
                        return self.activate(node, tree);
                    }
                    // The same arc may have capacity left, so it is scanned again.
                    continue;
                } else if other.stamp <= own.stamp && other.depth > own.depth + 1 {
                    // A shorter way to the root keeps the trees shallow.
                    (other.arc, other.parent, other.stamp, other.depth) =
                        (arc.reverse(), node, own.stamp, own.depth + 1);
                }
            }
            (arc, scanned) = (data.next, scanned + 1);
        }
        self.work.effort.count_growth(scanned);
    }

    /// Sends as much as fits from a source root, over `bridge`, to a sink root.
    #[inline(never)]
    fn augment(&mut self, bridge: ArcId) {
        self.work.path.clear();
        let (source, supply) = self.trace(self.part.head(bridge.reverse()), Tree::Source);
        let middle = self.work.path.len();
        let (sink, demand) = self.trace(self.part.head(bridge), Tree::Sink);
        let amount = self.part.residual(bridge).min(supply).min(demand);
        self.work.effort.count_augmentation(self.work.path.len());
        self.advance_clock();
        self.part.push(bridge, amount);
        self.part.add_excess(source, -amount);
        self.part.add_excess(sink, amount);
        self.push_along(source, 0..middle, amount);
        self.push_along(sink, middle..self.work.path.len(), amount);
        self.adopt_orphans();
    }

    /// Appends the tree path from `node` to its root. Returns that root, and the bottleneck on the way.
    #[inline(always)]
    fn trace(&mut self, mut node: NodeId, tree: Tree) -> (NodeId, C) {
        let mut amount = C::MAX;
        loop {
            let State { arc, parent, .. } = *self.state(node);
            if arc == ROOT {
                let excess = self.part.node(node).excess;
                return (node, amount.min(if tree == Tree::Source { excess } else { -excess }));
            }
            self.work.path.push((node, tree.flow_arc(arc)));
            (amount, node) = (amount.min(self.part.residual(tree.flow_arc(arc))), parent);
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
            let (node, flow_arc) = self.work.path[step];
            self.part.push(flow_arc, amount);
            if self.part.residual(flow_arc) == C::ZERO {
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
        let (clock, state) = (self.work.clock, self.state(node));
        (state.stamp, state.depth) = (clock, depth);
    }

    /// Frees a node. Its children become orphans, and the neighbours that could claim it become active.
    #[inline(always)]
    fn detach(&mut self, node: NodeId, tree: Tree) {
        self.state(node).tree = Tree::Free;
        let mut arc = self.part.node(node).first;
        while let Some(data) = self.part.arc(arc) {
            let neighbour = *self.state(data.head);
            if neighbour.tree == tree {
                if self.part.residual(tree.flow_arc(arc)) > C::ZERO {
                    self.activate(data.head, tree);
                }
                if neighbour.arc == arc.reverse() {
                    self.orphan(data.head);
                }
            }
            arc = data.next;
        }
    }
}
