//! `lconvex verify` accepts true results and rejects tampered ones.
//!
//! The documents in `fixtures/format-1` were written by version 1.0. They must go on opening and verifying,
//! so never regenerate them.

use std::fs;
use std::path::{Path, PathBuf};

use lconvex::{Config, ErrorKind, Report};
use serde_json::{Value, json};

use crate::support::{Folder, KINDS, Run};

const OTHER_STATUSES: [&str; 6] = [
    "short-of-capacity",
    "adjacent-terminals",
    "unlimited-path",
    "conflicting-limits",
    "two-valleys",
    "stopped-early",
];

fn fixture(name: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/fixtures/format-1/{name}.{extension}"))
}

fn stored(name: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(fixture(name, "json")).unwrap()).unwrap()
}

fn verify(name: &str, document: &str) -> Run {
    let folder = Folder::new().with("result.json", document);
    folder.run(&["verify", fixture(name, "toml").to_str().unwrap(), "result.json"])
}

/// Verifies the stored document with some values replaced, each named by its JSON pointer.
fn tampered(name: &str, edits: &[(&str, Value)]) -> Run {
    let mut document = stored(name);
    for (pointer, value) in edits {
        let old = document.pointer_mut(pointer).unwrap_or_else(|| panic!("{name} has no {pointer}"));
        assert_ne!(old, value, "{name} {pointer}");
        *old = value.clone();
    }
    verify(name, &document.to_string())
}

#[test]
fn stored_documents_of_every_kind_and_status_verify() {
    for name in KINDS.iter().chain(&OTHER_STATUSES) {
        tampered(name, &[]).exits(0).mentions(&[": verified"]);
    }
}

#[test]
fn stored_documents_are_written_back_as_they_were() {
    for name in KINDS.iter().chain(&OTHER_STATUSES) {
        let mut document = stored(name);
        let report: Report = serde_json::from_str(&document.to_string()).unwrap();
        let mut written: Value = serde_json::from_str(&serde_json::to_string(&report).unwrap()).unwrap();
        (document["seconds"], written["seconds"]) = (Value::Null, Value::Null);
        assert_eq!(written, document);
    }
}

#[test]
fn keys_that_a_later_version_adds_are_ignored() {
    for name in KINDS {
        let mut document = stored(name);
        for pointer in ["", "/seconds", "/solution", "/certificate"] {
            document.pointer_mut(pointer).unwrap()["later"] = json!([1.5]);
        }
        verify(name, &document.to_string()).exits(0).mentions(&[": verified"]);
    }
}

#[test]
fn fresh_results_verify_however_early_they_stop() {
    for name in KINDS.iter().chain(&OTHER_STATUSES) {
        for limit in [0, 1, 2, 3, 5, 8, 1000] {
            let mut config = Config::from_file(fixture(name, "toml")).unwrap();
            config.set(&format!("solver.max_iterations={limit}")).unwrap();
            let document = serde_json::to_string(&lconvex::solve(&config).unwrap()).unwrap();
            let findings = lconvex::verify(&config, &serde_json::from_str(&document).unwrap());
            assert_eq!(findings.map(|findings| findings.unchecked), Ok(vec![]), "{name} after {limit}");
        }
    }
}

#[test]
fn a_tampered_value_or_bound_is_rejected() {
    for name in KINDS {
        for key in ["objective", "bound"] {
            for change in [-0.5, 1.0] {
                let value = json!(stored(name)[key].as_f64().unwrap() + change);
                tampered(name, &[(&format!("/{key}"), value)]).exits(1).mentions(&[key]);
            }
        }
    }
    tampered("max-multiflow", &[("/solution/cost", json!(1))]).exits(1).mentions(&["stated cost"]);
    tampered("terminal-backup", &[("/terminals/0/connectivity", json!(7))])
        .exits(1)
        .mentions(&["connectivity"]);
}

