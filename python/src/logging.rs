//! The library's log, as Python's logger `lconvex`.

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;

const LEVELS: [(Level, u32); 5] =
    [(Level::Trace, 5), (Level::Debug, 10), (Level::Info, 20), (Level::Warn, 30), (Level::Error, 40)];

struct Logger;

fn logger(python: Python) -> PyResult<Bound<PyAny>> {
    python.import("logging")?.call_method1("getLogger", ("lconvex",))
}

/// Takes over the logger's present level, so that a record which nobody wants does not wait for the GIL.
pub fn connect(python: Python) -> PyResult<()> {
    if log::set_logger(&Logger).is_ok() {
        // The user gets a panic as an exception. The hook is this library's own.
        std::panic::set_hook(Box::new(|panic| log::debug!("{panic}")));
    }
    let least: u32 = logger(python)?.call_method0("getEffectiveLevel")?.extract()?;
    let finest = LEVELS.into_iter().find(|&(_, number)| number >= least);
    log::set_max_level(finest.map_or(LevelFilter::Off, |(level, _)| level.to_level_filter()));
    Ok(())
}

impl Log for Logger {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        let number =
            LEVELS.into_iter().find(|&(level, _)| level == record.level()).map_or(0, |level| level.1);
        Python::try_attach(|python| {
            let arguments = (number, "%s", record.args().to_string());
            if let Err(error) = logger(python).and_then(|logger| logger.call_method1("log", arguments)) {
                error.write_unraisable(python, None);
            }
        });
    }

    fn flush(&self) {}
}
