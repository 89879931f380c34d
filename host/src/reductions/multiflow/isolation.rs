//! Disjoint cuts around the terminals, and the test of the demands in one step of the descent.
//!
//! With no costs and rays one edge long, a potential is a family of disjoint sets, one for each terminal,
//! and is worth Σ (demand − capacity of the boundary) over the terminals inside theirs. Least isolating cuts
//! can be chosen disjoint, so the best potential holds one for every terminal whose demand it cannot carry.
//! Complexity: one local problem, in which a terminal has nodes and arcs only where its flow gets to. With no
//! demand to limit it that is too far, so the cuts of all terminals are found by [`peeling`].

use lconvex_sdk::{Decimal, Error, Result};

use super::peeling;
use super::potential::negated_dual;
use super::star::{Star, usable_edges};
use crate::descent::{Proof, Task};
use crate::model::{Edge, EdgeId, Network, Node, TerminalId};
use crate::reductions::context::Context;
use crate::report::{Link, Name, Witness};

pub(super) struct Isolation {
    /// For each node, the terminal whose set holds it.
    pub owners: Vec<Option<TerminalId>>,
    /// The capacity of each set's boundary.
    pub capacities: Vec<i128>,
}

impl Isolation {
    /// A minimum cut around each terminal. No path of unlimited edges may join two of them.
    pub fn of_all(context: &mut Context, network: &Network) -> Result<Self> {
        Ok(Self::new(network, peeling::isolate(context, network)?))
    }

    /// A least cut around each terminal for which that is less than its demand. That there is none is
    /// proved later, by the multiflow.
    pub fn up_to(context: &mut Context, network: &Network, star: &Star, demands: &[i128]) -> Result<Self> {
        let edges = usable_edges(network).map(|(_, edge)| (edge, 0));
        let terminals = network.terminals.iter().zip(demands).map(|(at, &demand)| (at.node.0, demand, 1));
        let objective = negated_dual(star, network.node_count(), edges, terminals)?;
        let task = Task {
            proof: Proof::Elsewhere,
            unit: 0.1_f64.powi(network.capacity_places as i32),
            ..Task::new(&objective, "feasibility")
        };
        let minimum =
            context.solver.minimize(&star.domain, &task, vec![star.centre; network.node_count()])?;
        if !minimum.finished {
            return Err(Error::interrupted());
        }
        let owners = minimum.point.iter().map(|&vertex| Ok(star.point(vertex)?.ray));
        Ok(Self::new(network, owners.collect::<Result<_>>()?))
    }

    fn new(network: &Network, owners: Vec<Option<TerminalId>>) -> Self {
        let mut isolation = Self { owners, capacities: vec![0; network.terminals.len()] };
        for edge in &network.edges {
            for terminal in isolation.cut_by(edge).into_iter().flatten() {
                isolation.capacities[terminal] += edge.capacity.unwrap_or(0);
            }
        }
        isolation
    }

    /// The terminals on whose boundary an edge lies.
    pub fn cut_by(&self, edge: &Edge) -> [Option<TerminalId>; 2] {
        let owners = [edge.u, edge.v].map(|node| self.owners[node]);
        if owners[0] == owners[1] { [None; 2] } else { owners }
    }

    /// The cut of the terminal that is furthest from its demand, if any falls short.
    pub fn bottleneck(&self, network: &Network) -> Option<Witness> {
        let isolated = TerminalId::zip(&network.terminals)
            .filter(|&(index, terminal)| self.owners[terminal.node] == Some(index));
        let shortfalls =
            isolated.map(|(index, terminal)| (terminal.demand - self.capacities[index], index, terminal));
        let (missing, index, terminal) =
            shortfalls.filter(|short| short.0 > 0).min_by_key(|short| -short.0)?;
        let boundary =
            EdgeId::zip(&network.edges).filter(|(_, edge)| self.cut_by(edge).contains(&Some(index)));
        Some(Witness::Bottleneck {
            terminal: network.name(terminal.node),
            nodes: self.named(network).swap_remove(index.index()).1,
            edges: boundary.map(|(edge, _)| Link::of(network, edge)).collect(),
            demand: Decimal::new(terminal.demand, network.capacity_places),
            missing: Decimal::new(missing, network.capacity_places),
        })
    }

    /// Each terminal with its set.
    pub fn named(&self, network: &Network) -> Vec<(Name, Vec<Name>)> {
        let mut sets: Vec<_> =
            network.terminals.iter().map(|terminal| (network.name(terminal.node), Vec::new())).collect();
        for (node, owner) in Node::zip(&self.owners) {
            owner.iter().for_each(|&terminal| sets[terminal].1.push(network.name(node)));
        }
        sets
    }
}
