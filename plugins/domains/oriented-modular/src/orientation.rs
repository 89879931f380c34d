//! Admissible orientations: those in which opposite sides of every 4-cycle point the same way.
//!
//! Arcs that are opposite in a 4-cycle are merged into classes by union–find. A graph is orientable when no
//! class holds an arc and its reverse; an admissible orientation then takes one class of each reversed
//! pair, an *orbit*.
//!
//! Invariant: the reverses of a class form a class. Complexity: O(Σ degree²).
//!
//! Source: Karzanov (1998) for orientability and orbits.

use lconvex_sdk::{Decimal, Result, Table};
use petgraph::algo::astar;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;

use crate::graph::{ANY_GRAPH, Arc, Graph, Node, reverse};
use crate::metric::Metric;

/// The most arcs that a message lists.
const LONGEST_CHAIN: usize = 12;

/// For each arc, whether it belongs to the orientation.
pub type Orientation = Vec<bool>;

/// The classes of parallel arcs.
pub struct Orbits {
    classes: UnionFind<Arc>,
    /// The merges that were made, as a forest on the arcs, to explain why two arcs are parallel.
    merges: UnGraph<(), ()>,
}

/// Calls `visit` with the paths of two edges from each vertex to each later one, as pairs of arcs.
fn for_each_two_path<E>(
    graph: &Graph,
    mut visit: impl FnMut(&[[Arc; 2]]) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let mut paths = vec![Vec::new(); graph.node_count()];
    let mut ends: Vec<Node> = Vec::new();
    for start in 0..graph.node_count() {
        for first in graph.arcs_from(start) {
            for second in graph.arcs_from(graph.head(first)).filter(|&arc| graph.head(arc) > start) {
                let end = graph.head(second);
                if paths[end].is_empty() {
                    ends.push(end);
                }
                paths[end].push([first, second]);
            }
        }
        for end in ends.drain(..) {
            visit(&paths[end])?;
            paths[end].clear();
        }
    }
    Ok(())
}

/// Makes two arcs point the same way, and their reverses too. Returns whether that is news.
fn align(classes: &mut UnionFind<Arc>, a: Arc, b: Arc) -> bool {
    classes.union(a, b) | classes.union(reverse(a), reverse(b))
}

/// Takes, of each class and its reverse, the one that `arcs` meets first.
fn first_met(classes: &UnionFind<Arc>, arcs: impl Iterator<Item = Arc>) -> Orientation {
    let mut taken = vec![false; classes.len()];
    arcs.for_each(|arc| taken[classes.find(arc)] |= !taken[classes.find(reverse(arc))]);
    (0..classes.len()).map(|arc| taken[classes.find(arc)]).collect()
}

impl Orbits {
    /// Finds the orbits, or says why the graph cannot be oriented.
    pub fn find(graph: &Graph) -> std::result::Result<Self, String> {
        let mut orbits = Self { classes: UnionFind::new(graph.arc_count()), merges: UnGraph::default() };
        (0..graph.arc_count()).for_each(|_| _ = orbits.merges.add_node(()));
        for_each_two_path(graph, |paths| {
            // Pairing each path with the next two merges as much as pairing it with all others.
            for shift in 1..paths.len().min(3) {
                for (path, other) in paths.iter().zip(paths.iter().cycle().skip(shift)) {
                    orbits.merge(graph, path[0], other[1])?;
                }
            }
            Ok::<(), String>(())
        })?;
        Ok(orbits)
    }

    fn merge(&mut self, graph: &Graph, a: Arc, b: Arc) -> std::result::Result<(), String> {
        if align(&mut self.classes, a, b) {
            for (a, b) in [(a, b), (reverse(a), reverse(b))] {
                self.merges.add_edge(NodeIndex::new(a), NodeIndex::new(b), ());
            }
            if self.classes.equiv(a, reverse(a)) {
                return Err(format!(
                    "the graph is not orientable: across 4-cycles, {}; minimum 0-extension on such a graph is \
                     NP-hard{ANY_GRAPH}",
                    self.chain(graph, a, reverse(a))
                ));
            }
        }
        Ok(())
    }

