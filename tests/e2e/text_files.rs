//! Tables, networks, trees and models as other programs write them.

use std::io::Write;

use flate2::write::GzEncoder;
use lconvex::model::{Kind, NetworkBuilder};
use serde_json::{Value, json};

use crate::support::{Folder, Run};

/// A folder with the file, and a config in which `FILE` stands for its name.
fn saved(keys: &str, name: &str, content: impl AsRef<[u8]>) -> Folder {
    let config = format!("[problem]\n{}", keys.replace("FILE", &format!("'{name}'")));
    Folder::new().with("c.toml", config).with(name, content)
}

impl Folder {
    /// Solves and verifies, and asserts the objective and that the notes hold these words.
    #[track_caller]
    fn gives(&self, objective: f64, words: &[&str]) -> Value {
        let run = self.run(&["solve", "c.toml", "--json", "--plot", "p.svg"]).exits(0);
        std::fs::write(self.path("r.json"), &run.stdout).unwrap();
        self.run(&["verify", "c.toml", "r.json"]).exits(0);
        let result = run.json();
        let (found, notes) = (result["objective"].as_f64().unwrap(), result["notes"].to_string());
        assert!((found - objective).abs() < 1e-4, "{found}, with {notes}");
        assert!(words.iter().all(|word| notes.contains(word)), "{notes}");
        result
    }

    #[track_caller]
    fn is_refused(&self, words: &[&str]) -> Run {
        self.run(&["solve", "c.toml"]).exits(2).mentions(words)
    }
}

const FLOW: &str = "kind = 'max-multiflow'\nedges = FILE\nterminals = [1, 3]";
const NETWORK: &str = "kind = 'max-multiflow'\nnetwork = FILE\nterminals = [1, 3]";
const MEDIAN: &str = "kind = 'labeling'
    anchors = [{ variable = 'x', vertex = 'a' }, { variable = 'x', vertex = 'b' }, { variable = 'x', vertex = 'c' }]
    [domain]\nplugin = 'tree-grid'\ntree = FILE";
const MODEL: &str = "kind = 'labeling'\nmodel = FILE\n[domain]\nplugin = 'integer-lattice'";

fn gml(head: &str, edges: &[[u32; 3]]) -> String {
    let edge =
        |[u, v, capacity]: &[u32; 3]| format!("edge [ source {u} target {v} capacity {capacity} u 9 ]\n");
    format!("graph [\n{head}\n{}]", String::from_iter(edges.iter().map(edge)))
}

#[test]
fn opposite_arcs_are_one_edge_with_the_index_of_the_first() {
    let streets = gml("directed 1", &[[1, 2, 5], [2, 1, 5], [3, 2, 4], [2, 3, 4], [1, 3, 1], [3, 1, 2]]);
    let cut = NETWORK.replace("max-multiflow", "multiway-cut");
    let result = saved(&cut, "g.gml", &streets).gives(7.0, &["2 pairs", "2 arcs left over", "another cost"]);
    let edges = result["solution"]["edges"].as_array().unwrap();
    assert_eq!(Vec::from_iter(edges.iter().map(|link| link["edge"].clone())), [json!(2), json!(4), json!(5)]);
    saved(&format!("{NETWORK}\narcs = 'separate'"), "g.gml", &streets).gives(11.0, &["2 pairs"]);
    saved(NETWORK, "g.gml", streets.replace("directed 1", "")).gives(11.0, &[]);
    let table = "u,v,capacity\n1,3,5\n3,1,5.0\n";
    saved(FLOW, "g.csv", table).gives(10.0, &["problem.arcs"]);
    saved(&format!("{FLOW}\narcs = 'paired'"), "g.csv", table).gives(5.0, &["1 pairs"]);
}

#[test]
fn a_street_is_not_its_own_backup() {
    let keys = "kind = 'terminal-backup'\nnetwork = FILE\nterminals = [1, 3]
                columns.cost = 'km'\ndefaults = { capacity = 1, demand = 2 }";
    let streets = gml("directed 1", &[[1, 3, 1], [3, 1, 1], [1, 2, 5], [2, 1, 5], [2, 3, 4], [3, 2, 4]]);
    saved(keys, "g.gml", streets.replace("capacity", "km")).gives(10.0, &[]);
}

