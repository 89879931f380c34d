//! Verifying a result. What it lacks the solver is asked for, and the verifier then checks that too.

use lconvex_sdk::{Error, Result};

use super::memory::{self, Task};
use super::read::with_advice;
use crate::config::Config;
use crate::descent::Monitor;
use crate::model::width::approximately;
use crate::model::{Problem, Settings};
use crate::reductions::{self, Context};
use crate::report::{Certificate, Report, Status};
use crate::verify::Findings;

/// Checks that a result is feasible, that it is valued rightly, and that its certificate proves its status.
/// If the certificate is missing, the solver looks for one, or for a better solution.
///
/// A fault in the result is an error of the kind [`Failed`](crate::ErrorKind::Failed).
pub fn verify(config: &Config, report: &Report) -> Result<Findings> {
    let problem = config.read_problem(&config.registry()?);
    problem.map_err(|error| with_advice(config, error))?.verify(report)
}

impl Problem {
    /// Checks a result, as [`verify()`] does.
    pub fn verify(&self, report: &Report) -> Result<Findings> {
        let mut findings = self.check(report)?;
        if findings.unchecked.is_empty() {
            return Ok(findings);
        }
        let mut found = match self.find_evidence(report) {
            Ok(found) => found,
            Err(cause) => {
                findings.unchecked.push(format!("the solver could not look for a certificate: {cause}"));
                return Ok(findings);
            }
        };
        let certificate = std::mem::take(&mut found.certificate);
        self.require_unrefuted(report, found)?;
        let mut findings = self
            .check(&Report { certificate: completed(&report.certificate, certificate), ..report.clone() })?;
        if findings.unchecked.is_empty() {
            findings
                .confirmed
                .push("the document lacked a certificate; the solver found the one that was checked".into());
        }
        Ok(findings)
    }

    fn check(&self, report: &Report) -> Result<Findings> {
        memory::require(self, Task::Verify)?;
        crate::verify::check(self, || reductions::domain_plugin(self), report)
    }

    /// A network's certificate fits every optimal solution. Local duals fit only their own point, so one
    /// iteration is run from there.
    fn find_evidence(&self, report: &Report) -> Result<Report> {
        let (mut settings, monitor) =
            (Settings { certificate: true, ..Settings::default() }, Monitor::default());
        if report.nodes.is_some() {
            return self.search_as_far_as(report, settings);
        }
        let Some(solution) = report.solution().filter(|_| !self.kind.is_network()) else {
            return self.solve_with(&settings, &monitor);
        };
        (settings.max_iterations, settings.long_steps) = (Some(1), false);
        settings.threads = settings.threads.min(memory::require(self, Task::Certify)?);
        let mut context = Context::new(self, &settings, &monitor, &monitor.stop)?;
        context.room = memory::room();
        reductions::descend_from(context, solution, matches!(report.status, Status::Optimal(_)))
    }

    /// Searches until the report's bound is proved. The report does not say what gap or limit ended its search, so
    /// this begins with an infinite gap and as many iterations, and eases whichever of the two ends it too soon.
    fn search_as_far_as(&self, report: &Report, mut settings: Settings) -> Result<Report> {
        let Some(claim) = report.bound.filter(|&bound| Some(bound) != report.objective()) else {
            return self.solve_with(&Settings { gap: Some(0.0), ..settings }, &Monitor::default());
        };
        let (mut gap, mut iterations) = (f64::INFINITY, report.iterations.max(1));
        loop {
            (settings.gap, settings.max_iterations) = (Some(gap), Some(iterations));
            let found = self.solve_with(&settings, &Monitor::default())?;
            let is_short = found.bound.is_none_or(|bound| self.kind.is_better(bound, claim));
            // A better solution raises the bound that a gap needs.
            let needed = found.objective().map_or(gap, |best| {
                (approximately(best) - approximately(claim)).max(0.0) / approximately(best).abs()
            });
            match found.status {
                Status::Approximate(_) if is_short => {
                    gap = if needed.is_finite() { needed.min(gap / 2.0) } else { gap.min(2.0) / 2.0 }
                }
                Status::Stopped(_) if is_short => {
                    (gap, iterations) = (needed.min(gap), iterations.saturating_mul(2))
                }
                _ => return Ok(found),
            }
        }
    }

    /// Fails if the solver has found a solution that the report says cannot exist.
    fn require_unrefuted(&self, report: &Report, found: Report) -> Result<()> {
        let Some(answer) = found.status.answer() else { return Ok(()) };
        let refutes = match &report.status {
            Status::Optimal(stated) | Status::LocalMinimum(stated) => {
                self.kind.is_better(answer.objective, stated.objective)
            }
            status => matches!(status, Status::Infeasible(_)),
        };
        let undercut = report.bound.filter(|&bound| self.kind.is_better(answer.objective, bound));
        let claim = match undercut {
            _ if refutes => report.status.name().into(),
            Some(bound) if report.nodes.is_some() => format!("that the bound is {bound}"),
            _ => return Ok(()),
        };
        let (stopped, worth) =
            (Report::new(self.kind, Status::Stopped(Some(answer.clone()))), answer.objective);
        self.check(&Report { nodes: report.nodes, ..stopped })?;
        Err(Error::failed(format_args!(
            "the result says {claim}, but there is a better solution, worth {worth}"
        )))
    }
}

/// The document's own parts of a certificate, and the found ones for the rest.
fn completed(own: &Certificate, found: Certificate) -> Certificate {
    let own = own.clone();
    // A nearest miss is of no use without its duals.
    let local = if own.local_duals.is_some() && own.nearest_miss.is_some() == found.nearest_miss.is_some() {
        (own.nearest_miss, own.local_duals)
    } else {
        (found.nearest_miss, found.local_duals)
    };
    Certificate {
        potential: own.potential.or(found.potential),
        weights: own.weights.or(found.weights),
        cuts: own.cuts.or(found.cuts),
        paths: own.paths.or(found.paths),
        nearest_miss: local.0,
        local_duals: local.1,
        tree: own.tree.or(found.tree),
    }
}