#[test]
fn a_tampered_solution_is_rejected() {
    for (name, pointer, value, word) in [
        ("min-cost-multiflow", "/solution/paths", json!([]), "not met"),
        ("min-cost-multiflow", "/solution/paths/0/flow", json!(0.25), "half a unit"),
        ("min-cost-multiflow", "/solution/paths/0/edges/0", json!(99), "no edge 99"),
        ("min-cost-multiflow", "/solution/paths/0/nodes/1", json!("y"), "does not join"),
        ("terminal-backup", "/solution/edges/0/units", json!(0), "demands"),
        ("terminal-backup", "/solution/edges/0/units", json!(9), "no 9 units"),
        ("max-multiflow", "/solution/paths/0/flow", json!(9), "capacity"),
        ("multiway-cut", "/solution/edges", json!([{ "edge": 2, "u": "b", "v": "c" }]), "not cut"),
        ("node-multiflow", "/solution/paths/0/flow", json!(9), "capacity"),
        ("node-multiway-cut", "/solution/nodes", json!(["x"]), "not cut"),
        ("node-multiway-cut", "/solution/nodes", json!(["a", "b"]), "terminal"),
        ("labeling", "/solution/labels/q", json!("up"), "worth"),
        ("labeling", "/solution/labels/q", json!("nowhere"), "nowhere"),
        ("labeling", "/solution/labels", json!({ "p": "left" }), "no label"),
        ("image-restoration", "/solution/pixels/1/1", json!(3), "worth"),
        ("image-restoration", "/solution/pixels/1/1", json!(null), "no value"),
        ("image-restoration", "/solution/pixels", json!([[1, 2]]), "[3, 4]"),
        ("phase-unwrapping", "/solution/wraps/1/1", json!(3), "worth"),
    ] {
        tampered(name, &[(pointer, value)]).exits(1).mentions(&[word]);
    }
}

#[test]
fn a_tampered_certificate_or_witness_is_rejected() {
    for (name, pointer, value, word) in [
        ("min-cost-multiflow", "/certificate/potential/a/distance", json!(50), "potential"),
        ("min-cost-multiflow", "/certificate/potential/a/terminal", json!("b"), "off its ray"),
        ("terminal-backup", "/certificate/potential", json!({}), "potential"),
        ("max-multiflow", "/certificate/cuts/a", json!(["a", "b"]), "isolate"),
        ("max-multiflow", "/certificate/cuts/a", json!(["a"]), "cuts"),
        ("max-multiflow", "/certificate/potential", json!({}), "least"),
        ("multiway-cut", "/certificate/cuts/a", json!(["a"]), "minimum cuts"),
        ("node-multiflow", "/certificate/weights", json!({ "x": 0.5, "y": 0.5 }), "not cut"),
        ("node-multiflow", "/certificate/weights", json!({ "x": 1, "y": 1 }), "weights"),
        ("node-multiway-cut", "/certificate/paths", json!([]), "multiflow"),
        ("node-multiway-cut", "/certificate/weights/x", json!(1), "weights"),
        ("labeling", "/certificate/local_duals/filter/denominator", json!(0), "denominator"),
        ("labeling", "/certificate/local_duals/ideal/messages", json!([[77, "p", "*", 1]]), "term 77"),
        ("image-restoration", "/certificate/local_duals/filter/messages", json!([]), "descends"),
        ("phase-unwrapping", "/certificate/local_duals/ideal/messages/0/3", json!(1_000_000), "descends"),
        ("short-of-capacity", "/witness/nodes", json!(["a", "b"]), "isolate"),
        ("short-of-capacity", "/witness/missing", json!(2), "misstates"),
        ("adjacent-terminals", "/witness", json!({ "edge": 1, "u": "b", "v": "x" }), "not a terminal"),
        ("adjacent-terminals", "/status", json!("infeasible"), "cannot be"),
        ("unlimited-path", "/witness/edges/0", json!(2), "finite capacity"),
        ("conflicting-limits", "/certificate/nearest_miss/0", json!("-20"), "dual"),
    ] {
        tampered(name, &[(pointer, value)]).exits(1).mentions(&[word]);
    }
}

