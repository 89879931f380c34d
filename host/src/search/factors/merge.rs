//! Merges the variables of a cut that may as well follow a neighbour.
//!
//! Problem: real networks are full of paths and pendant trees, on which the cut has nothing to decide.
//! Invariant: some optimum is left. Give v the label of u. If that is a change, the factors on just u and v fall
//! to 0, other factors with u do not rise, and those without u rise by at most their weight. So v is merged into u
//! if the first outweigh the last.
//! Complexity: linear, since only variables of small degree in small factors are tried.
//! Source: the heavy-edge rule of Padberg and Rinaldi, Math. Programming 47 (1990), for hypergraphs.

use smallvec::SmallVec;

use super::graph::Factor;

const MAX_DEGREE: usize = 12;
const MAX_ARITY: usize = 32;

/// Takes Potts factors on variables that have no costs, and leaves those with two or more variables. Returns each
/// merged variable with the one that it follows.
pub(in crate::search) fn merge_dominated(factors: &mut Vec<Factor>, is_free: &[bool]) -> Vec<[u32; 2]> {
    let mut incident: Vec<SmallVec<[u32; 4]>> = vec![SmallVec::new(); is_free.len()];
    for (index, factor) in (0..).zip(&*factors) {
        factor.scope.iter().for_each(|&variable| incident[variable as usize].push(index));
    }
    let (mut merges, mut pending) = (Vec::new(), Vec::from_iter((0..is_free.len() as u32).rev()));
    while let Some(variable) = pending.pop() {
        let own = &mut incident[variable as usize];
        if !is_free[variable as usize] || own.len() > MAX_DEGREE {
            continue;
        }
        own.retain(|factor| factors[*factor as usize].scope.len() > 1);
        let Some(leader) = leader(variable, own.iter().map(|&factor| &factors[factor as usize])) else {
            continue;
        };
        for index in std::mem::take(own) {
            let scope = &mut factors[index as usize].scope;
            scope.retain(|end| *end != variable);
            if let Err(at) = scope.binary_search(&leader) {
                scope.insert(at, leader);
                incident[leader as usize].push(index);
            }
            pending.extend_from_slice(scope);
        }
        merges.push([variable, leader]);
    }
    factors.retain(|factor| factor.scope.len() > 1);
    merges
}

fn leader<'a>(variable: u32, factors: impl Iterator<Item = &'a Factor> + Clone) -> Option<u32> {
    // Only a neighbour in the heaviest factor can do, ties and parallel factors aside.
    let heaviest = factors.clone().max_by_key(|factor| (factor.weight, factor.scope.len() == 2))?;
    if factors.clone().any(|factor| factor.scope.len() > MAX_ARITY) {
        return None;
    }
    let gain = |other: u32| {
        let change = |factor: &Factor| match factor.scope.contains(&other) {
            true => i128::from(factor.scope.len() == 2) * factor.weight,
            false => -factor.weight,
        };
        factors.clone().map(change).sum::<i128>()
    };
    heaviest.scope.iter().copied().find(|&other| other != variable && gain(other) >= 0)
}
