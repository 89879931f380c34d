//! The test of L-convexity, term by term.
//!
//! Problem: prove that a sum is L-convex, or find an inequality that one of its terms breaks. A sum of L-convex
//! terms is L-convex, so each is judged alone, by the first means that settles it:
//!
//! 1. The domain's [`Guarantee`], read once for each distinct penalty. This is the usual case.
//! 2. An [exhaustive] test of the defining inequalities.
//! 3. A [search] for a violated inequality near where the term breaks the guarantee. It can only refute.
//!
//! Complexity: linear in the terms, plus a fixed budget of work for the last two means.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Measure, Result, TermId};
use rustc_hash::FxHashSet;

use super::guarantee::Guarantee;
use super::inequalities::{Finding, Inequalities};
use super::term::TermFunction;
use super::{exhaustive, search};
use crate::objective::{Penalty, Term};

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
pub(crate) fn judge<'a>(
    terms: impl Iterator<Item = Term<'a>>,
    penalties: &[Penalty],
    domain: &DomainHandle,
    places: u32,
    control: &Control,
) -> Result<Verdict> {
    let mut guarantee = Guarantee::of(domain.properties());
    // For each penalty, as an anchor and as a link, once a term has used it so.
    let mut covered = vec![[None; 2]; penalties.len()];
    let (mut inequalities, mut examined) = (Inequalities::new(domain, *control), FxHashSet::default());
    let mut undecided = None;
    for (index, term) in (0..).zip(terms) {
        let breaks;
        let function = match term {
            Term::Table(table) => TermFunction::Table(table),
            pair @ (Term::Anchor { penalty: id, .. } | Term::Link { penalty: id, .. }) => {
                let anchor = if let Term::Anchor { vertex, .. } = pair { Some(vertex) } else { None };
                let (penalty, is_link) = (&penalties[id as usize], anchor.is_none());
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
                TermFunction::Pair { penalty, anchor, breaks: &breaks }
            }
        };
        match examine(&mut inequalities, function)? {
            Finding::Convex => {}
            Finding::Undecided => undecided = undecided.or(Some(index)),
            Finding::Violated(witness) => {
                return Ok(Verdict::Violated { term: index, witness: witness.show(domain, places)? });
            }
        }
    }
    Ok(undecided.map_or(Verdict::Proved, |term| Verdict::Sampled { term }))
}

fn examine(inequalities: &mut Inequalities, term: TermFunction) -> Result<Finding> {
    if breaks_out_of_reach(inequalities, term)? {
        return Ok(Finding::Convex);
    }
    let is_tiny = || Ok(inequalities.domain.vertices(TINY_DOMAIN)?.is_some());
    let [first, second] = match term {
        TermFunction::Pair { .. } if !is_tiny()? => [search::refute, exhaustive::decide],
        _ => [exhaustive::decide, search::refute],
    };
    match first(inequalities, term)? {
        Finding::Undecided => second(inequalities, term),
        finding => Ok(finding),
    }
}

/// Whether a penalty keeps to the guarantee at all distances that occur in a finite domain.
fn breaks_out_of_reach(inequalities: &mut Inequalities, term: TermFunction) -> Result<bool> {
    let TermFunction::Pair { penalty, anchor, breaks: &[first_break, ..] } = term else { return Ok(false) };
    let (domain, budget) = (inequalities.domain, &mut inequalities.exhaustive_budget);
    if penalty.measure != Measure::DISTANCE {
        return Ok(false);
    }
    let vertices = domain.vertices(exhaustive::MAX_POINTS.min(budget.0 as usize))?;
    let Some(vertices) = vertices.filter(|all| budget.spend(all.len() as u64)) else { return Ok(false) };
    let distances = domain.tabulate(Measure::DISTANCE, &[anchor.unwrap_or(domain.origin()?)], &vertices)?;
    let radius = distances.into_iter().max().unwrap_or(0);
    Ok(first_break >= radius * term.arity() as i128)
}
