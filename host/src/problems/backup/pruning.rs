//! Sells back what rounding bought in excess: dearest edge first, as many units as every terminal can spare.
//!
//! Each terminal keeps a flow of its demand to the others on the bought edges. To lower an edge, only the
//! terminals that use it look for detours, and each search ends at the edge's other end. Most edges need no
//! search at all: they cross a level set of the potential whose boundary has no unit to spare.
//!
//! Afterwards no single unit can be removed.

use std::cmp::Reverse;

use lconvex_sdk::{Error, Result};
use rustc_hash::FxHashMap;

use super::{Spot, other_end};
use crate::input::network::Network;

/// The bought subgraph, with a flow for each terminal.
pub(super) struct Bought<'a> {
    network: &'a Network,
    units: Vec<i128>,
    incident: Vec<Vec<u32>>,
    is_terminal: Vec<bool>,
    flows: Vec<Flow>,
    /// The terminals whose flow has ever used an edge.
    users: FxHashMap<u32, Vec<usize>>,
    /// How the running search reached each node.
    arrivals: Vec<Option<Arrival>>,
    queue: Vec<u32>,
}

#[derive(Default)]
struct Flow {
    value: i128,
    /// Positive from an edge's `u` to its `v`.
    on_edge: FxHashMap<u32, i128>,
    /// The terminals at which it has ever ended.
    sinks: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Arrival {
    from: u32,
    /// None at the start, and from one sink to another: to a flow, all other terminals are one.
    edge: Option<u32>,
}

impl<'a> Bought<'a> {
    /// Fails unless the units carry every demand.
    pub fn new(network: &'a Network, units: Vec<i128>) -> Result<Self> {
        let mut bought = Self {
            network,
            incident: vec![Vec::new(); network.node_count()],
            is_terminal: vec![false; network.node_count()],
            flows: network.terminals.iter().map(|_| Flow::default()).collect(),
            users: FxHashMap::default(),
            arrivals: vec![None; network.node_count()],
            queue: Vec::new(),
            units,
        };
        for (index, edge) in (0..).zip(&network.edges).filter(|&(index, _)| bought.units[index as usize] > 0)
        {
            [edge.u, edge.v].into_iter().for_each(|node| bought.incident[node as usize].push(index));
        }
        network.terminals.iter().for_each(|terminal| bought.is_terminal[terminal.node as usize] = true);
        for (owner, terminal) in network.terminals.iter().enumerate() {
            if bought.raise(owner, terminal.demand) < terminal.demand {
                let name = network.name(terminal.node);
                return Err(Error::failed(format_args!("rounding left terminal {name} short of its demand")));
            }
        }
        Ok(bought)
    }

    pub fn prune(&mut self, spots: &[Spot]) {
        let tight = tight_edges(self.network, &self.units, spots);
        let mut candidates: Vec<u32> = (0..self.units.len())
            .filter(|&edge| self.units[edge] > 0 && !tight[edge])
            .map(|e| e as u32)
            .collect();
        candidates.sort_by_key(|&edge| Reverse(self.network.edges[edge as usize].cost));
        for edge in candidates {
            let (held, mut needed) = (std::mem::take(&mut self.units[edge as usize]), 0);
            for owner in self.users.get(&edge).cloned().unwrap_or_default() {
                if needed < held {
                    needed = needed.max(self.divert(owner, edge, needed));
                }
            }
            self.units[edge as usize] = needed;
        }
    }

    /// The units on each edge, and the most that each terminal can send to the others.
    pub fn finish(mut self) -> (Vec<i128>, Vec<i128>) {
        let connectivity = (0..self.flows.len()).map(|owner| self.raise(owner, i128::MAX)).collect();
        (self.units, connectivity)
    }

    /// Raises a terminal's flow towards `goal`, and returns its value.
    fn raise(&mut self, owner: usize, goal: i128) -> i128 {
        let source = self.network.terminals[owner].node;
        while self.flows[owner].value < goal {
            match self.augment(owner, source, None, goal - self.flows[owner].value) {
                0 => break,
                sent => self.flows[owner].value += sent,
            }
        }
        self.flows[owner].value
    }

    /// Moves a terminal's flow off an edge that is closed, down to `floor` at most. Returns what remains.
    fn divert(&mut self, owner: usize, edge: u32, floor: i128) -> i128 {
        let ends = self.network.edges[edge as usize];
        let amount = self.flows[owner].on_edge.remove(&edge).unwrap_or(0);
        let (tail, head) = if amount > 0 { (ends.u, ends.v) } else { (ends.v, ends.u) };
        let mut left = amount.abs();
        while left > floor {
            let target = (!self.is_sink(owner, head)).then_some(head);
            match self.augment(owner, tail, target, left - floor) {
                0 => break,
                sent => left -= sent,
            }
        }
        self.flows[owner].on_edge.insert(edge, left * amount.signum());
        left
    }

