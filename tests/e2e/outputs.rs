//! Summaries, output files and plots.

use std::fs;
use std::process::Stdio;

use quick_xml::events::Event;

use crate::support::{Folder, Run, library};

/// Three terminals around a hub, with names that a terminal, a spreadsheet or a browser would act on.
const STAR: &str = r#"
[problem]
kind = "min-cost-multiflow"
edges = "links.csv"
terminals = ["=1+1", "<b>&", "c\u001b[2J"]
"#;
const LINKS: &str = "u,v,cost,capacity\n=1+1,hub,1,2\n<b>&,hub,2,2\nc\x1b[2J,hub,0.5,2\n";

fn star() -> Folder {
    Folder::new().with("c.toml", STAR).with("links.csv", LINKS)
}

fn npy(header: &str, data: &[u8]) -> Vec<u8> {
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn names_stay_text_everywhere() {
    let folder = star();
    let run = folder.run(&["solve", "c.toml", "-o", "r.csv", "-o", "r.json", "--plot", "r.svg"]).exits(0);
    let run = run.mentions(&["min-cost-multiflow: optimal", " 3.5\n", "connectivity", "c\\u{1b}[2J"]);
    assert!(!run.stdout.contains('\x1b') && run.stderr.is_empty(), "{run:?}");
    let csv = folder.text("r.csv");
    assert!(csv.contains("'=1+1") && csv.split([',', '\n']).all(|cell| !cell.starts_with('=')), "{csv}");
    assert!(folder.text("r.json").contains("\"objective\": 3.5,"));

    let svg = folder.text("r.svg");
    assert!(svg.contains(">&lt;b&gt;&amp;<") && !svg.contains('\x1b') && !svg.contains("NaN"));
    let mut reader = quick_xml::Reader::from_str(&svg);
    while reader.read_event().unwrap() != Event::Eof {}
}

#[test]
fn a_line_break_in_a_name_forges_no_line() {
    let (folder, name) = (star(), "x\nforged");
    let (missing, table) = (format!("{name}.toml"), format!("problem.edges={name}.csv"));
    let runs = [
        folder.run(&["solve", &missing]),
        folder.run(&["check", "c.toml", "--set", &table]),
        folder.run(&["verify", "c.toml", &missing]),
        folder.run_with(&[("LCONVEX_PLUGIN_PATH", name)], &["solve", "c.toml"]),
        folder.run_with(&[("LCONVEX_PLUGIN_PATH", name)], &["plugins", "list"]),
        folder.run_with(
            &[("ALIAS", name), ("FAULT", "panic")],
            &["plugins", "test", &library("faulty_minimizer")],
        ),
    ];
    for run in runs {
        let run = run.mentions(&["x\\nforged"]);
        assert!(!run.stdout.contains(name) && !run.stderr.contains(name), "{run:?}");
    }
}

#[test]
fn an_infeasible_demand_shows_its_bottleneck() {
    let folder = star();
    let terminals = "problem.terminals=[{node='=1+1', demand=2.5}, {node='<b>&'}]";
    let run = folder.run(&["solve", "c.toml", "--set", terminals, "-o", "r.csv", "--plot", "r.svg"]).exits(3);
    run.mentions(&["infeasible", "short of capacity by 0.5", "bottleneck", "r.csv was not written"]);
    assert!(!folder.path("r.csv").exists() && folder.text("r.svg").contains("bottleneck edge"));
}

#[test]
fn a_bad_destination_is_found_before_the_solve() {
    let folder = star();
    let faults = [
        ("no/r.json", "no folder"),
        ("r.txt", ".csv"),
        ("r.png", "no image"),
        ("./links.csv", "reads this file"),
    ];
    for (path, cause) in faults {
        let run = folder
            .run(&["solve", "c.toml", "-v", "-o", "r.json", "-o", path])
            .exits(2)
            .mentions(&[path, cause]);
        assert!(!run.stderr.contains("iteration"));
    }
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
    assert_eq!(folder.text("links.csv"), LINKS);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = star();
    for arguments in [&["solve", "c.toml", "--json"][..], &["plugins", "list"], &["completions", "zsh"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!(Run::from(output).exits(0).stderr, "");
    }
}

#[test]
fn a_restored_image_keeps_its_depth_in_every_format() {
    let config = "[problem]\nkind = 'image-restoration'\nimage = 'in.pgm'\nmask = 'mask.pgm'\ndata = 'within 0'\nsmooth = 'square'";
    let folder = Folder::new().with("c.toml", config);
    let folder = folder.with("in.pgm", "P2 3 1 65535 300 9 500").with("mask.pgm", "P2 3 1 1 1 0 1");
    folder.run(&["solve", "c.toml", "-o", "r.pgm", "-o", "r.png", "-o", "r.npy", "-o", "r.csv"]).exits(0);
    assert_eq!(folder.text("r.csv"), "300,400,500\n");
    assert_eq!(fs::read(folder.path("r.pgm")).unwrap(), b"P5\n3 1\n65535\n\x01\x2c\x01\x90\x01\xf4");
    for image in ["problem.image=r.png", "problem.image=r.npy"] {
        let again = folder.run(&["solve", "c.toml", "--json", "--set", image, "--set", "problem.mask=r.pgm"]);
        assert_eq!(again.exits(0).json()["solution"]["pixels"].to_string(), "[[300,400,500]]");
    }
}

#[test]
fn radians_are_unwrapped_and_nan_stays_masked() {
    let wrapped = [2.0, 3.0, 4.0 - std::f64::consts::TAU, f64::NAN].map(f64::to_le_bytes).concat();
    let folder = Folder::new().with("c.toml", "[problem]\nkind = 'phase-unwrapping'\nimage = 'in.npy'");
    let folder =
        folder.with("in.npy", npy("{'descr': '<f8', 'fortran_order': False, 'shape': (1, 4), }\n", &wrapped));
    let result = folder.run(&["solve", "c.toml", "--json", "-o", "r.npy", "-o", "r.pgm"]).exits(0).json();
    assert!(result["solution"]["wraps"][0][3].is_null());
    let file = fs::read(folder.path("r.npy")).unwrap();
    let phase: Vec<f64> = npyz::NpyFile::new(&file[..]).unwrap().into_vec().unwrap();
    assert!((phase[2] - phase[0] - 2.0).abs() < 1e-12 && phase[3].is_nan(), "{phase:?}");
    assert!(fs::read(folder.path("r.pgm")).unwrap().ends_with(&[0, 1, 128, 0, 255, 255, 0, 0]));
}

#[test]
fn negative_levels_are_kept_and_need_npy() {
    let levels = [-300_i16, -300].map(i16::to_le_bytes).concat();
    let folder = Folder::new().with("c.toml", "[problem]\nkind = 'image-restoration'\nimage = 'in.npy'");
    let folder =
        folder.with("in.npy", npy("{'descr': '<i2', 'fortran_order': False, 'shape': (1, 2), }\n", &levels));
    folder.run(&["solve", "c.toml", "-o", "r.png"]).exits(2).mentions(&["-300", ".npy"]);
    folder.run(&["solve", "c.toml", "-o", "r.csv"]).exits(0);
    assert_eq!(folder.text("r.csv"), "-300,-300\n");
}

#[test]
fn an_optimum_above_its_bound_has_no_gap() {
    let config = "[problem]\nkind = 'terminal-backup'\nedges = 'ring.csv'\nterminals = ['a', 'b', 'c']";
    let folder = Folder::new().with("c.toml", config).with("ring.csv", "u,v,cost\na,b,10\nb,c,10\nc,a,10\n");
    let run = folder.run(&["solve", "c.toml"]).exits(0).mentions(&[": optimal", "lower bound  15", "none"]);
    assert!(!run.stdout.contains('%'), "{run:?}");
}

#[test]
fn a_mask_that_may_be_inverted_gets_a_note() {
    let config = "[problem]\nkind = 'image-restoration'\nimage = 'in.pgm'\nmask = 'mask.pgm'";
    let folder = Folder::new().with("c.toml", config).with("in.pgm", "P2 3 1 255 3 9 5");
    let run = folder.with("mask.pgm", "P2 3 1 1 0 1 0").run(&["solve", "c.toml"]);
    run.exits(0).mentions(&["the mask hides 2 of 3 pixels"]);
}
