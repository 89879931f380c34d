//! The objective on balls, and its minimizer.

use lconvex_sdk::{Result, Vertex};

use super::NodeNetwork;
use super::tree::RayTree;
use crate::descent::{Proof, Task};
use crate::objective::{Function, Objective, Penalty};
use crate::problems::Context;

/// The most that the balls of an edge's ends may be apart. It must be even.
pub(super) const EDGE_GAP: i128 = 2;

pub(super) struct Potential {
    /// A ball for each node; a terminal's is its point.
    pub balls: Vec<Vertex>,
    pub diameters: Vec<i128>,
    /// False if the descent was stopped.
    pub is_optimal: bool,
}

impl Potential {
    pub fn best(context: &mut Context, nodes: &NodeNetwork, tree: &RayTree) -> Result<Self> {
        let network = nodes.network;
        let points = tree.level(network.terminals.len(), tree.height)?;
        let (empty, reaching_all) = (tree.ball(0)?, tree.ball(tree.height + tree.diameter)?);
        // Terminals keep their numbers as variables, but no term mentions them.
        let (mut objective, mut start) =
            (Objective::new(network.node_count()), vec![empty; network.node_count()]);
        let capped =
            |measure, weight, offset| Penalty { measure, offset, ..Penalty::new(Function::Capped, weight) };
        let near = objective.add_penalty(capped(tree.gap, 0, EDGE_GAP));
        for edge in network.edges.iter().filter(|edge| edge.u != edge.v) {
            let [inner, other] = if nodes.is_terminal(edge.u) { [edge.v, edge.u] } else { [edge.u, edge.v] };
            match nodes.terminals[other as usize] {
                Some(terminal) => {
                    objective.add_anchor(inner, points[terminal as usize], near);
                    start[inner as usize] = reaching_all;
                }
                None => objective.add_link([inner, other], near),
            }
        }
        for (node, &capacity) in (0..).zip(&nodes.capacities).filter(|&(node, _)| !nodes.is_terminal(node)) {
            let size = objective.add_penalty(capped(tree.minus_diameter, -capacity, 0));
            objective.add_anchor(node, empty, size);
        }
        // Twice the height times the flow value is most of the objective.
        let unit = 0.5 / tree.height as f64 / 10_f64.powi(network.capacity_places as i32);
        let task = Task { proof: Proof::Elsewhere, unit, ..Task::new(&objective, "potential") };
        let minimum = context.solver.minimize(&tree.domain, &task, start)?;
        let mut balls = minimum.point;
        network
            .terminals
            .iter()
            .zip(points)
            .for_each(|(terminal, point)| balls[terminal.node as usize] = point);
        let diameters = tree
            .domain
            .tabulate(tree.minus_diameter, &balls, &[empty])?
            .into_iter()
            .map(|minus| -minus)
            .collect();
        Ok(Self { balls, diameters, is_optimal: minimum.finished })
    }
}
