//! The adoption stage on a grid: an orphan searches breadth first through the cut-off nodes until it meets a rooted one.
//!
//! Invariant: a node is freed only when no residual path within its forest joins it to a root.
//! Complexity: O(m) an orphan. Timestamps and marks ensure that a path towards a root is walked only once.

use super::residual::{Direction, directions};
use super::trees::{ORPHAN, ROOT, State, Trees};
use crate::NodeId;
use crate::forest::{Mark, Tree};

impl Trees<'_> {
    #[inline(always)]
    pub fn orphan(&mut self, node: NodeId) {
        self.states[node as usize].parent = ORPHAN;
        self.work.orphans.push_back(node);
    }

    /// Records that a node is this far below a root now.
    #[inline(always)]
    pub fn stamp(&mut self, node: NodeId, depth: u32) {
        let state = &mut self.states[node as usize];
        (state.stamp, state.depth) = (self.work.clock, depth);
    }

    #[inline(never)]
    pub fn adopt_orphans(&mut self) {
        while let Some(node) = self.work.orphans.pop_front() {
            match self.states[node as usize] {
                State { parent: ORPHAN, tree: Tree::Source, .. } => {
                    self.adopt(node, [Tree::Source, Tree::Sink])
                }
                State { parent: ORPHAN, tree: Tree::Sink, .. } => {
                    self.adopt(node, [Tree::Sink, Tree::Source])
                }
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn adopt(&mut self, orphan: NodeId, [tree, opposite]: [Tree; 2]) {
        self.work.queue.clear();
        self.visit(orphan);
        for next in 0.. {
            let Some(&node) = self.work.queue.get(next) else {
                self.free_visited(tree);
                break;
            };
            self.work.steps += 1;
            if let Some((up, depth)) = self.best_parent(node, tree, self.outwards(node, opposite)) {
                self.set_parent(node, up, depth);
                if node != orphan {
                    self.attach_visited(node, tree);
                }
                break;
            }
        }
        self.work.marked.drain(..).for_each(|node| self.states[node as usize].mark = Mark::None);
    }

    #[inline(always)]
    fn visit(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.states[node as usize].mark, Mark::Visited) == Mark::None {
            self.work.marked.push(node);
        }
        self.work.queue.push(node);
    }

    /// Among some `ways`, that to the rooted neighbour nearest to its root, and its depth. Those that are cut off join the queue.
    #[inline(always)]
    fn best_parent(&mut self, node: NodeId, tree: Tree, ways: u32) -> Option<(Direction, u32)> {
        let mut best = None::<(Direction, u32)>;
        for direction in directions(ways) {
            let next = self.network.neighbour(node, direction);
            if self.states[next as usize].tree == tree && self.states[next as usize].mark != Mark::Visited {
                match self.depth_below_root(next) {
                    Some(depth) if best.is_none_or(|best| depth < best.1) => best = Some((direction, depth)),
                    Some(_) => {}
                    None => self.visit(next),
                }
            }
        }
        best
    }

    /// A node's depth, unless it descends from an orphan. A second walk records the answer at each node of the first.
    #[inline(always)]
    fn depth_below_root(&mut self, start: NodeId) -> Option<u32> {
        let (mut node, mut steps) = (start, 0);
        let depth = loop {
            match self.states[node as usize] {
                state if state.parent == ORPHAN || state.mark != Mark::None => break None,
                state if state.parent == ROOT => break Some(steps),
                state if state.stamp == self.work.clock => break Some(steps + state.depth),
                state => (node, steps) = (self.network.neighbour(node, state.parent.into()), steps + 1),
            }
        };
        (self.work.steps, node) = (self.work.steps + steps as usize, start);
        for above in 0..steps + u32::from(depth.is_some()) {
            if let Some(depth) = depth {
                self.stamp(node, depth - above);
            } else {
                self.states[node as usize].mark = Mark::CutOff;
                self.work.marked.push(node);
            }
            node = self.network.neighbour(node, self.states[node as usize].parent.into());
        }
        depth
    }

    #[inline(always)]
    fn set_parent(&mut self, node: NodeId, up: Direction, parents_depth: u32) {
        self.stamp(node, parents_depth + 1);
        (self.states[node as usize].parent, self.states[node as usize].mark) = (up as u8, Mark::None);
    }

    /// Grows a subtree from `top` over the visited nodes, breadth first. It takes in the orphan.
    #[inline(always)]
    fn attach_visited(&mut self, top: NodeId, tree: Tree) {
        self.work.queue.clear();
        self.work.queue.push(top);
        let mut next = 0;
        while let Some(&parent) = self.work.queue.get(next) {
            for direction in directions(self.outwards(parent, tree)) {
                let child = self.network.neighbour(parent, direction);
                if self.states[child as usize].mark == Mark::Visited {
                    self.set_parent(child, direction ^ 1, self.states[parent as usize].depth);
                    self.work.queue.push(child);
                }
            }
            next += 1;
        }
    }

    /// Frees the visited nodes, since none has a possible parent. Their other children become orphans.
    #[inline(always)]
    fn free_visited(&mut self, tree: Tree) {
        while let Some(node) = self.work.queue.pop() {
            self.states[node as usize].tree = Tree::Free;
            for direction in directions(self.outwards(node, tree)) {
                let next = self.network.neighbour(node, direction);
                let other = self.states[next as usize];
                if other.tree == tree && other.mark != Mark::Visited && other.parent == direction as u8 ^ 1 {
                    self.orphan(next);
                }
            }
        }
    }
}