#[test]
fn every_way_to_save_a_path_gives_its_flow() {
    let mut gzip = GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(b"u,v,capacity\n1,2,5\n2,3,4\n").unwrap();
    saved(FLOW, "g.csv.gz", gzip.finish().unwrap()).gives(4.0, &[]);
    let as_gml = gml("", &[[1, 2, 5], [2, 3, 4]]);
    let files: [(&str, &str, &[&str]); 15] = [
        ("g.txt", "1 2 5\n2   3\t4 # last\n", &["no header", "capacity"]),
        ("g.txt", "% from here to there\n1,2,5\n\n# note\n2,3,4\n", &["no header"]),
        ("g.txt", "1 2 5,5\n2 3 4\n", &[]),
        ("g.txt", "1\tNew York\t5\nNew York\t3\t4\n", &[]),
        ("g.txt", "# from to capacity\n1 2 5\n2 3 4\n", &[]),
        ("g.txt", "1 2 {'name': 'a, b', 'capacity': 5}\n2 3 {'capacity': np.float64(4.0)}\n", &[]),
        ("g.txt", "\"from\" \"to\" \"capacity\"\n\"1\" 1 \"a b\" 5\n\"2\" \"a b\" 3 4\n", &["row names"]),
        ("g.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 5\n3 2 4\n", &[]),
        ("g.csv", "u,v,capacity\n1,2,5\n# 1,3,9\n2,3,4\n", &["comment"]),
        ("g.csv", "u,v,capacity\n1.0,1e+05,5\n100000,3,4\n007,3,1\n1,7,1\n", &["1e+05"]),
        (
            "g.csv",
            "u,v,capacity\n1,2,1.7976931348623157e+308\n2,3,3\n1,3,NA\n",
            &["unlimited", "1 of 3 rows"],
        ),
        ("g.gml", "u,v,capacity\n1,2,5\n2,3,4\n", &[]),
        ("g.csv", &as_gml, &[]),
        (
            "g.txt",
            "<NUMBER OF LINKS> 3\n~\tInit\tTerm\tCapacity (veh/h)\t;\n1 2 5 ;\n2 3 4 ;\n3 2 4 ;",
            &["1 pairs"],
        ),
        (
            "g.txt",
            "NODES (\n1\n2\n3\n)\nLINKS (\nA ( 1 2 ) 5 0 0 0 ( )\nB ( 2 3 ) 4 0 0 0 ( 9 9 )\n)",
            &["pre-installed"],
        ),
    ];
    for (name, text, words) in files {
        saved(FLOW, name, text).gives(4.0, words);
        saved(NETWORK, name, text).gives(4.0, words);
    }
}

#[test]
fn what_goes_unused_is_named() {
    let weighted = "source,target,weight\n1,2,5\n2,3,4\n";
    saved(FLOW, "g.csv", weighted).gives(1.0, &["capacity", "weight"]);
    saved(&FLOW.replace("max-", "node-"), "g.csv", weighted).gives(1.0, &["only a node", "weight"]);
    let speeds = "u,v,LinkSpeed,LinkSpeedUnits,LinkSpeedRaw\n1,2,155,M,155e6\n2,3,10,G,1e10\n";
    saved(&format!("{FLOW}\ncolumns.capacity = 'LinkSpeed'"), "g.csv", speeds).gives(10.0, &["mixes", "Raw"]);
    saved(&format!("{FLOW}\ncolumns.capacity = 'bw'"), "g.csv", "u,v,capacity\n1,3,2")
        .is_refused(&["\"bw\""]);
}

#[test]
fn no_row_is_swallowed_or_invented() {
    let quoted = |second: &str| format!("u,v,capacity,note\n1,3,1,\"old\n1,3,2,{second}\n1,3,4,\n");
    saved(FLOW, "g.csv", quoted("12\" pipe")).is_refused(&["g.csv:2", "quote"]);
    saved(FLOW, "g.csv", quoted("12\"")).gives(5.0, &["quote on line 2"]);
    saved(FLOW, "g.csv", "first,second\n1,3\n").is_refused(&["no column \"u\""]);
    saved(FLOW, "g.txt", "1 2 5\n2 3\n").is_refused(&["g.txt:2", "2 cells"]);
}

