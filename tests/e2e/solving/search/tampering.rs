use fastrand::Rng;
use lconvex::{ErrorKind, Findings, Report};
use serde_json::{Value, json};

use super::cuts::Instance;
use super::labelings::spin_glass;
use crate::solving::{config, rows, verified};

/// Five terminals on a ring, whose relaxation buys half of every edge.
fn ring() -> String {
    let edges = rows((0..5).map(|at| format!("u = {at}, v = {}, cost = {}", (at + 1) % 5, 10 + at)));
    format!("kind = 'terminal-backup'\nedges = {edges}\nterminals = [0, 1, 2, 3, 4]")
}

fn searched(text: &str) -> Value {
    serde_json::to_value(verified(text, &["solver.gap=0"])).unwrap()
}

fn verify(text: &str, document: &Value) -> lconvex::Result<Findings> {
    lconvex::verify(&config(text, &[]), &serde_json::from_value::<Report>(document.clone()).unwrap())
}

#[track_caller]
fn rejected(text: &str, document: &Value, edit: impl FnOnce(&mut Value), words: &str) {
    let mut document = document.clone();
    edit(&mut document);
    let fault = verify(text, &document).unwrap_err();
    assert!(fault.kind() == ErrorKind::Failed && fault.to_string().contains(words), "{fault}");
}

fn steps(document: &mut Value) -> &mut Vec<Value> {
    document["certificate"]["tree"]["steps"].as_array_mut().unwrap()
}

fn problems() -> [String; 3] {
    [spin_glass(1, 4, 1, 3), Instance::simplex(&mut Rng::with_seed(1), 4).text("multiway-cut"), ring()]
}

#[test]
fn a_tree_with_a_leaf_missing_is_rejected() {
    for text in problems() {
        let mut document = searched(&text);
        let leaves = Vec::from_iter(
            steps(&mut document).iter().enumerate().filter(|step| step.1 == "leaf").map(|step| step.0),
        );
        assert!(leaves.len() >= 2, "{text}");
        for &leaf in &leaves {
            // The leaf alone, and the leaf with its bound.
            rejected(&text, &document, |it| drop(steps(it).remove(leaf)), "search tree");
            rejected(&text, &document, |it| drop(steps(it).drain(leaf - 1..=leaf)), "search tree");
        }
        rejected(&text, &document, |it| steps(it).push("leaf".into()), "after its last leaf");
        // A tree that ends at its first bound is whole, but proves less.
        let first = steps(&mut document)
            .iter()
            .position(|step| step.get("dual").or(step.get("potential")).is_some())
            .unwrap();
        rejected(
            &text,
            &document,
            |it| drop(steps(it).splice(first + 1.., ["leaf".into()])),
            "the bound from the search tree",
        );
    }
}

#[test]
fn a_reduction_that_may_lose_the_optimum_is_rejected() {
    let [glass, cut, _] = problems();
    let insert = |step: Value| move |it: &mut Value| steps(it).insert(0, step);
    let persistent = |variable: u32| insert(json!({ "persistent": { "label": 0, "variables": [variable] } }));
    // Nodes are numbered as the edges name them: 0 is a terminal, and 1 is not.
    rejected(&cut, &searched(&cut), persistent(1), "may lose by taking label 0");
    rejected(
        &cut,
        &searched(&cut),
        |it| it["certificate"]["tree"]["merges"] = json!([[1, 0]]),
        "may lose by following",
    );
    rejected(
        &cut,
        &searched(&cut),
        |it| it["certificate"]["tree"]["merges"] = json!([[0, 1]]),
        "cannot be merged",
    );
    let keep = Vec::from_iter((0..16).map(|variable| json!([variable, [0]])));
    let tree = json!([{ "dual": { "denominator": 1, "messages": [], "keep": keep } }, { "dual": { "denominator": 1, "messages": [] } }, "leaf"]);
    rejected(
        &glass,
        &searched(&glass),
        |it| it["certificate"]["tree"]["steps"] = tree,
        "the bound from the search tree",
    );
}

#[test]
fn a_cycle_inequality_must_be_closed_and_odd() {
    let text = spin_glass(1, 4, 1, 2);
    // After the 16 anchors, links 17, 19, 21 and 23 run once around the torus.
    let with = |marks: Value| {
        move |it: &mut Value| {
            steps(it)
                .insert(0, json!({ "dual": { "denominator": 1, "messages": [], "cycles": [[1, marks]] } }))
        }
    };
    let mut document = searched(&text);
    rejected(
        &text,
        &document,
        with(json!([[17, true], [19, true], [21, true], [23, true]])),
        "does not hold",
    );
    rejected(&text, &document, with(json!([[17, false], [19, true], [21, true]])), "does not hold");
    with(json!([[17, false], [19, true], [21, true], [23, true]]))(&mut document);
    assert!(verify(&text, &document).is_ok());
}

/// Whatever is changed in a tree, it must not prove a bound above the optimum, and must not cause a panic.
#[test]
fn no_change_to_a_tree_makes_a_worse_solution_optimal() {
    fn numbers<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| numbers(item, found)),
            Value::Object(entries) => entries.values_mut().for_each(|item| numbers(item, found)),
            number => found.extend(number.is_number().then_some(number)),
        }
    }
    let (text, mut rng) = (spin_glass(1, 4, 1, 3), Rng::with_seed(3));
    let (mut document, optimum) =
        (searched(&text), verified(&text, &["solver.gap=0"]).objective().unwrap().scaled(0).unwrap());
    (document["status"], document["bound"]) = ("stopped".into(), (optimum as i64 + 1).into());
    (document["solution"], document["objective"]) = (Value::Null, Value::Null);
    for _ in 0..300 {
        let mut changed = document.clone();
        let mut found = Vec::new();
        numbers(&mut changed["certificate"], &mut found);
        for _ in 0..rng.usize(1..4) {
            let (at, most) = (rng.usize(..found.len()), [3, 40, 100_000, u32::MAX][rng.usize(..4)]);
            *found[at] = rng.u32(..most).into();
        }
        assert!(verify(&text, &changed).is_err(), "{changed}");
    }
}

#[test]
fn a_missing_tree_is_searched_for_again() {
    for text in problems() {
        for gap in ["solver.gap=0", "solver.gap=0.03"] {
            let mut document = serde_json::to_value(verified(&text, &[gap])).unwrap();
            document["certificate"] = json!({});
            assert!(verify(&text, &document).unwrap().unchecked.is_empty(), "{text}");
        }
    }
    let text = spin_glass(5, 7, 1, 3);
    let mut quick =
        serde_json::to_value(verified(&text, &["solver.gap=0", "solver.max_iterations=1"])).unwrap();
    (quick["status"], quick["bound"], quick["certificate"]) =
        ("optimal".into(), quick["objective"].clone(), json!({}));
    rejected(&text, &quick, |_| (), "there is a better solution");
}
