//! The library's entry point: a solve within its time limit.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lconvex_sdk::Result;

use crate::report::{LocalDuals, Report};
use crate::{Config, Monitor, problems};

/// Solves the config's problem.
///
/// An infeasible, unbounded or stopped problem is a [`Report`] too. An error means bad input
/// ([`ErrorKind::Invalid`](crate::ErrorKind::Invalid) or `Overflow`) or a plugin that failed.
pub fn solve(config: &Config) -> Result<Report> {
    solve_with(config, &Monitor::default())
}

/// As [`solve`], with a stop flag and a progress callback. `solver.time_limit` raises that flag.
pub fn solve_with(config: &Config, monitor: &Monitor) -> Result<Report> {
    let (keys, config) = (config.solver()?, &config.stopped_by(&monitor.stop));
    let mut report = within(keys.time_limit, monitor, || problems::solve(config, monitor))?;
    if !keys.certificate && report.certificate.local_duals.as_ref().is_some_and(LocalDuals::is_large) {
        report.certificate.local_duals = None;
        report.notes.push(LocalDuals::LEFT_OUT.into());
    }
    Ok(report)
}

fn within<T>(limit: Option<Duration>, monitor: &Monitor, work: impl FnOnce() -> T) -> T {
    let Some(limit) = limit else { return work() };
    let stop = &*monitor.stop;
    if limit.is_zero() {
        stop.store(true, Ordering::Relaxed);
    }
    thread::scope(|scope| {
        // Dropping the sender, also in a panic, wakes the timer.
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            if finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                stop.store(true, Ordering::Relaxed);
            }
        });
        work()
    })
}