#[test]
fn nodes_are_known_by_id_and_else_by_label() {
    let nodes = "node [ id 0 label \"1\" ] node [ id 1 label \"R&D K&ouml;ln\" ] node [ id 3 label \"3\" ]";
    let text = gml(nodes, &[[0, 1, 2], [1, 3, 9]]);
    saved(NETWORK, "g.gml", &text).gives(9.0, &["also the label"]);
    saved(&format!("{NETWORK}\ncolumns.node = 'label'"), "g.gml", &text).gives(2.0, &[]);
    saved(&format!("{NETWORK}\ncolumns.node = 'lable'"), "g.gml", &text).is_refused(&["mean \"label\""]);
    let by_label = NETWORK.replace("[1, 3]", "[0, 'R&D Köln']");
    saved(&by_label, "g.gml", &text).gives(2.0, &["among the labels"]);
    saved(&by_label, "g.gml", text.replace("\"3\"", "\"R&D Köln\"")).is_refused(&["both the nodes"]);
}

#[test]
fn graphml_keeps_its_encoding_its_groups_and_its_attributes_apart() {
    let shape = "<y:GroupNode><y:Geometry x='0' y='0'/><y:NodeLabel>Group</y:NodeLabel></y:GroupNode>";
    let text = format!(
        "<?xml version='1.0' encoding='KOI8-R'?><graphml><key id='n' for='node' attr.name='node'/>
         <key id='u' for='edge' attr.name='u'/><graph><node id='g'><data key='d'>{shape}{shape}</data><graph>
         <node id='1'><data key='n'>7</data></node><node id='Омск'/></graph></node>
         <edge source='1' target='Омск'><data key='u'>7</data></edge></graph></graphml>"
    );
    saved(&NETWORK.replace("3]", "'Омск']"), "g.xml", encoding_rs::KOI8_R.encode(&text).0).gives(1.0, &[]);
}

#[test]
fn trees_are_read_as_published() {
    saved(MEDIAN, "t.nwk", "((a:1,b:2):-0.001,c:3);").gives(6.0, &["negative"]);
    saved(MEDIAN, "t.nwk", "((a:1,b:2):-5,c:3);").is_refused(&["negative"]);
    saved(MEDIAN, "t.csv", "((a:0.1,b:0.2),c:0.3);").gives(1.6, &["1 of 4 rows have no length"]);
    for taxa in ["begin trees; translate 1 a, 2 'b', 3 c;", "begin taxa; taxlabels a b c; end; begin trees;"]
    {
        let text =
            format!("#nexus [a; b]\n{taxa}\ntree * t [&lnP=-1] = [&R] ((1:1,2[&r=1]:2)3:1,3:3);\nend;");
        saved(MEDIAN, "t.tre", text).gives(7.0, &[]);
    }
    saved(MEDIAN, "t.csv", "u,v\na,1\nb,1.0\n1,c\n").gives(3.0, &["floats"]);
    saved(&MODEL.replace("model", "anchors"), "a.csv", "variable,vertex\nx,10.0\nx,1e+02\n").gives(90.0, &[]);
}

/// One factor on two variables of `states` states.
fn pair_model(states: i32, print: impl Fn(f64) -> String, cost: impl Fn(f64, f64) -> f64) -> String {
    let value = |entry: i32| print((-cost((entry / states).into(), (entry % states).into())).exp());
    let values = Vec::from_iter((0..states * states).map(value));
    format!("c made up\nMARKOV\n2\n{states} {states}\n1\n2 0 1\n{}\n{}\n", values.len(), values.join(" "))
}