    fn is_sink(&self, owner: usize, node: u32) -> bool {
        self.is_terminal[node as usize] && node != self.network.terminals[owner].node
    }

    /// How much more of a terminal's flow can leave `from` along `edge`. Sinks only hand flow back.
    fn room(&self, owner: usize, edge: u32, from: u32) -> i128 {
        let amount = self.flows[owner].on_edge.get(&edge).copied().unwrap_or(0);
        let leaving = if self.network.edges[edge as usize].u == from { amount } else { -amount };
        if self.is_sink(owner, from) { -leaving } else { self.units[edge as usize] - leaving }
    }

    /// Sends at most `limit` along a shortest residual path to `target`, or else to any sink.
    fn augment(&mut self, owner: usize, start: u32, target: Option<u32>, limit: i128) -> i128 {
        let mut hops = Vec::new();
        let found = self.search(owner, start, target);
        let mut node = found.unwrap_or(start);
        while let Some(Arrival { from, edge }) = self.arrivals[node as usize].filter(|_| node != start) {
            hops.extend(edge.map(|edge| (from, edge, node)));
            node = from;
        }
        self.queue.drain(..).for_each(|node| self.arrivals[node as usize] = None);
        let amount = hops.iter().map(|&(from, edge, _)| self.room(owner, edge, from)).fold(limit, i128::min);
        for &(from, edge, to) in &hops {
            if self.is_sink(owner, to) && !self.flows[owner].sinks.contains(&to) {
                self.flows[owner].sinks.push(to);
            }
            let flow = self.flows[owner].on_edge.entry(edge).or_insert_with(|| {
                self.users.entry(edge).or_default().push(owner);
                0
            });
            *flow += if self.network.edges[edge as usize].u == from { amount } else { -amount };
        }
        if found.is_some() { amount } else { 0 }
    }

    fn search(&mut self, owner: usize, start: u32, target: Option<u32>) -> Option<u32> {
        self.reach(start, Arrival { from: start, edge: None });
        let (mut next, mut met_sink) = (0, false);
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            if target.map_or_else(|| self.is_sink(owner, node), |target| target == node) {
                return Some(node);
            }
            if self.is_sink(owner, node) && !std::mem::replace(&mut met_sink, true) {
                for index in 0..self.flows[owner].sinks.len() {
                    self.reach(self.flows[owner].sinks[index], Arrival { from: node, edge: None });
                }
            }
            for index in 0..self.incident[node as usize].len() {
                let edge = self.incident[node as usize][index];
                let to = other_end(self.network, edge, node);
                if self.arrivals[to as usize].is_none() && self.room(owner, edge, node) > 0 {
                    self.reach(to, Arrival { from: node, edge: Some(edge) });
                }
            }
        }
        None
    }

    fn reach(&mut self, node: u32, arrival: Arrival) {
        if self.arrivals[node as usize].is_none() {
            self.arrivals[node as usize] = Some(arrival);
            self.queue.push(node);
        }
    }
}

/// Marks the edges that leave a set "beyond some height on a terminal's ray" that holds the terminal and
/// has exactly its demand on its boundary.
fn tight_edges(network: &Network, units: &[i128], spots: &[Spot]) -> Vec<bool> {
    // The heights that each bought edge spans on each ray, as its two events in a sweep.
    let mut events = Vec::new();
    for (index, edge) in network.edges.iter().enumerate().filter(|&(index, _)| units[index] > 0) {
        let (u, v) = (spots[edge.u as usize], spots[edge.v as usize]);
        for (end, other) in [(u, v), (v, u)] {
            let low = if end.ray == other.ray { other.height } else { 0 };
            if let Some(ray) = end.ray.filter(|_| low < end.height) {
                events.extend([(ray, low, true, index), (ray, end.height, false, index)]);
            }
        }
    }
    events.sort_unstable();
    let (mut tight, mut tight_levels_before) = (vec![false; units.len()], vec![0; units.len()]);
    let (mut boundary, mut tight_levels) = (0, 0);
    for level in events.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        for &(_, _, begins, edge) in level {
            if begins {
                (boundary, tight_levels_before[edge]) = (boundary + units[edge], tight_levels);
            } else {
                boundary -= units[edge];
                tight[edge] |= tight_levels > tight_levels_before[edge];
            }
        }
        let (terminal, height) = (network.terminals[level[0].0 as usize], level[0].1);
        tight_levels +=
            u32::from(height < spots[terminal.node as usize].height && boundary == terminal.demand);
    }
    tight
}
