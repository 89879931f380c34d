//! The dual of the minimum-cost multiflow problem, as an L-convex function on a star.
//!
//! Problem: put each node on the star, and each terminal on its own ray, so that
//! Σ demand × height − Σ capacity × max(distance − cost, 0) is greatest. That value is at most the cost of any
//! multiflow, and at its best is equal to the least cost.
//! Invariant: heights count halves of a unit of cost, so each edge's term bends at an even distance, as
//! L-convexity on a tree requires.
//! Complexity: O(log(n × greatest cost)) phases of scaling, with O(n) iterations in each.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.1.

use lconvex_sdk::{Error, Result, Vertex};

use super::coarse::CoarseLengths;
use super::star::{RayPoint, Star, usable_edges};
use crate::descent::{Proof, Task};
use crate::model::{EdgeId, Network, TerminalId};
use crate::objective::{Function, Objective, Penalty};
use crate::reductions::context::Context;

pub(super) struct Potential {
    pub points: Vec<RayPoint>,
    /// Twice its value.
    pub halves: i128,
    /// False if the descent was stopped.
    pub is_optimal: bool,
}

impl Potential {
    /// The demands must be feasible. A `start` must be near the end: there is no scaling from it. The
    /// `costs` are `factor` times the network's, but for those of its free edges.
    pub fn best(
        context: &mut Context,
        network: &Network,
        star: &Star,
        costs: &[i128],
        demands: &[i128],
        start: Option<&[RayPoint]>,
        factor: i128,
    ) -> Result<Self> {
        // Some best potential has every level of a ray crossed by an edge that is no longer than its cost.
        let total = costs
            .iter()
            .try_fold(1_i128, |sum, &cost| sum.checked_add(cost))
            .filter(|&total| total < 1 << 120);
        let beyond_all = 8 << total.ok_or_else(Error::overflow)?.ilog2();
        let lengths: Vec<i128> = costs.iter().map(|cost| 2 * cost).collect();
        let objective = negated_dual(network, star, |edge| lengths[edge], demands, beyond_all)?;
        let coarse = (context.solver.strategy.scaling && start.is_none())
            .then(|| CoarseLengths::new(network, &lengths));

        let coarsen = |objective: &mut Objective, stride| {
            for (penalty, (index, _)) in (0..).zip(usable_edges(network)) {
                let length = coarse.as_ref().map_or(lengths[index], |coarse| coarse.length(index, stride));
                let weight = objective.penalties()[penalty as usize].weight;
                objective.set_penalty(penalty, Penalty::new(Function::Hinge(length), weight));
            }
        };
        let task = Task {
            spread: coarse.as_ref().map_or(0, |coarse| coarse.spread),
            coarsen: Some(&coarsen),
            proof: Proof::Elsewhere,
            unit: -0.5 / factor as f64 / 10_f64.powi((network.cost_places + network.capacity_places) as i32),
            ..Task::new(&objective, if factor == 1 { "potential" } else { "free edges" })
        };
        let start = match start {
            Some(points) => points.iter().map(|&point| star.vertex(point)).collect::<Result<_>>()?,
            None => all_at_centre(network, star),
        };
        let minimum = context.solver.minimize(&star.domain, &task, start)?;
        Ok(Self {
            points: star.points(network, &minimum.point)?,
            halves: -minimum.value,
            is_optimal: minimum.finished,
        })
    }

    /// Whether it stretches no unlimited edge, which only a descent that was stopped can leave it doing.
    pub fn is_feasible(&self, network: &Network) -> bool {
        let mut unlimited = network.edges.iter().filter(|edge| edge.capacity.is_none());
        unlimited.all(|edge| self.points[edge.u].distance(self.points[edge.v]) <= 2 * edge.cost)
    }
}

pub(super) fn all_at_centre(network: &Network, star: &Star) -> Vec<Vertex> {
    vec![star.centre; network.node_count()]
}

/// The objective in which each edge may stretch to its `length` for free, and each terminal gains its
/// demand for every step up to the height `top`.
pub(super) fn negated_dual(
    network: &Network,
    star: &Star,
    length: impl Fn(EdgeId) -> i128,
    demands: &[i128],
    top: i128,
) -> Result<Objective> {
    let mut objective = Objective::new(network.node_count());
    // No best multiflow needs to fill this much, so no best potential stretches an edge that has it.
    let unlimited = demands
        .iter()
        .try_fold(1_i128, |sum, &demand| sum.checked_add(demand))
        .ok_or_else(Error::overflow)?;
    for (index, edge) in usable_edges(network) {
        let penalty = objective
            .add_penalty(Penalty::new(Function::Hinge(length(index)), edge.capacity.unwrap_or(unlimited)));
        objective.add_link([edge.u.0, edge.v.0], penalty);
    }
    for (ray, (terminal, &demand)) in TerminalId::zip(network.terminals.iter().zip(demands)) {
        // Every point of another ray is further from this one than the centre is, and so forbidden.
        let penalty =
            objective.add_penalty(Penalty { offset: top, ..Penalty::new(Function::Capped, demand) });
        objective.add_anchor(
            terminal.node.0,
            star.vertex(RayPoint { ray: Some(ray), height: top })?,
            penalty,
        );
    }
    Ok(objective)
}
