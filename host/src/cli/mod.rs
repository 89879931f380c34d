//! The command line. Only this module touches signals, the terminal and the exit code.

mod arguments;
mod check;
mod conformance;
mod exit;
mod heap;
mod plugins;
mod signals;
mod solve;
mod terminal;
mod verify;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use exit::{Exit, conclude};
use lconvex_sdk::Result;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    run_as(&[], std::env::args_os().collect()).into()
}

/// The same for these `words`, and with its exit code. If the executable is an interpreter, the `launcher` is the words
/// that run this command in a new process.
pub fn run_as(launcher: &[OsString], words: Vec<OsString>) -> u8 {
    heap::prefer_huge_pages();
    let arguments = Arguments::parse_from(words);
    terminal::start_log(arguments.verbose);
    conclude(run(&arguments, launcher)) as u8
}

fn run(arguments: &Arguments, launcher: &[OsString]) -> Result<Exit> {
    match &arguments.command {
        Command::Solve(solve) => solve::run(solve, arguments.verbose > 0),
        Command::Check(config) => check::run(config),
        Command::Verify(verify) => verify::run(verify),
        Command::Plugins(command) => plugins::run(command, (launcher, arguments.verbose)),
        Command::Completions { shell } => {
            // Into a buffer first: the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "lconvex", &mut script);
            terminal::print(|out| out.write_all(&script)).map(|()| Exit::Success)
        }
    }
}
