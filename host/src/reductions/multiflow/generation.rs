//! Path generation: finds an optimal potential by descending on the part of the network that matters.
//!
//! Problem: a cheapest multiflow uses few of the edges, and a descent on all of them would spend its time on
//! dragging the others along. So each round is one phase of cost scaling on a [`Subgraph`]. Shortest paths then
//! extend its potential to the whole network, the paths that turn out too short are added, and slack chains go.
//! Invariant: each terminal has a ceiling on its height, which is the price of leaving demand unmet, so that the
//! subgraph need not be feasible. A ceiling grows whenever it is reached. Once an exact phase reaches none, and
//! no path is too short, the extension is as good as the subgraph's optimum, and so is optimal.
//! Complexity: one phase and one run of Dijkstra's algorithm a round. Rounds that refine nothing have a budget;
//! when it is spent, plain scaling takes over on all edges.
//! Heights and lengths count half units of cost.

use lconvex_sdk::{Error, Result};

use super::columns;
use super::extension::{self, Extension, Overlap};
use super::isolation::Isolation;
use super::near::Near;
use super::phase::Dual;
use super::prices::Prices;
use super::star::{RayPoint, Star};
use super::subgraph::Subgraph;
use crate::model::{Edge, EdgeId, Network, Node, TerminalId};
use crate::reductions::context::Context;
use crate::report::Witness;

/// A round makes the stride this many bits finer, and one more if its phase took few iterations.
const REFINEMENT_BITS: u32 = 2;
const QUICK_PHASE: u64 = 16;
/// But the stride stays within this many bits of how far the potential still has to go.
const REACH_BITS: u32 = 3;
/// A chain with more strides of slack than this is dropped.
const KEPT_SLACK: i128 = 2;
/// The budget, in chains descended on for each edge of the network.
const BUDGET: usize = 6;
/// Extending the potential along this many edges costs as much as descending on one chain.
const EXTENSION_SPEED: usize = 32;
/// If over two ceilings in five are reached in this many successive rounds, the demands probably fill their cuts.
/// Such demands need most of the network, and heights far beyond the distances between terminals.
const CEILING_ROUNDS: u32 = 4;
/// From this round on, any ceiling that is reached is worth the minimum cuts that test the demands.
const DOUBTFUL_ROUND: u32 = 11;

/// How a search for a potential ended.
pub(super) enum Outcome {
    Optimal,
    Stopped,
    Infeasible(Witness),
}

pub(super) struct Generation<'a> {
    network: &'a Network,
    /// The network with its chains contracted. The first nodes are the terminals.
    edges: &'a [Edge],
    node_count: usize,
    star: &'a Star,
    demands: &'a [i128],
    /// Whether the demands are known to be feasible.
    is_feasible: bool,
    /// Costs are multiplied by this. If it exceeds 1, a free edge costs 1.
    factor: i128,
    /// No terminal of a feasible network needs to rise this far.
    highest: i128,
    ceilings: Vec<i128>,
    forest: Box<dyn Extension>,
    prices: Prices,
    pub subgraph: Subgraph<'a>,
    /// Whether the subgraph has every edge that may be used, and keeps them.
    is_whole: bool,
    /// Chains are dropped only at a phase finer than this, so that none comes and goes for ever.
    pruned_at: u32,
    /// For each junction of the subgraph.
    pub points: Vec<RayPoint>,
    /// The stride is 2 to this power.
    phase: u32,
}

impl<'a> Generation<'a> {
    pub fn new(
        network: &'a Network,
        reduced: &'a Subgraph,
        star: &'a Star,
        demands: &'a [i128],
        is_feasible: bool,
        factor: i128,
    ) -> Result<Self> {
        let (edges, node_count) = (&reduced.chains[..], reduced.junctions.len());
        let highest = highest(edges, factor)?;
        Ok(Self {
            network,
            edges,
            node_count,
            star,
            demands,
            is_feasible,
            factor,
            highest,
            ceilings: vec![highest; demands.len()],
            forest: extension::new(edges, node_count, |edge| Some(2 * cost(&edges[edge], factor)), highest),
            prices: Prices::default(),
            subgraph: Subgraph::new(edges, node_count, Node::zip(demands).map(|terminal| terminal.0)),
            is_whole: false,
            pruned_at: u32::MAX,
            points: Vec::new(),
            phase: 0,
        })
    }

