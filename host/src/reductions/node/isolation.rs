//! The largest side of a minimum cut between one terminal and all the others.
//!
//! Problem: find the *region* of a terminal, whose *border* is a least set of nodes that isolates it, and a
//! flow through the region that fills the border.
//! Invariant: the flow network holds only the nodes that a search has reached, each as an entry and an exit.
//! Complexity: one maximum flow, on the nodes that are nearer than the terminals which take it up.
//! Source: Ford and Fulkerson's splitting of nodes; Picard and Queyranne, Math. Prog. Study 13 (1980), for the
//! minimum cuts as the closed sets of the residual network.

use lconvex_flow::{ArcId, Capacity, Forest, LazyArcs, Network as FlowNetwork, NodeId};
use lconvex_sdk::{Control, Result};

use super::capacities::NodeNetwork;
use super::contacts::Contacts;
use super::spokes::{EdgeFlow, Spoke, Spokes};
use crate::model::{EdgeId, Node};

/// Of a node that is not in the flow network.
const ABSENT: NodeId = NodeId::MAX;

/// The exit of the terminal, which is the first node.
const SOURCE: NodeId = 1;

pub(super) struct Region {
    /// The terminal is among them.
    pub nodes: Vec<Node>,
    /// Each with the spokes that fill it.
    pub border: Vec<(Node, Vec<Spoke>)>,
}

/// What is known of a node of the residual network.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Unknown,
    /// The present search came to it from this node.
    From(NodeId),
    /// It is on the terminal's side.
    Inside,
    /// It has a way to another terminal.
    Outside,
}

/// An edge in one direction, from an exit to an entry.
#[derive(Clone, Copy)]
struct Crossing {
    arc: ArcId,
    edge: EdgeId,
}

/// Finds the regions of a network, one after another.
pub(super) struct Isolation<'a> {
    nodes: &'a NodeNetwork<'a>,
    /// The terminal that is being isolated.
    terminal: Node,
    /// Who is adjacent to which terminal, once the regions so far are contracted.
    contacts: Contacts,
    /// The entry of each node. Its exit is the next number.
    entries: Vec<NodeId>,
    /// For each entry and exit, its node and whether the exit has its arcs.
    present: Vec<(Node, bool)>,
    crossings: Vec<Crossing>,
    /// How many nodes and edges all searches have looked at.
    pub work: usize,
}

impl<'a> Isolation<'a> {
    pub fn new(nodes: &'a NodeNetwork<'a>) -> Self {
        let edges = nodes.network.edges.iter().map(|edge| [edge.u, edge.v]);
        Self {
            nodes,
            terminal: Node::default(),
            contacts: Contacts::of(nodes.network, edges),
            entries: vec![ABSENT; nodes.network.node_count()],
            present: Vec::new(),
            crossings: Vec::new(),
            work: 0,
        }
    }

    /// The region of `terminal`. Later regions will keep clear of it and of its border.
    pub fn region<C: Capacity>(&mut self, terminal: Node, control: &Control) -> Result<Region> {
        self.present.drain(..).for_each(|(node, _)| self.entries[node] = ABSENT);
        self.crossings.clear();
        self.terminal = terminal;
        let mut flows = FlowNetwork::with_nodes(0);
        self.entry(&mut flows, terminal);
        flows.add_excess(SOURCE, C::narrow(self.nodes.unlimited));
        let least = Forest::default().max_flow(&mut flows, self, control)?.to_vec();
        let reach = self.largest_side(&mut flows, least);

        let carried = self.crossings.iter().filter_map(|&Crossing { arc, edge }| {
            let ([exit, entry], flow) =
                (flows.ends(arc), C::narrow(self.nodes.unlimited) - flows.residual(arc));
            let is_carried = flow > C::ZERO && reach[exit as usize] == Reach::Inside;
            is_carried.then(|| EdgeFlow { edge, tail: exit / 2, head: entry / 2, flow: flow.into() })
        });
        let mut spokes = Spokes::new(self.present.len(), carried.collect());
        let mut region = Region { nodes: Vec::new(), border: Vec::new() };
        for (index, (&(node, _), reach)) in (0..).zip(self.present.iter().zip(reach.chunks(2))) {
            if reach[1] == Reach::Inside {
                region.nodes.push(node);
            } else if reach[0] == Reach::Inside {
                self.contacts.add(node, terminal);
                region.border.push((node, std::iter::from_fn(|| spokes.take(index)).collect()));
            }
        }
        Ok(region)
    }

