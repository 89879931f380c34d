//! What is asked of a graph that says it is not oriented modular.

use super::sample::{DomainCheck, Sample};
use super::{Outcome, axioms, require};
use crate::{Result, Side};

pub(super) const CHECKS: &[DomainCheck] = &[
    ("names", axioms::names),
    ("vertices", axioms::vertices),
    ("shortest paths", shortest_paths),
    ("no steps", no_steps),
];

/// Bellman's equations, for both the distance and the length.
fn shortest_paths(sample: &mut Sample) -> Result<Outcome> {
    for [a, b] in sample.pairs()? {
        let (domain, pair) = (&sample.domain, sample.show(&[a, b]));
        let (mut distance, mut length) = if a == b { (0, 0) } else { (i128::MAX, i128::MAX) };
        for next in domain.adjacent(a)? {
            require!(
                domain.adjacent(next)?.contains(&a),
                "the edge {} runs one way",
                sample.show(&[a, next])
            );
            distance = distance.min(domain.distance(next, b)?.saturating_add(1));
            length = length.min(domain.length(next, b)?.saturating_add(domain.length(a, next)?));
        }
        for [from, to] in [[a, b], [b, a]] {
            let stated = (domain.distance(from, to)?, domain.length(from, to)?);
            require!(
                stated == (distance, length),
                "the distance and the length of {pair} are {stated:?}, but {:?} by way of a neighbour",
                (distance, length)
            );
        }
    }
    Ok(Outcome::Passed)
}

fn no_steps(sample: &mut Sample) -> Result<Outcome> {
    let vertex = sample.any();
    require!(
        Side::BOTH.into_iter().all(|side| sample.domain.neighbourhood(vertex, side).is_err()),
        "it lists a neighbourhood, so a host of ABI 1.0 would take a local minimum for the optimum"
    );
    Ok(Outcome::Passed)
}
