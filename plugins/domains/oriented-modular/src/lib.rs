//! The `oriented-modular` domain: any finite graph on which minimum 0-extension is tractable.
//!
//! Those are the orientable modular graphs (Karzanov 1998; Hirai 2016). Opening the domain recognises
//! them, and refuses every other graph with a witness.

mod graph;
mod metric;
mod neighbourhoods;
mod orientation;
#[cfg(test)]
mod tests;

use graph::{Graph, Node};
use lconvex_sdk::suggest::suggestion;
use lconvex_sdk::{
    Convexity, Description, Domain, Error, Label, Measure, Options, Port, Properties, Relation, Result,
    SettingKind, Shape, Side, Table, Vertex,
};
use metric::Metric;
use neighbourhoods::{MAX_MEMBERS, Neighbourhoods};
use orientation::Orbits;

/// Up to this size, a neighbourhood is too cheap to be worth giving up a well-oriented graph for.
const SMALL_NEIGHBOURHOOD: usize = 64;

#[doc(hidden)]
pub struct OrientedModular {
    graph: Graph,
    metric: Metric,
    neighbourhoods: Neighbourhoods,
}

fn node(vertex: Vertex) -> Node {
    vertex.0 as Node
}

fn vertex(node: Node) -> Vertex {
    Vertex(node as i128)
}

/// The neighbourhoods under a zigzag orientation, or under an outward one where that makes large ones smaller.
fn choose_orientation(graph: &Graph, metric: &Metric, orbits: &Orbits) -> Option<Neighbourhoods> {
    let zigzag = Neighbourhoods::new(graph, &orbits.zigzag(graph));
    if zigzag.as_ref().is_some_and(|zigzag| zigzag.largest() <= SMALL_NEIGHBOURHOOD) {
        return zigzag;
    }
    let outward = Neighbourhoods::new(graph, &orbits.outward(graph, metric));
    // One ray fewer in a star gains nothing.
    let penalised = |choice: &Neighbourhoods| choice.largest() * if choice.well_oriented() { 1 } else { 2 };
    zigzag.into_iter().chain(outward).min_by_key(penalised)
}

impl OrientedModular {
    fn is_tree(&self) -> bool {
        self.graph.arc_count() < 2 * self.graph.node_count()
    }

    /// The one vertex that continues the step from `previous` to `current` in a straight line.
    fn continuation(&self, previous: Node, current: Node) -> Option<Node> {
        let (graph, metric) = (&self.graph, &self.metric);
        let span = metric.between(previous, current);
        let towards =
            |end: Node| graph.neighbours(current).filter(move |&next| metric.between(end, next) < span);
        let turns = |back: Node, ahead: Node| {
            graph.neighbours(back).any(|corner| corner != current && metric.between(corner, ahead) == 1)
        };
        let members = Side::BOTH.into_iter().flat_map(|side| self.neighbourhoods.members(current, side));
        let mut straight = members.filter(|&next| {
            metric.between(current, next) == span
                && metric.between(previous, next) == 2 * span
                && towards(next).all(|ahead| towards(previous).any(|back| !turns(back, ahead)))
        });
        straight.next().filter(|_| straight.next().is_none())
    }
}

impl Domain for OrientedModular {
    fn describe() -> Description {
        let example = |edges: &str| {
            let edges = edges.split(' ').map(|edge| edge.split_at(1));
            Options::default().with_table("edges", Table::of_edges(edges))
        };
        let grid = "ab bc de ef gh hi ad dg be eh cf fi";
        Description::new("oriented-modular", env!("CARGO_PKG_VERSION"), "Any finite orientable modular graph")
            .setting(
                "edges",
                SettingKind::edges(),
                "The edges; opposite sides of a 4-cycle have equal lengths",
            )
            .setting("directed", SettingKind::Flag, "Takes u -> v as the orientation instead of finding one")
            .example(example(grid))
            .example(example(grid).with_text("directed", true))
            .example(example("ab bc bd de ef"))
            // K_{2,3} with a tail and a square glued on: modular, but not median.
            .example(example("sa sb sc at bt ct tu ax xy yt"))
    }

