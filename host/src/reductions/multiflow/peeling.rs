//! A minimum cut around every terminal, by cuts around whole groups of them.
//!
//! Problem: for each terminal, find a set of least boundary that holds it and no other terminal. One flow for
//! each terminal may cross the whole network, which would make k passes over it.
//! Invariant: the *regions* are disjoint, and each holds the least cuts of its terminals. For if S is a minimum
//! cut around some of them, then by submodularity their least cuts lie in S, and those of the others outside it.
//! So each *level* deals the terminals of every region into three groups, and peels a minimum cut off it for
//! each. What is left then belongs to no terminal. With two groups, the heavier would keep all the core of a
//! well-connected network; of three, each is outweighed by the others, and keeps little.
//! Complexity: O(log(total capacity)) levels of three descents, each of one step on variables of two labels.
//! Source: the isolating cut lemma of Li and Panigrahi, FOCS 2020.

use std::cmp::Reverse;

use lconvex_sdk::coordinates::Coordinates;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Error, Options, Result, Table, Variable, Vertex};

use super::star::usable_edges;
use crate::descent::Task;
use crate::model::{EdgeId, Network, Node, TerminalId};
use crate::objective::{Function, Objective, Penalty, PenaltyId};
use crate::reductions::context::Context;

const GROUPS: usize = 3;

/// How many [`Penalties`] are at hand.
const REMEMBERED: usize = 1024;

/// For each node, the terminal whose cut holds it. No path of unlimited edges may join two terminals.
pub(super) fn isolate(context: &mut Context, network: &Network) -> Result<Vec<Option<TerminalId>>> {
    let mut peeling = Peeling::new(context, network)?;
    let mut regions = vec![TerminalId::zip(&network.terminals).map(|(terminal, _)| terminal).collect()];
    while !regions.is_empty() {
        let dealt: Vec<_> = regions.into_iter().map(|terminals| peeling.deal(terminals)).collect();
        for turn in 0..GROUPS {
            let groups: Vec<&[TerminalId]> =
                dealt.iter().filter_map(|groups| groups.get(turn)).map(Vec::as_slice).collect();
            if network.terminals.len() == 2 && turn == 1 {
                // Between two terminals, the other side of the same cut will do.
                return Ok(peeling.owners.into_iter().map(|owner| owner.or(Some(groups[0][0]))).collect());
            }
            peeling.peel(context, &groups)?;
        }
        regions = dealt.into_iter().flatten().filter(|group| group.len() > 1).collect();
        peeling.begin_level(&regions);
    }
    Ok(peeling.owners)
}

/// A region goes by the name of one of its terminals.
type Region = Option<TerminalId>;

struct Peeling<'a> {
    network: &'a Network,
    /// One edge, or else one ray. A node is in a cut if it has left the centre.
    domain: DomainHandle,
    centre: Vertex,
    inside: Vertex,
    /// More than any minimum cut.
    unlimited: i128,
    /// The capacity at each terminal, which is an estimate of its cut.
    weights: Vec<i128>,
    /// For each node, the region that it is in, until it is peeled off.
    regions: Vec<Region>,
    /// For each node that has been peeled off, its region of the next level, or for good.
    owners: Vec<Region>,
    /// Holds every edge with an end in a region.
    edges: Vec<EdgeId>,
}

/// The part that a node plays in one cut.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Source,
    Variable(Variable),
    Sink,
}

impl<'a> Peeling<'a> {
    fn new(context: &Context, network: &'a Network) -> Result<Self> {
        let plugin = &context.domain.handle;
        // On a ray a step could also lead further out, and a step of three labels is no plain cut.
        let (options, [centre, inside]) =
            match plugin.description().settings.iter().any(|it| it.key == "edges") {
                true => (
                    Options::default().with_table("edges", Table::of_edges([(0, 1)])),
                    [0, 1].map(Coordinates::Number),
                ),
                false => {
                    (Options::default().with_list("star", [0]), [Coordinates::Centre, Coordinates::Ray(0, 1)])
                }
            };
        let domain = plugin.open_domain(&options)?;
        let (mut edges, mut weights) =
            (Vec::with_capacity(network.edges.len()), vec![1; network.terminals.len()]);
        let mut unlimited = 1;
        for (index, edge) in usable_edges(network) {
            edges.push(index);
            unlimited += edge.capacity.unwrap_or(0);
            for terminal in [edge.u, edge.v].into_iter().filter_map(|end| network.terminal_at[end]) {
                weights[terminal] = edge.capacity.unwrap_or(i128::MAX).saturating_add(weights[terminal]);
            }
        }
        Ok(Self {
            network,
            centre: domain.vertex(centre)?,
            inside: domain.vertex(inside)?,
            domain,
            unlimited,
            weights,
            regions: vec![Some(TerminalId(0)); network.node_count()],
            owners: vec![None; network.node_count()],
            edges,
        })
    }

    /// Deals terminals into groups of about equal weight. The lightest group comes first.
    fn deal(&self, mut terminals: Vec<TerminalId>) -> Vec<Vec<TerminalId>> {
        terminals.sort_by_key(|&terminal| Reverse(self.weights[terminal]));
        let mut groups = vec![(0_i128, Vec::new()); GROUPS.min(terminals.len())];
        for terminal in terminals {
            groups[0].0 = groups[0].0.saturating_add(self.weights[terminal]);
            groups[0].1.push(terminal);
            groups.sort_by_key(|(weight, members)| (*weight, members.len()));
        }
        groups.into_iter().map(|group| group.1).collect()
    }

