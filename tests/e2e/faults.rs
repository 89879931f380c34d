//! Plugins that load, and then misbehave: the host names the plugin and the fault, and claims no optimum.

use crate::support::{Folder, ON_A_PATH, Run, library, small_config};

/// The networks and the labeling.
const KINDS: &[&str] = crate::support::KINDS.split_at(7).0;

/// Shortest paths alone do not solve it, so a minimizer has work to do.
const DETOUR: &str = r#"
edges = [{ u = "a", v = "b", cost = 2, capacity = 1 }, { u = "a", v = "b", cost = 9, capacity = 1 }]
terminals = [{ node = "a", demand = 2 }, { node = "b", demand = 2 }]
"#;

fn solve_with(environment: &[(&str, &str)], kind: &str) -> Run {
    let (folder, minimizer) = (Folder::new().with("c.toml", ON_A_PATH), library("faulty_minimizer"));
    let config = small_config(kind);
    let folder = folder.with("d.toml", format!("[problem]\nkind = '{kind}'{DETOUR}"));
    let problem: &[&str] = match kind {
        "labeling" => &["c.toml", "--domain", "integer-lattice"],
        "min-cost-multiflow" | "terminal-backup" => &["d.toml"],
        // On the star their start is optimal, which leaves no step to get wrong.
        "node-multiflow" | "node-multiway-cut" => &[&config, "--set", "problem.tree=trivalent"],
        _ => &[&config],
    };
    folder.run_with(environment, &[&["solve", "--json", "--minimizer", &minimizer], problem].concat())
}

fn solve(fault: &str, kind: &str) -> Run {
    solve_with(&[("FAULT", fault)], kind)
}

#[track_caller]
fn is_caught(fault: &str, kind: &str, finding: &str) {
    let run = solve(fault, kind);
    assert_eq!(run.stdout, "", "{fault} on {kind}");
    run.exits(1).mentions(&["faulty-minimizer", finding]);
}

#[test]
fn without_a_fault_the_fixture_finds_each_optimum() {
    for kind in &KINDS[..2] {
        assert_eq!(solve("", kind).exits(0).json()["objective"], 11);
    }
    for kind in &KINDS[2..6] {
        let expected = Folder::new().run(&["solve", &small_config(kind), "--json"]).exits(0).json();
        let found = solve("", kind).exits(0).json();
        assert_eq!(found["minimizer"], "faulty-minimizer");
        assert_eq!(found["bound"], expected["bound"], "{kind}");
    }
    let found = solve("", "labeling").exits(0).mentions(&["offers no proof; network-flow proved"]).json();
    assert_eq!((found["status"].as_str(), found["objective"].as_i64()), (Some("optimal"), Some(8)));
}

#[test]
fn a_bad_answer_is_an_error_in_every_kind() {
    for (fault, finding) in [
        ("panic", "panicked: as requested"),
        ("panic in open", "panicked: as requested"),
        ("decline", "declined: as requested"),
        ("give up", "stopped without being asked"),
        ("wild label", "label 1000 of variable 0 is out of range"),
        ("wild variable", "variable 1000 is out of range"),
        ("twice", "got two labels"),
        ("worse", "worse than staying"),
    ] {
        KINDS.iter().for_each(|kind| is_caught(fault, kind, finding));
    }
}

#[test]
fn a_false_claim_of_no_improvement_is_refuted_in_every_kind() {
    for fault in ["idle", "false proof", "proof over zero"] {
        KINDS.iter().for_each(|kind| is_caught(fault, kind, "claims that no step improves"));
    }
    is_caught("idle", "labeling", "network-flow finds one");
    is_caught("false proof", "labeling", "its proof does not hold");
}

