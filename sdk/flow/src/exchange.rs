//! Maximum submodular flow by shortest augmenting paths.
//!
//! Besides its arcs the network has *blocks*: a submodular function h on a few nodes, with a base x of it
//! that has been taken out of their excesses. What is left, h − x, is never negative. Flow may cross a block
//! from u to v up to the *exchange capacity*, the least h(X) − x(X) over the sets that hold u but not v.
//!
//! Invariant: every x stays a base. A path that crosses one block twice keeps that only if it has no
//! shortcut, so paths come from breadth-first search. A search that finds no deficit has found a set that
//! no flow can leave; it is never searched again, and these sets make up the least minimizer.
//!
//! Each augmentation takes O(m), and capacities are integers, so it ends after at most as many as there is
//! excess. Schönsleben (1980), Lawler and Martel (1982); see Fujishige, "Submodular Functions and
//! Optimization", §5.5.

use lconvex_sdk::{Control, Result};

use crate::{ArcId, Capacity, Frontier, Network, NodeId};

/// The number of a block, in whatever scheme its owner likes.
pub type BlockId = u32;

/// The blocks of a network.
pub trait Exchanges<C>: Frontier<C> {
    /// Names each node that flow can get to from `node` through a block.
    fn exits(&self, node: NodeId, visit: impl FnMut(BlockId, NodeId));

    /// The exchange capacity.
    fn capacity(&self, block: BlockId, ends: [NodeId; 2]) -> C;

    /// Raises the block's base at the first node and lowers it at the second.
    fn exchange(&mut self, block: BlockId, ends: [NodeId; 2], amount: C);
}

#[derive(Clone, Copy, Debug)]
enum Via {
    Arc(ArcId),
    Block(BlockId),
}

/// A node of the breadth-first tree.
#[derive(Clone, Copy, Debug)]
struct Visit {
    node: NodeId,
    /// The index of the visit that it was reached from.
    from: u32,
    via: Via,
}

/// A mark that no search gets past.
const CLOSED: u64 = u64::MAX;

/// The search state of one [`Network`].
#[derive(Clone, Debug, Default)]
pub struct ExchangeSearch {
    /// The number of the last search that saw each node, or [`CLOSED`].
    marks: Vec<u64>,
    searches: u64,
    queue: Vec<Visit>,
    closed: Vec<NodeId>,
}

impl ExchangeSearch {
    /// Sends all the excess that can get to a deficit. Returns the nodes that the rest can reach.
    pub fn drain<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
        control: &Control,
    ) -> Result<&[NodeId]> {
        // Excess is left only where the last solve was stuck, and new only where there were edits.
        let mut sources = std::mem::take(&mut self.closed);
        sources.iter().for_each(|&node| self.marks[node as usize] = 0);
        if network.take_all_edited() {
            sources = (0..network.node_count() as NodeId).collect();
        }
        sources.extend(std::iter::from_fn(|| network.take_edit()));
        self.marks.resize(network.node_count(), 0);
        for source in sources {
            while network.excess(source) > C::ZERO && self.marks[source as usize] != CLOSED {
                control.check()?;
                match self.find_deficit(network, blocks, source) {
                    Some(end) => self.augment(network, blocks, end),
                    None => {
                        self.queue.iter().for_each(|visit| self.marks[visit.node as usize] = CLOSED);
                        self.closed.extend(self.queue.iter().map(|visit| visit.node));
                    }
                }
            }
        }
        Ok(&self.closed)
    }

    /// The index in the queue of a nearest deficit.
    fn find_deficit<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
        source: NodeId,
    ) -> Option<usize> {
        self.searches += 1;
        self.marks[source as usize] = self.searches;
        self.queue.clear();
        self.queue.push(Visit { node: source, from: 0, via: Via::Arc(0) });
        let mut next = 0;
        while let Some(&Visit { node, .. }) = self.queue.get(next) {
            blocks.expand(network, node);
            self.marks.resize(network.node_count(), 0);
            let known = self.queue.len();
            let mut reach = |via: Via, node: NodeId| {
                if self.marks[node as usize] < self.searches {
                    self.marks[node as usize] = self.searches;
                    self.queue.push(Visit { node, from: next as u32, via });
                }
            };
            for (arc, data) in network.arcs_from(node).filter(|(_, data)| data.residual > C::ZERO) {
                reach(Via::Arc(arc), data.head);
            }
            blocks.exits(node, |block, exit| reach(Via::Block(block), exit));
            if let Some(end) =
                (known..self.queue.len()).find(|&index| network.excess(self.queue[index].node) < C::ZERO)
            {
                return Some(end);
            }
            next += 1;
        }
        None
    }

    fn augment<C: Capacity>(&self, network: &mut Network<C>, blocks: &mut impl Exchanges<C>, end: usize) {
        let before = |&index: &usize| Some(self.queue[index].from as usize).filter(|&from| from != 0);
        let steps = std::iter::successors(Some(end), before).map(|index| {
            let Visit { node, from, via } = self.queue[index];
            (via, [self.queue[from as usize].node, node])
        });
        let (source, sink) = (self.queue[0].node, self.queue[end].node);
        let capacities = steps.clone().map(|(via, ends)| match via {
            Via::Arc(arc) => network.residual(arc),
            Via::Block(block) => blocks.capacity(block, ends),
        });
        let amount = capacities.fold(network.excess(source).min(-network.excess(sink)), C::min);
        for (via, ends) in steps {
            match via {
                Via::Arc(arc) => network.push(arc, amount),
                Via::Block(block) => blocks.exchange(block, ends, amount),
            }
        }
        network.nodes[source as usize].excess -= amount;
        network.nodes[sink as usize].excess += amount;
    }
}
