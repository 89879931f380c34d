//! `lconvex solve`.

use lconvex_sdk::Result;

use super::arguments::SolveArguments;
use super::{Exit, terminal};
use crate::report::Status;

pub(super) fn run(arguments: &SolveArguments, _verbose: bool) -> Result<Exit> {
    let mut config = arguments.config.load()?;
    if arguments.certificate {
        config.set("solver.certificate=true")?;
    }
    let report = crate::solve(&config)?;
    terminal::print(|out| Ok(serde_json::to_writer(out, &report)?))?;
    Ok(match report.status {
        Status::Optimal(_) | Status::Approximate(_) | Status::LocalMinimum(_) => Exit::Success,
        Status::Infeasible(_) | Status::Unbounded(_) => Exit::NoSolution,
        Status::Stopped(_) => Exit::Stopped,
    })
}