#[test]
fn an_answer_on_a_grid_is_checked_too() {
    let config = "[problem]\nkind = 'image-restoration'\nimage = 'i.pgm'\nsmooth_weight = 4\n[solver]\nscaling = false";
    let folder = Folder::new().with("c.toml", config).with("i.pgm", "P2 2 2 255 1 9 1 9 ");
    let arguments = ["solve", "c.toml", "--json", "-v", "--minimizer", &library("faulty_minimizer")];
    let solve = |fault| folder.run_with(&[("FAULT", fault)], &arguments);
    solve("idle on grids").exits(1).mentions(&["faulty-minimizer", "its proof does not hold"]);
    assert_eq!(
        solve("only empty grids").exits(0).mentions(&["the terms are listed"]).json()["objective"],
        48
    );
    let folder = folder.with("i.pgm", "P2 2 2 255 5 5 5 5 ");
    folder
        .run_with(&[("FAULT", "worse on grids")], &arguments)
        .exits(1)
        .mentions(&["worse than staying, by 4"]);
}

#[test]
fn infeasible_demands_are_not_met_on_a_minimizers_word() {
    solve("", "short-of-capacity").exits(3);
    for fault in ["idle", "idle at first"] {
        is_caught(fault, "short-of-capacity", "claims that no step improves");
    }
}

#[test]
fn feasible_limits_are_not_in_conflict_on_a_minimizers_word() {
    let config = ON_A_PATH.replace("weight = 2", "function = 'within 1'");
    let minimizer = library("faulty_minimizer");
    let arguments = ["solve", "c.toml", "--domain", "integer-lattice", "--minimizer", &minimizer];
    let folder = Folder::new().with("c.toml", config);
    folder.run(&arguments).exits(0);
    folder.run_with(&[("FAULT", "idle")], &arguments).exits(1).mentions(&["claims that no step improves"]);
}

#[test]
fn an_impostor_is_refuted_by_the_plugin_whose_name_it_took() {
    // Only basic-lp can solve these local problems, and the impostor hides its library.
    let impostor = format!("impostor.{}", std::env::consts::DLL_EXTENSION);
    let folder = Folder::new().with(&impostor, std::fs::read(library("faulty_minimizer")).unwrap());
    let config = crate::support::configs().join("symplectic.toml");
    let from_afar = "problem.start=[{ variable = 'x', vertex = '1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 1' }]";
    let environment = [("FAULT", "idle"), ("ALIAS", "basic-lp"), ("LCONVEX_PLUGIN_PATH", ".")];
    folder
        .run_with(
            &environment,
            &["solve", config.to_str().unwrap(), "--minimizer", "basic-lp", "--set", from_afar],
        )
        .exits(1)
        .mentions(&["plugin basic-lp: it claims that no step improves, but the built-in"]);
    solve_with(&[("FAULT", "idle"), ("ALIAS", "network-flow")], "labeling").exits(1);
}

#[test]
fn a_panic_while_loading_or_dropping_does_not_end_the_host() {
    solve("panic in describe", "labeling").exits(1).mentions(&["faulty_minimizer", "panicked: as requested"]);
    solve("panic in drop", "labeling").exits(0).mentions(&["warning: a plugin's destructor panicked"]);
}

#[test]
fn a_faulty_domain_is_named() {
    let (folder, domain) = (Folder::new().with("c.toml", ON_A_PATH), library("faulty_domain"));
    let solve =
        |fault| folder.run_with(&[("FAULT", fault)], &["solve", "c.toml", "--domain", &domain, "--json"]);
    assert_eq!(solve("").exits(0).json()["objective"], 8);
    for (fault, finding) in [
        ("panic", "panicked: as requested"),
        ("centre last", "does not start with its own vertex"),
        ("wild cover", "its covers name label 7"),
        ("overshoot", "its steps promised"),
    ] {
        solve(fault).exits(1).mentions(&["plugin faulty-domain", finding]);
    }
}

#[test]
fn a_plugins_log_reaches_the_hosts_logger() {
    assert_eq!(solve("", "labeling").exits(0).stderr, "");
    // The prefix is the host's format, and the filter is by the plugin's own crate.
    let log = solve_with(&[("RUST_LOG", "faulty_minimizer=info")], "labeling").exits(0).stderr;
    assert_eq!(log.lines().next(), Some("info: opened for brute force"));
}
