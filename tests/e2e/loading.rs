//! Where plugins are found, and what becomes of a file that is none.

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, ON_A_PATH, library, small_config};

const HERE: [(&str, &str); 1] = [("LCONVEX_PLUGIN_PATH", ".")];

fn file(stem: &str) -> String {
    format!("{stem}.{DLL_EXTENSION}")
}

fn bytes(name: &str) -> Vec<u8> {
    fs::read(library(name)).unwrap()
}

/// A library with each occurrence of a text replaced by another of its length.
pub fn patched(name: &str, old: &str, new: &str) -> Vec<u8> {
    let mut bytes = bytes(name);
    let places: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(old.as_bytes())).collect();
    assert!(!places.is_empty(), "{name} has no {old:?}");
    places.into_iter().for_each(|at| bytes[at..at + old.len()].copy_from_slice(new.as_bytes()));
    bytes
}

fn origin_of<'a>(listed: &'a Value, name: &str) -> Option<&'a Path> {
    let plugin = listed.as_array()?.iter().find(|plugin| plugin["name"] == name)?;
    plugin["origin"].as_str().map(Path::new)
}

#[test]
fn the_bundled_plugins_are_loaded_from_their_own_libraries() {
    let listed = Folder::new().run(&["plugins", "list", "--json"]).exits(0).json();
    assert_eq!(listed.as_array().unwrap().len(), 9);
    for name in listed.as_array().unwrap().iter().map(|plugin| plugin["name"].as_str().unwrap()) {
        let built = fs::canonicalize(library(&format!("lconvex_{}", name.replace('-', "_")))).unwrap();
        assert_eq!(origin_of(&listed, name), Some(built.as_path()));
    }
}

#[test]
fn two_plugins_of_one_kind_keep_their_identities() {
    // Both export the same symbol, and neither file is called as its crate is.
    let folder = Folder::new()
        .with(&file("one"), bytes("subspaces"))
        .with(&file("two"), bytes("faulty_domain"))
        .with("c.toml", ON_A_PATH);
    let listed = folder.run_with(&HERE, &["plugins", "list", "--json"]).exits(0).json();
    assert!(origin_of(&listed, "subspaces").unwrap().ends_with(file("one")));
    assert!(origin_of(&listed, "faulty-domain").unwrap().ends_with(file("two")));
    let solve = |domain| folder.run_with(&HERE, &["solve", "c.toml", "--domain", domain, "--json"]);
    assert_eq!(solve("faulty-domain").exits(0).json()["objective"], 8);
    solve("subspaces").exits(2).mentions(&["is not 3 digits below 2"]);

    let config = small_config("node-multiflow");
    folder.run(&["solve", &config, "--minimizer", "submodular-flow"]).exits(0);
    folder
        .run(&["solve", &config, "--minimizer", "network-flow"])
        .exits(1)
        .mentions(&["network-flow declined"]);
}

#[test]
fn only_folders_that_were_named_are_searched() {
    let folder = Folder::new().with(&file("here"), bytes("faulty_domain")).with("c.toml", ON_A_PATH);
    let solve = ["solve", "c.toml", "--domain", "faulty-domain"];
    folder.run(&solve).exits(2).mentions(&["no plugin is called", "give the path of its library"]);
    folder.run_with(&[("LCONVEX_PLUGIN_PATH", ":")], &solve).exits(2);
    folder.run_with(&HERE, &solve).exits(0);
    folder.run(&[&solve[..], &["--set", "plugins.paths=['.']"]].concat()).exits(0);
}

#[test]
fn a_library_on_the_path_hides_the_bundled_plugin_of_its_name() {
    let folder = Folder::new().with(&file("mine"), bytes("faulty_minimizer"));
    let environment = [HERE[0], ("ALIAS", "network-flow"), ("FAULT", "decline")];
    let arguments = ["solve", &small_config("multiway-cut"), "--minimizer", "network-flow"];
    folder.run_with(&environment, &arguments).exits(1).mentions(&["network-flow declined: as requested"]);
    let listed = folder.run_with(&environment, &["plugins", "list"]).exits(0);
    let hiding: Vec<&str> = listed.stdout.lines().filter(|line| line.contains("(hides ")).collect();
    assert!(matches!(hiding[..], [line] if line.contains(&file("mine"))), "{listed:?}");
}