    /// The entry of a node, which is added if it is new. The neighbours of other terminals are sinks.
    #[inline]
    fn entry<C: Capacity>(&mut self, flows: &mut FlowNetwork<C>, node: Node) -> NodeId {
        if self.entries[node] == ABSENT {
            let (entry, exit) = (flows.add_node(), flows.add_node());
            let is_sink = self.contacts.has_other_than(node, self.terminal);
            if node != self.terminal {
                flows.add_arc([entry, exit], [C::narrow(self.nodes.capacities[node]), C::ZERO], C::ZERO);
            }
            if is_sink {
                flows.add_excess(exit, -C::narrow(self.nodes.unlimited));
            }
            self.entries[node] = entry;
            self.present.push((node, is_sink));
        }
        self.entries[node]
    }

    /// Enlarges the `least` side of a minimum cut by each exit beyond it that has no way to a sink.
    fn largest_side<C: Capacity>(&mut self, flows: &mut FlowNetwork<C>, least: Vec<NodeId>) -> Vec<Reach> {
        let mut reach = vec![Reach::Unknown; flows.node_count()];
        least.iter().for_each(|&node| reach[node as usize] = Reach::Inside);
        let (mut inside, mut queue) = (least, Vec::new());
        while let Some(node) = inside.pop() {
            let exit = node | 1;
            if reach[exit as usize] != Reach::Unknown {
                continue;
            }
            match self.find_way_out(flows, exit, &mut reach, &mut queue) {
                Some(mut node) => {
                    while let Reach::From(before) =
                        std::mem::replace(&mut reach[node as usize], Reach::Outside)
                    {
                        node = before;
                    }
                    for &node in &queue {
                        if reach[node as usize] != Reach::Outside {
                            reach[node as usize] = Reach::Unknown;
                        }
                    }
                }
                None => {
                    queue.iter().for_each(|&node| reach[node as usize] = Reach::Inside);
                    inside.extend(&queue);
                }
            }
            self.work += queue.len();
        }
        reach
    }

    /// Searches breadth first from `start`, for a sink or for a node with an arc to the outside.
    fn find_way_out<C: Capacity>(
        &mut self,
        flows: &mut FlowNetwork<C>,
        start: NodeId,
        reach: &mut Vec<Reach>,
        queue: &mut Vec<NodeId>,
    ) -> Option<NodeId> {
        queue.clear();
        queue.push(start);
        reach[start as usize] = Reach::From(start);
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            if flows.excess(node) < C::ZERO {
                return Some(node);
            }
            self.expand(flows, node);
            reach.resize(flows.node_count(), Reach::Unknown);
            for head in flows.residual_heads(node) {
                match reach[head as usize] {
                    Reach::Outside => return Some(node),
                    Reach::Unknown => {
                        reach[head as usize] = Reach::From(node);
                        queue.push(head);
                    }
                    Reach::From(_) | Reach::Inside => {}
                }
            }
            next += 1;
        }
        None
    }
}

impl<C: Capacity> LazyArcs<C> for Isolation<'_> {
    #[inline]
    fn expand(&mut self, flows: &mut FlowNetwork<C>, exit: NodeId) -> bool {
        let (node, is_expanded) = &mut self.present[exit as usize / 2];
        if exit % 2 == 1 && !std::mem::replace(is_expanded, true) {
            let (around, unlimited) = (self.nodes.adjacency.around(*node), C::narrow(self.nodes.unlimited));
            self.work += around.len();
            for &(edge, next) in around {
                if next != self.terminal {
                    let entry = self.entry(flows, next);
                    let arc = flows.add_arc([exit, entry], [unlimited, C::ZERO], C::ZERO);
                    self.crossings.push(Crossing { arc, edge });
                }
            }
        }
        true
    }
}
