//! Extends the terminals' heights to a potential on the whole network, by shortest paths.
//!
//! Problem: give each node the greatest height that some terminal's height leaves it, where an edge takes away
//! its length and its price. Where two terminals' regions overlap across an edge, the path that it closes is
//! shorter than their heights allow: a column of the path LP with a negative reduced cost.
//! Invariant: each node has the greatest height that the terminals so far leave it, but a terminal keeps its own.
//! Complexity: Dijkstra's algorithm on a radix heap. Regions overlap little, so they grow one at a time, within
//! the cache. Once that has scanned as many nodes as there are, the rest grow together: 3n scans at most.

use std::cmp::Reverse;
use std::ops::{Add, Sub};

use radix_heap::{Radix, RadixHeapMap};

use super::star::RayPoint;
use crate::model::{Edge, EdgeId, Node, TerminalId};

/// An edge between the regions of two terminals, and by how much they overlap there.
#[derive(Clone, Copy)]
pub(super) struct Overlap {
    pub amount: i128,
    pub edge: EdgeId,
    pub ends: [Node; 2],
}

/// The shortest-path forest of the terminals, in whichever integers hold its heights.
pub(super) trait Extension {
    /// Sets the length of an edge, with its price.
    fn set_length(&mut self, edge: EdgeId, length: i128);

    /// Grows the forest from these heights. Returns the overlaps, the largest first.
    fn grow(&mut self, heights: &[i128]) -> Vec<Overlap>;

    fn point(&self, node: Node) -> RayPoint;

    /// The edge that a node was reached by. A terminal has none.
    fn parent(&self, node: Node) -> Option<EdgeId>;
}

/// For heights up to `highest`. The first nodes are the terminals. An edge with no length is left out.
pub(super) fn new(
    edges: &[Edge],
    node_count: usize,
    length: impl Fn(EdgeId) -> Option<i128>,
    highest: i128,
) -> Box<dyn Extension> {
    match highest {
        ..0x2000_0000 => Box::new(Dijkstra::<i32>::new(edges, node_count, length, highest)),
        0x2000_0000..0x2000_0000_0000_0000 => {
            Box::new(Dijkstra::<i64>::new(edges, node_count, length, highest))
        }
        _ => Box::new(Dijkstra::<i128>::new(edges, node_count, length, highest)),
    }
}

trait Height:
    Radix + Ord + Copy + Default + Add<Output = Self> + Sub<Output = Self> + TryFrom<i128> + Into<i128>
{
    /// The type is chosen to hold twice the greatest height, and no length is taken as more.
    fn of(height: i128) -> Self {
        debug_assert!(Self::try_from(height).is_ok());
        height.try_into().unwrap_or_default()
    }
}

impl Height for i32 {}
impl Height for i64 {}
impl Height for i128 {}

#[derive(Clone, Copy, Default)]
struct Arc<H> {
    head: Node,
    edge: EdgeId,
    length: H,
}

#[derive(Clone, Copy, Default)]
struct Label<H> {
    height: H,
    /// The terminal whose region holds the node, counted from 1; 0 at the centre.
    region: u32,
    /// The edge that it was reached by, or [`ROOT`].
    parent: EdgeId,
}

const ROOT: EdgeId = EdgeId(u32::MAX);

struct Dijkstra<H> {
    /// The arcs out of node v are `starts[v]..starts[v + 1]`.
    starts: Vec<u32>,
    arcs: Vec<Arc<H>>,
    arcs_of_edge: Vec<[u32; 2]>,
    labels: Vec<Label<H>>,
    queue: RadixHeapMap<H, Node>,
    /// No path between terminals that is this long matters.
    longest: i128,
}

