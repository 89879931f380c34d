//! Ctrl-C, and the other signal that would cut an output short.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::output::lock_files;

/// Signals this close together are one press: `timeout` sends one to its child and one to the process group.
const ECHO: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Presses {
    first: Option<Instant>,
}

impl Presses {
    fn is_second(&mut self, now: Instant) -> bool {
        now - *self.first.get_or_insert(now) > ECHO
    }
}

/// The first Ctrl-C raises `stop`, and the second ends the process.
pub(super) fn handle(stop: &Arc<AtomicBool>) {
    // With any handler, a write beyond `ulimit -f` is an error that can be undone, and not the end.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());

    let (flag, mut presses) = (stop.clone(), Presses::default());
    let handler = move || {
        flag.store(true, Ordering::Relaxed);
        if presses.is_second(Instant::now()) {
            let _lock = lock_files();
            die_of_interrupt();
        }
    };
    match ctrlc::try_set_handler(handler) {
        // The signal is ignored, as a shell arranges for a job in the background, and stays so.
        Ok(()) | Err(ctrlc::Error::MultipleHandlers) => {}
        Err(_) => {
            // The handler's thread did not start. Raising a flag needs none.
            #[cfg(unix)]
            let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, stop.clone());
            log::warn!("no thread can start, so a second Ctrl-C will not end the process");
        }
    }
}

/// A shell abandons its script only if the command died of the signal, whatever its exit code.
#[cfg(unix)]
fn die_of_interrupt() {
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
}

#[cfg(not(unix))]
fn die_of_interrupt() {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    std::process::exit(STATUS_CONTROL_C_EXIT as i32);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signal_that_is_sent_twice_is_one_press() {
        let (mut presses, start) = (Presses::default(), Instant::now());
        let seconds = [0, 1, 500].map(|later| presses.is_second(start + Duration::from_millis(later)));
        assert_eq!(seconds, [false, false, true]);
    }
}
