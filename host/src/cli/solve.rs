//! `lconvex solve`.

use lconvex_sdk::Result;

use super::arguments::SolveArguments;
use super::{Exit, terminal, watch};
use crate::output::summary::summary;
use crate::output::{Destination, json};
use crate::report::Status;

pub(super) fn run(arguments: &SolveArguments, verbose: bool) -> Result<Exit> {
    let mut config = arguments.config.load()?;
    if arguments.certificate {
        config.set("solver.certificate=true")?;
    }
    let results = arguments.output.iter().map(|path| Destination::of_result(path, &config));
    let plots = arguments.plot.iter().map(|path| Destination::of_plot(path, &config));
    let destinations = results.chain(plots).collect::<Result<Vec<_>>>()?;

    let report = watch::solve(&config, verbose)?;

    // One output that fails must not cost the user the others.
    let mut outcome = Ok(());
    for destination in &destinations {
        match destination.write(&config, &report) {
            Ok(true) => {}
            Ok(false) => log::warn!("{} was not written: there is no solution", destination.path.display()),
            Err(error) if outcome.is_err() => log::error!("{error}"),
            Err(error) => outcome = Err(error),
        }
    }
    terminal::print(|out| {
        if arguments.json { json::write(out, &report) } else { out.write_all(summary(&report).as_bytes()) }
    })?;
    outcome.map(|()| match report.status {
        Status::Optimal(_) | Status::Approximate(_) | Status::LocalMinimum(_) => Exit::Success,
        Status::Infeasible(_) | Status::Unbounded(_) => Exit::NoSolution,
        Status::Stopped(_) => Exit::Stopped,
    })
}
