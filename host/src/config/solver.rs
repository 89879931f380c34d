//! The `[solver]` section.

use std::time::Duration;

use lconvex_sdk::Result;

use super::Section;

pub(super) const KEYS: [&str; 7] =
    ["scaling", "long_steps", "time_limit", "max_iterations", "threads", "allow_nonconvex", "certificate"];
const MAX_THREADS: u64 = 1024;

#[derive(Clone, Debug)]
pub(crate) struct SolverKeys {
    pub scaling: bool,
    pub long_steps: bool,
    pub time_limit: Option<Duration>,
    pub max_iterations: Option<u64>,
    pub threads: u32,
    pub allow_nonconvex: bool,
    /// Whether the local duals are wanted however large they are.
    pub certificate: bool,
}

impl SolverKeys {
    pub(super) fn read(section: &Section) -> Result<Self> {
        section.allow(&KEYS)?;
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
        Ok(Self {
            scaling: section.flag("scaling")?.unwrap_or(true),
            long_steps: section.flag("long_steps")?.unwrap_or(true),
            time_limit: time_limit(section)?,
            max_iterations: section.integer_in("max_iterations", 0, u64::MAX)?,
            threads: section.integer_in("threads", 1, MAX_THREADS)?.unwrap_or_else(cores) as u32,
            allow_nonconvex: section.flag("allow_nonconvex")?.unwrap_or(false),
            certificate: section.flag("certificate")?.unwrap_or(false),
        })
    }
}

fn time_limit(section: &Section) -> Result<Option<Duration>> {
    let Some(text) = section.text("time_limit")? else { return Ok(None) };
    match text.parse::<f64>() {
        // A limit too long for a `Duration`, such as `inf`, is no limit.
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).ok()),
        _ => Err(section.invalid("time_limit", format_args!("expected seconds, 0 or more, found {text:?}"))),
    }
}
