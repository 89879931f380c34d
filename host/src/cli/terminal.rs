//! Standard output, and standard error with its progress line and log.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::{LazyLock, Mutex};

use env_logger::{Builder, Target};
use indicatif::ProgressBar;
use lconvex_sdk::{Error, Result};
use log::{Level, LevelFilter};

use crate::output::text::printable;

/// Hidden until a solve has run for a while. Whatever writes to standard error lifts it first.
pub(super) static PROGRESS_LINE: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failed(cause).at("standard output"))
        }
        _ => Ok(()),
    }
}

/// Writes a message to standard error. If that fails there is nobody left to tell.
pub(super) fn tell(message: impl Display) {
    let _ = StandardError.write_all(line(message).as_bytes());
}

/// The message as one line, so that no name in it can forge another.
pub(super) fn line(message: impl Display) -> String {
    printable(message.to_string().trim_end()) + "\n"
}

/// Warnings are always shown, each once, though advice on rounding reads the input again. `RUST_LOG` overrides the
/// verbosity.
pub(super) fn start_log(verbosity: u8) {
    let levels = [LevelFilter::Warn, LevelFilter::Info, LevelFilter::Debug];
    let warned = Mutex::new(HashSet::new());
    Builder::new()
        .filter_level(levels.get(usize::from(verbosity)).copied().unwrap_or(LevelFilter::Trace))
        .parse_default_env()
        .target(Target::Pipe(Box::new(StandardError)))
        .format(move |out, record| {
            let message = line(record.args());
            match record.level() {
                Level::Warn if warned.lock().is_ok_and(|mut warned| !warned.insert(message.clone())) => {
                    Ok(())
                }
                Level::Warn => write!(out, "warning: {message}"),
                level => write!(out, "{}: {message}", level.as_str().to_lowercase()),
            }
        })
        .init();
}

struct StandardError;

impl Write for StandardError {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        PROGRESS_LINE.suspend(|| io::stderr().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
