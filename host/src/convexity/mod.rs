//! Decides whether an objective is L-convex on its domain.
//!
//! A sum of L-convex terms is L-convex, so terms are judged one by one, by the first means that settles it:
//!
//! 1. The domain's [guarantee], read once for each distinct penalty. This is the usual case.
//! 2. An [exhaustive] test of the defining inequalities, within a fixed amount of work.
//! 3. A [search] for a violated inequality near where the term breaks the guarantee. It can only refute.

mod examiner;
mod exhaustive;
mod guarantee;
mod search;
mod subject;
#[cfg(test)]
mod tests;
mod witness;

use examiner::{Examiner, Finding};
use guarantee::Guarantee;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Measure, Result, TermId};
use rustc_hash::FxHashSet;
use subject::Subject;

use crate::objective::{Objective, Penalty, Term};

/// Up to this many vertices, the exhaustive test is quicker than a search and finds a plainer witness.
const TINY_DOMAIN: usize = 64;

/// Whether an objective is L-convex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Every term is.
    Proved,
    /// No violation was found, but this term is too large to decide. That does not justify `optimal`.
    Sampled { term: TermId },
    /// This term is not. The witness is a clause that calls the term f and shows an inequality that fails.
    Violated { term: TermId, witness: String },
}

/// Judges every term. Costs count in units of 10^−`places`, which matters only to the witness's numbers.
pub(crate) fn judge(
    objective: &Objective,
    domain: &DomainHandle,
    places: u32,
    control: &Control,
) -> Result<Verdict> {
    let mut guarantee = Guarantee::of(domain.properties());
    // For each penalty, as an anchor and as a link, once a term has used it so.
    let mut covered = vec![[None; 2]; objective.penalties().len()];
    let (mut examiner, mut examined) = (Examiner::new(domain, *control), FxHashSet::default());
    let mut undecided = None;
    for term in objective.terms() {
        let breaks;
        let subject = match objective.term(term) {
            Term::Table(table) => Subject::Table(table),
            pair @ (Term::Anchor { penalty: id, .. } | Term::Link { penalty: id, .. }) => {
                let anchor = if let Term::Anchor { vertex, .. } = pair { Some(vertex) } else { None };
                let (penalty, is_link) = (&objective.penalties()[id as usize], anchor.is_none());
                let is_covered = &mut covered[id as usize][usize::from(is_link)];
                if *is_covered.get_or_insert_with(|| guarantee.covers(penalty, is_link)) {
                    continue;
                }
                // Of a weight, only the sign bears on convexity.
                if !examined.insert((Penalty { weight: penalty.weight.signum(), ..penalty.clone() }, anchor))
                {
                    continue;
                }
                breaks = guarantee.breaks(penalty, is_link);
                Subject::Pair { penalty, anchor, breaks: &breaks }
            }
        };
        match examine(&mut examiner, subject)? {
            Finding::Convex => {}
            Finding::Undecided => undecided = undecided.or(Some(term)),
            Finding::Violated(witness) => {
                return Ok(Verdict::Violated { term, witness: witness.show(domain, places)? });
            }
        }
    }
    Ok(undecided.map_or(Verdict::Proved, |term| Verdict::Sampled { term }))
}

fn examine(examiner: &mut Examiner, subject: Subject) -> Result<Finding> {
    if breaks_out_of_reach(examiner, subject)? {
        return Ok(Finding::Convex);
    }
    let is_tiny = || Ok(examiner.domain.vertices(TINY_DOMAIN)?.is_some());
    let [first, second] = match subject {
        Subject::Pair { .. } if !is_tiny()? => [search::refute, exhaustive::decide],
        _ => [exhaustive::decide, search::refute],
    };
    match first(examiner, subject)? {
        Finding::Undecided => second(examiner, subject),
        finding => Ok(finding),
    }
}

/// Whether a penalty keeps to the guarantee at all distances that occur in a finite domain.
fn breaks_out_of_reach(examiner: &mut Examiner, subject: Subject) -> Result<bool> {
    let Subject::Pair { penalty, anchor, breaks: &[first_break, ..] } = subject else { return Ok(false) };
    let (domain, budget) = (examiner.domain, &mut examiner.exhaustive_budget);
    if penalty.measure != Measure::DISTANCE {
        return Ok(false);
    }
    let vertices = domain.vertices(exhaustive::MAX_POINTS.min(budget.0 as usize))?;
    let Some(vertices) = vertices.filter(|all| budget.spend(all.len() as u64)) else { return Ok(false) };
    let distances = domain.tabulate(Measure::DISTANCE, &[anchor.unwrap_or(domain.origin()?)], &vertices)?;
    let radius = distances.into_iter().max().unwrap_or(0);
    Ok(first_break >= radius * subject.arity() as i128)
}
