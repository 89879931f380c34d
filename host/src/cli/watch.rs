//! A solve under the user's eyes: the progress line and the iteration log.

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressDrawTarget, ProgressStyle};

use super::terminal::{PROGRESS_LINE, tell};
use crate::{Monitor, Progress};

/// A solve that ends sooner shows no progress line.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);

pub(super) fn watch<T>(mut monitor: Monitor, verbose: bool, solve: impl FnOnce(&Monitor) -> T) -> T {
    if verbose {
        monitor.on_progress = Some(Box::new(iteration_log()));
    }
    if verbose || !io::stderr().is_terminal() {
        return solve(&monitor);
    }
    monitor.on_progress = Some(Box::new(|progress| {
        let Progress { stage, phase, iteration, objective, .. } = progress;
        let objective = figure(objective);
        PROGRESS_LINE.set_message(match bound_and_gap(progress) {
            Some(bound) => format!("{stage}: best {objective}, {bound}, iteration {iteration}"),
            None => format!("{stage}: phase {phase}, iteration {iteration}, objective {objective}"),
        });
    }));
    thread::scope(|scope| {
        let (_solving, finished) = mpsc::channel();
        // If no thread can start, the solve does without the line.
        let _ = thread::Builder::new().spawn_scoped(scope, move || show_progress(&finished));
        solve(&monitor)
    })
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
    move |progress| {
        let Progress { stage, phase, iteration, objective, .. } = progress;
        let bound = bound_and_gap(progress).map_or(String::new(), |bound| format!(": {bound}"));
        if !headed.replace(true) {
            tell(format_args!("iteration  phase  {:>22}  {:>9}  stage", "objective", "seconds"));
        }
        let (objective, seconds) = (figure(objective), start.elapsed().as_secs_f64());
        tell(format_args!("{iteration:>9}  {phase:>5}  {objective:>22}  {seconds:>9.3}  {stage}{bound}"));
    }
}

fn bound_and_gap(Progress { objective, bound, .. }: Progress) -> Option<String> {
    let gap = if bound? < objective { 100.0 * (objective - bound?) / objective.abs() } else { 0.0 };
    let gap = if gap.is_finite() { format!(", gap {gap:.3}%") } else { String::new() };
    Some(format!("bound {}{gap}", figure(bound?)))
}

/// A float without the noise in its last digits.
fn figure(value: f64) -> String {
    let short = format!("{value:.11e}");
    match short.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-6..1e18).contains(&rounded.abs()) => (rounded + 0.0).to_string(),
        _ => short,
    }
}
