//! Checks a result against its config, without solving anything.
//!
//! This module shares the readers, the statement of the objective, the domains and the convexity test with
//! the solver. It shares nothing with the descent, the minimizers or the flow kernels.

mod backup;
mod claim;
mod cuts;
mod exact;
mod graph;
mod labeling;
mod local;
mod multiflow;
mod witness;

use exact::require;
use graph::Graph;
use lconvex_sdk::{Decimal, Error, Result};

use crate::Config;
use crate::input::network::Network;
use crate::report::{Kind, Report};

/// What [`verify`] established about a result in which it found no fault.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// What holds, in the order of checking.
    pub confirmed: Vec<String>,
    /// What the result claims but gives no means to check. If this is empty, all of it is proved.
    pub unchecked: Vec<String>,
}

/// Checks that a result is feasible, that it is valued rightly, and that its certificate proves its status.
///
/// A fault in the result is an error of the kind [`Failed`](crate::ErrorKind::Failed).
pub fn verify(config: &Config, report: &Report) -> Result<Findings> {
    let (kind, mut findings) = (config.kind()?, Findings::default());
    require!(report.kind == kind, "the result is one of {}, but the config states {kind}", report.kind);
    if !kind.is_network() {
        labeling::check(config, report, &mut findings)?;
        return Ok(findings);
    }
    let network = Network::read(config)?;
    let graph = Graph::new(&network);
    let check = match (report.status.witness(), kind) {
        (Some(witness), _) => {
            return witness::check(&graph, report, witness, &mut findings).map(|()| findings);
        }
        (_, Kind::MinCostMultiflow) => multiflow::min_cost,
        (_, Kind::TerminalBackup) => backup::check,
        (_, Kind::MaxMultiflow) => multiflow::maximum,
        (_, Kind::MultiwayCut) => cuts::of_edges,
        (_, Kind::NodeMultiflow) => multiflow::through_nodes,
        _ => cuts::of_nodes,
    };
    check(&graph, report, &mut findings)?;
    Ok(findings)
}

impl Findings {
    fn confirm(&mut self, fact: impl Into<String>) {
        self.confirmed.push(fact.into());
    }

    fn doubt(&mut self, claim: impl Into<String>) {
        self.unchecked.push(claim.into());
    }

    fn confirm_value(&mut self, report: &Report, value: Decimal) -> Result<()> {
        let stated = report.objective().unwrap_or_default();
        require!(stated == value, "the objective is stated as {stated}, but the solution is worth {value}");
        self.confirm(format!("the solution is worth {value}, as stated"));
        Ok(())
    }

    /// Notes the lack of a certificate, unless the result is stopped and claims no bound.
    fn no_certificate(&mut self, report: &Report, remedy: &str) {
        if report.bound.is_some() || !is_stopped(report) {
            let checked = match report.solution() {
                Some(_) => "only feasibility and the value were checked",
                None => "its claim was not checked",
            };
            self.doubt(format!("the document has no certificate, so {checked}; to get one, {remedy}"));
        }
    }
}

fn is_stopped(report: &Report) -> bool {
    matches!(report.status, crate::report::Status::Stopped(_))
}

fn impossible_status(report: &Report) -> Error {
    Error::failed(format_args!("a result of {} cannot be {}", report.kind, report.status.name()))
}

fn wrong_solution(report: &Report) -> Error {
    Error::failed(format_args!("the solution is not one of {}", report.kind))
}
