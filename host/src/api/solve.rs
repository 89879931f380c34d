//! Solving within a time limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use lconvex_sdk::{Error, ErrorKind, Result};

use super::memory::{self, Task};
use super::read::with_advice;
use crate::config::Config;
use crate::descent::Monitor;
use crate::model::{Problem, Settings};
use crate::reductions::Context;
use crate::report::{LocalDuals, Report, Status};
use crate::search;

/// How often a solve with a time limit looks at the clock and at its caller's flag.
const POLL: Duration = Duration::from_millis(10);

impl Problem {
    /// Solves it with the default settings. See [`solve()`] for what comes back.
    pub fn solve(&self) -> Result<Report> {
        self.solve_with(&Settings::default(), &Monitor::default())
    }

    /// The same with these settings, a stop flag and a progress callback.
    pub fn solve_with(&self, settings: &Settings, monitor: &Monitor) -> Result<Report> {
        within(settings.time_limit, &monitor.stop, |stop| self.solve_until(None, settings, monitor, stop))
    }

    /// The same, starting from the result of a problem like this one, as in a sweep over a weight or a demand. The
    /// optimum is the same from any start. If this one is of no use, the report has a note of that.
    pub fn solve_from(&self, start: &Report, settings: &Settings, monitor: &Monitor) -> Result<Report> {
        within(settings.time_limit, &monitor.stop, |stop| {
            self.solve_until(Some(start), settings, monitor, stop)
        })
    }

    fn solve_until(
        &self,
        start: Option<&Report>,
        settings: &Settings,
        monitor: &Monitor,
        stop: &AtomicBool,
    ) -> Result<Report> {
        let task = if settings.certificate { Task::Certify } else { Task::Solve };
        let threads = memory::require(self, task)?.min(settings.threads);
        let settings = &Settings { threads, ..settings.clone() };
        if let Some(gap) = settings.gap.filter(|gap| gap.is_nan() || *gap < 0.0) {
            return Err(Error::invalid(format_args!("the gap must be 0 or more, not {gap}")));
        }
        let mut context = Context::new(self, settings, monitor, stop)?;
        if settings.gap.is_some() || settings.allow_nonconvex || self.kind.is_image() {
            context.room = memory::room();
        }
        context.start = start;
        let mut report = search::solve(context)?;
        if !settings.certificate && report.certificate.local_duals.take_if(|duals| duals.is_large()).is_some()
        {
            report.notes.push(LocalDuals::LEFT_OUT.into());
        }
        Ok(report)
    }
}

/// Solves the config's problem.
///
/// An infeasible, unbounded or stopped problem is a [`Report`] too. An error means bad input
/// ([`ErrorKind::Invalid`] or `Overflow`) or a plugin that failed.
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
    config.solve(None, monitor).map(|(_, report)| report)
}

impl Config {
    /// As [`solve_with`], perhaps [from an earlier result](Problem::solve_from). It also returns the problem, to
    /// verify or to draw the report with, unless reading that was stopped.
    pub fn solve(&self, start: Option<&Report>, monitor: &Monitor) -> Result<(Option<Problem>, Report)> {
        read_and_solve(self, start, monitor, |_| Ok(()))
    }
}

/// Reads and solves under one time limit. `accept` may refuse the problem in between. There is no problem to
/// return if reading it was stopped.
pub(crate) fn read_and_solve(
    config: &Config,
    start: Option<&Report>,
    monitor: &Monitor,
    accept: impl FnOnce(&Problem) -> Result<()>,
) -> Result<(Option<Problem>, Report)> {
    let (started, registry) = (Instant::now(), config.registry()?);
    let settings = config.read_settings(&registry)?;
    let outcome = within(settings.time_limit, &monitor.stop, |stop| {
        let problem = match config.stopped_by(stop).read_problem(&registry) {
            Err(error) if error.kind() == ErrorKind::Interrupted => None,
            problem => Some(problem?),
        };
        let read = started.elapsed().as_secs_f64();
        let mut report = match &problem {
            Some(problem) => {
                accept(problem).and_then(|()| problem.solve_until(start, &settings, monitor, stop))?
            }
            None => Report::new(config.kind()?, Status::Stopped(None)),
        };
        report.seconds.read = read;
        Ok((problem, report))
    });
    outcome.map_err(|error| with_advice(config, error))
}

/// Under a time limit, gives `work` a flag of its own, which is raised then or when the caller's is.
fn within<T>(
    limit: Option<Duration>,
    callers: &Arc<AtomicBool>,
    work: impl FnOnce(&Arc<AtomicBool>) -> Result<T>,
) -> Result<T> {
    let Some(limit) = limit else { return work(callers) };
    let started = Instant::now();
    let is_due = || started.elapsed() >= limit || callers.load(Ordering::Relaxed);
    let stop = &Arc::new(AtomicBool::new(is_due()));
    thread::scope(|scope| {
        // Dropping the sender, also in a panic, wakes the timer.
        let (_working, finished) = mpsc::channel::<()>();
        let timer = thread::Builder::new().spawn_scoped(scope, move || {
            while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                stop.fetch_or(is_due(), Ordering::Relaxed);
            }
        });
        timer
            .map_err(|cause| Error::failed(cause).at("the time limit needs a thread, and none can start"))?;
        work(stop)
    })
}
