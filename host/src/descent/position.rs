//! Where a descent is, and a step from there.

use fixedbitset::FixedBitSet;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Label, Move, Result, Side, Vertex};

use super::step;
use crate::objective::{Incidence, Objective};

/// Variables per call into the domain.
pub(super) const BATCH: usize = 1024;

/// A point of an objective on a domain at some scale.
pub(super) struct Position<'a> {
    pub objective: &'a Objective,
    pub incidence: &'a Incidence,
    pub domain: &'a DomainHandle,
    /// The variables' vertices, then the fixed ones.
    pub slots: &'a mut [Vertex],
}

pub(super) type Step = step::Step<Moves>;

pub(super) struct Moves {
    pub list: Vec<Move>,
    /// The terms that mention a moving variable.
    pub touched: FixedBitSet,
}

impl Position<'_> {
    /// Where the moving variables are.
    pub fn vertices(&self, moves: &[Move]) -> Vec<Vertex> {
        moves.iter().map(|step| self.slots[step.variable as usize]).collect()
    }

    pub fn advance(&mut self, side: Side, moves: &[Move]) -> Result<()> {
        for batch in moves.chunks(BATCH) {
            let (labels, mut vertices): (Vec<Label>, _) =
                (batch.iter().map(|step| step.label).collect(), self.vertices(batch));
            self.domain.step(side, &labels, &mut vertices)?;
            self.set(batch, &vertices);
        }
        Ok(())
    }

    pub fn set(&mut self, moves: &[Move], vertices: &[Vertex]) {
        for (step, &vertex) in moves.iter().zip(vertices) {
            self.slots[step.variable as usize] = vertex;
        }
    }
}
