//! The dual of the minimum-cost multiflow problem, as an L-convex function on a star.
//!
//! A potential puts each node on the star, and each terminal on its own ray. Its value,
//! Σ demand × height − Σ capacity × max(distance − cost, 0), is at most the cost of any multiflow, and the
//! best is equal to the least cost. Heights count halves of a unit of cost, so each edge's term bends at an
//! even distance, as L-convexity on a tree requires.

use lconvex_sdk::{Error, Result, Vertex};

use super::star::{Place, Star};
use crate::descent::{Proof, Task};
use crate::input::network::Network;
use crate::objective::{Function, Objective, Penalty};
use crate::problems::Context;

pub(super) struct Potential {
    pub places: Vec<Place>,
    /// Twice its value.
    pub halves: i128,
    /// False if the descent was stopped.
    pub is_optimal: bool,
}

impl Potential {
    /// The demands must be feasible.
    pub fn best(
        context: &mut Context,
        network: &Network,
        star: &Star,
        costs: &[i128],
        demands: &[i128],
        stage: &'static str,
    ) -> Result<Self> {
        // Some best potential has every level of a ray crossed by an edge that is no longer than its cost.
        let total = costs
            .iter()
            .try_fold(1_i128, |sum, &cost| sum.checked_add(cost))
            .filter(|&total| total < 1 << 120);
        let beyond_all = 8 << total.ok_or_else(Error::overflow)?.ilog2();
        let objective = negated_dual(network, star, |edge| 2 * costs[edge], demands, beyond_all)?;
        let task = Task {
            spread: 2 * costs.iter().copied().max().unwrap_or(0),
            proof: Proof::Elsewhere,
            unit: -0.5 / 10_f64.powi((network.cost_places + network.capacity_places) as i32),
            ..Task::new(&objective, stage)
        };
        let minimum = context.solver.minimize(&star.domain, &task, all_at_centre(network, star))?;
        Ok(Self {
            places: star.places(&minimum.point)?,
            halves: -minimum.value,
            is_optimal: minimum.finished,
        })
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
    length: impl Fn(usize) -> i128,
    demands: &[i128],
    top: i128,
) -> Result<Objective> {
    let mut objective = Objective::new(network.node_count());
    for (index, edge) in network.edges.iter().enumerate().filter(|(_, edge)| edge.u != edge.v) {
        let penalty = match edge.capacity {
            Some(0) => continue,
            Some(capacity) => Penalty::new(Function::Hinge(length(index)), capacity),
            None => Penalty::new(Function::Within(length(index)), 0),
        };
        let penalty = objective.add_penalty(penalty);
        objective.add_link([edge.u, edge.v], penalty);
    }
    for (ray, (terminal, &demand)) in network.terminals.iter().zip(demands).enumerate() {
        // Every point of another ray is further from this one than the centre is, and so forbidden.
        let penalty =
            objective.add_penalty(Penalty { offset: top, ..Penalty::new(Function::Capped, demand) });
        objective.add_anchor(terminal.node, star.vertex(ray, top)?, penalty);
    }
    Ok(objective)
}