#[test]
fn factors_are_repaired_within_their_digits_and_no_further() {
    let prints: [fn(f64) -> String; 3] = [|x| format!("{x:.5e}"), |x| format!("{x:.7}"), |x| x.to_string()];
    let costs: [fn(f64, f64) -> f64; 2] = [
        |x, y| (x - y).abs() / 3.0,
        |x, y| (x - y).abs() / 3.0 + (x - 4.0).abs() / 7.0 + (y - 4.0).abs() / 11.0,
    ];
    for (print, cost) in prints.into_iter().flat_map(|print| costs.map(|cost| (print, cost))) {
        saved(MODEL, "m.uai", pair_model(12, print, cost)).gives(0.0, &["repaired"]);
    }
    saved(MODEL, "m.uai", pair_model(4, prints[0], |x, y| (x - y).abs().powf(0.999))).is_refused(&["convex"]);
    saved(MODEL, "m.uai", "MARKOV 2 2 2 1 2 0 1 4 1 2 2 3").is_refused(&["convex"]);
    let exact = saved(MODEL, "m.uai", "MARKOV 1 2 1 1 0 2 0.500000 0.250000").with("m.uai.evid", "1 0 1");
    assert_eq!(exact.gives(2_f64.ln(), &["m.uai.evid"])["objective"].to_string(), "0.693147181");
}

#[test]
fn idle_variables_take_no_room() {
    let model = format!("MARKOV 2000 {} 0", "4096 ".repeat(2000));
    let keys = MODEL.replace("[domain]", "anchors = [{ variable = 7, vertex = 5000 }]\n[domain]");
    saved(&keys, "m.uai", model).gives(905.0, &["state 0"]);
}

#[test]
fn two_columns_of_floats_are_rounded_with_a_note() {
    let (cost, capacity) = (0.012_345_678_901_234_567, 71.234_567_890_123_45);
    let table = format!("u,v,cost,capacity\n1,2,{cost},{capacity}\n2,3,{capacity},{cost}\n");
    saved(FLOW, "g.csv", table).gives(cost, &["the costs to", "decimal places"]);
    let mut network = NetworkBuilder::new(Kind::MaxMultiflow).unwrap();
    for (u, v, cost, capacity) in [(1, 2, cost, capacity), (2, 3, capacity, cost), (3, 4, cost, f64::MAX)] {
        network.add_edge(u, v).cost(cost).unwrap().capacity(capacity).unwrap();
    }
    network.add_terminal(1).unwrap().add_terminal(4).unwrap();
    let problem = network.build().unwrap();
    let report = problem.solve().unwrap();
    assert!(problem.verify(&report).is_ok() && report.notes[0].contains("rounded"));
}

#[test]
fn a_float_residue_among_the_costs_is_rounded_away() {
    let keys = FLOW.replace("max-", "min-cost-");
    saved(&keys, "g.csv", "u,v,cost\n1,2,5.551115123125783e-17\n2,3,12.5\n").gives(12.5, &["the costs to"]);
}

#[test]
fn a_name_that_may_be_a_gap_and_a_table_without_rows_get_a_note() {
    saved(FLOW, "g.csv", "u,v\n1,2\n1,#N/A\n#N/A,3\n").gives(1.0, &["g.csv:3", "#N/A"]);
    let keys = "kind = 'node-multiflow'\nedges = [{ u = 1, v = 2 }, { u = 2, v = 3 }]\nterminals = [1, 3]\nnodes = FILE";
    saved(keys, "n.csv", "node,capacity\n").gives(1.0, &["no rows"]);
}

#[test]
fn a_vast_cell_is_not_echoed_whole() {
    let vast = "7".repeat(1_000_000);
    let files = [
        (FLOW, "g.csv", format!("u,v,capacity\n1,3,{vast}\n")),
        (FLOW, "g.csv", format!("u,v\n1,{vast}\n")),
        (NETWORK, "g.max", format!("p max 3 1\na 1 {vast} 1\n")),
        (MEDIAN, "t.nwk", format!("({vast},{vast});")),
        (MODEL, "m.uai", format!("MARKOV 1 1 1 1 0 1 -{vast}")),
    ];
    for (keys, name, text) in files {
        assert!(saved(keys, name, text).is_refused(&["more characters"]).stderr.len() < 2000);
    }
}
