//! The dual of the node multiflow, as an L-convex function of balls.
//!
//! Problem: minimise Σ capacity × diameter, while the balls of each edge's ends are at most [`EDGE_GAP`] apart.
//! Complexity: no scaling; in practice about one iteration for each edge of the longest path between two
//! terminals.

use lconvex_sdk::{Result, Vertex};
use rustc_hash::FxHashMap;

use super::capacities::NodeNetwork;
use super::tree::{EDGE_GAP, RayTree};
use crate::descent::{Proof, Task};
use crate::model::Node;
use crate::objective::{Function, Objective, Penalty};
use crate::reductions::context::Context;

pub(super) struct Potential {
    /// A ball for each node; a terminal's is its point.
    pub balls: Vec<Vertex>,
    pub diameters: Vec<i128>,
    /// False if the descent was stopped.
    pub is_optimal: bool,
}

impl Potential {
    pub fn best(
        context: &mut Context,
        nodes: &NodeNetwork,
        edges: &[[Node; 2]],
        tree: &RayTree,
    ) -> Result<Self> {
        let network = nodes.network;
        let points = tree.level(network.terminals.len(), tree.height)?;
        let inner = inner_nodes(nodes, edges);
        let (objective, start) = sum_of_diameters(nodes, &inner, edges, tree, &points)?;
        // Twice the height times the flow value is most of the objective.
        let unit = 0.5 / tree.height as f64 / 10_f64.powi(network.capacity_places as i32);
        let task = Task { proof: Proof::Elsewhere, unit, ..Task::new(&objective, "potential") };
        let minimum = context.solver.minimize(&tree.domain, &task, start)?;
        let mut balls = vec![tree.ball(0)?; network.node_count()];
        inner.iter().zip(minimum.point).for_each(|(&node, ball)| balls[node] = ball);
        network.terminals.iter().zip(points).for_each(|(terminal, point)| balls[terminal.node] = point);
        let diameters = tree
            .domain
            .tabulate(tree.minus_diameter, &balls, &[tree.ball(0)?])?
            .into_iter()
            .map(|minus| -minus)
            .collect();
        Ok(Self { balls, diameters, is_optimal: minimum.finished })
    }
}

/// The nodes that get a variable, in order: those that have an edge, but for the terminals.
fn inner_nodes(nodes: &NodeNetwork, edges: &[[Node; 2]]) -> Vec<Node> {
    let mut has_edge = vec![false; nodes.network.node_count()];
    edges.as_flattened().iter().for_each(|&node| has_edge[node] = true);
    nodes.network.nodes().filter(|&node| has_edge[node] && !nodes.network.is_terminal(node)).collect()
}

/// The objective for terminals at these `points`, and balls of the `inner` nodes at which it is finite.
fn sum_of_diameters(
    nodes: &NodeNetwork,
    inner: &[Node],
    edges: &[[Node; 2]],
    tree: &RayTree,
    points: &[Vertex],
) -> Result<(Objective, Vec<Vertex>)> {
    let (empty, reaching_all) = (tree.ball(0)?, tree.reaching_all()?);
    let (mut objective, mut start) = (Objective::new(inner.len()), vec![empty; inner.len()]);
    let mut variables = vec![0; nodes.network.node_count()];
    (0..).zip(inner).for_each(|(variable, &node)| variables[node] = variable);
    let capped =
        |measure, weight, offset| Penalty { measure, offset, ..Penalty::new(Function::Capped, weight) };
    objective.reserve(edges.len() + inner.len());
    let near = objective.add_penalty(capped(tree.gap, 0, EDGE_GAP));
    for &[u, v] in edges {
        let [node, other] = if nodes.network.is_terminal(u) { [v, u] } else { [u, v] };
        let variable = variables[node];
        match nodes.network.terminal_at[other] {
            Some(terminal) => {
                objective.add_anchor(variable, points[terminal], near);
                let ball = &mut start[variable as usize];
                *ball = if *ball == empty { tree.reaching(terminal)? } else { reaching_all };
            }
            None => objective.add_link([variable, variables[other]], near),
        }
    }
    let mut sizes = FxHashMap::default();
    for (variable, &node) in (0..).zip(inner) {
        let capacity = nodes.capacities[node];
        let size = sizes
            .entry(capacity)
            .or_insert_with(|| objective.add_penalty(capped(tree.minus_diameter, -capacity, 0)));
        objective.add_anchor(variable, empty, *size);
    }
    Ok((objective, start))
}

#[cfg(test)]
mod tests {
    use lconvex_sdk::Side;

    use super::*;
    use crate::Config;
    use crate::model::Data;
    use crate::reductions::context::domain_plugin;

    #[test]
    fn the_objective_satisfies_the_midpoint_inequality() -> Result<()> {
        let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
        for tree in ["star", "trivalent"] {
            let config = Config::from_text(&format!(
                "[problem]\nkind = 'node-multiflow'\ntree = '{tree}'\nterminals = ['a', 'b', 'c']
                 edges = [{{ u = 'a', v = 1 }}, {{ u = 'b', v = 2 }}, {{ u = 'c', v = 3 }}, {{ u = 1, v = 2 }},
                          {{ u = 2, v = 3 }}, {{ u = 3, v = 4 }}, {{ u = 4, v = 1 }}]
                 nodes = [{{ node = 1, capacity = 3 }}, {{ node = 2, capacity = 2 }}]"
            ))?;
            let problem = config.read()?.0;
            let Data::Network(network) = &problem.data else { panic!("{problem:?}") };
            let tree = RayTree::open(&domain_plugin(&problem)?, network)?;
            let edges: Vec<_> = network.edges.iter().map(|edge| [edge.u, edge.v]).collect();
            let nodes = NodeNetwork::new(network);
            let (objective, mut point) =
                sum_of_diameters(&nodes, &inner_nodes(&nodes, &edges), &edges, &tree, &tree.level(3, 2)?)?;
            let (domain, mut feasible) = (&tree.domain, Vec::new());
            // Small balls, so that a random walk soon meets the limits.
            point.fill(tree.ball(2 + tree.diameter)?);
            while feasible.len() < 2000 {
                let (mut next, node) = (point.clone(), rng.usize(..point.len()));
                let around = domain.neighbourhood(point[node], Side::BOTH[rng.usize(..2)])?;
                next[node] = rng.choice(around).unwrap();
                if objective.value(domain, &next)?.is_finite() {
                    feasible.push(std::mem::replace(&mut point, next));
                } else {
                    refused += 1;
                }
            }
            let sum =
                |x: &[Vertex], y: &[Vertex]| objective.value(domain, x)?.plus(objective.value(domain, y)?);
            for _ in 0..1000 {
                let [x, y] = [(); 2].map(|()| rng.choice(&feasible).unwrap());
                let midpoints = x.iter().zip(y).map(|(&a, &b)| domain.midpoints(a, b).unwrap().unwrap());
                let (lower, upper): (Vec<_>, Vec<_>) = midpoints.map(<(_, _)>::from).unzip();
                assert!(sum(&lower, &upper)? <= sum(x, y)?, "{x:?} {y:?}");
            }
        }
        assert!(refused > 50, "{refused}");
        Ok(())
    }
}