#[test]
fn a_status_that_claims_too_much_is_rejected() {
    for name in ["terminal-backup", "node-multiway-cut"] {
        tampered(name, &[("/status", json!("optimal"))]).exits(1).mentions(&["does not prove"]);
    }
    tampered("two-valleys", &[("/status", json!("optimal"))]).exits(1).mentions(&["not L-convex"]);
    let costly = [("/solution/nodes", json!(["x", "y", "z"])), ("/objective", json!(11))];
    tampered("node-multiway-cut", &costly).exits(1).mentions(&["more than 4/3"]);
}

/// A point that is not optimal has no valid dual, so the true dual must fail there, honest value and all.
#[test]
fn the_dual_of_the_optimum_proves_no_other_labeling() {
    let config = Config::from_file(fixture("labeling", "toml")).unwrap();
    let vertices = ["hub", "left", "right", "up"];
    let mut accepted = Vec::new();
    for code in 0..64 {
        let mut document = stored("labeling");
        let [p, q, r] = [code % 4, code / 4 % 4, code / 16];
        let lengths = [0.0, 2.5, 1.0, 4.0];
        let distance = |a: usize, b: usize| if a == b { 0.0 } else { lengths[a] + lengths[b] };
        let anchors = 5.0 * distance(p, 1) + 2.0 * (distance(q, 2) + distance(q, 3)) + distance(r, 1);
        let value = json!(anchors + distance(p, q) + 3.0 * distance(q, r));
        document["solution"]["labels"] = json!({ "p": vertices[p], "q": vertices[q], "r": vertices[r] });
        (document["objective"], document["bound"]) = (value.clone(), value.clone());
        let report: Report = serde_json::from_str(&document.to_string()).unwrap();
        match lconvex::verify(&config, &report) {
            Ok(_) => accepted.push(value.as_f64()),
            Err(fault) => {
                assert!(fault.kind() == ErrorKind::Failed && fault.to_string().contains("dual"), "{fault}")
            }
        }
    }
    assert_eq!(accepted, [stored("labeling")["objective"].as_f64()]);
}

#[test]
fn a_missing_certificate_is_found() {
    for name in KINDS.iter().chain(&["conflicting-limits", "two-valleys", "stopped-early"]) {
        let mut document = stored(name);
        document["certificate"] = json!({});
        verify(name, &document.to_string()).exits(0).mentions(&[": verified"]);
    }
}

#[test]
fn a_false_claim_without_a_certificate_is_refuted() {
    let config = "[problem]\nkind = 'labeling'\nanchors = [{ variable = 'x', vertex = 0, weight = 2 }]
                  [domain]\nplugin = 'integer-lattice'";
    for (claim, refutation) in [
        (
            json!({ "status": "optimal", "objective": 200, "solution": { "labels": { "x": "100" } } }),
            "worth 198",
        ),
        (
            json!({ "status": "local-minimum", "objective": 2, "solution": { "labels": { "x": "-1" } } }),
            "worth 0",
        ),
        (json!({ "status": "infeasible", "witness": { "reason": "none" } }), "worth 0"),
    ] {
        let document = format!(r#"{{ "format": 1, "kind": "labeling", {}"#, &claim.to_string()[1..]);
        let folder = Folder::new().with("c.toml", config).with("r.json", document);
        folder.run(&["verify", "c.toml", "r.json"]).exits(1).mentions(&["better solution", refutation]);
    }
    let no_flow = [("/solution/paths", json!([])), ("/objective", json!(0)), ("/certificate", json!({}))];
    tampered("node-multiflow", &no_flow).exits(1).mentions(&["better solution"]);
}

#[test]
fn unreadable_input_is_not_a_fault() {
    verify("labeling", "{ \"format\": 1,").exits(2).mentions(&["result.json", "not a result document"]);
    tampered("labeling", &[("/format", json!(2)), ("/kind", json!("new"))])
        .exits(2)
        .mentions(&["format is 2"]);
    Folder::new().run(&["verify", fixture("labeling", "toml").to_str().unwrap(), "absent.json"]).exits(2);
    verify("labeling", &stored("max-multiflow").to_string())
        .exits(1)
        .mentions(&["the config states labeling"]);
}
