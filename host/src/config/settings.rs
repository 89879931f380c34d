//! The sections `[solver]` and `[plugins]`.

use std::path::PathBuf;
use std::time::Duration;

use lconvex_sdk::Result;

use super::document::Config;
use super::section::{SOLVER_KEYS, Section};
use crate::model::Settings;

const MAX_THREADS: u64 = 1024;

impl Config {
    /// The settings, without the minimizers.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let (section, usual) = (self.section("solver")?, Settings::default());
        section.allow(&SOLVER_KEYS)?;
        Ok(Settings {
            scaling: section.flag("scaling")?.unwrap_or(usual.scaling),
            long_steps: section.flag("long_steps")?.unwrap_or(usual.long_steps),
            time_limit: time_limit(&section)?,
            max_iterations: section.integer_in("max_iterations", 0, u64::MAX)?,
            threads: section
                .integer_in("threads", 1, MAX_THREADS)?
                .map_or(usual.threads, |count| count as u32),
            allow_nonconvex: section.flag("allow_nonconvex")?.unwrap_or(usual.allow_nonconvex),
            gap: gap(&section)?,
            certificate: section.flag("certificate")?.unwrap_or(usual.certificate),
            ..usual
        })
    }

    /// The folders of `[plugins] paths`.
    pub(crate) fn plugin_paths(&self) -> Result<Vec<PathBuf>> {
        let plugins = self.section("plugins")?;
        plugins.allow(&["paths"])?;
        plugins.list("paths")?.unwrap_or_default().iter().map(|value| self.path_of(value)).collect()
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

fn gap(section: &Section) -> Result<Option<f64>> {
    let Some(text) = section.text("gap")? else { return Ok(None) };
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent.trim(), 100.0));
    match number.parse::<f64>() {
        Ok(gap) if gap >= 0.0 => Ok(Some(gap / whole)),
        _ => Err(section
            .invalid("gap", format_args!("expected a fraction such as 0, 0.01 or inf, found {text:?}"))),
    }
}