impl<H: Height> Dijkstra<H> {
    fn new(
        edges: &[Edge],
        node_count: usize,
        length: impl Fn(EdgeId) -> Option<i128>,
        highest: i128,
    ) -> Self {
        let present =
            || EdgeId::zip(edges).filter_map(|(index, edge)| Some((index, [edge.u, edge.v], length(index)?)));
        let mut starts = vec![0_u32; node_count + 1];
        present().flat_map(|edge| edge.1).for_each(|end| starts[end] += 1);
        (1..=node_count).for_each(|node| starts[node] += starts[node - 1]);
        let mut arcs = vec![Arc::default(); starts[node_count] as usize];
        let (mut arcs_of_edge, longest) = (vec![[0; 2]; edges.len()], 2 * highest);
        for (edge, [u, v], length) in present() {
            arcs_of_edge[edge] = [[u, v], [v, u]].map(|[tail, head]| {
                starts[tail] -= 1;
                arcs[starts[tail] as usize] = Arc { head, edge, length: H::of(length.min(longest)) };
                starts[tail]
            });
        }
        Self {
            starts,
            arcs,
            arcs_of_edge,
            labels: vec![Label::default(); node_count],
            queue: RadixHeapMap::new(),
            longest,
        }
    }

    /// Empties the queue, notes the arcs that may be overlaps, and returns how many nodes it scanned.
    fn settle(&mut self, borders: &mut Vec<(Node, Arc<H>)>) -> usize {
        let mut scanned = 0;
        while let Some((height, node)) = self.queue.pop() {
            let Label { height: known, region, .. } = self.labels[node];
            if height != known {
                continue;
            }
            scanned += 1;
            for &arc in &self.arcs[self.starts[node] as usize..self.starts[node.index() + 1] as usize] {
                let (left, label) = (height - arc.length, &mut self.labels[arc.head]);
                if left > label.height && label.parent != ROOT {
                    *label = Label { height: left, region, parent: arc.edge };
                    self.queue.push(left, arc.head);
                } else if label.region != region && left + label.height > H::default() {
                    borders.push((node, arc));
                }
            }
        }
        self.queue.clear();
        scanned
    }
}

impl<H: Height> Extension for Dijkstra<H> {
    fn set_length(&mut self, edge: EdgeId, length: i128) {
        for arc in self.arcs_of_edge[edge] {
            self.arcs[arc as usize].length = H::of(length.min(self.longest));
        }
    }

    fn grow(&mut self, heights: &[i128]) -> Vec<Overlap> {
        self.labels.fill(Label::default());
        for (node, &height) in Node::zip(heights) {
            self.labels[node] = Label { height: H::of(height), region: node.0 + 1, parent: ROOT };
        }
        // Regions of the greatest height would each cover everything.
        let mut budget =
            if 2 * heights.iter().max().unwrap_or(&0) < self.longest { self.labels.len() } else { 0 };
        let mut borders = Vec::new();
        self.queue.clear();
        for (node, &height) in Node::zip(heights) {
            self.queue.push(H::of(height), node);
            if budget > 0 {
                budget = budget.saturating_sub(self.settle(&mut borders));
            }
        }
        self.settle(&mut borders);
        let overlap = |(node, Arc { head, edge, length }): (Node, Arc<H>)| {
            let [u, v] = [self.labels[node], self.labels[head]];
            let amount = (u.height - length + v.height).into();
            (u.region != v.region && amount > 0).then_some(Overlap { amount, edge, ends: [node, head] })
        };
        let mut overlaps = Vec::from_iter(borders.into_iter().filter_map(overlap));
        overlaps.sort_unstable_by_key(|overlap| (Reverse(overlap.amount), overlap.edge));
        overlaps.dedup_by_key(|overlap| overlap.edge);
        overlaps
    }

    fn point(&self, node: Node) -> RayPoint {
        let Label { height, region, .. } = self.labels[node];
        RayPoint { ray: region.checked_sub(1).map(TerminalId), height: height.into() }
    }

    fn parent(&self, node: Node) -> Option<EdgeId> {
        Some(self.labels[node].parent).filter(|&edge| edge != ROOT)
    }
}
