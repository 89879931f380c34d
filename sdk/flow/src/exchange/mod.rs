//! Maximum submodular flow.
//!
//! Besides its arcs the network has *blocks*: a submodular function h on a few nodes, with a base x of it
//! that has been taken out of their excesses: x(X) ≤ h(X) on every set, with equality on the whole. Flow may
//! cross a block from u to v up to the *exchange capacity*, the least h(X) − x(X) over the sets that hold u
//! but not v.
//!
//! Invariant: every x stays a base. A path that crosses one block twice keeps that only if it has no
//! shortcut, so the part of a path that uses blocks comes from breadth-first search.
//!
//! Most flow needs no block at all, and goes through the search trees of a [`Forest`]. When those are stuck,
//! searches start where a block leads out of the source forest, and end on meeting the sink forest. If all
//! of them fail, the nodes that they saw and the source forest are the least minimum cut.
//!
//! Complexity: an augmentation takes O(m) and the exchange capacities that it asks for. Capacities of very
//! different sizes can call for thousands, so once the searches have cost a pass over the network,
//! [`push_relabel`] sends the rest.
//!
//! Source: the augmenting-path method for submodular flows in Fujishige, "Submodular Functions and
//! Optimization".

mod blocks;
mod push_relabel;
#[cfg(test)]
mod tests;

use std::mem::replace;

use blocks::Via;
pub use blocks::{BlockId, Exchanges};
use lconvex_sdk::{Control, Result};
use push_relabel::PushRelabel;

use crate::forest::Tree;
use crate::{ArcId, Capacity, Forest, IdVec, Network, NodeId};

/// A node of the breadth-first tree.
#[derive(Clone, Copy, Debug)]
struct Visit {
    node: NodeId,
    /// The index of the visit that it was reached from. The first visit has no use for this or for `via`.
    from: u32,
    via: Via,
}

/// The search state of one [`Network`].
#[derive(Clone, Debug, Default)]
pub struct ExchangeSearch {
    forest: Forest,
    /// Whether each node is in the queue or in the cut.
    is_seen: IdVec<NodeId, bool>,
    queue: Vec<Visit>,
    /// The nodes outside the source forest that failed searches have seen; in the end, those inside too.
    cut: Vec<NodeId>,
}

impl ExchangeSearch {
    /// Sends all the excess that can get to a deficit. Returns the nodes that the rest can reach.
    #[inline(never)]
    pub fn max_flow<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
        control: &Control,
    ) -> Result<&[NodeId]> {
        self.forest.augment_all(network, blocks, control)?;
        let mut visits = 0;
        loop {
            self.cut.clear();
            let starts: Vec<NodeId> =
                self.forest.reached().iter().copied().filter(|&node| blocks.is_in_block(node)).collect();
            let mut has_augmented = false;
            for start in starts {
                while self.forest.tree(start) == Tree::Source {
                    control.check()?;
                    let Some(end) = self.search(network, blocks, start) else { break };
                    self.augment(network, blocks, end);
                    visits += self.queue.len();
                    if visits > network.node_count() {
                        PushRelabel::run(network, blocks, self.forest.reached(), control)?;
                    }
                    self.forest.augment_all(network, blocks, control)?;
                    has_augmented = true;
                }
            }
            self.cut.iter().for_each(|&node| self.is_seen[node] = false);
            // An augmentation may have opened a way out of what an earlier search saw.
            if !has_augmented {
                self.cut.extend_from_slice(self.forest.last_reached());
                return Ok(&self.cut);
            }
        }
    }

    /// Searches from `start` outside the source forest. Returns the index in the queue of the nearest node
    /// that has a deficit or is in a sink tree.
    fn search<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
        start: NodeId,
    ) -> Option<usize> {
        self.queue.clear();
        self.queue.push(Visit { node: start, from: 0, via: Via::Arc(ArcId::NONE) });
        let mut next = 0;
        while let Some(&Visit { node, via, .. }) = self.queue.get(next) {
            while !blocks.expand(network, node) {}
            self.is_seen.resize(network.node_count(), false);
            let known = self.queue.len();
            // Exchanges are transitive: the block that led here leads nowhere new.
            let came_through = if let Via::Block(block) = via { Some(block) } else { None };
            Via::each_from(network, blocks, node, came_through, |via, node| {
                if self.forest.tree(node) != Tree::Source && !replace(&mut self.is_seen[node], true) {
                    self.queue.push(Visit { node, from: next as u32, via });
                }
            });
            let is_end =
                |node: NodeId| self.forest.tree(node) == Tree::Sink || network.excess(node) < C::ZERO;
            if let Some(end) = (known..self.queue.len()).find(|&index| is_end(self.queue[index].node)) {
                self.queue.iter().for_each(|visit| self.is_seen[visit.node] = false);
                return Some(end);
            }
            next += 1;
        }
        self.cut.extend(self.queue[1..].iter().map(|visit| visit.node));
        None
    }

    /// Sends as much as fits down a source tree, along the search's path, and up a sink tree.
    fn augment<C: Capacity>(&mut self, network: &mut Network<C>, blocks: &mut impl Exchanges<C>, end: usize) {
        let before = |&index: &usize| Some(self.queue[index].from as usize).filter(|&from| from != 0);
        let steps = std::iter::successors(Some(end), before).map(|index| {
            let Visit { node, from, via } = self.queue[index];
            (via, [self.queue[from as usize].node, node])
        });
        let capacities = steps.clone().map(|(via, ends)| via.capacity(network, blocks, ends));
        let tree_paths = [0, end].map(|index| self.forest.path_to_root(self.queue[index].node));
        let mut amount = capacities.fold(C::MAX, C::min);
        for (arcs, root) in &tree_paths {
            let supply = network.excess(*root).max(-network.excess(*root));
            amount = arcs.iter().map(|&arc| network.residual(arc)).fold(amount.min(supply), C::min);
        }
        tree_paths.into_iter().flat_map(|(arcs, _)| arcs).for_each(|arc| network.send(arc, amount));
        steps.for_each(|(via, ends)| via.send(network, blocks, ends, amount));
    }
}
