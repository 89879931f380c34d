//! Push-relabel, for grids in which many small excesses have far to go.
//!
//! Problem: move excess until no residual path joins any of it to a deficit. Augmenting paths carry each node's excess
//! all the way by itself. Here it goes down a level at a time, from the highest, and so is gathered on the way.
//! Invariant: no residual arc falls by more than one level, and deficits are on level 0. So a level is at most the
//! distance to a deficit.
//! Complexity: O(n² m) pushes. On an image the levels are made exact again about twenty times.
//! Source: Goldberg and Tarjan, J. ACM 35 (1988); Cherkassky and Goldberg, Algorithmica 19 (1997), for global relabeling.

use lconvex_sdk::{Control, Result};

use super::residual::{IN, OUT, Residual, directions};
use crate::NodeId;

/// The level of a node that reaches no deficit.
const CUT_OFF: u32 = u32::MAX;

/// The levels are made exact after one lift for so many nodes. An empty level in a sweep counts as that share of a lift.
const NODES_PER_LIFT: usize = 12;
const LEVELS_PER_LIFT: usize = 16;

pub(super) fn run(network: &mut Residual, control: &Control) -> Result<()> {
    let count = network.len();
    let mut search = PushRelabel { network, levels: vec![0; count], active: Vec::new() };
    let mut queue = vec![0; count + 1];
    while search.relabel_all(&mut queue) {
        let mut lifts = 0;
        while lifts <= count / NODES_PER_LIFT
            && let Some(more) = search.sweep()
        {
            control.check()?;
            lifts += more;
        }
    }
    Ok(())
}

struct PushRelabel<'a, 'n> {
    network: &'a mut Residual<'n>,
    levels: Vec<u32>,
    /// For each level, the nodes on it that have excess.
    active: Vec<Vec<NodeId>>,
}

impl PushRelabel<'_, '_> {
    /// Makes every level the distance to a deficit. Says whether any excess can reach one.
    #[inline(never)]
    fn relabel_all(&mut self, queue: &mut [NodeId]) -> bool {
        self.active.iter_mut().for_each(Vec::clear);
        // Each candidate is written and perhaps overwritten, which leaves no branch to mispredict.
        let (mut next, mut end, mut has_work) = (0, 0, false);
        for ((node, level), &excess) in (0..).zip(&mut self.levels).zip(&*self.network.excesses) {
            (*level, queue[end]) = (if excess < 0 { 0 } else { CUT_OFF }, node);
            end += usize::from(excess < 0);
        }
        while next < end {
            let (node, level) = (queue[next], self.levels[queue[next] as usize]);
            if self.network.excesses[node as usize] > 0 {
                self.activate(node);
                has_work = true;
            }
            for direction in directions(self.network.open[node as usize][IN]) {
                queue[end] = self.network.neighbour(node, direction);
                let own = &mut self.levels[queue[end] as usize];
                (end, *own) = (end + usize::from(*own == CUT_OFF), (*own).min(level + 1));
            }
            next += 1;
        }
        has_work
    }

    #[inline(always)]
    fn activate(&mut self, node: NodeId) {
        let level = self.levels[node as usize] as usize;
        if level >= self.active.len() {
            self.active.resize_with(level + 1, Vec::new);
        }
        self.active[level].push(node);
    }

    /// Discharges the levels from the top down, if any has excess. Returns the number of lifts. Going back to each
    /// lifted node at once, as the highest-label rule does, measured several times slower.
    #[inline(never)]
    fn sweep(&mut self) -> Option<usize> {
        let top = self.active.iter().rposition(|nodes| !nodes.is_empty())?;
        let mut lifts = top / LEVELS_PER_LIFT;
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
        let (mut excess, mut lifts) = (self.network.excesses[node as usize], 0);
        'lifting: loop {
            let (level, mut lowest) = (self.levels[node as usize], CUT_OFF);
            for direction in directions(self.network.open[node as usize][OUT]) {
                let head = self.network.neighbour(node, direction);
                if self.levels[head as usize] >= level {
                    lowest = lowest.min(self.levels[head as usize]);
                    continue;
                }
                let (room, before) =
                    (self.network.residual([node, head], direction), self.network.excesses[head as usize]);
                let amount = excess.min(room);
                self.network.push([node, head], direction, amount, room);
                (self.network.excesses[head as usize], excess) = (before + amount, excess - amount);
                if before <= 0 && before + amount > 0 {
                    self.activate(head);
                }
                if excess == 0 {
                    break 'lifting;
                }
            }
            lifts += 1;
            if lowest as usize + 1 >= self.levels.len() {
                self.levels[node as usize] = CUT_OFF;
                break;
            }
            self.levels[node as usize] = lowest + 1;
        }
        self.network.excesses[node as usize] = excess;
        lifts
    }
}