#[test]
fn a_plugin_hides_none_of_the_other_kind() {
    let folder = Folder::new()
        .with(&file("domain"), patched("faulty_domain", "faulty-domain", "twin-of-a-kin"))
        .with(&file("minimizer"), bytes("faulty_minimizer"))
        .with("c.toml", ON_A_PATH);
    let (twins, impostor) = ([HERE[0], ("ALIAS", "twin-of-a-kin")], [HERE[0], ("ALIAS", "tree-grid")]);
    let both = ["solve", "c.toml", "--domain", "twin-of-a-kin", "--minimizer", "twin-of-a-kin"];
    folder.run_with(&twins, &both).exits(0);
    let listed = folder.run_with(&twins, &["plugins", "list"]).exits(0).stdout;
    assert!(listed.matches("twin-of-a-kin").count() == 2 && !listed.contains("hides"), "{listed}");
    folder.run_with(&impostor, &["solve", &small_config("multiway-cut")]).exits(0);
    folder.run_with(&impostor, &["plugins", "info", "tree-grid"]).exits(0).mentions(&["a domain"]);
}

#[test]
fn a_broken_file_is_skipped_with_its_reason_and_is_an_error_if_named() {
    let whole = bytes("faulty_minimizer");
    let mut broken = vec![
        ("empty", Vec::new(), "not a library that can be loaded"),
        ("text", b"a note\n".repeat(20), "not a library that can be loaded"),
        (
            "stranger",
            patched("faulty_minimizer", "lconvex_plugin", "another_symbol"),
            "not an lconvex plugin",
        ),
        ("reshaped", patched("faulty_minimizer", "changed_terms", "altered_terms"), "its types do not match"),
    ];
    if cfg!(target_os = "linux") {
        broken.push(("stump", whole[..4096].to_vec(), "truncated"));
        broken.push(("half", whole[..whole.len() / 2].to_vec(), "truncated"));
    }
    let sound = Folder::new().with(&file("whole"), whole);
    let folder = broken.iter().fold(sound, |folder, (stem, bytes, _)| folder.with(&file(stem), bytes));
    let (config, list) =
        (small_config("multiway-cut"), folder.run_with(&HERE, &["plugins", "list"]).exits(0));
    for (stem, _, reason) in broken {
        let is_about = |line: &&str| line.starts_with("skipped") && line.contains(&file(stem));
        assert!(
            list.stdout.lines().find(is_about).is_some_and(|line| line.contains(reason)),
            "{stem}: {list:?}"
        );
        folder.run(&["solve", &config, "--minimizer", &file(stem)]).exits(1).mentions(&[&file(stem), reason]);
    }
    let solved = folder.run_with(&HERE, &["solve", &config, "--minimizer", "faulty-minimizer"]);
    solved.exits(0).mentions(&["warning: skipped"]);
}

#[test]
fn a_plugin_of_the_wrong_kind_or_a_missing_file_is_bad_input() {
    let (folder, config) = (Folder::new(), small_config("multiway-cut"));
    let solve = |flag, plugin: &str| folder.run(&["solve", &config, flag, plugin]).exits(2);
    solve("--minimizer", &library("faulty_domain")).mentions(&["is a domain plugin, not a minimizer"]);
    solve("--domain", &library("faulty_minimizer")).mentions(&["is a minimizer plugin, not a domain"]);
    solve("--domain", &file("absent")).mentions(&[&file("absent")]);
    solve("--domain", folder.path("").to_str().unwrap()).mentions(&["a folder, not a library"]);
}
