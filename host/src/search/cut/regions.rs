//! Improves a cut by letting each terminal's region expand into what lies around it.
//!
//! Problem: a full expansion for each of k terminals takes k cuts of the whole network, and most of it is too far
//! away to matter. So a label is offered to the nearest variables only, a few regions' worth.
//! Complexity: a cycle through all labels is about [`REACH`] minimum cuts of the whole network, whatever k is.

use std::collections::VecDeque;

use lconvex_sdk::Result;

use crate::search::factors::{FactorGraph, Label};
use crate::search::moves::Expansion;
use crate::search::worker::Worker;

/// A label is offered to as many variables as so many average regions hold, and to at least [`LEAST_REACH`].
const REACH: usize = 4;
const LEAST_REACH: usize = 256;
const MAX_CYCLES: usize = 8;

pub(super) fn expand(graph: &FactorGraph, labels: &mut Vec<Label>, worker: &mut Worker) -> Result<()> {
    let mut expansion = Expansion::new(graph, std::mem::take(labels));
    let outcome = cycle(graph, &mut expansion, worker);
    *labels = expansion.labels;
    outcome
}

fn cycle(graph: &FactorGraph, expansion: &mut Expansion, worker: &mut Worker) -> Result<()> {
    let (mut seen, mut crossed, mut search) = (vec![0; graph.variables.len()], vec![0; graph.factors.len()], 0);
    let env = |name: &str, usual: usize| std::env::var(name).map_or(usual, |v| v.parse().unwrap());
    for _ in 0..env("CYCLES", MAX_CYCLES) {
        let mut members = Vec::from_iter(expansion.labels.iter().copied().zip(0..));
        members.sort_by_key(|member| member.0);
        let regions = || members.chunk_by(|a, b| a.0 == b.0);
        let (reach, mut has_gained) = ((env("REACH", REACH) * members.len() / regions().count().max(1)).max(LEAST_REACH), false);
        for region in regions() {
            let label = region[0].0;
            let inside = region.iter().map(|member| member.1).filter(|&member| expansion.labels[member as usize] == label);
            let (mut queue, mut nearest) = (VecDeque::from_iter(inside), Vec::new());
            search += 1;
            queue.iter().for_each(|&variable| seen[variable as usize] = search);
            while let Some(variable) = queue.pop_front().filter(|_| nearest.len() < reach) {
                for &factor in expansion.incidence.row(variable) {
                    if std::mem::replace(&mut crossed[factor as usize], search) == search {
                        continue;
                    }
                    for &next in &graph.factors[factor as usize].scope {
                        if std::mem::replace(&mut seen[next as usize], search) != search {
                            queue.push_back(next);
                            nearest.push(next);
                        }
                    }
                }
            }
            has_gained |= expansion.expand(label, nearest.into_iter(), worker)?;
        }
        if !has_gained {
            break;
        }
    }
    Ok(())
}
