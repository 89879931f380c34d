//! Fixes the variables that take a known label in some optimum, under Potts factors.
//!
//! Problem: for a label a, relax "not a" to a single label that costs each variable the least of its others, and
//! that agrees with itself. Those that take a in an optimum of that may take it in any labeling, at no loss. These
//! are the integral part of the k-submodular relaxation, and for a cut they are a minimum isolating side.
//! Invariant: some optimum is left.
//! Complexity: one minimum cut for each label.
//! Source: Kovtun, DAGM 2003; Gridchyn and Kolmogorov, "Potts model, parametric maxflow and k-submodular
//! functions" (2013).

use std::collections::BTreeSet;

use lconvex_sdk::Result;
use smallvec::SmallVec;

use super::binary::Binary;
use crate::report::tree::Step;
use crate::search::factors::{FactorGraph, Form, Label, Labels, is_finite};
use crate::search::proof::Proof;
use crate::search::worker::{Worker, unless_stopped};

/// Returns what is left. The fixed labels go into `solution`.
pub(in crate::search) fn fix_persistent<'a>(
    mut graph: FactorGraph<'a>,
    solution: &mut [Label],
    proof: &mut Proof,
    worker: &mut Worker,
) -> Result<FactorGraph<'a>> {
    let potts = graph.factors.iter().filter(|factor| matches!(factor.form, Form::Potts { .. }));
    let mut lists = Vec::from_iter(potts.map(|factor| &graph.variables[factor.scope[0] as usize].labels));
    lists.dedup();
    for label in BTreeSet::from_iter(lists.into_iter().flat_map(|labels| labels.iter().copied())) {
        let Some(takes) = unless_stopped(persistent(&graph, label, worker))? else { break };
        let variables = graph.variables.iter().zip(&takes).filter(|(_, takes)| **takes);
        let variables = Vec::from_iter(variables.map(|(variable, _)| variable.id));
        if !variables.is_empty() {
            proof.push(Step::Persistent { label, variables });
            let only = Labels::from([label]);
            graph = graph.restricted(|variable| takes[variable].then(|| only.clone()), solution)?;
        }
    }
    Ok(graph)
}

/// A raised bit says "not `label`". The descent raises as few as it can, so the set that is left is the largest.
fn persistent(graph: &FactorGraph, label: Label, worker: &mut Worker) -> Result<Vec<bool>> {
    // The most that a variable's factors can pay it for taking the label. `None` rules it out.
    let mut pulls = vec![Some(0); graph.variables.len()];
    for factor in &graph.factors {
        let weight = matches!(factor.form, Form::Potts { .. }).then_some(factor.weight);
        for &end in &factor.scope {
            pulls[end as usize] = pulls[end as usize].zip(weight).map(|(pull, weight)| pull + weight);
        }
    }
    let mut binary = Binary::default();
    let bits = Vec::from_iter(graph.variables.iter().zip(pulls).map(|(variable, pull)| {
        let own = Some(variable.cost(label)).filter(|&cost| is_finite(cost))?;
        let others = variable.labels.iter().zip(variable.costs.iter()).filter(|other| *other.0 != label);
        let loss = others.map(|other| *other.1).min()? - own;
        (loss + pull? >= 0).then(|| loss.min(pull.unwrap_or(0) + 1)).map(|loss| binary.add_bit(loss))
    }));
    for factor in &graph.factors {
        let Form::Potts { only } = factor.form else { continue };
        let own: SmallVec<[u32; 8]> = factor.scope.iter().filter_map(|&end| bits[end as usize]).collect();
        let is_met = own.len() == factor.scope.len() && only.is_none_or(|only| only == label);
        binary.add_potts(&own, factor.weight, is_met, only != Some(label));
    }
    let raised = binary.minimize(worker)?;
    let stays = |bit: u32| raised.as_ref().is_none_or(|raised| !raised[bit as usize]);
    Ok(bits.into_iter().map(|bit| bit.is_some_and(stays)).collect())
}
