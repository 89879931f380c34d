//! `lconvex check`, and what `solve` does with terms that are not L-convex.

use crate::support::{Folder, Run, configs};

const SQUARE_LINK: &str = r#"
[problem]
kind = "labeling"
anchors = [{ variable = "x", vertex = "a", weight = 10 }, { variable = "y", vertex = "c" }]
links = [{ u = "x", v = "y", weight = 0.5, function = "square" }]

[domain]
plugin = "tree-grid"
edges = [{ u = "a", v = "b" }, { u = "b", v = "c" }]
"#;

/// Convex, but only because the anchor is at the end of the half-line.
const UNDECIDED: &str = r#"
[problem]
kind = "labeling"
anchors = [{ variable = "x", vertex = "0", function = "valley" }]
functions = { valley = [2, 1, 0, 1] }

[domain]
plugin = "integer-lattice"
min = 0
"#;

fn run(command: &str, config: &str, flags: &[&str]) -> Run {
    Folder::new().with("problem.toml", config).run(&[&[command, "problem.toml"], flags].concat())
}

fn check_example(name: &str, flags: &[&str]) -> Run {
    Folder::new().run(&[&["check", configs().join(name).to_str().unwrap()], flags].concat())
}

#[test]
fn every_sort_of_problem_can_be_checked() {
    for name in ["depots.toml", "symplectic.toml", "germany50.toml", "node-multiflow.toml", "denoise.toml"] {
        check_example(name, &[]).exits(0).mentions(&["valid", "L-convex, proved"]);
    }
}

#[test]
fn a_refused_domain_is_a_finding_and_a_bad_config_is_not() {
    check_example("refused-ring-road.toml", &[]).exits(1).mentions(&["not valid", "no median", "NP-hard"]);
    check_example("refused-ring-road.toml", &["--set", "domain.direct=true"])
        .exits(2)
        .mentions(&["directed"]);
    check_example("germany50.toml", &["--domain", "integer-lattice"]).exits(2).mentions(&["tree-grid"]);
    run("check", &SQUARE_LINK.replace(r#"vertex = "c""#, r#"vertex = "z""#), &[])
        .exits(2)
        .mentions(&["\"z\""]);
}

#[test]
fn a_violation_is_shown_in_the_users_units() {
    let words = ["problem.toml:5", "square", "convex", "f(a, b) + f(b, c) = 0.5 + 0.5 = 1 is less than"];
    run("check", SQUARE_LINK, &[]).exits(1).mentions(&words);
    run("solve", SQUARE_LINK, &[]).exits(2).mentions(&words);
}

#[test]
fn only_a_proof_leads_to_optimal() {
    run("check", UNDECIDED, &[]).exits(0).mentions(&["only sampled", "valley"]);
    run("solve", UNDECIDED, &[]).exits(2).mentions(&["allow_nonconvex"]);
    for config in [UNDECIDED, SQUARE_LINK] {
        let result =
            run("solve", config, &["--json", "--set", "solver.allow_nonconvex=true"]).exits(0).json();
        assert_eq!(result["status"], "local-minimum");
    }
    let bounded = run("solve", UNDECIDED, &["--json", "--set", "domain.max=1000"]).exits(0).json();
    assert_eq!((&bounded["status"], &bounded["solution"]["labels"]["x"]), (&"optimal".into(), &"2".into()));
}

fn under_unequal_lengths(terms: &str) -> String {
    let edges = "[{ u = 'a', v = 'b', length = 2 }, { u = 'b', v = 'c', length = 3 }]";
    format!("domain = {{ plugin = 'tree-grid', edges = {edges} }}\n[problem]\nkind = 'labeling'\n{terms}")
}

#[test]
fn under_unequal_lengths_any_other_term_beside_distances_is_a_finding() {
    for (term, words) in [
        ("links = [{ u = 'x', v = 'y', function = 'hinge 2' }]", "hinge 2"),
        ("links = [{ u = 'x', v = 'x', function = 'fee' }]\nfunctions.fee = [5, 6]", "fee"),
        ("tables = [{ scope = ['x'], rows = [['a', 1]] }]", "the table on x"),
    ] {
        let config =
            under_unequal_lengths(&format!("anchors = [{{ variable = 'x', vertex = 'a' }}]\n{term}"));
        let words = ["problem.toml:5", "convex", "length", words];
        run("check", &config, &[]).exits(1).mentions(&words);
        run("solve", &config, &[]).exits(2).mentions(&words);
    }
}

#[test]
fn tables_alone_do_not_feel_lengths() {
    let config =
        under_unequal_lengths("tables = [{ scope = ['x'], rows = [['a', 4], ['b', 1.5], ['c', 2]] }]");
    let folder = Folder::new().with("c.toml", config);
    let result = folder.run(&["solve", "c.toml", "--json", "-o", "r.json"]).exits(0).json();
    assert_eq!(result["objective"].as_f64(), Some(1.5));
    folder.run(&["verify", "c.toml", "r.json"]).exits(0).mentions(&["optimal: verified"]);
}
