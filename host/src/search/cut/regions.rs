//! Improves a cut by letting each terminal's region expand into what lies around it.
//!
//! Problem: a cycle of full expansions takes k minimum cuts of the whole network, and the first cycle gains nearly
//! all that there is to gain. So a label is offered to the nearest variables only, and later cycles look less far.
//! Complexity: a cycle takes about as many minimum cuts of the whole network as its reach says, whatever k is.

use std::collections::VecDeque;

use lconvex_sdk::Result;

use crate::search::factors::{FactorGraph, Label};
use crate::search::moves::Expansion;
use crate::search::worker::Worker;

/// In each cycle a label is offered to as many variables as so many average regions hold.
const REACHES: [usize; 4] = [32, 3, 3, 3];
/// A large network has less, so that a cycle has about so many variables in all, or else the least reach here.
const LARGE: (usize, usize) = (200_000, 10);
/// And to at least this many, so that on a small network all cycles are full.
const LEAST_REACH: usize = 400;

pub(super) fn expand(graph: &FactorGraph, expansion: &mut Expansion, worker: &Worker) -> Result<()> {
    let count = graph.variables.len();
    let mut search = Search { seen: vec![0; count], crossed: vec![0; graph.factors.len()], number: 0 };
    for reach in REACHES {
        let reach = reach.min((LARGE.0 / count.max(1)).max(LARGE.1));
        let mut members = Vec::from_iter(expansion.labels.iter().copied().zip(0..));
        members.sort_by_key(|member| member.0);
        let mut regions = Vec::from_iter(members.chunk_by(|a, b| a.0 == b.0));
        // Rounding gives one terminal all that no isolating cut holds. The others take their shares of that first.
        regions.sort_by_key(|region| region.len());
        let (reach, mut regions) =
            ((reach * count / regions.len().max(1)).max(LEAST_REACH), regions.into_iter());
        let offer = |expansion: &Expansion| {
            let region = regions.next()?;
            let variables = if reach < count {
                search.nearest(graph, expansion, region, reach)
            } else {
                (0..count as u32).collect()
            };
            Some((region[0].0, variables))
        };
        if !expansion.cycle(offer, worker)? {
            break;
        }
    }
    Ok(())
}

/// For each variable and each factor, the number of the latest breadth-first search that got there.
struct Search {
    seen: Vec<u32>,
    crossed: Vec<u32>,
    number: u32,
}

impl Search {
    /// About so many variables around what is left of a region.
    fn nearest(
        &mut self,
        graph: &FactorGraph,
        expansion: &Expansion,
        region: &[(Label, u32)],
        count: usize,
    ) -> Vec<u32> {
        let inside = region.iter().filter(|&&(label, variable)| expansion.labels[variable as usize] == label);
        let (mut queue, mut nearest) = (VecDeque::from_iter(inside.map(|member| member.1)), Vec::new());
        self.number += 1;
        queue.iter().for_each(|&variable| self.seen[variable as usize] = self.number);
        while let Some(variable) = queue.pop_front().filter(|_| nearest.len() < count) {
            for &factor in expansion.incidence.row(variable) {
                if std::mem::replace(&mut self.crossed[factor as usize], self.number) == self.number {
                    continue;
                }
                for &next in &graph.factors[factor as usize].scope {
                    if std::mem::replace(&mut self.seen[next as usize], self.number) != self.number {
                        queue.push_back(next);
                        nearest.push(next);
                    }
                }
            }
        }
        nearest
    }
}
