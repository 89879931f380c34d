//! The result of a search: its tree must cover every solution, and each leaf must have the stated bound.

mod backup;
mod cut;
mod factors;
mod labeling;
mod persistent;
mod subproblem;
mod walk;

pub(super) use backup::backup;
pub(super) use cut::cut;
pub(super) use labeling::labeling;
use lconvex_sdk::{Decimal, Error, Result};

use super::exact::{or_fault, require};
use super::findings::{self, Findings};
use crate::report::{Report, Status};

/// Whether the status and the stated bound follow from the solution's `value` and from what is `proved`. Both count
/// units of 10^−`places`.
pub(super) fn judge(
    report: &Report,
    value: Option<i128>,
    proved: Option<i128>,
    places: u32,
    findings: &mut Findings,
) -> Result<()> {
    let units = |bound: Decimal| Ok::<_, Error>(or_fault!(bound.scaled(places), "no solution can be worth the bound {bound}"));
    let stated = report.bound.map(units).transpose()?;
    let claimed = match report.status {
        Status::Optimal(_) => {
            require!(stated.is_none() || stated == value, "the bound of an optimum is its objective");
            value
        }
        Status::Approximate(_) => Some(or_fault!(stated, "an approximate result needs a bound")),
        Status::Stopped(_) => stated,
        _ => return Err(findings::impossible_status(report)),
    };
    let Some(claimed) = claimed else { return Ok(()) };
    let bound = Decimal::new(claimed, places);
    require!(value.is_none_or(|value| claimed <= value), "the bound {bound} is above the objective");
    if proved.is_none_or(|proved| proved < claimed) {
        let proved = proved.filter(|&proved| proved > walk::UNKNOWN);
        let proved = proved.map_or("none".into(), |proved| Decimal::new(proved, places).to_string());
        require!(report.certificate.tree.is_none(), "the bound from the search tree is {proved}, not {bound}");
        findings.no_certificate(report);
        return Ok(());
    }
    let proof = if report.certificate.tree.is_some() { "search tree, which covers every solution" } else { "relaxation" };
    findings.confirm(format!("by the {proof}, no solution is worth less than {bound}"));
    if value == Some(claimed) {
        findings.confirm("the solution meets that bound, and so is optimal");
    }
    Ok(())
}
