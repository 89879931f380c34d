//! Finds orphans a way back to a root.
//!
//! Boykov and Kolmogorov free an orphan that has no rooted neighbour, and orphan its children. Where a few
//! roots hold large trees, every augmentation then tears one down and grows it again. Here the orphan
//! searches outwards instead, until it meets a rooted node, and only what that search saw is hung anew.
//! Nodes are freed only when nothing can feed them any more.

use super::search::Search;
use super::state::{Mark, ORPHAN, ROOT, State, Tree};
use crate::{ArcId, Capacity, NodeId};

/// A node compares this many neighbours, and then takes the first parent that will do.
const CHOOSY: usize = 8;

/// A rooted neighbour that can feed a node.
#[derive(Clone, Copy)]
struct Offer {
    arc: ArcId,
    parent: NodeId,
    depth: u32,
}

impl<C: Capacity> Search<'_, C> {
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
    fn adopt(&mut self, orphan: NodeId, tree: Tree) {
        self.agenda.queue.clear();
        self.enqueue_feeder(orphan);
        let (mut next, mut has_children) = (0, false);
        loop {
            let Some(&node) = self.agenda.queue.get(next) else {
                self.free_feeders(tree, has_children);
                break;
            };
            if let Some(offer) = self.best_offer(node, tree, &mut has_children) {
                self.hang(node, offer);
                if node != orphan {
                    self.hang_feeders_below(node, tree);
                }
                break;
            }
            next += 1;
        }
        while let Some(node) = self.agenda.marked.pop() {
            self.state(node).mark = Mark::None;
        }
    }

    #[inline(always)]
    fn enqueue_feeder(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.state(node).mark, Mark::Feeder) == Mark::None {
            self.agenda.marked.push(node);
        }
        self.agenda.queue.push(node);
    }

    /// The rooted neighbour nearest to its root. Neighbours that are cut off join the queue.
    #[inline(always)]
    fn best_offer(&mut self, node: NodeId, tree: Tree, has_children: &mut bool) -> Option<Offer> {
        let (mut best, mut arc, mut scanned) = (None::<Offer>, self.part.node(node).first, 0);
        while let Some(data) = self.part.arc(arc).filter(|_| scanned < CHOOSY || best.is_none()) {
            let neighbour = *self.state(data.head);
            if neighbour.tree == tree && neighbour.mark != Mark::Feeder {
                if self.part.residual(tree.carrier(arc)) == C::ZERO {
                    *has_children |= neighbour.arc == arc ^ 1;
                } else if let Some(depth) = self.depth_below_root(data.head) {
                    if best.is_none_or(|best| depth < best.depth) {
                        best = Some(Offer { arc, parent: data.head, depth });
                    }
                } else {
                    self.enqueue_feeder(data.head);
                }
            }
            (arc, scanned) = (data.next, scanned + 1);
        }
        best
    }

    /// A node's depth, unless it hangs from an orphan. Stamps or marks the way, so that it is walked once.
    #[inline(always)]
    fn depth_below_root(&mut self, start: NodeId) -> Option<u32> {
        let (mut node, mut steps, clock) = (start, 0, self.agenda.clock);
        let depth = loop {
            match self.state(node) {
                state if state.arc == ORPHAN || state.mark != Mark::None => break None,
                state if state.arc == ROOT => break Some(steps),
                state if state.stamp == clock => break Some(steps + state.depth),
                state => (node, steps) = (state.parent, steps + 1),
            }
        };
        node = start;
        for above in 0..steps + u32::from(depth.is_some()) {
            match depth {
                Some(depth) => self.stamp(node, depth - above),
                None => {
                    self.state(node).mark = Mark::CutOff;
                    self.agenda.marked.push(node);
                }
            }
            node = self.state(node).parent;
        }
        depth
    }

    #[inline(always)]
    fn hang(&mut self, node: NodeId, Offer { arc, parent, depth }: Offer) {
        let (stamp, state) = (self.agenda.clock, self.state(node));
        *state = State { arc, parent, stamp, depth: depth + 1, mark: Mark::None, ..*state };
    }

    /// Hangs every feeder that `top` can feed below it, breadth first. The orphan is one of them.
    #[inline(always)]
    fn hang_feeders_below(&mut self, top: NodeId, tree: Tree) {
        self.agenda.queue.clear();
        self.agenda.queue.push(top);
        let mut next = 0;
        while let Some(&parent) = self.agenda.queue.get(next) {
            let (mut arc, depth) = (self.part.node(parent).first, self.state(parent).depth);
            while let Some(data) = self.part.arc(arc) {
                if self.state(data.head).mark == Mark::Feeder
                    && self.part.residual(tree.carrier(arc ^ 1)) > C::ZERO
                {
                    self.hang(data.head, Offer { arc: arc ^ 1, parent, depth });
                    self.agenda.queue.push(data.head);
                }
                arc = data.next;
            }
            next += 1;
        }
    }

    /// Frees the feeders, since no rooted node feeds any of them. Their other children become orphans.
    #[inline(always)]
    fn free_feeders(&mut self, tree: Tree, has_children: bool) {
        while let Some(node) = self.agenda.queue.pop() {
            self.state(node).tree = Tree::Neither;
            let mut arc = self.part.node(node).first;
            while let Some(data) = self.part.arc(arc).filter(|_| has_children) {
                let neighbour = *self.state(data.head);
                if neighbour.tree == tree && neighbour.mark != Mark::Feeder && neighbour.arc == arc ^ 1 {
                    self.orphan(data.head);
                }
                arc = data.next;
            }
        }
    }
}
