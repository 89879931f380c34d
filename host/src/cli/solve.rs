//! `lconvex solve`.

use lconvex_sdk::Result;

use super::arguments::SolveArguments;
use super::exit::Exit;
use super::{signals, terminal, watch};
use crate::Monitor;
use crate::api::read_and_solve;
use crate::output::summary::summary;
use crate::output::{Destination, json};
use crate::report::Status;

pub(super) fn run(arguments: &SolveArguments, verbose: bool) -> Result<Exit> {
    let mut config = arguments.config.load()?;
    if arguments.certificate {
        config.set("solver.certificate=true")?;
    }
    let monitor = Monitor::default();
    signals::handle(&monitor.stop);
    let (kind, inputs) = (config.kind()?, config.named_files()?);
    let results = arguments.output.iter().map(|path| Destination::of_result(path, kind, &inputs));
    let plots = arguments.plot.iter().map(|path| Destination::of_plot(path, &inputs));
    let regions = arguments.regions.iter().map(|path| Destination::of_regions(path, kind, &inputs));
    let destinations = results.chain(plots).chain(regions).collect::<Result<Vec<_>>>()?;
    if arguments.regions.is_some() {
        config.set("problem.regions=true")?;
    }

    let accept = |problem: &_| destinations.iter().try_for_each(|destination| destination.check(problem));
    let (problem, report) =
        watch::watch(monitor, verbose, |monitor| read_and_solve(&config, None, monitor, accept))?;

    // One output that fails must not cost the user the others.
    let mut outcome = Ok(());
    for destination in &destinations {
        match destination.write(problem.as_ref(), &report) {
            Ok(true) => {}
            Ok(false) => {
                let lack =
                    if report.solution().is_some() { "there are no regions" } else { "there is no solution" };
                log::warn!("{} was not written: {lack}", destination.path.display());
            }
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
