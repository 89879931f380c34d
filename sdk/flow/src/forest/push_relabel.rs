//! Push-relabel, for networks in which many small excesses have far to go.
//!
//! Problem: move excess until no residual path joins any of it to a deficit. Augmenting paths carry each node's excess
//! all the way by itself. Here it goes down a level at a time, from the highest, and so is gathered on the way.
//! Invariant: no residual arc falls by more than one level, and deficits are on level 0. So a level is at most the
//! distance to a deficit.
//! Complexity: O(n² m) pushes. On an image the levels are made exact again about ten times.
//! Source: Goldberg and Tarjan, J. ACM 35 (1988); Cherkassky and Goldberg, Algorithmica 19 (1997), for global relabeling.

use lconvex_sdk::{Control, Result};

use super::packed::{Arc, Packed};
use crate::{Capacity, IdVec, NodeId};

/// The level of a node that reaches no deficit.
const CUT_OFF: u32 = u32::MAX;

pub(super) fn run<C: Capacity>(network: &mut Packed<C>, control: &Control) -> Result<()> {
    let count = network.excesses.len();
    let mut search = PushRelabel { network, levels: IdVec::new(vec![0; count]), active: Vec::new() };
    let mut queue = Vec::with_capacity(count);
    while search.relabel_all(&mut queue) {
        let mut lifts = 0;
        while lifts <= count / 2
            && let Some(more) = search.sweep()
        {
            control.check()?;
            lifts += more;
        }
    }
    Ok(())
}

struct PushRelabel<'a, C> {
    network: &'a mut Packed<C>,
    levels: IdVec<NodeId, u32>,
    /// For each level, the nodes on it that have excess.
    active: Vec<Vec<NodeId>>,
}

impl<C: Capacity> PushRelabel<'_, C> {
    /// Makes every level the distance to a deficit. Says whether any excess can reach one.
    #[inline(never)]
    fn relabel_all(&mut self, queue: &mut Vec<NodeId>) -> bool {
        self.active.iter_mut().for_each(Vec::clear);
        queue.clear();
        for node in 0..self.levels.len() as NodeId {
            let is_deficit = self.network.excesses[node] < C::ZERO;
            self.levels[node] = if is_deficit { 0 } else { CUT_OFF };
            queue.extend(is_deficit.then_some(node));
        }
        let (mut next, mut has_work) = (0, false);
        while let Some(&node) = queue.get(next) {
            for arc in self.network.row(node) {
                let Arc { head, reverse, .. } = self.network.arc(arc);
                if self.levels[head] == CUT_OFF && self.network.arc(reverse).residual > C::ZERO {
                    self.levels[head] = self.levels[node] + 1;
                    queue.push(head);
                    if self.network.excesses[head] > C::ZERO {
                        self.activate(head);
                        has_work = true;
                    }
                }
            }
            next += 1;
        }
        has_work
    }

    #[inline(always)]
    fn activate(&mut self, node: NodeId) {
        let level = self.levels[node] as usize;
        if level >= self.active.len() {
            self.active.resize_with(level + 1, Vec::new);
        }
        self.active[level].push(node);
    }

    /// Discharges the levels from the top down, if any has excess. Returns the number of lifts. Going back to each
    /// lifted node at once, as the highest-label rule does, measured several times slower.
    #[inline(never)]
    fn sweep(&mut self) -> Option<usize> {
        let (top, mut lifts) = (self.active.iter().rposition(|nodes| !nodes.is_empty())?, 0);
        self.active.truncate(top + 1);
        for level in (0..=top).rev() {
            while let Some(node) = self.active[level].pop() {
                lifts += self.discharge(node);
            }
        }
        Some(lifts)
    }

    /// Pushes a node's excess down, and lifts the node whenever it cannot. Returns how often it did.
    #[inline(always)]
    fn discharge(&mut self, node: NodeId) -> usize {
        let (mut excess, mut lifts) = (self.network.excesses[node], 0);
        'lifting: loop {
            let (level, mut lowest) = (self.levels[node], CUT_OFF);
            for arc in self.network.row(node) {
                let Arc { head, residual, .. } = self.network.arc(arc);
                if residual == C::ZERO {
                    continue;
                }
                if self.levels[head] >= level {
                    lowest = lowest.min(self.levels[head]);
                    continue;
                }
                let (amount, before) = (excess.min(residual), self.network.excesses[head]);
                self.network.push(arc, amount);
                self.network.excesses[head] = before + amount;
                excess -= amount;
                if before <= C::ZERO && before + amount > C::ZERO {
                    self.activate(head);
                }
                if excess == C::ZERO {
                    break 'lifting;
                }
            }
            lifts += 1;
            if lowest as usize + 1 >= self.levels.len() {
                self.levels[node] = CUT_OFF;
                break;
            }
            self.levels[node] = lowest + 1;
        }
        self.network.excesses[node] = excess;
        lifts
    }
}
