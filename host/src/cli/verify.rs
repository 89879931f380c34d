//! `lconvex verify`.

use std::path::Path;

use lconvex_sdk::{Error, Result};

use super::arguments::VerifyArguments;
use super::exit::Exit;
use super::terminal;
use crate::api::memory;
use crate::formats::text;
use crate::output::text::printable;
use crate::{Findings, Report};

pub(super) fn run(arguments: &VerifyArguments) -> Result<Exit> {
    let config = arguments.config.load()?;
    let report = read_report(&arguments.result)?;
    let findings = crate::verify(&config, &report)?;
    terminal::print(|out| {
        let verdict = if findings.unchecked.is_empty() { "verified" } else { "partly verified" };
        writeln!(out, "{}, {}: {verdict}", report.kind, report.status.name())?;
        for (mark, lines) in [("ok", &findings.confirmed), ("unchecked", &findings.unchecked)] {
            lines.iter().try_for_each(|line| writeln!(out, "  {mark}: {}", printable(line)))?;
        }
        if findings == Findings::default() {
            writeln!(
                out,
                "  the solve stopped before it had a solution or a bound, so there is nothing to check"
            )?;
        }
        Ok(())
    })?;
    Ok(Exit::Success)
}

fn read_report(path: &Path) -> Result<Report> {
    memory::require_to_read(&[path])?;
    serde_json::from_str(&text::read(path)?)
        .map_err(|cause| Error::invalid(format_args!("not a result document: {cause}")).at(path.display()))
}
