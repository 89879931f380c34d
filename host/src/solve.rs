//! The library's entry point: a solve within its time limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use lconvex_sdk::Result;

use crate::report::{LocalDuals, Report};
use crate::{Config, Monitor, problems};

/// How often a solve with a time limit looks at the clock and at its caller's flag.
const POLL: Duration = Duration::from_millis(10);

/// Solves the config's problem.
///
/// An infeasible, unbounded or stopped problem is a [`Report`] too. An error means bad input
/// ([`ErrorKind::Invalid`](crate::ErrorKind::Invalid) or `Overflow`) or a plugin that failed.
pub fn solve(config: &Config) -> Result<Report> {
    solve_with(config, &Monitor::default())
}

/// As [`solve`], with a stop flag and a progress callback. The flag is only read, so one monitor can serve
/// many solves.
///
/// ```
/// # let mut config = lconvex::Config::from_text("problem.kind = 'max-multiflow'")?;
/// # config.set_table("problem.edges", &["u", "v"], [["a", "b"]])?;
/// # config.set_table("problem.terminals", &["node"], [["a"], ["b"]])?;
/// let mut monitor = lconvex::Monitor::default();
/// monitor.on_progress = Some(Box::new(|progress| eprintln!("iteration {}", progress.iteration)));
/// let report = lconvex::solve_with(&config, &monitor)?;
/// assert_eq!(report.status.name(), "optimal");
/// # Ok::<(), lconvex::Error>(())
/// ```
pub fn solve_with(config: &Config, monitor: &Monitor) -> Result<Report> {
    let keys = config.solver()?;
    let solve = |stop: &Arc<AtomicBool>| problems::solve(&config.stopped_by(stop), monitor, stop);
    let mut report = match keys.time_limit {
        Some(limit) => within(limit, &monitor.stop, solve)?,
        None => solve(&monitor.stop)?,
    };
    if !keys.certificate && report.certificate.local_duals.as_ref().is_some_and(LocalDuals::is_large) {
        report.certificate.local_duals = None;
        report.notes.push(LocalDuals::LEFT_OUT.into());
    }
    Ok(report)
}

/// Gives `work` a flag of its own, which is raised at the time limit or when the caller's is.
fn within<T>(limit: Duration, callers: &AtomicBool, work: impl FnOnce(&Arc<AtomicBool>) -> T) -> T {
    let started = Instant::now();
    let is_due = || started.elapsed() >= limit || callers.load(Ordering::Relaxed);
    let stop = &Arc::new(AtomicBool::new(is_due()));
    thread::scope(|scope| {
        // Dropping the sender, also in a panic, wakes the timer.
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                stop.fetch_or(is_due(), Ordering::Relaxed);
            }
        });
        work(stop)
    })
}
