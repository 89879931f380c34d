//! One phase of cost scaling: a descent in steps of `stride`, from a potential that need not lie on their grid.
//!
//! Problem: improve a potential until it is optimal for lengths that are each off by at most the stride.
//! Invariant: it is each edge's *slack* under the potential that is rounded, not its length. So tight edges stay
//! tight, a part of the network that is optimal does not move, and a path of many short edges keeps its length.
//! Complexity: a few iterations, if the potential is optimal for a few times the stride.

use lconvex_sdk::Result;

use super::potential::negated_dual;
use super::star::{RayPoint, Star};
use crate::descent::{Proof, Solver, Task, Workspace};
use crate::model::Edge;

/// The dual of a multiflow on some edges. The first nodes are the terminals.
pub(super) struct Dual<'a> {
    pub star: &'a Star,
    pub edges: &'a [Edge],
    pub demands: &'a [i128],
    /// The height beyond which each terminal gains nothing.
    pub ceilings: &'a [i128],
    pub stage: &'static str,
    /// What one unit of the negated dual is to the user.
    pub unit: f64,
}

impl Dual<'_> {
    /// The stride is 2^`phase`; phase 0 rounds nothing. Unless the descent was stopped, returns which edges are
    /// tight after rounding. They carry a flow that meets each demand whose ceiling is not reached.
    pub fn improve(
        &self,
        solver: &mut Solver,
        workspace: &mut Option<Workspace>,
        points: &mut [RayPoint],
        phase: u32,
    ) -> Result<Option<Vec<bool>>> {
        // A length must be an even number of steps, or its term would not be L-convex.
        let even_steps =
            |length: i128| if phase == 0 { length } else { (length + (1 << phase)) >> (phase + 1) << 1 };
        let mut rounded: Vec<RayPoint> =
            points.iter().map(|&point| RayPoint { height: even_steps(point.height), ..point }).collect();
        let lengths = Vec::from_iter(self.edges.iter().map(|edge| {
            let slack = 2 * edge.cost - points[edge.u].distance(points[edge.v]);
            (rounded[edge.u].distance(rounded[edge.v]) + even_steps(slack)).max(0)
        }));
        let edges = self.edges.iter().zip(lengths.iter().copied()).filter(|(edge, _)| edge.is_usable());
        let ceiling =
            |at: usize| rounded[at].height + ((self.ceilings[at] - points[at].height).max(0) >> phase);
        let terminals = (0..).zip(self.demands).map(|(at, &demand)| (at, demand, ceiling(at as usize)));
        let objective = negated_dual(self.star, points.len(), edges, terminals)?;
        let unit = self.unit * 2_f64.powi(phase as i32);
        let task = Task { phase, proof: Proof::Elsewhere, unit, ..Task::new(&objective, self.stage) };
        let start = self.star.vertices(&rounded)?;
        let minimum = solver.minimize_in(workspace, &self.star.domain, &task, start.clone())?;
        for (index, (&from, &to)) in
            start.iter().zip(&minimum.point).enumerate().filter(|(_, ends)| ends.0 != ends.1)
        {
            let (point, end) = (&mut points[index], self.star.moved(from, rounded[index], to)?);
            // The node keeps what rounding took off, along the line from its old ray to its new one.
            let remainder = point.height - (rounded[index].height << phase);
            *point = match (end.ray == point.ray || end.height == 0, end.height << phase) {
                (true, height) => RayPoint { height: (height + remainder).max(0), ..*point },
                (false, height) => RayPoint { height: height - remainder, ..end },
            };
            point.ray = point.ray.filter(|_| point.height > 0 || index < self.demands.len());
            rounded[index] = end;
        }
        let is_tight = |(edge, length): (&Edge, i128)| rounded[edge.u].distance(rounded[edge.v]) >= length;
        Ok(minimum.finished.then(|| self.edges.iter().zip(lengths).map(is_tight).collect()))
    }
}
