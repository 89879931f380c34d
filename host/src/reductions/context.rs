//! What every kind of problem needs: its plugins, the descent, and the bookkeeping of the report.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use lconvex_sdk::{Control, ErrorKind, Options, Result};

use crate::descent::{Candidate, Minimizers, Monitor, Progress, Solver, Strategy};
use crate::model::{Data, Input, Kind, Plugin, Problem, Settings};
use crate::plugins::Registry;
use crate::report::{Answer, Report, Sample, Status};

pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    /// The plugin that the problem is stated on.
    pub domain: Plugin,
    pub solver: Solver<'a>,
    pub notes: Vec<String>,
    pub stop: &'a AtomicBool,
    /// An earlier result to start from, until it has been put to use.
    pub start: Option<&'a Report>,
    /// The bytes that a search, or an image as a list of terms, may take.
    pub room: u64,
    started: Instant,
}

/// What a search takes for each label of a variable or of a factor's end, besides its open subproblems.
const SEARCH_BYTES: u64 = 100;
const MAX_SEARCH_SIZE: usize = 1 << 27;

impl<'a> Context<'a> {
    /// Loads the plugins that are not given, and then starts the clock of `seconds.solve`.
    pub fn new(
        problem: &'a Problem,
        settings: &'a Settings,
        monitor: &'a Monitor,
        stop: &'a AtomicBool,
    ) -> Result<Self> {
        let all_of = |registry: Registry| {
            let minimizers = registry.minimizers().into_iter();
            minimizers.map(|found| Candidate { plugin: found.handle, options: Options::default() }).collect()
        };
        let given =
            |plugin: &Plugin| Candidate { plugin: plugin.handle.clone(), options: plugin.options.clone() };
        let candidates = match &settings.minimizers[..] {
            [] => all_of(Registry::discover(&[])),
            minimizers => minimizers.iter().map(given).collect(),
        };
        let minimizers =
            Minimizers::new(candidates, all_of(Registry::built_in()), Control::new(stop, settings.threads));
        let Settings { scaling, long_steps, max_iterations, .. } = *settings;
        let solver = Solver::new(Strategy { scaling, long_steps, max_iterations }, minimizers, monitor);
        let context = Self::around(solver, problem, settings, domain_plugin(problem)?, stop);
        Ok(Self { notes: problem.notes.clone(), ..context })
    }

    pub fn around(
        solver: Solver<'a>,
        problem: &'a Problem,
        settings: &'a Settings,
        domain: Plugin,
        stop: &'a AtomicBool,
    ) -> Self {
        Self {
            problem,
            settings,
            domain,
            solver,
            notes: Vec::new(),
            stop,
            start: None,
            room: u64::MAX,
            started: Instant::now(),
        }
    }

    pub fn report(&self, status: Status) -> Report {
        Report::new(self.problem.kind, status)
    }

    /// What `convert` makes of the earlier result to start from, if there is one.
    pub fn take_start<T>(&mut self, convert: impl FnOnce(&Report) -> Option<T>) -> Option<T> {
        convert(self.start?).inspect(|_| self.start = None)
    }

    /// The report of a descent that ended at this answer.
    pub fn conclusion(&self, answer: Answer, finished: bool, convex: bool) -> Report {
        let bound = (finished && convex).then_some(answer.objective);
        let status = match (finished, convex) {
            (true, true) => Status::Optimal(answer),
            (true, false) => Status::LocalMinimum(answer),
            (false, _) => Status::Stopped(Some(answer)),
        };
        Report { bound, ..self.report(status) }
    }

    /// Fails unless a search fits, whose variables and factors have so many labels in all.
    pub fn require_room(&self, size: usize) -> Result<()> {
        let (need, room) = ((size as u64).saturating_mul(SEARCH_BYTES) / 1_000_000, self.room / 1_000_000);
        let cause = match size {
            0..=MAX_SEARCH_SIZE if need <= room => return Ok(()),
            0..=MAX_SEARCH_SIZE => {
                format!("a search needs about {need} MB more memory, and only {room} MB are left")
            }
            _ => format!(
                "a search would have {size} labels at the ends of its terms; the limit is {MAX_SEARCH_SIZE}"
            ),
        };
        Err(self.problem.location.invalid(cause))
    }

    /// Completes a kind's report. Work that was interrupted before it had anything to show is `stopped`.
    pub fn finish(mut self, report: Result<Report>) -> Result<Report> {
        let mut report = match report {
            Err(error) if error.kind() == ErrorKind::Interrupted => self.report(Status::Stopped(None)),
            report => report?,
        };
        report.seconds.solve = self.started.elapsed().as_secs_f64();
        report.seconds.minimizer = self.solver.minimizers.spent().as_secs_f64();
        report.domain = self.domain.name().into();
        report.minimizer = self.solver.minimizers.name().into();
        report.iterations = self.solver.iterations();
        self.notes.extend_from_slice(self.solver.minimizers.notes());
        if let Some(start) = self.start {
            self.notes.push(format!("the start, a result of {}, was of no use to this problem", start.kind));
        }
        report.notes = self.notes;
        // Adding zero turns −0 into 0.
        let sample = |Progress { stage, phase, iteration, objective, .. }| Sample {
            stage: stage.into(),
            phase,
            iteration,
            objective: objective + 0.0,
        };
        let samples = self.solver.history.samples.into_iter();
        report.history = samples.filter(|progress| progress.objective.is_finite()).map(sample).collect();
        Ok(report)
    }
}

/// For a kind that builds its own graph: the plugin that it takes, and the keys that any other must have.
pub(crate) fn usual_domain(kind: Kind) -> Option<(&'static str, &'static [&'static str])> {
    match kind.input() {
        Input::Demands { .. } | Input::EdgeCapacities { .. } => Some(("tree-grid", &["star"])),
        Input::NodeCapacities => Some(("twisted-tree-grid", &["first", "second", "rays"])),
        Input::Restoration | Input::Unwrapping => Some(("integer-lattice", &["min", "max"])),
        Input::Labeling => None,
    }
}

/// The plugin that a problem is stated on.
pub(crate) fn domain_plugin(problem: &Problem) -> Result<Plugin> {
    match (&problem.data, &problem.domain) {
        (_, Some(plugin)) => Ok(plugin.clone()),
        (Data::Labeling(labeling), _) => Ok(labeling.domain.clone()),
        _ => {
            let name = usual_domain(problem.kind).unwrap_or_default().0;
            Ok(Plugin::new(Registry::discover(&[]).find(name)?.handle, Options::default()))
        }
    }
}
