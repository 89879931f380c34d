//! The growth and augmentation stages of the search trees on a grid.
//!
//! Invariant: every residual arc out of a source node that is not active stays in the source forest.
//! Source: Boykov and Kolmogorov, IEEE TPAMI 26 (2004).

use std::collections::VecDeque;
use std::ops::Range;

use lconvex_sdk::{Control, Result};

use super::residual::{Direction, Residual};
use crate::NodeId;
use crate::forest::{Mark, Membership, Tree};

/// Values of [`State::parent`] that are no directions.
pub(super) const ROOT: u8 = 254;
pub(super) const ORPHAN: u8 = 255;

/// Sink trees are grown if fewer than one node in this many has a deficit.
const RARE_SINKS: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// When `depth` was last known to be right. Towards the root stamps never fall, and where they are equal, depths do.
    pub stamp: u32,
    pub depth: u32,
    pub parent: u8,
    pub tree: Tree,
    pub mark: Mark,
    lists: Membership,
}

#[derive(Default)]
pub(super) struct Worklists {
    active: [VecDeque<NodeId>; 2],
    pub orphans: VecDeque<NodeId>,
    pub clock: u32,
    /// The arcs that augmentations and adoptions have walked, and how many they may.
    pub steps: usize,
    budget: usize,
    /// Scratch space of an augmentation: the nodes of its path, each with the way to its parent and the room there.
    path: Vec<(NodeId, Direction, i64)>,
    /// Scratch space of an adoption: every node with a [`Mark`], and its breadth-first queue.
    pub marked: Vec<NodeId>,
    pub queue: Vec<NodeId>,
}

pub(super) struct Trees<'a> {
    pub network: Residual<'a>,
    pub states: &'a mut [State],
    pub work: Worklists,
}

