//! What the author of a plugin uses: `plugins new`, `plugins test` and the tutorial.
//!
//! The templates are tested as examples of this crate. `scripts/check-release` builds them outside the
//! workspace and solves with them, which compiles the SDK anew.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Run, library};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().canonicalize().unwrap()
}

fn test(name: &str, fault: &str, flags: &[&str]) -> Run {
    Folder::new().run_with(&[("FAULT", fault)], &[&["plugins", "test", &library(name)], flags].concat())
}

#[test]
fn a_new_crate_depends_on_the_sdk_alone() {
    let (folder, root) = (Folder::new(), repository());
    let sdk = root.join("sdk/api");
    let (root, sdk, url) = (root.to_str().unwrap(), sdk.to_str().unwrap(), "file:///an \"odd\" place");
    for (name, flags, key, expected) in [
        ("plain", &[][..], "path", sdk),
        ("by-checkout", &["--sdk", root], "path", sdk),
        ("by-path", &["--sdk", sdk], "path", sdk),
        ("by-url", &["--sdk", url], "git", url),
    ] {
        folder.run(&[&["plugins", "new", name, "--kind", "domain"], flags].concat()).exits(0);
        let manifest: toml::Table = folder.text(&format!("{name}/Cargo.toml")).parse().unwrap();
        assert_eq!(manifest["dependencies"].as_table().unwrap().len(), 1);
        assert_eq!(manifest["dependencies"]["lconvex-sdk"][key].as_str(), Some(expected));
    }
}

#[test]
fn a_refused_crate_leaves_nothing_behind() {
    let folder = Folder::new().with("taken", "mine");
    let new = |name, sdk| folder.run(&["plugins", "new", name, "--kind", "minimizer", "--sdk", sdk]).exits(2);
    new("../up", "file:///sdk").mentions(&["starts with a letter"]);
    new("std", "file:///sdk").mentions(&["cannot be the name"]);
    new("taken", "file:///sdk").mentions(&["taken: cannot be created"]);
    new("fine", "nowhere").mentions(&["--sdk nowhere"]);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    assert_eq!(folder.text("taken"), "mine");
}

#[test]
fn sound_plugins_pass_their_test() {
    for name in ["subspaces", "faulty_domain", "faulty_minimizer", "lconvex_network_flow"] {
        test(name, "", &["--seed", "1", "--time-limit", "600"]).exits(0).mentions(&["ok ", "Passed"]);
    }
    Folder::new().run(&["plugins", "test", "tree-gird"]).exits(2).mentions(&["tree-grid"]);
}

#[test]
fn a_fault_is_found_and_its_seed_replays_it() {
    let first = test("faulty_minimizer", "idle", &[]).exits(1).mentions(&["but brute force finds"]).stdout;
    let seed: u64 = first.trim_end().trim_end_matches('.').rsplit(' ').next().unwrap().parse().unwrap();
    let replay = |seed: u64| test("faulty_minimizer", "idle", &["--seed", &seed.to_string()]).stdout;
    assert_eq!(replay(seed), first);
    assert_ne!(replay(seed + 1).rsplit_once("Failed.").unwrap().0, first.rsplit_once("Failed.").unwrap().0);
    test("faulty_domain", "one-way", &["--seed", "1"]).exits(1).mentions(&["FAILED  neighbourhoods"]);
}

#[test]
fn a_crash_or_a_hang_is_a_finding() {
    test("faulty_minimizer", "panic", &[]).exits(1).mentions(&["FAILED  cuts", "panicked"]);
    for fault in ["abort", "exit"] {
        test("faulty_minimizer", fault, &[])
            .exits(1)
            .mentions(&["FAILED  the plugin ended the process", "--seed"]);
    }
    test("faulty_minimizer", "hang", &["--time-limit", "1"]).exits(1).mentions(&["FAILED  the plugin hangs"]);
}

#[test]
fn the_tutorial_shows_the_files_that_are_tested() {
    let read = |file: &str| fs::read_to_string(repository().join(file)).unwrap();
    let page = read("docs/plugins.md");
    let blocks = page.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    assert_eq!(blocks.collect::<Vec<_>>().join("\n"), read("plugins/tutorial/src/lib.rs"));
    assert!(page.contains(&read("plugins/tutorial/consensus.toml")));
}

#[test]
fn the_tutorials_problem_is_solved_and_verified() {
    let (folder, domain) = (Folder::new(), library("subspaces"));
    let config = repository().join("plugins/tutorial/consensus.toml");
    let problem = [config.to_str().unwrap(), "--domain", &domain];
    let result = folder.run(&[&["solve", "--json", "-o", "r.json"], &problem[..]].concat()).exits(0).json();
    // The least value over all 67 × 67 pairs of subspaces.
    assert_eq!((result["status"].as_str(), result["objective"].as_i64()), (Some("optimal"), Some(15)));
    folder.run(&[&["verify"], &problem[..], &["r.json"]].concat()).exits(0);
}
