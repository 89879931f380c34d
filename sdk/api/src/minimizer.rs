//! The trait of minimizer plugins.

use std::ops::Range;

use crate::{Control, Description, LocalProblem, Message, Move, Options, Result, TermId};

/// Finds an exact minimizer of a [`LocalProblem`].
///
/// An instance follows one local problem through one descent. Variables and terms keep their numbers and
/// scopes, and [`LocalProblem::changes`] lists what differs from the last call, so state can be kept.
/// After an error the instance is dropped.
pub trait Minimizer: Sized + Send + 'static {
    /// The plugin's name and settings.
    fn describe() -> Description;

    /// A fresh instance.
    fn open(options: &Options) -> Result<Self>;

    /// The variables whose label is not 0 in a minimizer; none if staying is optimal.
    ///
    /// Return [`Error::declined`](crate::Error::declined) rather than a step that may not be the best.
    fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>>;

    /// Offers a proof that the last [`minimize`](Self::minimize) was right to find no improvement.
    ///
    /// The proof is a set of [`Message`]s, whose amounts are fractions with the denominator returned here.
    /// Without one, the host has another minimizer confirm the last step.
    fn proof_denominator(&self) -> Option<u64> {
        None
    }

    /// Appends the proof's messages from `terms`, in the order of the terms.
    ///
    /// The host asks for one range at a time, but in any order, and not always from the same thread.
    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        let _ = (problem, terms, out);
        Ok(())
    }
}
