//! `lconvex plugins test`. Only a child process loads the plugin, so a crash or a hang is a finding too.

use std::ffi::OsString;
use std::process::{self, Child, Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use lconvex_sdk::conformance;
use lconvex_sdk::{Error, Result};

use super::arguments::TestArguments;
use super::exit::{Exit, conclude};
use super::terminal;
use crate::plugins::Registry;

/// The child adds this to its exit code, so that a plugin that calls `exit(0)` has not passed.
const FINISHED: i32 = 80;

/// The words that run this command, unless the executable does by itself, and the verbosity.
pub(super) type Launch<'a> = (&'a [OsString], u8);

pub(super) fn run(arguments: &TestArguments, launch: Launch) -> Result<Exit> {
    let seed = arguments.seed.unwrap_or_else(|| fastrand::u32(..).into());
    if arguments.child {
        process::exit(FINISHED + conclude(run_suite(&arguments.plugin, seed)) as i32);
    }
    let status =
        supervise(arguments, seed, launch).map_err(|cause| Error::failed(cause).at("the test process"))?;
    let is = |exit: Exit| status.and_then(|status| status.code()) == Some(FINISHED + exit as i32);
    if is(Exit::BadInput) {
        return Ok(Exit::BadInput);
    }
    if is(Exit::Success) {
        return terminal::print(|out| writeln!(out, "Passed, with --seed {seed}.")).map(|()| Exit::Success);
    }
    terminal::print(|out| {
        match status {
            _ if is(Exit::Fault) => {}
            Some(status) => writeln!(out, "FAILED  the plugin ended the process ({status})")?,
            None => writeln!(
                out,
                "FAILED  the plugin hangs, or needs more than --time-limit {}",
                arguments.time_limit
            )?,
        }
        writeln!(out, "Failed. Replay with --seed {seed}.")
    })?;
    Ok(Exit::Fault)
}

/// Prints each check as it ends, so that the output shows how far a plugin got before it crashed.
fn run_suite(plugin: &str, seed: u64) -> Result<Exit> {
    let plugin = Registry::discover(&[]).find_or_load(plugin)?;
    // A finding may go on in indented lines, which cannot pass for a verdict.
    let say = |text: String| {
        let lines: Vec<String> = text.split("\n    ").map(terminal::line).collect();
        terminal::print(|out| out.write_all(lines.join("    ").as_bytes()))
    };
    let mut printed = say(format!("{}, a {}, from {}", plugin.name(), plugin.handle.kind(), plugin.origin));
    let report = conformance::test_each(&plugin.handle, seed, |check| {
        printed = printed.clone().and_then(|()| say(check.to_string()));
    });
    printed.map(|()| if report.passed() { Exit::Success } else { Exit::Fault })
}

/// Runs this same command as the child. `None` if it had to be killed.
fn supervise(
    arguments: &TestArguments,
    seed: u64,
    (launcher, verbosity): Launch,
) -> io::Result<Option<ExitStatus>> {
    let mut command = Command::new(launcher.first().map_or_else(env::current_exe, |path| Ok(path.into()))?);
    command.args(launcher.iter().skip(1));
    command.args(vec!["-v"; verbosity.into()]);
    command.args(["plugins", "test", "--child", "--seed", &seed.to_string(), "--", &arguments.plugin]);
    wait(command.spawn()?, Duration::from_secs(arguments.time_limit.into()))
}

fn wait(mut child: Child, limit: Duration) -> io::Result<Option<ExitStatus>> {
    let started = Instant::now();
    while started.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        thread::sleep(Duration::from_millis(5));
    }
    child.kill()?;
    child.wait().map(|_| None)
}
