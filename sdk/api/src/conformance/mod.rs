//! The conformance suite: what `lconvex plugins test` runs, and what a plugin's own test should.
//!
//! A domain is opened on each of its [examples](crate::Description::example) and held to the axioms of an
//! oriented modular graph, and each optional method to the required ones. A minimizer is held to brute force.
//! The samples are random, so passing is evidence, not proof. A seed replays a run exactly.
//!
//! ```
//! use lconvex_sdk::{Control, Description, LocalProblem, Minimizer, Move, Options, Result, conformance};
//!
//! /// Claims that no step ever improves.
//! struct Idle;
//!
//! impl Minimizer for Idle {
//!     fn minimize(&mut self, _: &LocalProblem, _: &Control) -> Result<Vec<Move>> {
//!         Ok(Vec::new())
//!     }
//!     // ...
//! #   fn describe() -> Description { Description::new("idle", "1", "") }
//! #   fn open(_: &Options) -> Result<Self> { Ok(Self) }
//! }
//! lconvex_sdk::export_plugin!(minimizer Idle);
//!
//! # fn main() -> Result<()> {
//! let report = conformance::test(&plugin()?, 7);
//! assert!(!report.passed());
//! assert!(report.to_string().contains("but brute force finds"));
//! # Ok(()) }
//! ```

mod axioms;
mod claims;
mod general;
mod grid;
mod instances;
mod minimizer;
mod sample;
mod shortcuts;

use std::fmt;

use fastrand::Rng;
use sample::Sample;

use crate::handle::{Kind, PluginHandle};
use crate::{Description, Options, Result};

/// How one check ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It found no fault.
    Passed,
    /// It does not apply, for this reason.
    Skipped(String),
    /// It found this fault.
    Failed(String),
}

/// One named check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// What was checked, and on which example.
    pub name: String,
    /// How it ended.
    pub outcome: Outcome,
}

/// All checks of one run. It displays as one line for each.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The checks, in the order of running.
    pub checks: Vec<Check>,
}

impl Report {
    /// Whether no check failed.
    pub fn passed(&self) -> bool {
        !self.checks.iter().any(|check| matches!(check.outcome, Outcome::Failed(_)))
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.outcome {
            Outcome::Passed => write!(f, "ok      {}", self.name),
            Outcome::Skipped(reason) => write!(f, "skipped {}: {reason}", self.name),
            Outcome::Failed(fault) => write!(f, "FAILED  {}: {fault}", self.name),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.checks.iter().try_for_each(|check| writeln!(f, "{check}"))
    }
}

/// Fails a check with a message unless a condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::Error::failed(format_args!($($message)+)));
        }
    };
}
use require;

/// Tests a plugin of either kind, in this process. A panic of the plugin is a failed check.
pub fn test(plugin: &PluginHandle, seed: u64) -> Report {
    test_each(plugin, seed, |_| ())
}

/// As [`test()`], showing each check to `observe` as soon as it has ended.
#[doc(hidden)]
pub fn test_each(plugin: &PluginHandle, seed: u64, mut observe: impl FnMut(&Check)) -> Report {
    let examples = plugin.description().examples.as_slice();
    let none = [Options::default()];
    let (mut checks, mut random) = (Vec::new(), Rng::with_seed(seed));
    for (number, options) in (1..).zip(if examples.is_empty() { &none } else { examples }) {
        let prefix = if examples.len() > 1 { format!("example {number}: ") } else { String::new() };
        let mut record = |name: &str, result: Result<Outcome>| {
            let outcome = result.unwrap_or_else(|fault| Outcome::Failed(fault.to_string()));
            let check = Check { name: format!("{prefix}{name}"), outcome };
            observe(&check);
            checks.push(check);
        };
        record("keys", keys(plugin.description(), options));
        match plugin.kind() {
            Kind::Domain => test_domain(plugin, options, random.fork(), &mut record),
            Kind::Minimizer => minimizer::test(plugin, options, random.fork(), &mut record),
        }
    }
    Report { checks }
}

/// The suite hands an example straight to the plugin, but the host lets only declared keys through.
fn keys(description: &Description, example: &Options) -> Result<Outcome> {
    let is_declared = |key: &str| description.settings.iter().any(|setting| setting.key == key);
    for key in ["plugin", "columns", "defaults"] {
        require!(!is_declared(key), "the key {key:?} is declared, but it is the host's own");
    }
    for key in example.keys() {
        require!(is_declared(key), "the example sets {key:?}, which no `Description::setting` declares");
    }
    Ok(Outcome::Passed)
}

fn test_domain(
    plugin: &PluginHandle,
    options: &Options,
    random: Rng,
    record: &mut impl FnMut(&str, Result<Outcome>),
) {
    let mut sample = match plugin.open_domain(options).and_then(|domain| Sample::new(domain, random)) {
        Ok(sample) => sample,
        Err(fault) => return record("opens and can be walked", Err(fault)),
    };
    let checks: &[_] = match sample.domain.is_modular() {
        Ok(false) => &[general::CHECKS],
        _ => &[axioms::CHECKS, shortcuts::CHECKS, claims::CHECKS],
    };
    for (name, check) in checks.concat() {
        record(name, check(&mut sample));
    }
}
