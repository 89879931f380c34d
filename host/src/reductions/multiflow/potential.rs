//! The dual of the minimum-cost multiflow problem, as an L-convex function on a star.
//!
//! Problem: put each node on the star, and each terminal on its own ray, so that
//! Σ demand × height − Σ capacity × max(distance − cost, 0) is greatest. That value is at most the cost of any
//! multiflow, and at its best is equal to the least cost.
//! Invariant: heights count halves of a unit of cost, so each edge's term bends at an even distance, as
//! L-convexity on a tree requires.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.1.

use lconvex_sdk::{Error, Result, Variable};

use super::star::{RayPoint, Star};
use crate::model::{Edge, Network, TerminalId};
use crate::objective::{Function, Objective, Penalty};

/// Twice the value of a potential, unless it stretches an unlimited edge.
pub(super) fn value(network: &Network, demands: &[i128], points: &[RayPoint]) -> Option<i128> {
    let mut gains = network
        .terminals
        .iter()
        .zip(demands)
        .map(|(terminal, &demand)| (demand, points[terminal.node].height));
    let gain =
        gains.try_fold(0_i128, |sum, (demand, height)| sum.checked_add(demand.checked_mul(height)?))?;
    network.edges.iter().try_fold(gain, |sum, edge| {
        match points[edge.u].distance(points[edge.v]) - 2 * edge.cost {
            stretch @ 1.. => sum.checked_sub(edge.capacity?.checked_mul(stretch)?),
            _ => Some(sum),
        }
    })
}

/// The objective in which each edge may stretch to its length for free, and each terminal gains its demand for
/// every step up to its ceiling.
pub(super) fn negated_dual<'a>(
    star: &Star,
    node_count: usize,
    edges: impl Iterator<Item = (&'a Edge, i128)>,
    terminals: impl Iterator<Item = (Variable, i128, i128)> + Clone,
) -> Result<Objective> {
    let mut objective = Objective::new(node_count);
    // No best multiflow needs to fill this much, so no best potential stretches an edge that has it.
    let unlimited = terminals.clone().try_fold(1_i128, |sum, (_, demand, _)| sum.checked_add(demand));
    let unlimited = unlimited.ok_or_else(Error::overflow)?;
    for (edge, length) in edges {
        let penalty =
            objective.add_penalty(Penalty::new(Function::Hinge(length), edge.capacity.unwrap_or(unlimited)));
        objective.add_link([edge.u.0, edge.v.0], penalty);
    }
    for (ray, (variable, demand, ceiling)) in (0..).map(TerminalId).zip(terminals) {
        // Every point of another ray is further from this one than the centre is, and so forbidden.
        let penalty =
            objective.add_penalty(Penalty { offset: ceiling, ..Penalty::new(Function::Capped, demand) });
        objective.add_anchor(variable, star.vertex(RayPoint { ray: Some(ray), height: ceiling })?, penalty);
    }
    Ok(objective)
}
