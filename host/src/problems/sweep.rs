//! Improves a guessed start, one variable at a time.
//!
//! A variable that starts on its anchor is as noisy as the data, and nearly all would have to move several
//! times. So each first tries the places of those it is tied to, and keeps the cheapest: Besag's iterated
//! conditional modes. Nothing but the running time depends on the outcome.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Result, Variable, Vertex};

use crate::objective::{Incidence, Objective, Scale};

const SWEEPS: usize = 2;

/// The most places that a variable tries, so that the work is linear in the terms.
const MAX_TRIALS: usize = 6;

/// Variables per job. Within a job each sees the moves of those before it.
const SHARE: usize = 1 << 12;

/// Takes an objective without tables.
pub(super) fn improve(
    objective: &Objective,
    domain: &DomainHandle,
    mut point: Vec<Vertex>,
    control: &Control,
) -> Result<Vec<Vertex>> {
    let incidence = Incidence::of(objective);
    for _ in 0..SWEEPS {
        let slots = objective.slots(point.clone());
        let sweep = Sweep { objective, domain, incidence: &incidence, slots: &slots };
        let shares = (0..).step_by(SHARE).zip(point.chunks_mut(SHARE));
        let outcomes =
            control.map(shares, |(first, share)| control.check().and_then(|()| sweep.over(first, share)));
        outcomes.into_iter().collect::<Result<()>>()?;
    }
    Ok(point)
}

struct Sweep<'a> {
    objective: &'a Objective,
    domain: &'a DomainHandle,
    incidence: &'a Incidence,
    /// As they were before the sweep.
    slots: &'a [Vertex],
}

impl Sweep<'_> {
    /// Moves the variables from `first` on, whose vertices are `share`.
    fn over(&self, first: Variable, share: &mut [Vertex]) -> Result<()> {
        let (mut points, mut pairs, mut measures) = (Vec::new(), Vec::new(), Vec::new());
        for (index, variable) in (first..).take(share.len()).enumerate() {
            let terms = self.incidence.terms(variable);
            let Some(measure) = self.objective.common_measure(terms) else { continue };
            // The other end of each term, and then the places to try.
            points.clear();
            points.extend(terms.iter().map(|&term| {
                let pair = self.objective.pair(term);
                let other = pair[usize::from(pair[0] == variable)];
                *share.get(other.wrapping_sub(first) as usize).unwrap_or(&self.slots[other as usize])
            }));
            points.push(share[index]);
            for other in 0..terms.len() {
                if points.len() < terms.len() + MAX_TRIALS && !points[terms.len()..].contains(&points[other])
                {
                    points.push(points[other]);
                }
            }
            if points.len() == terms.len() + 1 {
                continue;
            }
            pairs.clear();
            for trial in terms.len() as u32..points.len() as u32 {
                let is_first = |term| self.objective.pair(term)[0] == variable;
                pairs.extend(
                    (0..)
                        .zip(terms)
                        .map(|(other, &term)| if is_first(term) { [trial, other] } else { [other, trial] }),
                );
            }
            self.domain.measure(measure, &points, &pairs, &mut measures)?;
            let cost = |trial: &usize| {
                let mut measured = terms.iter().zip(&measures[trial * terms.len()..]);
                let sum = measured.try_fold(Cost::ZERO, |sum, (&term, t)| {
                    sum.plus(self.objective.value_of(term, t.0, Scale::TRUE)?)
                });
                sum.unwrap_or(Cost::INFINITE)
            };
            let trials = &points[terms.len()..];
            share[index] = trials[(0..trials.len()).min_by_key(cost).unwrap_or(0)];
        }
        Ok(())
    }
}
