//! What a check has established, and the faults that all kinds can have.

use lconvex_sdk::{Decimal, Error, Result};

use super::exact::require;
use crate::report::Report;

/// What [`verify`](crate::verify()) established about a result in which it found no fault.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// What holds, in the order of checking.
    pub confirmed: Vec<String>,
    /// What the result claims but could not be settled. If this is empty, all of it is proved.
    pub unchecked: Vec<String>,
}

impl Findings {
    pub(super) fn confirm(&mut self, fact: impl Into<String>) {
        self.confirmed.push(fact.into());
    }

    pub(super) fn doubt(&mut self, claim: impl Into<String>) {
        self.unchecked.push(claim.into());
    }

    pub(super) fn confirm_value(&mut self, report: &Report, value: Decimal) -> Result<()> {
        let stated = report.objective().unwrap_or_default();
        require!(stated == value, "the objective is stated as {stated}, but the solution is worth {value}");
        self.confirm(format!("the solution is worth {value}, as stated"));
        Ok(())
    }

    /// Notes the lack of a certificate, unless the result is stopped and claims no bound.
    pub(super) fn no_certificate(&mut self, report: &Report) {
        if report.bound.is_some() || !is_stopped(report) {
            let checked = match report.solution() {
                Some(_) => "only feasibility and the value were checked",
                None => "its claim was not checked",
            };
            self.doubt(format!("there is no certificate, so {checked}"));
        }
    }
}

pub(super) fn is_stopped(report: &Report) -> bool {
    matches!(report.status, crate::report::Status::Stopped(_))
}

pub(super) fn impossible_status(report: &Report) -> Error {
    Error::failed(format_args!("a result of {} cannot be {}", report.kind, report.status.name()))
}

pub(super) fn wrong_solution(report: &Report) -> Error {
    Error::failed(format_args!("the solution is not one of {}", report.kind))
}
