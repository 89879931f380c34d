//! Cycle inequalities, which tighten the basic LP where terms on two-label variables frustrate each other.
//!
//! Call two variables *alike* if both take their first label, or both their second. Around a cycle, an even number of
//! neighbours differ. So mark an odd number of its factors "alike" and the others "differ": every labeling meets at
//! least one mark. For any multiplier, then, taking it off each marked entry and adding it once raises no value.
//! Problem: find such cycles on which the LP's solution meets less than one mark.
//! Complexity: for each undecided variable, a short search for the cheapest way back to it with the other parity.
//! Source: Barahona and Mahjoub, "On the cut polytope" (1986); Sontag and Jaakkola, NIPS 2007.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::layout::{Cycle, Layout};

/// Lengths count so many parts of a mark, and each factor adds [`HOP`], so that short cycles come first.
const MARK: u32 = 1000;
const HOP: u32 = 10;
const MAX_SETTLED: usize = 1000;

/// Violated cycles, given how likely the variables of each binary factor are to differ.
pub(super) fn violated(
    layout: &Layout,
    sources: impl Iterator<Item = u32>,
    differs: &[Option<f64>],
) -> Vec<Cycle> {
    let mut cycles = Vec::from_iter(sources.filter_map(|source| cheapest_through(layout, source, differs)));
    cycles.iter_mut().for_each(|marks| marks.sort_unstable());
    cycles.sort_unstable();
    cycles.dedup();
    cycles.into_iter().map(|marks| Cycle { marks, multiplier: 0.0 }).collect()
}

/// Dijkstra's algorithm on pairs of a variable and the parity of the marks "alike" so far.
fn cheapest_through(layout: &Layout, source: u32, differs: &[Option<f64>]) -> Option<Vec<(u32, bool)>> {
    let (start, goal) = ((source, false), (source, true));
    let (mut came_by, mut heap) = (FxHashMap::default(), BinaryHeap::from([Reverse((0, start, None))]));
    while !came_by.contains_key(&goal) {
        let Reverse((length, at, step)) = heap.pop().filter(|_| came_by.len() < MAX_SETTLED)?;
        if came_by.contains_key(&at) {
            continue;
        }
        came_by.insert(at, step);
        for factor in layout.incidence.row(at.0).iter().map(|&end| layout.ends[end as usize].factor) {
            let Some(differs) = differs[factor as usize] else { continue };
            let next = layout.graph.factors[factor as usize].scope.iter().sum::<u32>() - at.0;
            for (differ, met) in [(true, differs), (false, 1.0 - differs)] {
                let length = length + HOP + (met * f64::from(MARK)) as u32;
                if length < MARK {
                    heap.push(Reverse((length, (next, at.1 ^ !differ), Some((at, (factor, differ))))));
                }
            }
        }
    }
    Some(std::iter::successors(came_by[&goal], |(from, _)| came_by[from]).map(|(_, mark)| mark).collect())
}
