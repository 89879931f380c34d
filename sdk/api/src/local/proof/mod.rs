//! Proofs that a local problem has no improving step.
//!
//! A proof moves cost from terms to their variables, which changes the value of no assignment. If the
//! least values of the terms and of the variables then sum to more than −1, no assignment is negative,
//! since costs are integers. This is the dual of the basic LP; a maximum flow is a special case.

mod batch;
mod ledger;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use abi_stable::StableAbi;
use batch::Batch;
use ledger::Ledger;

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

/// Checks a proof in exact arithmetic, in time linear in its size. Batches of terms may come in any order,
/// and from several threads.
#[derive(Debug)]
pub struct ProofChecker<'a> {
    problem: &'a LocalProblem,
    denominator: i128,
    ledger: Mutex<Ledger<'a>>,
}

impl<'a> ProofChecker<'a> {
    /// Starts on a proof with this denominator.
    pub fn new(problem: &'a LocalProblem, denominator: u64) -> Self {
        Self { problem, denominator: denominator.into(), ledger: Mutex::new(Ledger::new(problem.shapes())) }
    }

    /// Takes the messages of `terms`, ordered by term. Every term must come in exactly one batch.
    pub fn absorb(&self, terms: Range<TermId>, messages: &[Message]) -> Result<()> {
        let Batch { bound, postings, .. } = Batch::of(self.problem, self.denominator, terms, messages)?;
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner).post(bound, &postings)
    }

    /// Whether the messages prove that no assignment costs less than 0.
    pub fn finish(self) -> Result<bool> {
        let ledger = self.ledger.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(self.denominator > 0 && ledger.least_total()? > Cost::new(-self.denominator)?)
    }
}