    /// Makes regions of the cuts around these groups, and drops all other nodes.
    fn begin_level(&mut self, groups: &[Vec<TerminalId>]) {
        let mut is_open = vec![false; self.network.terminals.len()];
        groups.iter().for_each(|group| is_open[group[0]] = true);
        for (region, owner) in self.regions.iter_mut().zip(&mut self.owners) {
            *region = owner.take_if(|name| is_open[*name]);
        }
        let (edges, regions) = (&self.network.edges, &self.regions);
        self.edges.retain(|&edge| regions[edges[edge].u].or(regions[edges[edge].v]).is_some());
    }

    /// Peels a minimum cut around each group off its region. The regions are different, so one descent does.
    fn peel(&mut self, context: &mut Context, groups: &[&[TerminalId]]) -> Result<()> {
        let network = self.network;
        let (mut roles, mut heirs) =
            (vec![Role::Sink; network.node_count()], vec![None; network.terminals.len()]);
        let mut peeled = Vec::new();
        for group in groups {
            for node in group.iter().map(|&terminal| network.terminals[terminal].node) {
                self.regions[node].into_iter().for_each(|region| heirs[region] = Some(group[0]));
                roles[node] = Role::Source;
                peeled.push(node);
            }
        }
        let heir = |region: Region| heirs[region?];
        let is_variable =
            |&(node, &region): &(Node, &Region)| heir(region).is_some() && !network.is_terminal(node);
        let variables: Vec<Node> =
            Node::zip(&self.regions).filter(is_variable).map(|(node, _)| node).collect();
        (0..).zip(&variables).for_each(|(variable, &node)| roles[node] = Role::Variable(variable));

        if !variables.is_empty() {
            let objective = self.boundary(&roles, variables.len())?;
            let unit = 0.1_f64.powi(network.capacity_places as i32);
            let task = Task { unit, ..Task::new(&objective, "isolating cuts") };
            let minimum = context.solver.minimize(&self.domain, &task, vec![self.centre; variables.len()])?;
            if !minimum.finished {
                return Err(Error::interrupted());
            }
            let moved = variables.into_iter().zip(minimum.point).filter(|&(_, vertex)| vertex != self.centre);
            peeled.extend(moved.map(|(node, _)| node));
        }
        peeled.into_iter().for_each(|node| self.owners[node] = heir(self.regions[node].take()));
        Ok(())
    }

    /// The capacity that leaves the cuts. To a region, all that lies outside it is a sink.
    fn boundary(&self, roles: &[Role], variables: usize) -> Result<Objective> {
        let (mut objective, mut penalties) = (Objective::new(variables), Penalties::default());
        // The capacity that joins each variable to sinks, and to sources.
        let (mut pulls, mut constant) = (vec![[0; 2]; variables], 0);
        objective.reserve(self.edges.len() + variables);
        for edge in self.edges.iter().map(|&edge| &self.network.edges[edge]) {
            let capacity = edge.capacity.unwrap_or(self.unlimited);
            let (u, v) = (roles[edge.u], roles[edge.v]);
            let is_inner = self.regions[edge.u] == self.regions[edge.v];
            let mut add = |ends| match ends {
                (Role::Variable(u), Role::Variable(v)) => {
                    let penalty = penalties.linear(&mut objective, capacity);
                    objective.add_link([u, v], penalty);
                }
                (Role::Variable(variable), fixed) | (fixed, Role::Variable(variable)) => {
                    let pull = &mut pulls[variable as usize][usize::from(fixed == Role::Source)];
                    *pull = self.unlimited.min(*pull + capacity);
                }
                (u, v) if u != v => constant += capacity,
                _ => {}
            };
            if is_inner {
                add((u, v));
            } else {
                [u, v].into_iter().for_each(|end| add((end, Role::Sink)));
            }
        }
        for (variable, [to_sinks, to_sources]) in (0..).zip(pulls) {
            constant += to_sinks.min(to_sources);
            if to_sinks != to_sources {
                let penalty = penalties.linear(&mut objective, (to_sources - to_sinks).abs());
                objective.add_anchor(
                    variable,
                    if to_sources > to_sinks { self.inside } else { self.centre },
                    penalty,
                );
            }
        }
        objective.add_constant(Cost::new(constant)?)?;
        Ok(objective)
    }
}

/// The latest penalty for each remainder of a weight. Most networks have few capacities, and share them all.
struct Penalties([(i128, PenaltyId); REMEMBERED]);

impl Default for Penalties {
    fn default() -> Self {
        Self([(0, 0); REMEMBERED])
    }
}

impl Penalties {
    /// `weight` must be positive.
    fn linear(&mut self, objective: &mut Objective, weight: i128) -> PenaltyId {
        let latest = &mut self.0[weight as usize % REMEMBERED];
        if latest.0 != weight {
            *latest = (weight, objective.add_penalty(Penalty::new(Function::Linear, weight)));
        }
        latest.1
    }
}
