//! Growth, augmentation and adoption, on a network or on one part of it.

use std::collections::VecDeque;

use lconvex_sdk::{Control, Result};

use crate::network::NO_ARC;
use crate::{ArcId, Capacity, NodeId, Part};

/// Values of [`State::arc`] that are no arcs.
pub(super) const ROOT: ArcId = NO_ARC;
const ORPHAN: ArcId = NO_ARC - 1;

/// An orphan compares this many neighbours, and then takes the first parent that will do.
const CHOOSY: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tree {
    Source,
    Sink,
    #[default]
    Neither,
}

impl Tree {
    /// Of an arc from a child to its parent and its reverse, the one that flow takes in this tree.
    #[inline(always)]
    pub fn carrier(self, to_parent: ArcId) -> ArcId {
        to_parent ^ ArcId::from(self == Self::Source)
    }

    /// The tree that a node with this excess is the root of.
    #[inline(always)]
    fn rooted_by<C: Capacity>(excess: C) -> Self {
        [Self::Sink, Self::Neither, Self::Source][(excess.cmp(&C::ZERO) as isize + 1) as usize]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct State {
    /// The arc to the parent, [`ROOT`] or [`ORPHAN`].
    pub arc: ArcId,
    pub parent: NodeId,
    /// When `depth` was last known to be right. Towards the root stamps never fall, and where they are
    /// equal, depths do.
    stamp: u32,
    depth: u32,
    pub tree: Tree,
    /// Whether it is in each tree's queue of active nodes.
    queued: [bool; 2],
    /// Whether it is in [`Agenda::reached`].
    pub listed: bool,
}

/// The work that a search has yet to do.
#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    active: [VecDeque<NodeId>; 2],
    orphans: VecDeque<NodeId>,
    /// Holds every node of the source forest.
    pub reached: Vec<NodeId>,
    clock: u32,
}

impl Agenda {
    pub fn joined(parts: Vec<Self>) -> Self {
        parts.into_iter().fold(Self::default(), |mut all, mut part| {
            all.active[Tree::Sink as usize].append(&mut part.active[Tree::Sink as usize]);
            all.reached.append(&mut part.reached);
            Self { clock: all.clock.max(part.clock), ..all }
        })
    }
}

pub(super) struct Search<'a, C> {
    pub part: Part<'a, C>,
    pub states: &'a mut [State],
    pub agenda: &'a mut Agenda,
}

impl<C: Capacity> Search<'_, C> {
    #[inline(always)]
    fn state(&mut self, node: NodeId) -> &mut State {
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
            let queued = [tree == Tree::Source, tree == Tree::Sink && are_sinks_rare];
            *state = State { arc: ROOT, parent: node, stamp: 0, depth: 0, tree, queued, listed: queued[0] };
            if queued[0] | queued[1] {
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
        if tree == Tree::Source && !std::mem::replace(&mut state.listed, true) {
            self.agenda.reached.push(node);
        }
        self.activate(node, tree);
    }

    #[inline(always)]
    fn activate(&mut self, node: NodeId, tree: Tree) {
        if !std::mem::replace(&mut self.state(node).queued[tree as usize], true) {
            self.agenda.active[tree as usize].push_back(node);
        }
    }

    #[inline(always)]
    pub fn next_active(&mut self, tree: Tree) -> Option<NodeId> {
        loop {
            let node = self.agenda.active[tree as usize].pop_front()?;
            let state = self.state(node);
            state.queued[tree as usize] = false;
            if state.tree == tree {
                return Some(node);
            }
        }
    }

    #[inline(always)]
    fn orphan(&mut self, node: NodeId) {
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
        let (tail, head) = (self.part.head(bridge ^ 1), self.part.head(bridge));
        let amount = self.part.residual(bridge);
        let amount = self.bottleneck(tail, Tree::Source, amount);
        let amount = self.bottleneck(head, Tree::Sink, amount);
        self.part.push(bridge, amount);
        self.push_along(tail, Tree::Source, amount);
        self.push_along(head, Tree::Sink, amount);
        self.tick();
        self.adopt_orphans();
    }

    #[inline(always)]
    fn bottleneck(&mut self, mut node: NodeId, tree: Tree, mut amount: C) -> C {
        loop {
            let State { arc, parent, .. } = *self.state(node);
            if arc == ROOT {
                let excess = self.part.node(node).excess;
                return amount.min(if tree == Tree::Source { excess } else { -excess });
            }
            (amount, node) = (amount.min(self.part.residual(tree.carrier(arc))), parent);
        }
    }

    #[inline(always)]
    fn push_along(&mut self, mut node: NodeId, tree: Tree, amount: C) {
        loop {
            let State { arc, parent, .. } = *self.state(node);
            let left = if arc == ROOT {
                self.part.add_excess(node, if tree == Tree::Source { -amount } else { amount });
                self.part.node(node).excess
            } else {
                self.part.push(tree.carrier(arc), amount);
                self.part.residual(tree.carrier(arc))
            };
            if left == C::ZERO {
                // Orphans nearer the root go first: once they have a parent, so may those below them.
                self.state(node).arc = ORPHAN;
                self.agenda.orphans.push_front(node);
            }
            if arc == ROOT {
                return;
            }
            node = parent;
        }
    }

    #[inline(never)]
    pub fn adopt_orphans(&mut self) {
        while let Some(node) = self.agenda.orphans.pop_front() {
            match *self.state(node) {
                State { arc: ORPHAN, tree: Tree::Source, .. } => self.adopt(node, Tree::Source),
                State { arc: ORPHAN, tree: Tree::Sink, .. } => self.adopt(node, Tree::Sink),
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn adopt(&mut self, node: NodeId, tree: Tree) {
        let (mut best, mut arc, mut has_kin) = ((u32::MAX, NO_ARC, node), self.part.node(node).first, false);
        let mut scanned = 0;
        while let Some(data) = self.part.arc(arc).filter(|_| scanned < CHOOSY || best.1 == NO_ARC) {
            scanned += 1;
            let neighbour = *self.state(data.head);
            if neighbour.tree == tree {
                let can_feed = self.part.residual(tree.carrier(arc)) > C::ZERO;
                has_kin |= can_feed | (neighbour.arc == arc ^ 1);
                if can_feed
                    && let Some(depth) = self.depth_below_root(data.head).filter(|&depth| depth < best.0)
                {
                    best = (depth, arc, data.head);
                }
            }
            arc = data.next;
        }
        let (stamp, state) = (self.agenda.clock, self.state(node));
        match best {
            (_, NO_ARC, _) if has_kin => self.release(node, tree),
            (_, NO_ARC, _) => state.tree = Tree::Neither,
            (depth, arc, parent) => *state = State { arc, parent, stamp, depth: depth + 1, ..*state },
        }
    }

    /// A node's depth, unless it hangs from an orphan. Stamps the path, so that it is walked only once.
    #[inline(always)]
    fn depth_below_root(&mut self, start: NodeId) -> Option<u32> {
        let (mut node, mut steps, clock) = (start, 0, self.agenda.clock);
        let depth = loop {
            match self.state(node) {
                State { arc: ORPHAN, .. } => return None,
                State { arc: ROOT, .. } => break steps,
                state if state.stamp == clock => break steps + state.depth,
                state => (node, steps) = (state.parent, steps + 1),
            }
        };
        node = start;
        for below in 0..=steps {
            let state = self.state(node);
            (state.stamp, state.depth, node) = (clock, depth - below, state.parent);
        }
        Some(depth)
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
