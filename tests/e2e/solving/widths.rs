//! Inputs near the limit of 128 bits.

use super::{config, image, rows, verified};

/// A path whose middle edge is free.
fn path_with_a_free_edge(cost: &str, capacity: &str) -> String {
    let edges = rows(
        [cost, "0", cost]
            .iter()
            .enumerate()
            .map(|(at, cost)| format!("u = {at}, v = {}, cost = '{cost}', capacity = '{capacity}'", at + 1)),
    );
    format!("kind = 'max-multiflow'\nedges = {edges}\nterminals = [0, 3]")
}

fn objective(text: &str, settings: &[&str]) -> String {
    verified(text, settings).objective().unwrap().to_string()
}

#[test]
fn free_edges_leave_room_for_capacities_of_17_digits() {
    assert_eq!(
        objective(&path_with_a_free_edge("1234.56", "0.12345678901234567"), &[]),
        "0.12345678901234567"
    );
}

#[test]
fn a_small_network_has_room_for_wide_node_capacities() {
    let text = "kind = 'node-multiflow'\nterminals = ['a', 'b']
                edges = [{ u = 'a', v = 1 }, { u = 1, v = 'b' }, { u = 'a', v = 2 }, { u = 2, v = 'b' }]
                nodes = [{ node = 1, capacity = 0.00012345678901234567 }, { node = 2, capacity = 1e9 }]";
    assert_eq!(objective(text, &[]), "1000000000.00012345678901234567");
}

#[test]
fn the_rounding_that_a_refusal_names_does_fit() {
    let float = "0.0012345678901234567";
    let on_a_tree = format!(
        "kind = 'labeling'
         anchors = [{{ variable = 'x', vertex = 'a', weight = 7{float} }}, {{ variable = 'x', vertex = 'c', weight = 99 }}]
         [domain]\nplugin = 'tree-grid'
         edges = [{{ u = 'a', v = 'b', length = {float} }}, {{ u = 'b', v = 'c', length = 1000 }}]"
    );
    let on_a_line = format!(
        "kind = 'labeling'\ndefaults = {{ function = 'square', weight = 7{float} }}
         anchors = [{{ variable = 'x', vertex = 0 }}, {{ variable = 'x', vertex = 1000000000000 }}]
         [domain]\nplugin = 'integer-lattice'"
    );
    let through_nodes = "kind = 'node-multiflow'\nterminals = ['a', 'b']
                         edges = [{ u = 'a', v = 1 }, { u = 1, v = 2 }, { u = 2, v = 'b' }]
                         nodes = [{ node = 1, capacity = 1e-30 }, { node = 2, capacity = 1e15 }]";
    let in_a_table =
        "kind = 'labeling'\ntables = [{ scope = ['x'], rows = [[0, 6.123233995736766e-17], [1, 1e9]] }]
                      [domain]\nplugin = 'integer-lattice'";
    let folder = tempfile::tempdir().unwrap();
    let file = image(&folder, "image", 2, 255, &[0, 255]);
    let in_an_image = format!("kind = 'image-restoration'\n{file}data_weight = 1e-30\nsmooth_weight = 1e9");
    for text in [
        in_a_table,
        &in_an_image,
        &on_a_tree,
        &on_a_tree.replace("length = 1000", "length = 1e21"),
        &on_a_line,
        through_nodes,
    ] {
        assert_advice_fits(text);
    }
}

fn assert_advice_fits(text: &str) {
    let message = lconvex::solve(&config(text, &[])).expect_err(text).to_string();
    let advice = &message[message.find("problem.decimals = ").expect(&message)..];
    assert_eq!(verified(text, &[&advice.replace(' ', "")]).status.name(), "optimal");
}

fn on_the_lattice(keys: &str) -> String {
    format!("kind = 'labeling'\n{keys}\n[domain]\nplugin = 'integer-lattice'")
}

#[test]
fn offsets_starts_and_listed_values_count_towards_the_rounding() {
    let squares = "defaults = { function = 'square', weight = 1.2345678901234567 }";
    let anchors = "anchors = [{ variable = 'x', vertex = 0 }, { variable = 'y', vertex = 100000 }]";
    let link = "links = [{ u = 'x', v = 'y' }]";
    for keys in [
        format!("{squares}\nlinks = [{{ u = 'x', v = 'y', offset = 1e13 }}]"),
        format!("{squares}\nstart = [{{ variable = 'x', vertex = 10000000000000 }}]"),
        format!("{}\n{link}\nfunctions.f = [0, 0.12345678901234567, 1000]", squares.replace("square", "f")),
        format!("defaults.function = 'f'\n{link}\nfunctions.f = [0, 1e-30, 1e20]"),
        format!("{}\n{link}", squares.replace("square", "hinge 0.00012345678901234567")),
    ] {
        assert_advice_fits(&on_the_lattice(&format!("{anchors}\n{keys}")));
    }
    let folder = tempfile::tempdir().unwrap();
    let file = image(&folder, "image", 2, 255, &[0, 100]);
    for kind in ["image-restoration", "phase-unwrapping"] {
        assert_advice_fits(&format!("kind = '{kind}'\n{file}smooth = 'f'\nfunctions.f = [0, 1e-30, 1e9]"));
    }
}

#[test]
fn no_rounding_is_named_where_none_helps() {
    let text = on_the_lattice(
        "defaults = { function = 'square', weight = 1e30 }
         anchors = [{ variable = 'x', vertex = 0 }, { variable = 'x', vertex = 100000 }]",
    );
    assert!(lconvex::solve(&config(&text, &[])).unwrap_err().to_string().ends_with("in a larger unit"));
}
