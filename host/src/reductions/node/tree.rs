//! The tree that the balls lie in: a core with an endless ray for each terminal.

use lconvex_sdk::coordinates::Coordinates;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Measure, Options, Result, Table, Vertex};

use crate::model::width::Headroom;
use crate::model::{Network, Plugin, TerminalId};

/// The most that the balls of an edge's ends may be apart. It must be even, and the paper has 2. At twice that, a
/// long step repeats each move an even number of times, and so ends on vertices of the colour that it left. The
/// local problem then changes only where a ball meets another or the centre, and the minimizer keeps the rest.
pub(super) const EDGE_GAP: i128 = 4;

/// Beyond the product of capacities and heights: a diameter is two radii, and an unlimited node counts double.
const HEADROOM_BITS: u32 = 7;

pub(in crate::reductions) struct RayTree {
    pub domain: DomainHandle,
    pub gap: Measure,
    pub minus_diameter: Measure,
    /// A vertex of the core.
    root: Coordinates,
    /// The diameter of the core.
    pub diameter: i128,
    /// How far out the terminals lie.
    pub height: i128,
}

impl RayTree {
    pub fn open(plugin: &Plugin, network: &Network) -> Result<Self> {
        let (options, terminals) = (Options::default().with_text("second", "line"), network.terminals.len());
        // Either height leaves some level of the rays that no gap between neighbouring balls touches.
        let (options, root, diameter, height) = if network.is_trivalent {
            let (edges, diameter) = trivalent_core(terminals);
            let options = options.with_table("first", Table::of_edges(edges)).with_list("rays", 0..terminals);
            (
                options,
                Coordinates::Number(0),
                diameter,
                (EDGE_GAP * network.edges.len() as i128 + 2) * diameter,
            )
        } else {
            (
                options.with_list("first", 0..terminals),
                Coordinates::Centre,
                0,
                EDGE_GAP * (network.node_count() as i128 + 2),
            )
        };
        let unlimited = network.node_capacities.iter().filter(|capacity| capacity.is_none()).count();
        let bits = HEADROOM_BITS + (height * (1 + unlimited as i128)).ilog2();
        network.require_headroom(Headroom::of(bits))?;
        let domain = plugin.handle.open_domain(&options)?;
        let measure = |name| {
            domain
                .properties()
                .measure(name)
                .ok_or_else(|| domain.fault(format_args!("it has no measure {name:?}")))
        };
        Ok(Self {
            gap: measure("gap")?,
            minus_diameter: measure("minus-diameter")?,
            domain,
            root,
            diameter,
            height,
        })
    }

    /// The ball of this radius about the root.
    pub fn ball(&self, radius: i128) -> Result<Vertex> {
        self.domain.ball(self.root, radius)
    }

    /// A ball within an edge's gap of the terminal on `ray` and within half of one of the root; on a star, the least.
    pub fn reaching(&self, ray: TerminalId) -> Result<Vertex> {
        if self.diameter > 0 {
            return self.reaching_all();
        }
        let (inner, outer) = (EDGE_GAP / 2, self.height - EDGE_GAP);
        self.domain.ball(Coordinates::Ray(ray.0, inner.midpoint(outer)), (outer - inner) / 2)
    }

    /// A ball that holds every terminal.
    pub fn reaching_all(&self) -> Result<Vertex> {
        self.ball(self.height + self.diameter)
    }

    /// The point at `height` on the ray of each of `count` terminals, as a ball of radius 0.
    pub fn level(&self, count: usize, height: i128) -> Result<Vec<Vertex>> {
        (0..count as u32).map(|ray| self.domain.ball(Coordinates::Ray(ray, height), 0)).collect()
    }
}

/// A tree of least diameter with the leaves 0 to `leaves` − 1 and all other degrees 3, and that diameter.
fn trivalent_core(leaves: usize) -> (Vec<(usize, usize)>, i128) {
    // Pairing the two oldest subtrees keeps all depths within one of each other.
    let mut subtrees: std::collections::VecDeque<(usize, i128)> = (0..leaves).map(|leaf| (leaf, 0)).collect();
    let (mut edges, mut next) = (Vec::new(), leaves);
    // Three subtrees about a vertex beat two about an edge, if they can be a level lower.
    let branches = if 4 * leaves <= 3 * leaves.next_power_of_two() { 3 } else { 2 };
    while subtrees.len() > branches {
        let pair: Vec<_> = subtrees.drain(..2).collect();
        edges.extend(pair.iter().map(|&(top, _)| (next, top)));
        subtrees.push_back((next, 1 + pair[0].1.max(pair[1].1)));
        next += 1;
    }
    let mut depths: Vec<i128> = subtrees.iter().map(|&(_, depth)| depth).collect();
    depths.sort_unstable();
    match subtrees.make_contiguous() {
        [(a, _), (b, _)] => edges.push((*a, *b)),
        three => edges.extend(three.iter().map(|&(top, _)| (next, top))),
    }
    (edges, depths[branches - 2] + depths[branches - 1] + branches as i128 - 1)
}

#[cfg(test)]
mod tests {
    use petgraph::algo::dijkstra;
    use petgraph::graph::UnGraph;

    use super::*;

    #[test]
    fn the_core_is_trivalent_and_of_least_diameter() {
        for leaves in 2..70 {
            let (edges, diameter) = trivalent_core(leaves);
            let graph = UnGraph::<(), (), usize>::from_edges(edges);
            let from = |vertex| dijkstra(&graph, vertex, None, |_| 1_i128).into_values().max().unwrap();
            assert_eq!(graph.node_indices().map(from).max(), Some(diameter));
            assert!(
                graph
                    .node_indices()
                    .all(|v| graph.neighbors(v).count() == if v.index() < leaves { 1 } else { 3 })
            );
            let most_leaves = |d: i128| if d % 2 == 0 { 3 << (d / 2 - 1) } else { 2 << (d / 2) };
            assert_eq!((1..).find(|&d| most_leaves(d) >= leaves), Some(diameter), "{leaves} leaves");
        }
    }
}