    /// The potential on all nodes.
    pub fn extension(&self) -> Vec<RayPoint> {
        (0..self.node_count as u32).map(|node| self.forest.point(Node(node))).collect()
    }

    /// Without scaling, it is one descent from the centre on all edges, as in the paper.
    pub fn solve(&mut self, context: &mut Context, near: Option<(&Near, &Subgraph)>) -> Result<Outcome> {
        let fits = |near: &Near| near.potential.iter().all(|point| point.height <= self.highest);
        if let Some((near, reduced)) =
            near.filter(|near| context.settings.scaling && self.factor == 1 && fits(near.0))
        {
            self.start_near(near, reduced);
        } else if context.settings.scaling {
            self.start_from_regions();
        } else if let Some(witness) = self.bottleneck(context)? {
            return Ok(Outcome::Infeasible(witness));
        } else {
            self.take_all_edges();
            self.forest.grow(&vec![0; self.demands.len()]);
            self.contract();
            self.follow_forest();
        }
        self.run(context, if self.factor == 1 { "potential" } else { "free edges" })
    }

    /// Solves again within the subgraph, where free edges now cost 1 and others `factor` times as much.
    pub fn break_ties(&mut self, context: &mut Context, factor: i128) -> Result<Outcome> {
        let (edges, subgraph) = (self.edges, &self.subgraph);
        (self.factor, self.highest) = (factor, highest(edges, factor)?);
        let length = |edge| subgraph.contains(edge).then(|| 2 * cost(&edges[edge], factor));
        self.forest = extension::new(edges, self.node_count, length, self.highest);
        (self.prices, self.is_whole) = (Prices::default(), true);
        self.ceilings.fill(self.highest);
        let mut points = vec![RayPoint { ray: None, height: 0 }; self.node_count];
        for (&node, point) in subgraph.junctions.iter().zip(&self.points) {
            points[node] = RayPoint { height: point.height * factor, ..*point };
        }
        self.contract();
        self.points = self.subgraph.junctions.iter().map(|&node| points[node]).collect();
        // The remainder counts a chain's free edges.
        let most_free = self.subgraph.chains.iter().map(|chain| chain.cost % factor).max().unwrap_or(0);
        self.phase = if context.settings.scaling { most_free.max(1).ilog2() } else { 0 };
        self.run(context, "free edges")
    }

