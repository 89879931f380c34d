//! Every bundled plugin passes the SDK's conformance suite.

use lconvex_sdk::conformance;

use super::bundled::BUNDLED;

#[test]
fn bundled_plugins_conform() {
    let reports =
        BUNDLED.iter().map(|bundled| (bundled.symbol, conformance::test(&(bundled.enter)().unwrap(), 1)));
    let failed: Vec<_> = reports
        .filter(|(_, report)| !report.passed())
        .map(|(name, report)| format!("{name}\n{report}"))
        .collect();
    assert!(failed.is_empty(), "{}", failed.join("\n"));
}
