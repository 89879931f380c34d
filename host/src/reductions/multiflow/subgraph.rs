//! A set of edges, with its dangling trees cut off and each path of degree-2 nodes contracted to one *chain*.
//!
//! No path between terminals enters a dangling tree, and one that enters a chain follows it to its end.
//! Complexity: linear in the nodes, and in the edges of the set.

use super::star::RayPoint;
use crate::model::{Edge, EdgeId, Node};
use crate::reductions::network::HalfPath;

pub(super) struct Subgraph<'a> {
    edges: &'a [Edge],
    members: Vec<EdgeId>,
    is_member: Vec<bool>,
    nodes: Vec<Incidence>,
    terminal_count: usize,
    /// The nodes that chains end at: the terminals, in order, and then those of degree 3 or more, or pinned.
    pub junctions: Vec<Node>,
    /// Their ends are indices of `junctions`. Each has the sum of its edges' costs and their least capacity.
    pub chains: Vec<Edge>,
    /// The edges of each chain, from its `u` to its `v`, and where each chain begins among them.
    routes: Vec<EdgeId>,
    route_starts: Vec<u32>,
    /// The nodes that were cut off, each with the node that it hung on, leaves first.
    dangling: Vec<[Node; 2]>,
}

#[derive(Clone, Copy, Default)]
struct Incidence {
    degree: u32,
    /// The XOR of the edges' indices. Of two edges, each gives the other.
    edges: u32,
    junction: Option<Node>,
    is_pinned: bool,
}

impl<'a> Subgraph<'a> {
    /// With none of the `edges` yet.
    pub fn new(edges: &'a [Edge], node_count: usize, terminals: impl Iterator<Item = Node>) -> Self {
        let (junctions, mut nodes) = (Vec::from_iter(terminals), vec![Incidence::default(); node_count]);
        Node::zip(&junctions).for_each(|(junction, &node)| nodes[node].junction = Some(junction));
        let (is_member, terminal_count) = (vec![false; edges.len()], junctions.len());
        let (members, chains, routes, route_starts, dangling) = Default::default();
        Self {
            edges,
            members,
            is_member,
            nodes,
            terminal_count,
            junctions,
            chains,
            routes,
            route_starts,
            dangling,
        }
    }

    pub fn contains(&self, edge: EdgeId) -> bool {
        self.is_member[edge]
    }

    /// The chains stay as they are until [`contract`](Self::contract) is called.
    pub fn insert(&mut self, edge: EdgeId) {
        if !self.is_member[edge] {
            self.members.push(edge);
            self.toggle(edge);
        }
    }

    /// Inserts every edge that can carry flow.
    pub fn insert_all(&mut self) {
        let usable = EdgeId::zip(self.edges).filter(|(_, edge)| edge.is_usable());
        usable.for_each(|(edge, _)| self.insert(edge));
    }

    pub fn remove_chains(&mut self, chains: &[EdgeId]) {
        for &chain in chains {
            self.span(chain).for_each(|at| self.toggle(self.routes[at]));
        }
        self.members.retain(|&edge| self.is_member[edge]);
    }

    fn toggle(&mut self, edge: EdgeId) {
        self.is_member[edge] ^= true;
        for end in [self.edges[edge].u, self.edges[edge].v] {
            let node = &mut self.nodes[end];
            node.degree = if self.is_member[edge] { node.degree + 1 } else { node.degree - 1 };
            node.edges ^= edge.0;
        }
    }

    /// No chain will pass through this node.
    pub fn pin(&mut self, node: Node) {
        self.nodes[node].is_pinned = true;
    }