    /// The arcs from `first` to `last`, each opposite to the next in a 4-cycle.
    fn chain(&self, graph: &Graph, first: Arc, last: Arc) -> String {
        let found = astar(&self.merges, NodeIndex::new(first), |arc| arc.index() == last, |_| 1, |_| 0);
        let mut arcs: Vec<_> =
            found.into_iter().flat_map(|(_, path)| path).map(|arc| graph.describe(arc.index())).collect();
        if arcs.len() > LONGEST_CHAIN {
            let omitted = LONGEST_CHAIN / 2..arcs.len() - LONGEST_CHAIN / 2 + 1;
            let summary = format!("{} more", omitted.len());
            arcs.splice(omitted, [summary]);
        }
        arcs.join(" forces ")
    }

    /// Checks that each orbit has one length.
    pub fn check_lengths(&self, graph: &Graph, table: &Table) -> Result<()> {
        let opposite =
            self.merges.raw_edges().iter().map(|edge| [edge.source().index(), edge.target().index()]);
        let unequal = opposite.filter(|&[a, b]| graph.length(a) != graph.length(b));
        let Some(pair) = unequal.min_by_key(|&[a, b]| a.max(b)) else { return Ok(()) };
        let [earlier, later] = [pair[0].min(pair[1]), pair[0].max(pair[1])];
        let show = |arc: Arc| {
            let [u, v] = [graph.tail(arc & !1), graph.head(arc & !1)].map(|node| graph.name(node));
            format!("{u:?} - {v:?} has length {}", Decimal::new(graph.length(arc), graph.length_places))
        };
        let cause = format!(
            "the edge {} but {}; they are opposite in a 4-cycle, so in one orbit, and lengths must be constant \
             on each orbit{ANY_GRAPH}",
            show(later),
            show(earlier)
        );
        Err(table.invalid(graph.row(later), cause))
    }

    /// The orientation in which the edges were written, if it is admissible.
    pub fn as_written(&self, graph: &Graph, table: &Table) -> Result<Orientation> {
        let mut first_written = vec![None; graph.arc_count()];
        for arc in graph.written_arcs() {
            if let Some(earlier) = first_written[self.classes.find(reverse(arc))] {
                let chain = self.chain(graph, earlier, reverse(arc));
                let cause = format!("the orientation is not admissible: across 4-cycles, {chain}");
                return Err(table.invalid(graph.row(arc), cause));
            }
            first_written[self.classes.find(arc)].get_or_insert(arc);
        }
        Ok(first_met(&self.classes, graph.written_arcs()))
    }

    /// A well-oriented orientation if there is one, and otherwise a greedy approach to one.
    ///
    /// An interval is complemented unless it contains a chain of two edges that lies in no 4-cycle. So
    /// the two edges of such a path should both point to its middle, or both away.
    pub fn zigzag(&self, graph: &Graph) -> Orientation {
        let mut classes = self.classes.clone();
        let Ok(()) = for_each_two_path(graph, |paths| {
            if let [[first, second]] = *paths
                && !classes.equiv(first, second)
            {
                align(&mut classes, first, reverse(second));
            }
            Ok::<(), std::convert::Infallible>(())
        });
        first_met(&classes, graph.written_arcs())
    }

    /// An orientation that leads away from a corner. On a grid of k dimensions its neighbourhoods have
    /// 2ᵏ members, against up to 3ᵏ for a zigzag.
    pub fn outward(&self, graph: &Graph, metric: &Metric) -> Orientation {
        let hops = metric.row(metric.farthest(0));
        let mut arcs: Vec<Arc> = (0..graph.arc_count()).collect();
        arcs.sort_by_key(|&arc| hops[graph.tail(arc)]);
        first_met(&self.classes, arcs.into_iter())
    }
}
