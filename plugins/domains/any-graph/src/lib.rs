//! The `any-graph` domain of lconvex: any connected graph, or labels that are all 1 apart (the Potts model).
//!
//! A tree or another orientable modular graph behaves as it does in its own domain, so that the descent
//! solves what it can. Any other graph has no steps, and the host searches.

mod general;
mod paths;

use general::{General, largest_component};
use lconvex_oriented_modular::OrientedModular;
use lconvex_sdk::{
    Description, Domain, Label, Measure, Options, Properties, Relation, Result, SettingKind, Shape, Side,
    Table, Vertex,
};
use lconvex_tree_grid::TreeGrid;

lconvex_sdk::export_plugin!(bundled domain AnyGraph);

enum AnyGraph {
    Tree(TreeGrid),
    Modular(Box<OrientedModular>),
    General(General),
}

/// Hands each of these methods to the graph that was recognised.
macro_rules! delegate {
    ($(fn $method:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[inline]
        fn $method(&self, $($argument: $type),*) -> $output {
            match self {
                Self::Tree(graph) => graph.$method($($argument),*),
                Self::Modular(graph) => graph.$method($($argument),*),
                Self::General(graph) => graph.$method($($argument),*),
            }
        }
    )*};
}

impl Domain for AnyGraph {
    fn describe() -> Description {
        let example = |edges: &str| {
            let mut table = Table::new("edges", 3);
            (1..).zip(edges.split(' ')).for_each(|(line, edge)| {
                table.push(line, &[&edge[..1], &edge[1..2], &edge[2..]]);
            });
            Options::default().with_table("edges", table)
        };
        Description::new("any-graph", env!("CARGO_PKG_VERSION"), "Any connected graph, or Potts labels")
            .setting("edges", SettingKind::edges(), "the edges, with any lengths")
            .setting("labels", SettingKind::List, "the names of vertices that are all 1 apart")
            .setting(
                "largest_component",
                SettingKind::Flag,
                "leaves out the vertices that the rest cannot reach",
            )
            .example(example("ab3 bc1.5 cd4 de1 ea9 bd2 ef0 fg7"))
            .example(Options::default().with_list("labels", ["road", "water", "field"]))
            .example(example("ab1 bc2 bd3"))
            .example(example("ab1 bc2 cd1 da2"))
    }

    fn open(options: &Options) -> Result<Self> {
        let edges = options.table("edges").filter(|_| options.flag("largest_component") == Some(true));
        if let Some(edges) = edges.filter(|_| !options.has("labels")) {
            return Self::open(&Options::default().with_table("edges", largest_component(edges)?));
        }
        let general = General::open(options)?;
        let two_labels = options
            .list("labels")
            .filter(|labels| labels.len() == 2)
            .map(|labels| Options::default().with_table("edges", Table::of_edges([(labels[0], labels[1])])));
        let options = two_labels.as_ref().unwrap_or(options);
        if !options.has("edges") {
            return Ok(Self::General(general));
        }
        let recognised = TreeGrid::open(options)
            .map(Self::Tree)
            .or_else(|_| OrientedModular::open(options).map(|graph| Self::Modular(graph.into())));
        Ok(recognised.unwrap_or_else(|reason| {
            log::debug!("there is no descent on this graph: {reason}");
            Self::General(general)
        }))
    }

    fn coarsened(&self, stride: i128) -> Option<Self> {
        if let Self::Tree(tree) = self { tree.coarsened(stride).map(Self::Tree) } else { None }
    }

    delegate! {
        fn origin() -> Vertex;
        fn parse(name: &str) -> Result<Vertex>;
        fn name(vertex: Vertex) -> String;
        fn neighbourhood(vertex: Vertex, side: Side) -> Result<Vec<Vertex>>;
        fn distance(a: Vertex, b: Vertex) -> i128;
        fn properties() -> Properties;
        fn vertices(limit: usize) -> Option<Vec<Vertex>>;
        fn length(a: Vertex, b: Vertex) -> i128;
        fn midpoints(a: Vertex, b: Vertex) -> Option<[Vertex; 2]>;
        fn delta_distance(a: Vertex, b: Vertex) -> Option<i128>;
        fn shape(vertex: Vertex, side: Side) -> Result<Shape>;
        fn step(vertex: Vertex, side: Side, label: Label) -> Result<Vertex>;
        fn covers(vertex: Vertex, side: Side) -> Result<Vec<[Label; 2]>>;
        fn measure(measure: Measure, a: Vertex, b: Vertex) -> i128;
        fn tabulate(measure: Measure, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) -> ();
        fn relate(measure: Measure, side: Side, a: Vertex, b: Vertex) -> (i128, Relation);
        fn repeat(from: Vertex, to: Vertex, times: i128) -> Option<Vertex>;
        fn snap(vertex: Vertex) -> Vertex;
        fn adjacency(vertex: Vertex) -> Option<Vec<Vertex>>;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conforms() {
        let report = lconvex_sdk::conformance::test(&plugin().unwrap(), 1);
        assert!(report.passed(), "{report}");
    }

    #[test]
    fn only_what_is_not_modular_lacks_steps() {
        let examples = AnyGraph::describe().examples;
        let pair = Options::default().with_list("labels", ["yes", "no"]);
        let is_modular = |options| plugin().unwrap().open_domain(options).unwrap().is_modular().unwrap();
        let found = Vec::from_iter(examples.iter().chain([&pair]).map(is_modular));
        assert_eq!(found, [false, false, true, true, true]);
    }

    #[test]
    fn the_largest_component_can_be_asked_for() {
        let edges = Table::of_edges([("a", "b"), ("c", "d"), ("e", "d")]);
        let graph = AnyGraph::open(
            &Options::default().with_table("edges", edges).with_text("largest_component", true),
        );
        assert_eq!(
            ["a", "c", "e"].map(|name| graph.as_ref().unwrap().parse(name).is_ok()),
            [false, true, true]
        );
    }

    #[test]
    fn a_graph_in_two_pieces_and_a_repeated_label_are_refused() {
        let refusal = |options| AnyGraph::open(&options).err().unwrap().to_string();
        let pieces = Options::default().with_table("edges", Table::of_edges([("a", "b"), ("c", "d")]));
        assert!(refusal(pieces).contains(r#"no path joins "a" and "c""#));
        assert!(refusal(Options::default().with_list("labels", ["a", "b", "a"])).contains("twice"));
    }
}
