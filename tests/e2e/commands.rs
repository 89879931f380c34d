//! Help, completions, the plugin commands and mistakes of usage.

use crate::support::{Folder, small_config};

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let folder = Folder::new();
    folder.run(&["--help"]).exits(0).mentions(&["Examples:", "Exit codes:"]);
    folder.run(&["solve", "--help"]).exits(0).mentions(&["Examples:", "--plot"]);
    folder.run(&["completions", "bash"]).exits(0).mentions(&["--minimizer"]);
    folder.run(&["solve"]).exits(2);
}

#[test]
fn plugins_are_listed_and_described() {
    let folder = Folder::new();
    let listed = folder.run(&["plugins", "list", "--json"]).exits(0).json();
    let kind_of = |name: &str| {
        &listed.as_array().unwrap().iter().find(|plugin| plugin["name"] == name).unwrap()["kind"]
    };
    assert_eq!([kind_of("tree-grid"), kind_of("basic-lp")], ["domain", "minimizer"]);
    folder
        .run(&["plugins", "info", "tree-grid"])
        .exits(0)
        .mentions(&["edges: a table of u, v, [length = 1]"]);
    folder.run(&["plugins", "info", "tree-gird"]).exits(2).mentions(&["tree-grid"]);
}

#[test]
fn a_bad_config_is_named_with_its_line() {
    let folder =
        Folder::new().with("c.toml", "[problem]\nkind = 'multiway-cut'\n[solver]\nscalling = false\n");
    folder.run(&["solve", "c.toml"]).exits(2).mentions(&["c.toml:4", "did you mean \"scaling\""]);
    folder.run(&["solve", "none.toml"]).exits(2).mentions(&["none.toml", "cannot be read"]);
}

#[test]
fn the_minimizers_time_is_part_of_the_solve() {
    let result = Folder::new().run(&["solve", &small_config("labeling"), "--json"]).exits(0).json();
    let [minimizer, solve] = ["minimizer", "solve"].map(|key| result["seconds"][key].as_f64().unwrap());
    assert!(0.0 < minimizer && minimizer < solve, "{}", result["seconds"]);
}

#[test]
fn variables_that_look_alike_get_a_note_and_a_missing_domain_its_choices() {
    let config = "[problem]\nkind = 'labeling'\nlinks = [{ u = 'Hub', v = 'hub' }]";
    let folder = Folder::new().with("c.toml", config);
    folder.run(&["solve", "c.toml"]).exits(2).mentions(&["domain.plugin is missing", "oriented-modular"]);
    folder.run(&["solve", "c.toml", "--domain", "integer-lattice"]).exits(0).mentions(&["look alike"]);
}

#[test]
fn a_misplaced_key_or_file_is_told_where_it_belongs() {
    let folder = Folder::new().with("c.toml", "kind = 'multiway-cut'").with("links.csv", "u,v\na,b\n");
    folder.run(&["solve", "c.toml"]).exits(2).mentions(&["c.toml:1", "[problem]"]);
    folder.run(&["solve", "links.csv"]).exits(2).mentions(&["a config is a TOML file"]);
    let run = folder.run(&["solve", &small_config("labeling"), "--set", "time_limit=3"]);
    run.exits(2).mentions(&["did you mean \"solver.time_limit\""]);
}

#[test]
fn headings_and_keys_that_nearly_fit_are_pointed_out() {
    let config = "[problem]\nkind = 'min-cost-multiflow'\nedges = 'links.csv'
                  nodes = [{ node = 'a', town = 'Aberdeen' }]
                  terminals = [{ node = 'a', demand = 2 }, { node = 'b', demnad = 7 }]";
    let folder = Folder::new().with("c.toml", config).with("links.csv", "u,v,Cost (EUR)\na,b,1\n");
    folder.run(&["solve", "c.toml"]).exits(2).mentions(&["columns = { cost = \"Cost (EUR)\" }"]);
    let columns = "problem.columns={ cost = 'Cost (EUR)', label = 'town' }";
    let run = folder.run(&["solve", "c.toml", "--set", columns, "--plot", "p.svg"]);
    run.exits(0).mentions(&["c.toml:5: the key \"demnad\" is ignored"]);
    assert!(folder.text("p.svg").contains("Aberdeen"));
}
