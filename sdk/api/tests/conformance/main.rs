//! The conformance suite passes sound plugins, and each of its checks catches the fault that it is for.

mod domain;
mod minimizer;

use lconvex_sdk::conformance::{self, Outcome};
use lconvex_sdk::handle::PluginHandle;
use lconvex_sdk::{Description, Options, SettingKind};

/// A plugin with one example that is sound, and then one for each fault.
fn with_faults(name: &str, faults: &[(&str, &str)]) -> Description {
    let example = |fault: &str| {
        Options::default().with_text(if fault == "undeclared key" { "flaw" } else { "fault" }, fault)
    };
    let sound =
        Description::new(name, "1", "").setting("fault", SettingKind::Text, "").example(example("none"));
    faults.iter().fold(sound, |description, (fault, _)| description.example(example(fault)))
}

fn assert_catches(plugin: &PluginHandle, faults: &[(&str, &str)]) {
    let report = conformance::test(plugin, 1);
    let failed = report.checks.iter().filter(|check| matches!(check.outcome, Outcome::Failed(_)));
    let failed: Vec<&str> = failed.map(|check| check.name.as_str()).collect();
    assert!(!failed.iter().any(|name| name.starts_with("example 1:")), "{report}");
    for (number, (fault, check)) in (2..).zip(faults) {
        assert!(
            failed.contains(&format!("example {number}: {check}").as_str()),
            "{fault} escaped: {failed:#?}"
        );
    }
}

#[test]
fn faulty_domains_are_caught() {
    assert_catches(&domain::plugin().unwrap(), domain::FAULTS);
}

#[test]
fn faulty_minimizers_are_caught() {
    assert_catches(&minimizer::plugin().unwrap(), minimizer::FAULTS);
}

#[test]
fn a_seed_replays_a_run() {
    let run = |seed| conformance::test(&domain::plugin().unwrap(), seed);
    assert_eq!(run(5), run(5));
    assert_ne!(run(5), run(6));
}
