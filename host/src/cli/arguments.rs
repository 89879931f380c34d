//! The commands and their flags.

use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, ValueHint};
use lconvex_sdk::{Error, Result};

use crate::Config;
use crate::api::memory;
use crate::plugins::Registry;
use crate::plugins::scaffold::Template;

const EXAMPLES: &str = "\
Examples:
  lconvex solve configs/germany50.toml
  lconvex solve configs/germany50.toml --output result.json --plot flows.svg
  lconvex verify configs/germany50.toml result.json
  lconvex plugins info tree-grid

Exit codes:
  0 solved   1 a fault was found   2 bad input   3 no solution   4 stopped early";

const SOLVE_EXAMPLES: &str = "\
Examples:
  lconvex solve configs/germany50.toml --json
  lconvex solve configs/germany50.toml --minimizer basic-lp --set solver.time_limit=10
  lconvex solve configs/germany50.toml --output paths.csv --plot flows.svg
  lconvex solve configs/multiway-cut.toml --gap 0
  lconvex solve configs/denoise.toml --output clean.png";

/// An exact solver for L-convex functions on graphs: multiflows, cuts, facility location and images
#[derive(Parser)]
#[command(name = "lconvex", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Log each iteration to standard error; twice adds the plugins' details
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Solve the problem of a config
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(SolveArguments),
    /// Say whether a config's domain is valid and its objective L-convex, without solving
    #[command(after_help = "Example:\n  lconvex check configs/depots.toml")]
    Check(ConfigArguments),
    /// Check a result and its certificate against the config, without solving
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify(VerifyArguments),
    /// List, describe, test and create domains and minimizers
    #[command(subcommand)]
    Plugins(PluginsCommand),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(lconvex completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
pub(super) enum PluginsCommand {
    /// List the plugins that can be found, and say why any file was skipped
    List {
        /// Print the list as JSON
        #[arg(long)]
        json: bool,
    },
    /// Show the keys that a plugin takes
    #[command(after_help = "Example:\n  lconvex plugins info tree-grid")]
    Info {
        /// A plugin's name, or the path of a library
        plugin: String,
    },
    /// Hold a domain to the axioms, or a minimizer to brute force
    #[command(after_help = "Example:\n  lconvex plugins test target/release/libmy_graph.so --seed 7")]
    Test(TestArguments),
    /// Write a crate for a new plugin
    #[command(after_help = "Example:\n  lconvex plugins new my-graph --kind domain")]
    New {
        /// The name of the plugin, its crate and its folder
        name: String,
        /// What it is to be
        #[arg(long)]
        kind: Template,
        /// Where the SDK is [default: the one that came with this binary]
        #[arg(long, value_name = "PATH_OR_GIT_URL")]
        sdk: Option<String>,
    },
}

/// A config and the flags that override it.
#[derive(Args)]
pub(super) struct ConfigArguments {
    /// The TOML file that states the problem
    #[arg(value_hint = ValueHint::FilePath)]
    config: PathBuf,
    /// Use this domain: a plugin's name, or the path of a library
    #[arg(long, value_name = "PLUGIN")]
    domain: Option<String>,
    /// Use this minimizer: a plugin's name, or the path of a library
    #[arg(long, value_name = "PLUGIN")]
    minimizer: Option<String>,
    /// On an NP-hard problem, search until the answer is proved within this fraction of the optimum
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    gap: Option<String>,
    /// Override a key of the config, such as solver.scaling=false (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ConfigArguments {
    pub fn load(&self) -> Result<Config> {
        memory::require_to_read(&[&self.config])?;
        let mut config = Config::from_file(&self.config)?;
        for assignment in &self.set {
            config.set(assignment)?;
        }
        if let Some(gap) = &self.gap {
            config.set_text("solver.gap", gap, "--gap")?;
        }
        for (section, plugin) in [("domain", &self.domain), ("minimizer", &self.minimizer)] {
            let Some(plugin) = plugin else { continue };
            // A library typed on the command line is relative to the working directory, not to the config.
            let plugin = if Registry::is_path(plugin) {
                std::path::absolute(plugin).map_err(Error::invalid)?
            } else {
                plugin.into()
            };
            config.set_text(
                &format!("{section}.plugin"),
                &plugin.to_string_lossy(),
                &format!("--{section}"),
            )?;
        }
        Ok(config)
    }
}

#[derive(Args)]
pub(super) struct SolveArguments {
    #[command(flatten)]
    pub config: ConfigArguments,
    /// Print the result document instead of the summary
    #[arg(long)]
    pub json: bool,
    /// Write the result as .json or .csv, or an image as .png, .pgm, .npy, .tif or .nii (repeatable)
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Vec<PathBuf>,
    /// Draw the solution and the convergence curve
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    pub plot: Option<PathBuf>,
    /// Write the regions within which an unwrapping can be trusted, as an image or .csv
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub regions: Option<PathBuf>,
    /// Keep the certificate in the result document however large it is
    #[arg(long)]
    pub certificate: bool,
}

const VERIFY_EXAMPLES: &str = "\
Example:
  lconvex solve configs/denoise.toml --certificate --output result.json
  lconvex verify configs/denoise.toml result.json";

#[derive(Args)]
pub(super) struct VerifyArguments {
    #[command(flatten)]
    pub config: ConfigArguments,
    /// The result document, as `solve` wrote it
    #[arg(value_name = "RESULT.json", value_hint = ValueHint::FilePath)]
    pub result: PathBuf,
}

#[derive(Args)]
pub(super) struct TestArguments {
    /// A plugin's name, or the path of a library
    pub plugin: String,
    /// Replay the run that had this seed [default: a random one]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Fail a plugin that takes longer than this for the whole suite
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    pub time_limit: u32,
    #[arg(long, hide = true)]
    pub child: bool,
}