    fn open(options: &Options) -> Result<Self> {
        let refuse = |cause: String| options.invalid("edges", cause);
        let table = options.table("edges").ok_or_else(|| refuse("oriented-modular needs `edges`".into()))?;
        let directed = options.flag("directed").unwrap_or(false);
        let graph = Graph::read(table, directed, refuse)?;
        let metric = Metric::of_modular(&graph).map_err(refuse)?;
        let orbits = Orbits::find(&graph).map_err(refuse)?;
        orbits.check_lengths(&graph, table)?;
        let neighbourhoods = if directed {
            Neighbourhoods::new(&graph, &orbits.as_written(&graph, table)?)
        } else {
            choose_orientation(&graph, &metric, &orbits)
        };
        let neighbourhoods = neighbourhoods.ok_or_else(|| {
            refuse(format!(
                "a vertex can step to more than {MAX_MEMBERS} others, the limit of oriented-modular; \
                 for a tree, use tree-grid"
            ))
        })?;
        log::debug!(
            "{} vertices; the largest neighbourhood has {}; well-oriented: {}",
            graph.node_count(),
            neighbourhoods.largest(),
            neighbourhoods.well_oriented()
        );
        Ok(Self { graph, metric, neighbourhoods })
    }

    fn origin(&self) -> Vertex {
        vertex(self.metric.centre())
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        self.graph.find(name).map(vertex).ok_or_else(|| {
            let names = (0..self.graph.node_count()).map(|node| self.graph.name(node));
            Error::invalid(format_args!("{name:?} is no vertex of the graph{}", suggestion(name, names)))
        })
    }

    fn name(&self, at: Vertex) -> String {
        self.graph.name(node(at)).into()
    }

    fn neighbourhood(&self, at: Vertex, side: Side) -> Result<Vec<Vertex>> {
        Ok(self.neighbourhoods.members(node(at), side).map(vertex).collect())
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        self.metric.between(node(a), node(b)).into()
    }

    fn properties(&self) -> Properties {
        let well_oriented = self.neighbourhoods.well_oriented();
        let is_zigzag_tree = well_oriented && self.is_tree();
        Properties {
            well_oriented,
            anchors: if is_zigzag_tree { Convexity::Convex } else { Convexity::Linear },
            links: if is_zigzag_tree { Convexity::EvenConvex } else { Convexity::Linear },
            length_places: self.graph.length_places,
            uniform_lengths: self.graph.has_uniform_lengths(),
            ..Properties::default()
        }
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        let count = self.graph.node_count();
        (count <= limit).then(|| (0..count).map(vertex).collect())
    }

    fn length(&self, a: Vertex, b: Vertex) -> i128 {
        // With lengths constant on orbits, all paths with the fewest edges are shortest, and equally long.
        let (mut at, hops, mut total) = (node(a), self.metric.row(node(b)), 0);
        while let Some(arc) = self.graph.arcs_from(at).find(|&arc| hops[self.graph.head(arc)] < hops[at]) {
            (at, total) = (self.graph.head(arc), total + self.graph.length(arc));
        }
        total
    }

    fn delta_distance(&self, a: Vertex, b: Vertex) -> Option<i128> {
        self.neighbourhoods.delta_distance(node(a), node(b))
    }

    fn shape(&self, at: Vertex, side: Side) -> Result<Shape> {
        Ok(self.neighbourhoods.shape(node(at), side))
    }

    fn step(&self, at: Vertex, side: Side, label: Label) -> Result<Vertex> {
        let member = self.neighbourhoods.members(node(at), side).nth(label as usize);
        member.map(vertex).ok_or_else(|| Error::failed(format_args!("no label {label}")))
    }

    fn covers(&self, at: Vertex, side: Side) -> Result<Vec<[Label; 2]>> {
        Ok(self.neighbourhoods.covers(node(at), side))
    }

    fn tabulate(&self, _: Measure, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) {
        for &row in rows {
            let hops = self.metric.row(node(row));
            out.extend(columns.iter().map(|&column| i128::from(hops[node(column)])));
        }
    }

    /// Across a square two steps can cancel, so only on a tree does each change the distance by itself.
    fn relate(&self, _: Measure, side: Side, a: Vertex, b: Vertex) -> (i128, Relation) {
        let port = |from: Node, to: Node| {
            let (mut members, hops) = (self.neighbourhoods.members(from, side), self.metric.row(to));
            let elsewhere = if members.len() == 1 { Port::STILL } else { Port::AWAY };
            members.position(|member| hops[member] < hops[from]).map_or(elsewhere, |ray| Port(ray as Label))
        };
        let relation = match self.is_tree().then(|| [port(node(a), node(b)), port(node(b), node(a))]) {
            None => Relation::Opaque,
            Some([Port::AWAY, _]) if a == b => Relation::Together,
            Some([first, second]) => Relation::Apart(first, second),
        };
        (self.distance(a, b), relation)
    }

    fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        if from == to || times == 0 {
            return Some(from);
        }
        let onward = |(previous, current), _| Some((current, self.continuation(previous, current)?));
        (1..times).try_fold((node(from), node(to)), onward).map(|(_, end)| vertex(end))
    }
}

lconvex_sdk::export_plugin!(bundled domain OrientedModular);