    pub fn contract(&mut self, cost: impl Fn(&Edge) -> i128) {
        let edges = self.edges;
        self.junctions.drain(self.terminal_count..).for_each(|node| self.nodes[node].junction = None);
        self.cut_dangling_trees();
        for (node, at) in (0..).map(Node).zip(&mut self.nodes) {
            if at.degree + u32::from(at.is_pinned) > 2 && at.junction.is_none() {
                at.junction = Some(Node(self.junctions.len() as u32));
                self.junctions.push(node);
            }
        }
        self.chains.clear();
        self.routes.clear();
        self.route_starts = vec![0];
        // An edge that has been walked counts as no member until all have been.
        for &first in &self.members {
            let mut ends = [edges[first].u, edges[first].v].into_iter().filter(|_| self.is_member[first]);
            let Some((mut node, u)) = ends.find_map(|end| Some((end, self.nodes[end].junction?))) else {
                continue;
            };
            let (mut chain, mut edge) = (Edge { u, v: u, cost: 0, capacity: None }, first);
            chain.v = loop {
                self.routes.push(edge);
                (self.is_member[edge], node) = (false, edges[edge].other_end(node));
                chain.cost += cost(&edges[edge]);
                chain.capacity = chain.capacity.into_iter().chain(edges[edge].capacity).min();
                match self.nodes[node].junction {
                    Some(junction) => break junction,
                    None => edge = EdgeId(self.nodes[node].edges ^ edge.0),
                }
            };
            self.chains.push(chain);
            self.route_starts.push(self.routes.len() as u32);
        }
        self.routes.iter().for_each(|&edge| self.is_member[edge] = true);
    }

    fn cut_dangling_trees(&mut self) {
        self.dangling.clear();
        for mut node in (0..self.nodes.len() as u32).map(Node) {
            while let Incidence { degree: 1, edges, junction: None, .. } = self.nodes[node] {
                let next = self.edges[EdgeId(edges)].other_end(node);
                self.toggle(EdgeId(edges));
                self.dangling.push([std::mem::replace(&mut node, next), next]);
            }
        }
        self.members.retain(|&edge| self.is_member[edge]);
    }

    fn span(&self, chain: EdgeId) -> std::ops::Range<usize> {
        self.route_starts[chain] as usize..self.route_starts[chain.index() + 1] as usize
    }

    /// The edges along a chain.
    pub fn route(&self, chain: EdgeId) -> &[EdgeId] {
        &self.routes[self.span(chain)]
    }

    /// The path that a path along chains stands for.
    pub fn expand_path(&self, HalfPath { ends, edges: chains, halves }: HalfPath) -> HalfPath {
        let (mut junction, mut edges) = (ends[0], Vec::new());
        for chain in chains {
            match self.chains[chain].u == junction {
                true => edges.extend(self.route(chain)),
                false => edges.extend(self.route(chain).iter().rev()),
            }
            junction = self.chains[chain].other_end(junction);
        }
        HalfPath { ends: ends.map(|end| self.junctions[end]), edges, halves }
    }

    /// A potential of the same value on all nodes, given one on the junctions for `factor` times the costs.
    pub fn expand_potential(&self, of_junctions: &[RayPoint], factor: i128) -> Vec<RayPoint> {
        let mut points = vec![RayPoint { ray: None, height: 0 }; self.nodes.len()];
        self.junctions.iter().zip(of_junctions).for_each(|(&node, &point)| points[node] = point);
        for (index, chain) in EdgeId::zip(&self.chains) {
            let (mut node, end, route) = (self.junctions[chain.u], of_junctions[chain.v], self.route(index));
            let mut stretch = (points[node].distance(end) - 2 * factor * chain.cost).max(0);
            for edge in route[..route.len() - 1].iter().map(|&edge| &self.edges[edge]) {
                let stretch = if edge.capacity == chain.capacity { std::mem::take(&mut stretch) } else { 0 };
                let point = points[node].towards(end, 2 * factor * edge.cost + stretch);
                node = edge.other_end(node);
                points[node] = point;
            }
        }
        self.dangling.iter().rev().for_each(|&[node, support]| points[node] = points[support]);
        points
    }
}