    fn run(&mut self, context: &mut Context, stage: &'static str) -> Result<Outcome> {
        let places = self.network.cost_places + self.network.capacity_places;
        let unit = -0.5 / self.factor as f64 / 10_f64.powi(places as i32);
        let (mut workspace, mut round, mut ceiling_rounds, mut spent) = (None, 0, 0, 0);
        loop {
            round += 1;
            let iterations = context.solver.iterations();
            let Self { star, demands, ref ceilings, .. } = *self;
            let dual = Dual { star, edges: &self.subgraph.chains, demands, ceilings, stage, unit };
            let tight = dual.improve(&mut context.solver, &mut workspace, &mut self.points, self.phase)?;
            let length = |edge: &Edge| 2 * cost(edge, self.factor);
            self.prices.update(&mut *self.forest, &self.subgraph, self.edges, length, &self.points);
            let heights = Vec::from_iter(self.points[..demands.len()].iter().map(|point| point.height));
            let overlaps = self.forest.grow(&heights);
            let Some(tight) = tight else { return Ok(Outcome::Stopped) };
            let (reached, rise) = self.raise_ceilings()?;
            let (phase, size, short) = (self.phase, self.subgraph.chains.len(), overlaps.len());
            log::debug!("phase {phase}, {size} chains: {short} paths too short, {reached} ceilings reached");
            if self.phase == 0 && reached == 0 && overlaps.is_empty() {
                return Ok(Outcome::Optimal);
            }
            let to_go = overlaps.first().map_or(0, |overlap| overlap.amount).max(rise);
            let mut next = self.next_phase(context.solver.iterations() - iterations, to_go);
            if next >= self.phase {
                spent += self.subgraph.chains.len() + self.edges.len() / EXTENSION_SPEED + 1;
            }
            ceiling_rounds = if 5 * reached > 2 * demands.len() && rise > 0 { ceiling_rounds + 1 } else { 0 };
            let restarts =
                !self.is_whole && (ceiling_rounds >= CEILING_ROUNDS || spent > BUDGET * self.edges.len());
            if (restarts || (reached > 0 && round >= DOUBTFUL_ROUND))
                && let Some(witness) = self.bottleneck(context)?
            {
                return Ok(Outcome::Infeasible(witness));
            }
            if restarts {
                self.take_all_edges();
                // Strides of a few edges move the potential across the network in few iterations.
                next = next.max((2 * self.highest / self.edges.len().max(1) as i128).ilog2());
            }
            if restarts || (!self.is_whole && self.revise(&overlaps, &tight, reached == 0)) {
                self.contract();
                workspace = None;
            }
            self.follow_forest();
            self.phase = next;
        }
    }

    /// After a phase of so many iterations, which has left the potential a distance `to_go`.
    fn next_phase(&self, iterations: u64, to_go: i128) -> u32 {
        let least = if self.is_whole { 0 } else { to_go.max(1).ilog2().saturating_sub(REACH_BITS) };
        self.phase.saturating_sub(REFINEMENT_BITS + u32::from(iterations <= QUICK_PHASE)).max(least)
    }

    /// Joins the terminals whose Voronoi regions touch, and lets each rise halfway to its nearest.
    fn start_from_regions(&mut self) {
        let (count, top) = (self.demands.len(), self.highest);
        let borders = self.forest.grow(&vec![top; count]);
        columns::add(&mut self.subgraph, self.edges, &*self.forest, &borders, self.demands);
        let mut nearest = vec![None; count];
        for border in &borders {
            for ray in border.ends.into_iter().filter_map(|end| self.forest.point(end).ray) {
                nearest[ray].get_or_insert(2 * top - border.amount);
            }
        }
        let mut distances = Vec::from_iter(nearest.iter().flatten().copied());
        distances.sort_unstable();
        let usual = distances.get(distances.len() / 2).map_or(2, |&median| median.max(2));
        self.ceilings = nearest.iter().map(|nearest| nearest.unwrap_or(0).max(usual).min(top)).collect();
        self.contract();
        self.follow_forest();
        for (index, point) in self.points.iter_mut().enumerate() {
            let halfway = point.ray.and_then(|ray| nearest[ray]).unwrap_or(0) / 2;
            point.height = (halfway - (top - point.height)).max(0);
            point.ray = point.ray.filter(|_| point.height > 0 || index < count);
        }
        // A remote terminal has a long way to go, but is not worth many phases for all the others.
        let remote = distances.last().map_or(0, |&farthest| farthest >> (2 * REACH_BITS));
        self.phase = (usual >> REFINEMENT_BITS).max(remote).max(1).ilog2();
    }

