//! The status and the bound of a result that was searched for.

use lconvex_sdk::{Decimal, Error, Result};

use super::walk::UNKNOWN;
use crate::report::{Report, Status};
use crate::verify::exact::{or_fault, require};
use crate::verify::findings::{self, Findings};

/// Whether the status and the stated bound follow from the solution's `value` and from what is `proved`. Both count
/// units of 10^−`places`.
pub(in crate::verify) fn judge(
    report: &Report,
    value: Option<i128>,
    proved: Option<i128>,
    places: u32,
    findings: &mut Findings,
) -> Result<()> {
    let units = |bound: Decimal| {
        Ok::<_, Error>(or_fault!(bound.scaled(places), "no solution can be worth the bound {bound}"))
    };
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
        let proved = proved.filter(|&proved| proved > UNKNOWN);
        let proved = proved.map_or("none".into(), |proved| Decimal::new(proved, places).to_string());
        require!(
            report.certificate.tree.is_none(),
            "the bound from the search tree is {proved}, not {bound}"
        );
        findings.no_certificate(report);
        return Ok(());
    }
    let proof = if report.certificate.tree.is_some() {
        "search tree, which covers every solution"
    } else {
        "relaxation"
    };
    findings.confirm(format!("by the {proof}, no solution is worth less than {bound}"));
    if value == Some(claimed) {
        findings.confirm("the solution meets that bound, and so is optimal");
    }
    Ok(())
}
