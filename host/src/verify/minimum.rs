//! Labelings and images: a point of an L-convex function that no step improves is a minimizer.

use lconvex_sdk::{Control, Decimal, Error, Result, Side, Vertex};

use super::exact::{or_fault, require};
use super::findings::{self, Findings};
use super::local::{check_dual, parse};
use super::picture;
use super::relaxed::relaxed;
use super::terms::Terms;
use crate::convexity::{self, Verdict};
use crate::model::{Data, Name, Names, Opened, Plugin, Problem};
use crate::report::{Report, Solution, Status, Witness};

pub(super) fn check(
    problem: &Problem,
    domain: &Plugin,
    report: &Report,
    findings: &mut Findings,
) -> Result<()> {
    let (terms, names) = match &problem.data {
        Data::Labeling(labeling) => {
            let opened = match report.status {
                // It may have been meant for a search.
                Status::Stopped(None) => Opened::on(domain.open_domain()?, labeling)?.for_search(),
                _ => Opened::of(labeling)?,
            };
            (Terms::of_labeling(labeling, opened)?, Some(&labeling.variables))
        }
        Data::Restoration(restoration) => (Terms::of_restoration(restoration, domain)?, None),
        Data::Unwrapping(unwrapping) => (Terms::of_unwrapping(unwrapping, domain)?, None),
        Data::Network(_) => return Err(findings::wrong_solution(report)),
    };
    let vertices = match (&report.status, report.solution(), &problem.data) {
        (Status::Infeasible(Witness::Conflict { .. }), ..) => {
            return infeasible(terms, names, report, findings);
        }
        (Status::Infeasible(_) | Status::Unbounded(_) | Status::Approximate(_), ..) => {
            return Err(findings::impossible_status(report));
        }
        (_, None, _) => None,
        (_, Some(Solution::Labels(labels)), Data::Labeling(labeling)) => {
            Some(labelled(&terms, &labeling.variables, labels)?)
        }
        (_, Some(Solution::Pixels(grid)), Data::Restoration(given)) => {
            Some(picture::of_restoration(&terms, given, grid)?)
        }
        (_, Some(Solution::Wraps(grid)), Data::Unwrapping(given)) => {
            Some(picture::of_unwrapping(&terms, given, grid)?)
        }
        _ => return Err(findings::wrong_solution(report)),
    };
    let is_optimal = matches!(report.status, Status::Optimal(_));
    if let Some(vertices) = &vertices {
        let value = terms.value(vertices)?;
        findings.confirm("every variable takes a vertex, and every hard limit holds");
        findings.confirm_value(report, value)?;
    }
    let proved = report.objective().filter(|_| is_optimal);
    require!(report.bound.is_none() || report.bound == proved, "nothing proves the stated bound");
    let Some(vertices) = vertices else { return Ok(()) };
    if is_optimal {
        require_convex(&terms)?;
        findings.confirm("every term is L-convex");
    }
    if !findings::is_stopped(report) && no_step_descends(&terms, names, &vertices, report, findings)? {
        let conclusion = if is_optimal { "so the solution is optimal" } else { "a local minimum" };
        findings.confirm(format!("by the local duals, no step up or down improves it: {conclusion}"));
    }
    if let Data::Unwrapping(given) = &problem.data {
        picture::check_regions(&terms, &given.image, &vertices, report, findings)?;
    }
    Ok(())
}

/// The hard limits conflict if the least amount by which a point misses them is positive.
fn infeasible(terms: Terms, names: Option<&Names>, report: &Report, findings: &mut Findings) -> Result<()> {
    let Some(relaxed) = relaxed(terms)? else {
        findings.confirm("a term is infinite at every point");
        return Ok(());
    };
    let Some(miss) = &report.certificate.nearest_miss else {
        findings.doubt("there is no certificate that the limits conflict");
        return Ok(());
    };
    require!(miss.len() == relaxed.variable_count, "the nearest miss has the wrong length");
    let vertices = miss.iter().map(|name| parse(&relaxed.domain, name)).collect::<Result<Vec<_>>>()?;
    let miss = relaxed.value(&vertices)?;
    require!(miss != Decimal::default(), "the nearest miss keeps every hard limit");
    require_convex(&relaxed)?;
    if no_step_descends(&relaxed, names, &vertices, report, findings)? {
        findings
            .confirm(format!("by the local duals, every point misses the hard limits by at least {miss}"));
    }
    Ok(())
}

pub(super) fn labelled(terms: &Terms, variables: &Names, labels: &[(Name, Name)]) -> Result<Vec<Vertex>> {
    let mut vertices = vec![None; variables.len()];
    for (variable, vertex) in labels {
        let index = or_fault!(variables.find(variable), "the problem has no variable {variable:?}");
        vertices[index as usize] = Some(parse(&terms.domain, vertex)?);
    }
    let given =
        |(name, vertex): (&Name, Option<Vertex>)| Ok(or_fault!(vertex, "variable {name:?} has no label"));
    variables.iter().zip(vertices).map(given).collect()
}

fn require_convex(terms: &Terms) -> Result<()> {
    let penalties = terms.costs.iter().map(|cost| cost.penalty(terms.measure(), terms.places));
    let (penalties, describe) =
        (penalties.collect::<Result<Vec<_>>>()?, |term| (terms.describe)(term as usize));
    let fault =
        match convexity::judge(terms.iter(), &penalties, &terms.domain, terms.places, &Control::default())? {
            Verdict::Proved => return Ok(()),
            Verdict::Sampled { term } => format!("{} is too large to be proved L-convex", describe(term)),
            Verdict::Violated { term, witness } => format!("{} is not L-convex: {witness}", describe(term)),
        };
    Err(Error::failed(format_args!("a local minimum proves nothing here, since {fault}")))
}

/// Checks the local duals. Returns false if the document has none.
fn no_step_descends(
    terms: &Terms,
    names: Option<&Names>,
    vertices: &[Vertex],
    report: &Report,
    findings: &mut Findings,
) -> Result<bool> {
    let Some(duals) = &report.certificate.local_duals else {
        findings.no_certificate(report);
        return Ok(false);
    };
    for (side, dual, name) in [(Side::Filter, &duals.filter, "filter"), (Side::Ideal, &duals.ideal, "ideal")]
    {
        check_dual(terms, names, vertices, side, dual)
            .map_err(|fault| fault.at(format_args!("the {name}'s dual")))?;
    }
    Ok(true)
}
