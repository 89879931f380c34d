//! Checks a proof that a local problem has no improving step.
//!
//! A proof is a *reparametrization*: its messages move cost from terms to their variables. If the least
//! values of the terms and of the variables then sum to more than −1, no assignment is negative, since costs
//! are integers. This is the dual of the basic LP; a maximum flow is a special case.
//!
//! Invariant: a message changes the value of no assignment, so the sum is a lower bound whatever was sent.
//!
//! Complexity: a term costs the product of its variables' label counts. On a large star, a kink or a tie
//! counts only the labels that it or its messages name.

mod batch;
#[cfg(test)]
mod tests;
mod unary;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use abi_stable::StableAbi;
use batch::Batch;
use unary::UnaryCosts;

use super::{Label, LocalProblem, TermId, Variable};
use crate::{Cost, Result};

/// Cost moved from a term to one label of one of its variables.
///
/// Terms with fewer than two variables that can move send none: the checker hands their whole cost over.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub struct Message {
    /// The sender.
    pub term: TermId,
    /// The receiver.
    pub variable: Variable,
    /// The label that gets dearer, or [`Message::EVERY_MOVE`].
    pub label: Label,
    /// The finite amount, in units of one over the proof's denominator. Amounts add up.
    pub amount: Cost,
}

impl Message {
    /// In place of a label: each label but 0.
    pub const EVERY_MOVE: Label = Label::MAX;
}

/// Checks a proof in exact arithmetic. Batches of terms may come in any order, and from several threads.
#[derive(Debug)]
pub struct ProofChecker<'a> {
    problem: &'a LocalProblem,
    denominator: i128,
    unary: Mutex<UnaryCosts<'a>>,
}

impl<'a> ProofChecker<'a> {
    /// Starts on a proof with this denominator.
    pub fn new(problem: &'a LocalProblem, denominator: u64) -> Self {
        Self {
            problem,
            denominator: denominator.into(),
            unary: Mutex::new(UnaryCosts::new(problem.shapes())),
        }
    }

    /// Takes the messages of `terms`, ordered by term. Every term must come in exactly one batch.
    pub fn add_batch(&self, terms: Range<TermId>, messages: &[Message]) -> Result<()> {
        let Batch { bound, increments, .. } = Batch::of(self.problem, self.denominator, terms, messages)?;
        self.unary.lock().unwrap_or_else(PoisonError::into_inner).apply(bound, &increments)
    }

    /// Whether the messages prove that no assignment costs less than 0.
    pub fn finish(self) -> Result<bool> {
        let unary = self.unary.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(self.denominator > 0 && unary.least_total()? > Cost::new(-self.denominator)?)
    }
}