    /// Begins at another network's potential, on the edges that its multiflow used.
    fn start_near(&mut self, near: &Near, reduced: &Subgraph) {
        let is_used = |edge: &EdgeId| near.is_used.get(edge.index()).is_none_or(|&is_used| is_used);
        for (chain, _) in EdgeId::zip(self.edges).filter(|(_, chain)| chain.is_usable()) {
            if reduced.route(chain).iter().all(is_used) {
                self.subgraph.insert(chain);
            }
        }
        self.contract();
        let point = |&junction: &Node| near.potential[reduced.junctions[junction]];
        self.points = self.subgraph.junctions.iter().map(point).collect();
        for ((terminal, point), ceiling) in
            TerminalId::zip(self.demands).map(|it| it.0).zip(&mut self.points).zip(&mut self.ceilings)
        {
            (point.ray, *ceiling) = (Some(terminal), (2 * point.height + 4 * near.change).min(self.highest));
        }
        self.phase = near.change.max(1).ilog2();
    }

    /// Returns how many were reached, and the most that one rose.
    fn raise_ceilings(&mut self) -> Result<(usize, i128)> {
        let (mut reached, mut most, stride) = (0, 0, 1 << self.phase);
        for (point, ceiling) in self.points.iter().zip(&mut self.ceilings) {
            if point.height + stride > *ceiling {
                if *ceiling == self.highest && self.phase == 0 && self.is_feasible {
                    return Err(Error::failed(
                        "a terminal rose further than any feasible demand can take it",
                    ));
                }
                let rise = (*ceiling / 4 * 3).max(2 * stride).min(self.highest - *ceiling);
                (reached, most, *ceiling) = (reached + 1, most.max(rise), *ceiling + rise);
            }
        }
        Ok((reached, most))
    }

    /// Adds paths that are too short, and drops slack chains. Returns whether it has changed anything.
    fn revise(&mut self, overlaps: &[Overlap], tight: &[bool], meets_demands: bool) -> bool {
        let (points, chains) = (&self.points, &self.subgraph.chains);
        let may_prune = meets_demands && self.phase < self.pruned_at;
        let slack = EdgeId::zip(chains).filter(|&(index, chain)| {
            let slack = || 2 * chain.cost - points[chain.u].distance(points[chain.v]);
            may_prune && !tight[index] && slack() > KEPT_SLACK << self.phase
        });
        let slack = Vec::from_iter(slack.map(|(index, _)| index));
        // A few slack chains alone do not pay for the flow that the minimizer loses with the old subgraph.
        let prunes = slack.len() > if overlaps.is_empty() { chains.len() / 20 } else { 0 };
        if prunes {
            self.subgraph.remove_chains(&slack);
            self.pruned_at = self.phase;
        }
        columns::add(&mut self.subgraph, self.edges, &*self.forest, overlaps, self.demands);
        prunes || !overlaps.is_empty()
    }

    /// The demands must be feasible, since no ceiling is left.
    fn take_all_edges(&mut self) {
        self.subgraph.insert_all();
        self.ceilings.fill(self.highest);
        self.is_whole = true;
    }

    fn contract(&mut self) {
        self.subgraph.contract(|edge| cost(edge, self.factor));
    }

    /// Puts the junctions where the forest has them.
    fn follow_forest(&mut self) {
        self.points = self.subgraph.junctions.iter().map(|&node| self.forest.point(node)).collect();
    }

    /// Tests the demands, once.
    fn bottleneck(&mut self, context: &mut Context) -> Result<Option<Witness>> {
        if std::mem::replace(&mut self.is_feasible, true) {
            return Ok(None);
        }
        Ok(Isolation::up_to(context, self.network, self.star, self.demands)?.bottleneck(self.network))
    }
}

fn cost(edge: &Edge, factor: i128) -> i128 {
    if factor == 1 { edge.cost } else { (edge.cost * factor).max(1) }
}

/// A height that no terminal of a feasible network needs. Some best potential has every level of a ray crossed by
/// an edge that is not stretched, so its heights are within the total length.
fn highest(edges: &[Edge], factor: i128) -> Result<i128> {
    let total = edges.iter().map(|edge| edge.cost).sum::<i128>().checked_mul(factor);
    let total = total.filter(|&total| total < 1 << 120).ok_or_else(Error::overflow)?;
    Ok(4 * (total + edges.len() as i128 + 1))
}
