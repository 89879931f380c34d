//! An opened minimizer.

use std::sync::{Mutex, PoisonError};

use super::blame;
use crate::abi::{MinimizerBox, Reply};
use crate::local::ProofChecker;
use crate::{Control, Error, ErrorKind, GridProblem, LocalProblem, Message, Move, Result, TermId};

/// Terms per batch of messages: small enough that a proof never has to be held whole.
const PROOF_BATCH: u32 = 4096;

/// A [`Minimizer`](crate::Minimizer) behind the ABI.
pub struct MinimizerHandle {
    plugin: String,
    object: MinimizerBox,
}

impl MinimizerHandle {
    pub(super) fn new(plugin: &str, object: MinimizerBox) -> Self {
        Self { plugin: plugin.into(), object }
    }

    /// The plugin's name.
    pub fn plugin(&self) -> &str {
        &self.plugin
    }

    /// An error that holds the plugin to account.
    #[doc(hidden)]
    pub fn fault(&self, what: impl std::fmt::Display) -> Error {
        Error::failed(what).at(format_args!("plugin {}", self.plugin))
    }

    /// The plugin's step, in the order of the variables. Each is a variable of the problem, moves once,
    /// and takes a label that it has, other than 0.
    pub fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        let reply = self.object.minimize(problem, control);
        let mut moves = Vec::from(self.answer(reply, control)?);
        moves.retain(|step| step.label != 0);
        moves.sort_unstable_by_key(|step| step.variable);
        for &Move { variable, label } in &moves {
            if problem.shapes().get(variable as usize).is_none_or(|shape| label >= shape.label_count()) {
                return Err(self.fault(format_args!("label {label} of variable {variable} is out of range")));
            }
        }
        match moves.windows(2).find(|pair| pair[0].variable == pair[1].variable) {
            Some(pair) => Err(self.fault(format_args!("variable {} got two labels", pair[0].variable))),
            None => Ok(moves),
        }
    }

    /// Has the plugin set the `moves` of a step on a grid, from and with `flows`.
    pub fn minimize_grid(
        &mut self,
        problem: &GridProblem,
        flows: &mut [i64],
        moves: &mut [bool],
        control: &Control,
    ) -> Result<()> {
        moves.fill(false);
        let reply = self.object.minimize_grid(problem, flows.into(), moves.into(), control);
        if self.answer(reply, control)? { Ok(()) } else { Err(Error::declined("it takes no grids")) }
    }

    fn answer<T>(&self, reply: Reply<T>, control: &Control) -> Result<T> {
        match blame(&self.plugin, reply) {
            Err(error) if error.kind() == ErrorKind::Interrupted && control.check().is_ok() => {
                Err(self.fault("it stopped without being asked to"))
            }
            answer => answer,
        }
    }

    /// Fetches and checks the proof that the last call was right to find no improvement, and says whether
    /// there was one. A proof that does not hold is an error.
    pub fn check_proof(&mut self, problem: &LocalProblem, control: &Control) -> Result<bool> {
        Ok(self.checked_proof(problem, control, false)?.is_some())
    }

    /// The same, returning the denominator and, if they are to be kept, the messages.
    #[doc(hidden)]
    pub fn checked_proof(
        &mut self,
        problem: &LocalProblem,
        control: &Control,
        keep: bool,
    ) -> Result<Option<(u64, Vec<Message>)>> {
        let Some(denominator) = blame(&self.plugin, self.object.proof_denominator())?.into_option() else {
            return Ok(None);
        };
        // A minimizer serves one thread at a time, but its messages can be checked on many.
        let (checker, object) = (ProofChecker::new(problem, denominator), Mutex::new(&mut self.object));
        let check_batch = |start: TermId| {
            control.check()?;
            let end = start.saturating_add(PROOF_BATCH).min(problem.term_count());
            let reply = object.lock().unwrap_or_else(PoisonError::into_inner).messages(problem, start, end);
            let messages = blame(&self.plugin, reply)?;
            blame(&self.plugin, checker.add_batch(start..end, &messages).into())?;
            Ok(if keep { messages.into() } else { Vec::new() })
        };
        let batches = control.map((0..problem.term_count()).step_by(PROOF_BATCH as usize), check_batch);
        let messages = batches.into_iter().collect::<Result<Vec<Vec<Message>>>>()?.concat();
        if checker.finish()? {
            Ok(Some((denominator, messages)))
        } else {
            Err(self.fault("it claims that no step improves, but its proof does not hold"))
        }
    }
}