impl Trees<'_> {
    /// Makes each node with an excess or a deficit a tree of its own, and all others free.
    #[inline(never)]
    pub fn find_roots(&mut self) {
        self.work = Worklists::default();
        let excesses = &*self.network.excesses;
        let grows_sinks = RARE_SINKS * excesses.iter().filter(|&&excess| excess < 0).count() < excesses.len();
        for (state, &excess) in self.states.iter_mut().zip(excesses) {
            *state = State { parent: ROOT, tree: Tree::rooted_by(excess), ..State::default() };
        }
        for node in 0..self.states.len() as NodeId {
            match self.states[node as usize].tree {
                Tree::Source => self.activate(node, Tree::Source),
                Tree::Sink if grows_sinks => self.activate(node, Tree::Sink),
                _ => {}
            }
        }
    }

    /// Takes over the trees of the band that begins at `first`, and opens the arcs to the band before it.
    pub fn take_in(&mut self, first: usize, work: &Worklists) {
        self.work.clock = self.work.clock.max(work.clock);
        for (own, theirs) in self.work.active.iter_mut().zip(&work.active) {
            own.extend(theirs.iter().map(|node| node + first as NodeId));
        }
        for (index, offset) in self.network.offsets.iter().map(|&offset| offset as usize).enumerate() {
            let tails = first.saturating_sub(offset)..first.min(self.states.len().saturating_sub(offset));
            self.network.open_pairs::<false>(index, tails.clone());
            for node in tails.flat_map(|tail| [tail, tail + offset]) {
                if let tree @ (Tree::Source | Tree::Sink) = self.states[node].tree {
                    self.activate(node as NodeId, tree);
                }
            }
        }
    }

    /// Grows the source forest and augments until no residual arc leaves it. Says whether so many `steps` for each
    /// node were enough.
    #[inline(never)]
    pub fn run(&mut self, steps: usize, control: &Control) -> Result<bool> {
        self.work.budget = steps.saturating_mul(self.states.len());
        while !self.is_spent() {
            control.check()?;
            let Some(node) = self.next_active(Tree::Source) else { return Ok(true) };
            self.grow(node, Tree::Source);
            if let Some(node) = self.next_active(Tree::Sink) {
                self.grow(node, Tree::Sink);
            }
        }
        Ok(false)
    }

    #[inline(always)]
    fn is_spent(&self) -> bool {
        self.work.steps > self.work.budget || self.work.clock > u32::MAX / 2
    }

    #[inline(always)]
    fn activate(&mut self, node: NodeId, tree: Tree) {
        if self.states[node as usize].lists.enter(Membership::active(tree)) {
            self.work.active[tree as usize].push_back(node);
        }
    }

    #[inline(always)]
    fn next_active(&mut self, tree: Tree) -> Option<NodeId> {
        loop {
            let node = self.work.active[tree as usize].pop_front()?;
            let state = &mut self.states[node as usize];
            state.lists.leave(Membership::active(tree));
            if state.tree == tree {
                return Some(node);
            }
        }
    }

    /// The directions in which a node of this tree may have children. With the other tree, a parent.
    #[inline(always)]
    pub fn outwards(&self, node: NodeId, tree: Tree) -> u32 {
        self.network.open[node as usize][tree as usize]
    }

    /// Claims the free neighbours of `node` for its tree, and augments wherever it meets the other forest.
    #[inline(always)]
    fn grow(&mut self, node: NodeId, tree: Tree) {
        let (mut own, mut rest) = (self.states[node as usize], self.outwards(node, tree));
        while rest != 0 {
            let direction = rest.trailing_zeros();
            let next = self.network.neighbour(node, direction);
            let other = &mut self.states[next as usize];
            let child =
                State { tree, parent: direction as u8 ^ 1, stamp: own.stamp, depth: own.depth + 1, ..*other };
            if other.tree == Tree::Free {
                *other = child;
                self.activate(next, tree);
            } else if other.tree != tree {
                match tree {
                    Tree::Source => self.augment([node, next], direction),
                    _ => self.augment([next, node], direction ^ 1),
                }
                own = self.states[node as usize];
                if own.tree != tree {
                    return;
                } else if self.is_spent() {
                    return self.activate(node, tree);
                }
                // The same arc may have capacity left, so it is scanned again.
                rest &= self.outwards(node, tree);
                continue;
            } else if other.stamp <= own.stamp && other.depth > child.depth {
                // A shorter way to the root keeps the trees shallow.
                *other = child;
            }
            rest &= rest - 1;
        }
    }

    /// Sends as much as fits from a source root, over a bridge, to a sink root.
    #[inline(never)]
    fn augment(&mut self, bridge: [NodeId; 2], direction: Direction) {
        self.work.path.clear();
        let (source, supply) = self.trace(bridge[0], Tree::Source);
        let middle = self.work.path.len();
        let (sink, demand) = self.trace(bridge[1], Tree::Sink);
        let room = self.network.residual(bridge, direction);
        let amount = room.min(supply).min(demand);
        (self.work.steps, self.work.clock) = (self.work.steps + self.work.path.len(), self.work.clock + 1);
        self.network.push(bridge, direction, amount, room);
        self.network.excesses[source as usize] -= amount;
        self.network.excesses[sink as usize] += amount;
        self.push_along(source, Tree::Source, 0..middle, amount);
        self.push_along(sink, Tree::Sink, middle..self.work.path.len(), amount);
        self.adopt_orphans();
    }

    /// Appends the tree path from `node` to its root. Returns that root, and the bottleneck on the way.
    #[inline(always)]
    fn trace(&mut self, mut node: NodeId, tree: Tree) -> (NodeId, i64) {
        let mut amount = i64::MAX;
        loop {
            let up = Direction::from(self.states[node as usize].parent);
            if up == ROOT.into() {
                return (node, amount.min(self.network.excesses[node as usize].abs()));
            }
            let parent = self.network.neighbour(node, up);
            let (ends, direction) = flow_arc(tree, [node, parent], up);
            let room = self.network.residual(ends, direction);
            self.work.path.push((node, up, room));
            (amount, node) = (amount.min(room), parent);
        }
    }

    /// Works from the root down, so that orphans nearer to it go first, and stamps what stays attached.
    #[inline(always)]
    fn push_along(&mut self, root: NodeId, tree: Tree, steps: Range<usize>, amount: i64) {
        let (mut parent, mut is_attached) = (root, self.network.excesses[root as usize] != 0);
        if is_attached {
            self.stamp(root, 0)
        } else {
            self.orphan(root)
        }
        for (depth, step) in (1..).zip(steps.rev()) {
            let (node, up, room) = self.work.path[step];
            let (ends, direction) = flow_arc(tree, [node, parent], up);
            self.network.push(ends, direction, amount, room);
            if room == amount {
                is_attached = false;
                self.orphan(node);
            } else if is_attached {
                self.stamp(node, depth);
            }
            parent = node;
        }
    }
}

/// Of the arc from a child `up` to its parent and its reverse, the one that flow takes in this tree.
#[inline(always)]
fn flow_arc(tree: Tree, [child, parent]: [NodeId; 2], up: Direction) -> ([NodeId; 2], Direction) {
    if tree == Tree::Source { ([parent, child], up ^ 1) } else { ([child, parent], up) }
}
