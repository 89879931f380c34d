//! Runs the library on a thread of its own. The caller's thread waits without the GIL, and sees to Ctrl-C and to progress.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lconvex::{Monitor, Progress};
use pyo3::prelude::*;

use crate::errors::{Raised, SolverError, exception};
use crate::logging;

const POLL: Duration = Duration::from_millis(20);
/// Work that takes longer than this to stop is left to end by itself.
const GRACE: Duration = Duration::from_secs(2);
/// That of a main thread.
const STACK: usize = 8 << 20;

enum Event<T> {
    /// The solve goes on once the sender is dropped.
    Progress(Progress, #[expect(dead_code)] Sender<()>),
    Done(T),
}

/// An error is the exception that a plugin has `raised`, if one has.
pub fn run<T: Send + 'static>(
    python: Python,
    raised: &Raised,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Monitor) -> lconvex::Result<T> + Send + 'static,
) -> PyResult<T> {
    logging::connect(python)?;
    let (stop, (sender, events), reports) =
        (Arc::new(AtomicBool::new(false)), mpsc::channel(), progress.is_some());
    let flag = stop.clone();
    let worker = thread::Builder::new().stack_size(STACK).spawn(move || {
        let (mut monitor, to_caller) = (Monitor::default(), sender.clone());
        let report = move |progress| {
            let (seen, waiting) = mpsc::channel();
            if to_caller.send(Event::Progress(progress, seen)).is_ok() {
                let _ = waiting.recv();
            }
        };
        (monitor.stop, monitor.on_progress) = (flag, reports.then(|| Box::new(report) as _));
        let _ = sender.send(Event::Done(work(&monitor)));
    })?;
    let (events, mut failure) = (Mutex::new(events), None::<(PyErr, Instant)>);
    loop {
        let event =
            python.detach(|| events.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL));
        if let Some((error, _)) =
            failure.take_if(|(_, since)| since.elapsed() > GRACE || matches!(event, Ok(Event::Done(_))))
        {
            return Err(error);
        }
        let served = match &event {
            _ if failure.is_some() => Ok(()),
            Ok(Event::Progress(at, _)) => progress.map_or(Ok(()), |progress| {
                progress
                    .call1((at.stage, at.phase, at.iteration, at.objective, at.bound))
                    .and_then(|_| python.check_signals())
            }),
            Err(RecvTimeoutError::Timeout) => python.check_signals(),
            _ => Ok(()),
        };
        if let Err(error) = served {
            stop.store(true, Ordering::Relaxed);
            failure = Some((error, Instant::now()));
        }
        match event {
            Ok(Event::Done(outcome)) => {
                return outcome.map_err(|error| raised.take().unwrap_or_else(|| exception(error)));
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(panicked(python.detach(|| worker.join()).err()));
            }
            _ => {}
        }
    }
}

fn panicked(payload: Option<Box<dyn std::any::Any + Send>>) -> PyErr {
    let text = payload.as_ref().and_then(|it| {
        it.downcast_ref::<String>().map(String::as_str).or(it.downcast_ref::<&str>().copied())
    });
    SolverError::new_err(format!("a fault in lconvex itself: {}", text.unwrap_or("no message")))
}
