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
    let mut verdict = Verdict::Proved;
    for term in objective.terms() {
        let (id, anchor) = match objective.term(term) {
            Term::Anchor { vertex, penalty, .. } => (penalty, Some(vertex)),
            Term::Link { penalty, .. } => (penalty, None),
            Term::Table(table) => {
                if record(examine(&mut examiner, Subject::Table(table))?, term, domain, places, &mut verdict)?
                {
                    break;
                }
                continue;
            }
        };
        let (penalty, is_link) = (&objective.penalties()[id as usize], anchor.is_none());
        if *covered[id as usize][usize::from(is_link)]
            .get_or_insert_with(|| guarantee.covers(penalty, is_link))
            || !examined.insert((Penalty { weight: penalty.weight.signum(), ..penalty.clone() }, anchor))
        {
            continue;
        }
        let subject = Subject::Pair { penalty, anchor, breaks: &guarantee.breaks(penalty, is_link) };
        if record(examine(&mut examiner, subject)?, term, domain, places, &mut verdict)? {
            break;
        }
    }
    Ok(verdict)
}

fn examine(examiner: &mut Examiner, subject: Subject) -> Result<Finding> {
    if breaks_out_of_reach(examiner, subject)? {
        return Ok(Finding::Convex);
    }
    let is_tiny = || Ok(examiner.domain.vertices(TINY_DOMAIN)?.is_some());
    let means = match subject {
        Subject::Pair { .. } if !is_tiny()? => [search::refute, exhaustive::decide],
        _ => [exhaustive::decide, search::refute],
    };
    match means[0](examiner, subject)? {
        Finding::Undecided => means[1](examiner, subject),
        finding => Ok(finding),
    }
}

/// Whether a penalty keeps to the guarantee at all distances that occur in a finite domain.
fn breaks_out_of_reach(examiner: &mut Examiner, subject: Subject) -> Result<bool> {
    let Subject::Pair { penalty, anchor, breaks: &[first_break, ..] } = subject else { return Ok(false) };
    let (domain, budget) = (examiner.domain, &mut examiner.exhaustive_budget);
    let vertices = domain.vertices(exhaustive::MAX_POINTS.min(budget.0 as usize))?;
    let Some(vertices) =
        vertices.filter(|all| penalty.measure == Measure::DISTANCE && budget.spend(all.len() as u64))
    else {
        return Ok(false);
    };
    let distances = domain.tabulate(Measure::DISTANCE, &[anchor.unwrap_or(domain.origin()?)], &vertices)?;
    let radius = distances.into_iter().max().unwrap_or(0);
    Ok(first_break >= radius * subject.arity() as i128)
}

/// Updates the verdict with one term's finding. Returns whether it is final.
fn record(
    finding: Finding,
    term: TermId,
    domain: &DomainHandle,
    places: u32,
    verdict: &mut Verdict,
) -> Result<bool> {
    match finding {
        Finding::Violated(witness) => {
            *verdict = Verdict::Violated { term, witness: witness.show(domain, places)? }
        }
        Finding::Undecided if *verdict == Verdict::Proved => *verdict = Verdict::Sampled { term },
        Finding::Undecided | Finding::Convex => {}
    }
    Ok(matches!(verdict, Verdict::Violated { .. }))
}
