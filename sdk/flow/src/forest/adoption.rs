//! The adoption stage: gives each orphan a path to a root again, or frees it.
//!
//! Boykov and Kolmogorov free an orphan that has no rooted neighbour, and orphan its children. Where a few
//! roots hold large trees, every augmentation then tears one down and grows it again. Here the orphan
//! searches breadth first through the cut-off nodes instead, until it meets a rooted one, and only the nodes
//! that it visited get new parents.
//!
//! Invariant: a node is freed only when no residual path within its forest joins it to a root.
//!
//! Complexity: O(m) an orphan. Timestamps and marks ensure that a path towards a root is walked only once.

use super::search::Search;
use super::state::{Mark, ORPHAN, ROOT, State, Tree};
use crate::{ArcId, Capacity, NodeId};

/// A node compares this many neighbours, and then takes the first parent that will do.
const MAX_COMPARED: usize = 8;

/// A possible parent: a rooted neighbour, joined by an arc with residual capacity.
#[derive(Clone, Copy)]
struct Candidate {
    arc: ArcId,
    parent: NodeId,
    depth: u32,
}

impl<C: Capacity> Search<'_, C> {
    #[inline(never)]
    pub fn adopt_orphans(&mut self) {
        while let Some(node) = self.work.orphans.pop_front() {
            match *self.state(node) {
                State { arc: ORPHAN, tree: Tree::Source, .. } => self.adopt(node, Tree::Source),
                State { arc: ORPHAN, tree: Tree::Sink, .. } => self.adopt(node, Tree::Sink),
                _ => {}
            }
        }
    }

    /// Freeing looks for children only if the search has seen one, which `has_children` records.
    #[inline(always)]
    fn adopt(&mut self, orphan: NodeId, tree: Tree) {
        self.work.queue.clear();
        self.visit(orphan);
        let (mut next, mut has_children) = (0, false);
        loop {
            let Some(&node) = self.work.queue.get(next) else {
                self.free_visited(tree, has_children);
                break;
            };
            if let Some(candidate) = self.best_parent(node, tree, &mut has_children) {
                self.set_parent(node, candidate);
                if node != orphan {
                    self.attach_visited(node, tree);
                }
                break;
            }
            next += 1;
        }
        while let Some(node) = self.work.marked.pop() {
            self.state(node).mark = Mark::None;
        }
    }

    #[inline(always)]
    fn visit(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.state(node).mark, Mark::Visited) == Mark::None {
            self.work.marked.push(node);
        }
        self.work.queue.push(node);
    }

    /// The rooted neighbour nearest to its root. Neighbours that are cut off join the queue.
    #[inline(always)]
    fn best_parent(&mut self, node: NodeId, tree: Tree, has_children: &mut bool) -> Option<Candidate> {
        let (mut best, mut arc, mut scanned) = (None::<Candidate>, self.part.node(node).first, 0);
        while let Some(data) = self.part.arc(arc).filter(|_| scanned < MAX_COMPARED || best.is_none()) {
            let neighbour = *self.state(data.head);
            if neighbour.tree == tree && neighbour.mark != Mark::Visited {
                if self.part.residual(tree.flow_arc(arc)) == C::ZERO {
                    *has_children |= neighbour.arc == arc.reverse();
                } else if let Some(depth) = self.depth_below_root(data.head) {
                    if best.is_none_or(|best| depth < best.depth) {
                        best = Some(Candidate { arc, parent: data.head, depth });
                    }
                } else {
                    self.visit(data.head);
                }
            }
            (arc, scanned) = (data.next, scanned + 1);
        }
        self.work.effort.count_repair(scanned);
        best
    }

    /// A node's depth, unless it descends from an orphan. Stamps or marks the path, to walk it only once.
    #[inline(always)]
    fn depth_below_root(&mut self, start: NodeId) -> Option<u32> {
        let (mut node, mut steps, clock) = (start, 0, self.work.clock);
        let depth = loop {
            match self.state(node) {
                state if state.arc == ORPHAN || state.mark != Mark::None => break None,
                state if state.arc == ROOT => break Some(steps),
                state if state.stamp == clock => break Some(steps + state.depth),
                state => (node, steps) = (state.parent, steps + 1),
            }
        };
        self.work.effort.count_walk(steps as usize);
        // The second walk records the answer at each node of the first.
        node = start;
        for above in 0..steps + u32::from(depth.is_some()) {
            match depth {
                Some(depth) => self.stamp(node, depth - above),
                None => {
                    self.state(node).mark = Mark::CutOff;
                    self.work.marked.push(node);
                }
            }
            node = self.state(node).parent;
        }
        depth
    }

    #[inline(always)]
    fn set_parent(&mut self, node: NodeId, Candidate { arc, parent, depth }: Candidate) {
        let (stamp, state) = (self.work.clock, self.state(node));
        *state = State { arc, parent, stamp, depth: depth + 1, mark: Mark::None, ..*state };
    }

    /// Grows a subtree from `top` over the visited nodes, breadth first. It takes in the orphan.
    #[inline(always)]
    fn attach_visited(&mut self, top: NodeId, tree: Tree) {
        self.work.queue.clear();
        self.work.queue.push(top);
        let mut next = 0;
        while let Some(&parent) = self.work.queue.get(next) {
            let (mut arc, depth, mut scanned) = (self.part.node(parent).first, self.state(parent).depth, 0);
            while let Some(data) = self.part.arc(arc) {
                if self.state(data.head).mark == Mark::Visited
                    && self.part.residual(tree.flow_arc(arc.reverse())) > C::ZERO
                {
                    self.set_parent(data.head, Candidate { arc: arc.reverse(), parent, depth });
                    self.work.queue.push(data.head);
                }
                (arc, scanned) = (data.next, scanned + 1);
            }
            self.work.effort.count_repair(scanned);
            next += 1;
        }
    }

    /// Frees the visited nodes, since none has a possible parent. Their other children become orphans.
    #[inline(always)]
    fn free_visited(&mut self, tree: Tree, has_children: bool) {
        while let Some(node) = self.work.queue.pop() {
            self.state(node).tree = Tree::Free;
            let mut arc = self.part.node(node).first;
            while let Some(data) = self.part.arc(arc).filter(|_| has_children) {
                let neighbour = *self.state(data.head);
                if neighbour.tree == tree && neighbour.mark != Mark::Visited && neighbour.arc == arc.reverse()
                {
                    self.orphan(data.head);
                }
                arc = data.next;
            }
        }
    }
}
