//! A cycle of limits on differences that cannot all hold.
//!
//! Problem: limits of the form u − v ≤ c have a solution unless some of them form a cycle whose c add up to less
//! than 0. Find such a cycle, to show the user. The constant ends of all anchors count as one more variable.
//! Invariant: an arc's length is its slack at a given point, which changes the length of no cycle. Any cycle among the
//! arcs that last lowered each distance is negative.
//! Complexity: O(n m) at worst, but cut off after a fixed number of passes, since the conflict is proved without it.
//! Source: Bellman–Ford; Cherkassky and Goldberg, "Negative-cycle detection algorithms", for the amortized search.

use std::collections::VecDeque;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Result, TermId, Variable, Vertex};

use crate::objective::{Half, Objective};

/// The most times that each arc is scanned, on average.
const MAX_PASSES: usize = 1 << 10;

pub(super) struct Cycle {
    /// Each variable, and the term that keeps the next from being too far below it. `None` is an anchor's vertex.
    pub steps: Vec<(Option<Variable>, TermId)>,
    /// By how many edges the limits miss each other.
    pub miss: i128,
}

/// `head` − `tail` may grow by `slack` at most.
#[derive(Clone, Copy)]
struct Arc {
    tail: usize,
    head: usize,
    slack: i128,
    term: TermId,
}

/// It is quickest from a `point` that breaks few limits.
pub(super) fn find(objective: &Objective, domain: &DomainHandle, point: &[Vertex]) -> Result<Option<Cycle>> {
    let (mut arcs, count) = (arcs(objective, domain, point)?, point.len() + 1);
    arcs.sort_by_key(|arc| arc.tail);
    let first = Vec::from_iter((0..=count).map(|node| arcs.partition_point(|arc| arc.tail < node)));
    let (mut distances, mut parents) = (vec![0_i128; count], vec![None::<Arc>; count]);
    let (mut queue, mut is_queued) = (VecDeque::from_iter(0..count), vec![true; count]);
    let (mut scanned, mut lowered) = (0, 0);
    while let Some(node) = queue.pop_front().filter(|_| scanned <= MAX_PASSES * arcs.len()) {
        is_queued[node] = false;
        for arc in &arcs[first[node]..first[node + 1]] {
            let distance = distances[node].saturating_add(arc.slack);
            scanned += 1;
            if distance >= distances[arc.head] {
                continue;
            }
            (distances[arc.head], parents[arc.head]) = (distance, Some(*arc));
            if !std::mem::replace(&mut is_queued[arc.head], true) {
                queue.push_back(arc.head);
            }
            lowered += 1;
            if lowered % count == 0
                && let Some(cycle) = cycle_among(&parents)
            {
                let step = |arc: &Arc| ((arc.head < point.len()).then_some(arc.head as Variable), arc.term);
                let miss = cycle.iter().fold(0_i128, |miss, arc| miss.saturating_sub(arc.slack));
                return Ok(Some(Cycle { steps: cycle.iter().map(step).collect(), miss }));
            }
        }
    }
    Ok(None)
}

fn arcs(objective: &Objective, domain: &DomainHandle, point: &[Vertex]) -> Result<Vec<Arc>> {
    let (slots, mut values, mut arcs) = (objective.slots(point.to_vec()), Vec::new(), Vec::new());
    let difference = domain.properties().measure("difference");
    objective.in_batches(objective.terms(), |batch| {
        if Some(batch.measure) != difference {
            return Ok(true);
        }
        domain.measure(batch.measure, &slots, batch.pairs, &mut values)?;
        for ((&term, pair), t) in batch.terms.iter().zip(batch.pairs).zip(&values) {
            let penalty = objective.penalty_of(term);
            let Some(limit) = penalty.function.last_finite().filter(|_| penalty.stretch > 0) else {
                continue;
            };
            let [u, v] = pair.map(|slot| point.len().min(slot as usize));
            let most = |offset: i128| limit.saturating_add(offset).div_euclid(penalty.stretch);
            if penalty.half != Half::Below {
                arcs.push(Arc { tail: v, head: u, slack: most(penalty.offset).saturating_sub(t.0), term });
            }
            if penalty.half != Half::Above {
                arcs.push(Arc { tail: u, head: v, slack: most(-penalty.offset).saturating_add(t.0), term });
            }
        }
        Ok(true)
    })?;
    Ok(arcs)
}

/// The arcs of a cycle, each followed by the one into its tail. It starts at the anchors' vertices if it has
/// them, and otherwise at its first variable.
fn cycle_among(parents: &[Option<Arc>]) -> Option<Vec<Arc>> {
    let mut walked_from = vec![usize::MAX; parents.len()];
    for start in 0..parents.len() {
        let mut node = start;
        while let Some(arc) = parents[node].filter(|_| walked_from[node] == usize::MAX) {
            (walked_from[node], node) = (start, arc.tail);
        }
        if walked_from[node] == start {
            let next = |arc: &Arc| parents[arc.tail].filter(|_| arc.tail != node);
            let mut cycle = Vec::from_iter(std::iter::successors(parents[node], next));
            let least = (0..cycle.len()).min_by_key(|&index| (cycle[index].head + 1) % parents.len())?;
            cycle.rotate_left(least);
            return Some(cycle);
        }
    }
    None
}
