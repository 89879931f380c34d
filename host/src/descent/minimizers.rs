//! Which minimizer solves the local problems, and who vouches for its last answer.

use std::time::{Duration, Instant};

use lconvex_sdk::handle::{MinimizerHandle, PluginHandle};
use lconvex_sdk::{Control, Error, ErrorKind, Options, Result, Side};

use super::local_solver::{LocalSolver, empty_problem};
use super::position::{Position, Step};
use super::task::{LocalDual, Proof, Task};

/// A minimizer plugin with its options.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub plugin: PluginHandle,
    pub options: Options,
}

impl Candidate {
    fn name(&self) -> &str {
        &self.plugin.description().name
    }

    fn open(&self) -> Result<MinimizerHandle> {
        self.plugin.open_minimizer(&self.options)
    }
}

/// The minimizers of one solve.
pub(crate) struct Minimizers<'a> {
    /// Each takes over when the one before it declines.
    candidates: Vec<Candidate>,
    current: usize,
    /// The built-in minimizers. They confirm the last step of a minimizer that offers no proof.
    built_ins: Vec<Candidate>,
    control: Control<'a>,
    notes: Vec<String>,
    refusals: Vec<String>,
    spent: Duration,
}

impl<'a> Minimizers<'a> {
    /// `candidates` must not be empty.
    pub fn new(candidates: Vec<Candidate>, built_ins: Vec<Candidate>, control: Control<'a>) -> Self {
        Self {
            candidates,
            current: 0,
            built_ins,
            control,
            notes: Vec::new(),
            refusals: Vec::new(),
            spent: Duration::ZERO,
        }
    }

    /// The same minimizers for other descents, which may run on another thread.
    pub fn fork(&self, control: Control<'a>) -> Self {
        Self { current: self.current, ..Self::new(self.candidates.clone(), self.built_ins.clone(), control) }
    }

    /// Takes over what a fork has to tell.
    pub fn join(&mut self, fork: &Minimizers) {
        self.spent += fork.spent;
        self.current = self.current.max(fork.current);
        fork.notes.iter().cloned().for_each(|note| self.note(note));
    }

    /// The minimizer that solved the latest local problem.
    pub fn name(&self) -> &str {
        self.candidates[self.current].name()
    }

    /// What the user should know of who solved and who proved.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The time that minimizers have taken to solve local problems.
    pub fn spent(&self) -> Duration {
        self.spent
    }

    pub fn control(&self) -> Control<'a> {
        self.control
    }

    /// The error for a descent that a problem's own certificate shows to have ended too early.
    pub fn stopped_short(&self, evidence: &str) -> Error {
        Error::failed(format_args!("plugin {}: it claims that no step improves, but {evidence}", self.name()))
    }

    fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            log::info!("{note}");
            self.notes.push(note);
        }
    }

    /// A fresh instance of the minimizer whose turn it is.
    pub(super) fn open(&self) -> Result<MinimizerHandle> {
        self.candidates[self.current].open()
    }

    /// Counts the time of a call to a minimizer.
    pub(super) fn timed<T>(&mut self, call: impl FnOnce(&Control) -> T) -> T {
        let started = Instant::now();
        let outcome = call(&self.control);
        self.spent += started.elapsed();
        outcome
    }

    pub(super) fn best_step(
        &mut self,
        local: &mut LocalSolver,
        position: &Position,
        side: Side,
    ) -> Result<Option<Step>> {
        loop {
            if local.minimizer.as_ref().is_none_or(|attached| attached.plugin() != self.name()) {
                local.attach(self.open()?);
            }
            match local.best_step(position, side, &self.control, &mut self.spent) {
                Err(reason) if reason.kind() == ErrorKind::Declined => self.hand_over(&reason)?,
                outcome => return outcome,
            }
        }
    }

    fn hand_over(&mut self, reason: &Error) -> Result<()> {
        let refusal = format!("{} declined: {reason}", self.name());
        if self.current + 1 < self.candidates.len() {
            // The built-in minimizers go from the narrowest to the most general, so their refusals are routine.
            match self.built_ins.iter().any(|built_in| built_in.name() == self.name()) {
                true => log::info!("{refusal}"),
                false => self.note(refusal.clone()),
            }
            self.refusals.push(refusal);
            self.current += 1;
            return Ok(());
        }
        Err(Error::declined(match self.candidates.len() {
            1 => format!("{refusal}; name another minimizer, or none to have one chosen"),
            _ => format!("no minimizer accepts the problem: {}; {refusal}", self.refusals.join("; ")),
        }))
    }

    /// Proves that a minimizer was right to find no improvement, and returns the proof if the task
    /// keeps it. A claim of optimality that cannot be examined ends the descent as stopped.
    pub(super) fn confirm(
        &mut self,
        local: &mut LocalSolver,
        position: &Position,
        task: &Task,
    ) -> Result<Option<LocalDual>> {
        let Some((side, _)) = local.written_for else { return Ok(None) };
        let keep = task.proof == Proof::Kept;
        if let Some(dual) = self.checked_dual(local, side, keep)? {
            return Ok(keep.then_some(dual));
        }
        let Some(minimizer) = &local.minimizer else { return Ok(None) };
        let (claimant, mut built_ins, mut agreeing) = (minimizer.plugin(), self.built_ins.clone(), None);
        // A namesake is likely to have no proof either. But any library can take any name, so it is asked.
        built_ins.sort_by_key(|built_in| built_in.name() == claimant);
        for built_in in &built_ins {
            let (name, mut review) =
                (built_in.name(), LocalSolver::new(empty_problem(position.objective), local.tabulate));
            review.attach(built_in.open()?);
            match review.best_step(position, side, &self.control, &mut self.spent) {
                Ok(Some(_)) => {
                    let finding =
                        format!("it claims that no step improves, but the built-in {name} finds one");
                    return Err(minimizer.fault(finding));
                }
                Ok(None) => {
                    if let Some(dual) = self.checked_dual(&mut review, side, keep)? {
                        self.note(format!("{claimant} offers no proof; {name} proved its last step"));
                        return Ok(keep.then_some(dual));
                    }
                    agreeing = Some(name);
                }
                Err(error) if error.kind() == ErrorKind::Declined => {}
                Err(error) => return Err(error),
            }
        }
        self.note(match agreeing {
            Some(name) => {
                format!("the built-in {name} confirms the last step, but has no certificate for it")
            }
            None => {
                format!("{claimant} offers no proof of its last step, and no built-in minimizer can check it")
            }
        });
        if agreeing.is_none() && task.convex { Err(Error::interrupted()) } else { Ok(None) }
    }

    fn checked_dual(&self, local: &mut LocalSolver, side: Side, keep: bool) -> Result<Option<LocalDual>> {
        let Some(minimizer) = &mut local.minimizer else { return Ok(None) };
        let proof = minimizer.checked_proof(&local.problem, &self.control, keep)?;
        Ok(proof.map(|(denominator, messages)| LocalDual { side, denominator, messages }))
    }
}
