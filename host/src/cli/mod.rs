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

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use exit::{Exit, conclude};
use lconvex_sdk::Result;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    heap::prefer_huge_pages();
    let arguments = Arguments::parse();
    terminal::start_log(arguments.verbose);
    ExitCode::from(conclude(run(&arguments)) as u8)
}

fn run(arguments: &Arguments) -> Result<Exit> {
    match &arguments.command {
        Command::Solve(solve) => solve::run(solve, arguments.verbose > 0),
        Command::Check(config) => check::run(config),
        Command::Verify(verify) => verify::run(verify),
        Command::Plugins(command) => plugins::run(command, arguments.verbose),
        Command::Completions { shell } => {
            // Into a buffer first: the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "lconvex", &mut script);
            terminal::print(|out| out.write_all(&script)).map(|()| Exit::Success)
        }
    }
}
