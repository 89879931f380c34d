//! Every file in `configs/` runs as it is, and its result can be written, drawn and verified.

use std::fs;

use crate::support::{Folder, configs};

#[test]
fn every_example_runs() {
    let paths = fs::read_dir(configs()).unwrap().map(|entry| entry.unwrap().path());
    let examples: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "toml")).collect();
    assert!(examples.len() >= 9);
    for example in examples {
        let (folder, config) = (Folder::new(), example.to_str().unwrap());
        let run =
            folder.run(&["solve", config, "--certificate", "-o", "r.json", "-o", "r.csv", "--plot", "r.svg"]);
        if example.file_stem().unwrap().to_str().unwrap().starts_with("refused") {
            let refusal = run.exits(2).stderr;
            assert!(refusal.contains("NP-hard") || refusal.contains("L-convex"), "{refusal}");
            continue;
        }
        assert_eq!(run.exits(0).stderr, "", "{config}");
        assert!(folder.text("r.csv").lines().count() > 1, "{config}");
        assert!(folder.text("r.svg").ends_with("</svg>\n"), "{config}");
        folder.run(&["verify", config, "r.json"]).exits(0).mentions(&[": verified"]);
    }
}
