//! A solve under the user's eyes: the progress line, the iteration log and Ctrl-C.

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressDrawTarget, ProgressStyle};

use super::terminal::{PROGRESS_LINE, tell};
use crate::{Monitor, Progress};

/// A solve that ends sooner shows no progress line.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
/// What a shell reports for a process that Ctrl-C ended.
const KILLED_BY_INTERRUPT: i32 = 130;

pub(super) fn watch<T>(verbose: bool, solve: impl FnOnce(&Monitor) -> T) -> T {
    let mut monitor = Monitor::default();
    stop_on_interrupt(monitor.stop.clone());
    if verbose {
        monitor.on_progress = Some(Box::new(iteration_log()));
    }
    if verbose || !io::stderr().is_terminal() {
        return solve(&monitor);
    }
    monitor.on_progress = Some(Box::new(|Progress { stage, phase, iteration, objective }| {
        let objective = figure(objective);
        PROGRESS_LINE
            .set_message(format!("{stage}: phase {phase}, iteration {iteration}, objective {objective}"));
    }));
    thread::scope(|scope| {
        let (_solving, finished) = mpsc::channel();
        scope.spawn(move || show_progress(&finished));
        solve(&monitor)
    })
}

/// The first Ctrl-C ends the descent and keeps its best point; the second ends the process.
fn stop_on_interrupt(stop: Arc<AtomicBool>) {
    let mut pressed_before = false;
    let handler = move || {
        stop.store(true, Ordering::Relaxed);
        if std::mem::replace(&mut pressed_before, true) {
            std::process::exit(KILLED_BY_INTERRUPT);
        }
    };
    if let Err(cause) = ctrlc::set_handler(handler) {
        log::warn!("Ctrl-C will not keep the best point: {cause}");
    }
}

fn show_progress(finished: &Receiver<()>) {
    let still_running = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed:>3}  {wide_msg}") {
        PROGRESS_LINE.set_style(style);
    }
    if still_running(PATIENCE) {
        PROGRESS_LINE.set_draw_target(ProgressDrawTarget::stderr());
        while still_running(REDRAW) {
            PROGRESS_LINE.tick();
        }
        PROGRESS_LINE.finish_and_clear();
    }
}

fn iteration_log() -> impl Fn(Progress) {
    let (start, headed) = (Instant::now(), Cell::new(false));
    move |Progress { stage, phase, iteration, objective }| {
        if !headed.replace(true) {
            tell(format_args!("iteration  phase  {:>22}  {:>9}  stage", "objective", "seconds"));
        }
        let (objective, seconds) = (figure(objective), start.elapsed().as_secs_f64());
        tell(format_args!("{iteration:>9}  {phase:>5}  {objective:>22}  {seconds:>9.3}  {stage}"));
    }
}

/// A float without the noise in its last digits.
fn figure(value: f64) -> String {
    let short = format!("{value:.11e}");
    match short.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-6..1e18).contains(&rounded.abs()) => (rounded + 0.0).to_string(),
        _ => short,
    }
}
