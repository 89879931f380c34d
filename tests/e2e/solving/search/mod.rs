//! The NP-hard side against enumeration, and the verifier against trees that were tampered with.

mod cuts;
mod labelings;
mod tampering;

use std::collections::BTreeSet;

use lconvex::Report;
use serde_json::Value;

/// `LCONVEX_TEST_ROUNDS` makes a longer run of the seeded tests.
fn rounds(usual: usize) -> usize {
    std::env::var("LCONVEX_TEST_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

fn whole(number: Option<lconvex::Decimal>) -> Option<i128> {
    number.map(|number| number.scaled(0).unwrap())
}

/// The kinds of step in a report's tree.
pub(super) fn steps(report: &Report) -> BTreeSet<String> {
    let tree = serde_json::to_value(&report.certificate.tree).unwrap();
    let name = |step: &Value| {
        step.as_str().map_or_else(|| step.as_object().unwrap().keys().next().unwrap().clone(), Into::into)
    };
    tree["steps"].as_array().into_iter().flatten().map(name).collect()
}

/// All of a report that must not depend on the machine.
fn timeless(report: &Report) -> Value {
    let mut document = serde_json::to_value(report).unwrap();
    document["seconds"].take();
    document
}
