//! Maximum submodular flow by pushes and relabels, for networks that need many augmenting paths.
//!
//! Problem: move excess until none can reach a deficit. What is stranded stays where it is.
//! Invariant: a node's label is at most 1 more than that of any node that it can send flow to, and a deficit's
//! is 0. So labels never exceed the distance to a deficit. An exchange keeps this: if one from a to b opens
//! another from u to v, then u could already send to b, and a to v.
//! Complexity: O(n²) relabels whatever the capacities, each a scan of one node's arcs and exchanges.
//! Source: Fujishige and Zhang, Japan J. Indust. Appl. Math. 9 (1992), with the queue and the global
//! relabelling of Goldberg and Tarjan, J. ACM 35 (1988).

use std::collections::VecDeque;

use lconvex_sdk::{Control, Result};

use super::blocks::{Exchanges, Via};
use crate::{Capacity, IdVec, Network, NodeId, Rows};

/// The label of a node that cannot reach a deficit, and so never will.
const STRANDED: u32 = u32::MAX;

/// Discharges do the work of this many passes between two global relabellings.
const PASSES: usize = 4;

#[derive(Default)]
pub(super) struct PushRelabel {
    labels: IdVec<NodeId, u32>,
    /// The nodes that have excess and are not stranded.
    active: VecDeque<NodeId>,
    /// Scratch space of a discharge.
    steps: Vec<(Via, NodeId)>,
}

impl PushRelabel {
    /// Every node with excess must be among the `sources`.
    #[inline(never)]
    pub fn run<C: Capacity>(
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
        sources: &[NodeId],
        control: &Control,
    ) -> Result<()> {
        let active = sources.iter().copied().filter(|&node| network.excess(node) > C::ZERO).collect();
        let mut this = Self { active, ..Self::default() };
        while !this.active.is_empty() {
            control.check()?;
            let mut allowed = PASSES * this.relabel_all(network, blocks);
            while let Some(node) = this.active.pop_front() {
                this.discharge(network, blocks, node);
                let Some(left) = allowed.checked_sub(1 + this.steps.len()) else { break };
                allowed = left;
            }
        }
        Ok(())
    }

    /// Gives exact distances to the nodes that the active ones can reach. Returns how many steps it looked at.
    fn relabel_all<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
    ) -> usize {
        // A block names only the exchanges out of a node, so a search forwards lists them for the one backwards.
        let (mut reached, mut steps) = (Vec::from_iter(self.active.iter().copied()), Vec::new());
        let (mut is_reached, mut next) = (IdVec::<NodeId, _>::new(vec![false; network.node_count()]), 0);
        reached.iter().for_each(|&node| is_reached[node] = true);
        while let Some(&node) = reached.get(next) {
            while !blocks.expand(network, node) {}
            self.labels.resize(network.node_count(), 0);
            is_reached.resize(network.node_count(), false);
            Via::each_from(network, blocks, node, None, |_, head| {
                if self.labels[head] != STRANDED {
                    steps.push((head, node));
                    if !std::mem::replace(&mut is_reached[head], true) {
                        reached.push(head);
                    }
                }
            });
            next += 1;
        }

        let tails = Rows::new(network.node_count(), || steps.iter().copied());
        reached.iter().for_each(|&node| self.labels[node] = STRANDED);
        let mut queue: VecDeque<_> =
            reached.into_iter().filter(|&node| network.excess(node) < C::ZERO).collect();
        queue.iter().for_each(|&node| self.labels[node] = 0);
        while let Some(node) = queue.pop_front() {
            for &tail in tails.row(node) {
                if self.labels[tail] == STRANDED {
                    self.labels[tail] = self.labels[node] + 1;
                    queue.push_back(tail);
                }
            }
        }
        self.active.retain(|&node| self.labels[node] != STRANDED);
        steps.len()
    }

    /// Pushes a node's excess one label down. If some is left, it relabels the node, which waits its turn again.
    #[inline]
    fn discharge<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
        node: NodeId,
    ) {
        self.steps.clear();
        Via::each_from(network, blocks, node, None, |via, head| self.steps.push((via, head)));
        let mut lowest = STRANDED;
        for &(via, head) in &self.steps {
            if self.labels[head] >= self.labels[node] {
                lowest = lowest.min(self.labels[head]);
                continue;
            }
            let amount = via.capacity(network, blocks, [node, head]).min(network.excess(node));
            let before = network.excess(head);
            via.send(network, blocks, [node, head], amount);
            if before <= C::ZERO && before + amount > C::ZERO {
                self.active.push_back(head);
            }
            if network.excess(node) == C::ZERO {
                return;
            }
        }
        self.labels[node] = lowest.saturating_add(1);
        if lowest != STRANDED {
            self.active.push_back(node);
        }
    }
}
