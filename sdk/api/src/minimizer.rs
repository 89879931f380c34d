//! The trait of minimizer plugins.

use std::ops::Range;

use crate::{Control, Description, Error, GridProblem, LocalProblem, Message, Move, Options, Result, TermId};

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

    /// Solves a step of an image in its compact form, by setting the `moves` of a minimizer. They come all false.
    ///
    /// `flows` comes as the last call left it, or as the host's guess at a maximum flow. If staying is optimal, it
    /// must be left as the proof: at no variable may more flow in than its cost and what flows out. The host first
    /// offers a problem with no variables. Whoever declines that, or any later one, gets [`LocalProblem`]s instead.
    fn minimize_grid(
        &mut self,
        problem: &GridProblem,
        flows: &mut [i64],
        moves: &mut [bool],
        control: &Control,
    ) -> Result<()> {
        let _ = (problem, flows, moves, control);
        Err(Error::declined("it takes no grids"))
    }
}
