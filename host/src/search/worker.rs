//! What a thread of a search works with: descents of its own, through the same plugins.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use lconvex_sdk::handle::{DomainHandle, Kind};
use lconvex_sdk::{Control, ErrorKind, Options, Result};

use crate::descent::{Minimizers, Monitor, Solver, Strategy};
use crate::model::Plugin;
use crate::plugins::Registry;
use crate::reductions::Context;

/// What all threads of a search share.
pub(super) struct Crew<'a> {
    pub stop: &'a AtomicBool,
    strategy: Strategy,
    /// Forks come from the first, so that no thread depends on another's refusals, and join the second.
    minimizers: (Minimizers<'a>, Mutex<Minimizers<'a>>),
    /// The integers 0 and 1.
    bit: DomainHandle,
}

pub(super) struct Worker<'w, 'a> {
    pub crew: &'w Crew<'a>,
    pub solver: Solver<'w>,
    /// Hears of the best value and the bound of a subproblem that takes long.
    pub observer: Option<&'w mut dyn FnMut(i128, i128)>,
}

impl<'a> Crew<'a> {
    /// Runs `work` with a crew, and gives the context what its minimizers have to tell.
    pub fn serve<T>(
        context: &mut Context<'a>,
        work: impl FnOnce(&Self, &mut Context) -> Result<T>,
    ) -> Result<T> {
        let fork = || context.solver.minimizers.fork(context.solver.control());
        let integers = Plugin::new(
            Registry::built_in().find_as(Kind::Domain, "integer-lattice")?.handle,
            Options::default(),
        );
        let crew = Self {
            stop: context.stop,
            strategy: Strategy { max_iterations: None, ..context.solver.strategy },
            minimizers: (fork(), Mutex::new(fork())),
            bit: integers.between([0, 1]).open_domain()?,
        };
        let outcome = work(&crew, context);
        crew.minimizers.1.into_inner().into_iter().for_each(|forks| context.solver.minimizers.join(&forks));
        outcome
    }

    pub fn control(&self, threads: usize) -> Control<'a> {
        Control::new(self.stop, threads as u32)
    }

    pub fn work<T>(
        &self,
        threads: usize,
        observer: Option<&mut dyn FnMut(i128, i128)>,
        job: impl FnOnce(&mut Worker<'_, 'a>) -> T,
    ) -> T {
        let (silent, minimizers) = (Monitor::default(), self.minimizers.0.fork(self.control(threads)));
        let observer = observer.map(|observer| observer as &mut dyn FnMut(i128, i128));
        let mut worker =
            Worker { crew: self, solver: Solver::new(self.strategy, minimizers, &silent), observer };
        let outcome = job(&mut worker);
        if let Ok(mut forks) = self.minimizers.1.lock() {
            forks.join(&worker.solver.minimizers);
        }
        outcome
    }

    pub fn bit(&self) -> &DomainHandle {
        &self.bit
    }
}

/// For work that is of use as far as it got.
pub(super) fn unless_stopped<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok(None),
        outcome => outcome.map(Some),
    }
}
