//! Runs the binary in a scratch folder.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// The repository's `configs` folder.
pub fn configs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../configs")
}

/// The library that Cargo built from a plugin crate, beside this test.
pub fn library(name: &str) -> String {
    let file = format!("{DLL_PREFIX}{name}{DLL_SUFFIX}");
    std::env::current_exe().unwrap().with_file_name(file).to_str().unwrap().into()
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lconvex"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("LCONVEX_PLUGIN_PATH")
            .env_remove("RUST_LOG");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.run_with(&[], arguments)
    }

    pub fn run_with(&self, environment: &[(&str, &str)], arguments: &[&str]) -> Run {
        self.command(arguments).envs(environment.iter().copied()).output().unwrap().into()
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stderr, self.stdout);
        self
    }

    /// Asserts that each of the words is on standard output or standard error.
    #[track_caller]
    pub fn mentions(self, words: &[&str]) -> Self {
        for word in words {
            let found = self.stdout.contains(word) || self.stderr.contains(word);
            assert!(found, "no {word:?} in:\n{}{}", self.stderr, self.stdout);
        }
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// One of the small configs that `fixtures/format-1` has for each kind.
pub fn small_config(name: &str) -> String {
    format!("{}/../tests/fixtures/format-1/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// A labeling on the vertices 0 to 9 of a path, which lacks only its domain. The optimum is 8.
pub const ON_A_PATH: &str = r#"
[problem]
kind = "labeling"
anchors = [{ variable = "x", vertex = 3, weight = 5 }, { variable = "y", vertex = 7, weight = 3 }]
links = [{ u = "x", v = "y", weight = 2 }]
start = [{ variable = "x", vertex = 0 }, { variable = "y", vertex = 9 }]
"#;

/// The six network kinds come first, and the two image kinds last.
pub const KINDS: [&str; 9] = [
    "min-cost-multiflow",
    "terminal-backup",
    "max-multiflow",
    "multiway-cut",
    "node-multiflow",
    "node-multiway-cut",
    "labeling",
    "image-restoration",
    "phase-unwrapping",
];
