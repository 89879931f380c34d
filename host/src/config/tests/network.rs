use lconvex_sdk::Result;

use crate::Config;
use crate::model::{Data, Edge, Network, Node, Problem};

fn problem(kind: &str, tables: &str) -> Result<Problem> {
    Ok(Config::from_text(&format!("[problem]\nkind = '{kind}'\n{tables}"))?.read()?.0)
}

fn read(kind: &str, tables: &str) -> Result<Network> {
    let Data::Network(network) = problem(kind, tables)?.data else { panic!("{kind} has no network") };
    Ok(network)
}

#[test]
fn numbers_keep_every_digit_in_a_common_unit() {
    let tables = "edges = [{ u = 7, v = 'b', cost = 27.344285714285714, capacity = 0.5 }, { u = 'b', v = 'b', cost = 1 }]
                  terminals = [{ node = '7', demand = 0.25 }, { node = 'b' }]";
    let network = read("min-cost-multiflow", tables).unwrap();
    assert_eq!((network.cost_places, network.capacity_places), (15, 2));
    assert_eq!(
        network.edges[0],
        Edge { u: Node(0), v: Node(1), cost: 27_344_285_714_285_714, capacity: Some(50) }
    );
    assert_eq!(network.edges[1], Edge { u: Node(1), v: Node(1), cost: 10_i128.pow(15), capacity: None });
    assert_eq!((network.terminals[1].node, network.demands()), (Node(1), vec![25, 100]));
}

#[test]
fn unlisted_nodes_take_the_default_capacity() {
    let tables = "edges = [{ u = 'a', v = 'b' }, { u = 'b', v = 'c' }]\nterminals = ['a', 'c']
                  nodes = [{ node = 'b', capacity = inf }]\ndefaults = { capacity = 3 }";
    assert_eq!(read("node-multiflow", tables).unwrap().node_capacities, [Some(3), None, Some(3)]);
}

#[test]
fn a_wide_input_is_refused_with_the_rounding_that_fits() {
    let tables = "edges = [{ u = 'a', v = 'b', capacity = 1e-30 }, { u = 'a', v = 'b', capacity = 1e20 }]\nterminals = ['a', 'b']";
    let message = read("multiway-cut", tables).unwrap_err().to_string();
    let advice = &message[message.find("decimals = ").expect(&message)..];
    assert_eq!(read("multiway-cut", &format!("{tables}\n{advice}")).unwrap().edges[0].capacity, Some(0));
}

#[test]
fn errors_name_the_line_and_the_nearest_name() {
    let edges = "edges = [{ u = 'Oslo', v = 'Bergen', capacity = 1.5, cost = 1 }]";
    let faults = [
        (
            "max-multiflow",
            "terminals = [\n'Oslo',\n'Bregen']",
            "config:6: the terminal \"Bregen\" is no node of the network; did you mean \"Bergen\"?",
        ),
        ("max-multiflow", "terminals = ['Oslo', 'Oslo']", "config:4: the terminal \"Oslo\" is listed twice"),
        (
            "max-multiflow",
            "terminls = []",
            "config:4: unknown key \"problem.terminls\"; did you mean \"terminals\"?",
        ),
        (
            "terminal-backup",
            "",
            "config:3: the capacity 1.5 is not whole, and terminal-backup buys whole units",
        ),
    ];
    for (kind, terminals, message) in faults {
        assert_eq!(read(kind, &format!("{edges}\n{terminals}")).unwrap_err().to_string(), message);
    }
}

#[test]
fn accents_are_one_name_and_other_lookalikes_get_a_note() {
    let tables = "edges = [{ u = 'Köln', v = 'Bonn' }, { u = 'Ko\u{308}ln', v = 'BONN.' }]\nterminals = ['Köln', 'Bonn']";
    assert_eq!(read("multiway-cut", tables).unwrap().node_count(), 3);
    assert_eq!(
        problem("multiway-cut", tables).unwrap().notes,
        ["\"Bonn\" and \"BONN.\" look alike, but are two different nodes"]
    );
}
