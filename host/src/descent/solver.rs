//! Runs descents for a problem: from coarse scales to the true one, within the user's limits.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Error, ErrorKind, Result, Vertex};

use super::lane::{self, Lanes};
use super::long_step::LongSteps;
use super::progress::{History, Monitor, Progress};
use super::schedule::Schedule;
use super::{Descent, LocalDual, Minimizers, Position, shares};
use crate::objective::{Incidence, Objective, Scale};

/// The strategies and limits of the descent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub scaling: bool,
    pub long_steps: bool,
    pub max_iterations: Option<u64>,
}

impl Settings {
    /// Whether to run the paper's algorithm to the letter.
    pub fn is_plain(self) -> bool {
        !self.scaling && !self.long_steps
    }
}

/// How a minimizer is proved to be one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// The problem has a certificate of its own.
    Elsewhere,
    /// By the duals of the last local problems, checked and dropped.
    Checked,
    /// By the same duals, checked and returned.
    Kept,
}

type Coarsen<'a> = &'a dyn Fn(&mut Objective, i128);

/// One objective to minimise.
pub(crate) struct Task<'a> {
    pub objective: &'a Objective,
    pub stage: &'static str,
    /// Roughly how far, in edges, a minimizer lies from the start. It sets the coarsest scale.
    pub spread: i128,
    /// Rewrites the penalties of a copy of the objective for a coarse stride, where the problem knows a
    /// better stand-in than the objective itself. It must be finite wherever the objective is.
    pub coarsen: Option<Coarsen<'a>>,
    /// Whether the objective is known to be L-convex. If not, the result is a local minimum.
    pub convex: bool,
    pub proof: Proof,
    /// What one unit of the objective is to the user, for the progress report.
    pub unit: f64,
}

impl<'a> Task<'a> {
    /// An L-convex objective to be minimised without scaling, its last step checked.
    pub fn new(objective: &'a Objective, stage: &'static str) -> Self {
        Self { objective, stage, spread: 0, coarsen: None, convex: true, proof: Proof::Checked, unit: 1.0 }
    }
}

/// Where a descent ended.
pub(crate) struct Minimum {
    pub point: Vec<Vertex>,
    pub value: i128,
    /// False if a limit or the user stopped the descent: the point is then merely feasible.
    pub finished: bool,
    /// One for each side, under [`Proof::Kept`].
    pub duals: Vec<LocalDual>,
}

/// The state that the descents of one solve share.
pub(crate) struct Solver<'a> {
    pub settings: Settings,
    pub minimizers: Minimizers<'a>,
    pub history: History,
    monitor: &'a Monitor,
}

impl<'a> Solver<'a> {
    pub fn new(settings: Settings, minimizers: Minimizers<'a>, monitor: &'a Monitor) -> Self {
        Self { settings, minimizers, history: History::default(), monitor }
    }

    /// The points at which local problems were solved.
    pub fn iterations(&self) -> u64 {
        self.history.iterations()
    }

    pub fn control(&self) -> Control<'a> {
        self.minimizers.control()
    }

    /// Descends from `start`, where the objective must be finite.
    pub fn minimize(&mut self, domain: &DomainHandle, task: &Task, start: Vec<Vertex>) -> Result<Minimum> {
        let objective = task.objective;
        let (incidence, problem) =
            side_by_side(&self.control(), || Incidence::of(objective), || lane::empty_problem(objective));
        let lanes = Lanes::new(problem, domain.properties().well_oriented, !task.convex);
        let mut run = Run { task, incidence, slots: objective.slots(start), lanes, duals: Vec::new() };
        let outcome = self.run_phases(domain, &mut run);
        let Run { mut slots, duals, .. } = run;
        let value = self.value_at(objective, domain, &slots)?;
        let finished = match outcome {
            Ok(tracked) => check_promise(domain, tracked, value).map(|()| true)?,
            Err(error) if error.kind() == ErrorKind::Interrupted => false,
            Err(error) => return Err(error),
        };
        slots.truncate(objective.variable_count());
        let value =
            value.finite().ok_or_else(|| Error::failed("the descent started at an infeasible point"))?;
        Ok(Minimum { point: slots, value, finished, duals: if finished { duals } else { Vec::new() } })
    }

    fn run_phases(&mut self, domain: &DomainHandle, run: &mut Run) -> Result<Cost> {
        let objective = run.task.objective;
        // A table need not stay convex on a coarser zigzag.
        let scalable =
            run.task.convex && (objective.tables().is_empty() || !domain.properties().well_oriented);
        let top = if self.settings.scaling && scalable { run.task.spread.max(1).ilog2() } else { 0 };
        let mut scaled = false;
        if top > 0 {
            // A coarse graph may only approximate the distances, and so overstep a hard limit.
            let fallback = objective.has_hard_terms().then(|| run.slots.clone());
            let (mut stand_in, mut value) = (None, None);
            // On a directed path each phase rewrites the problem for both sides, which outweighs a few more steps.
            let halvings = if domain.properties().well_oriented { 1 } else { 2 };
            let outcome = (1..=top / halvings).rev().map(|phase| phase * halvings).try_for_each(|phase| {
                if let Some(coarse) = domain.coarsened(1 << phase)? {
                    let objective = run.task.coarsen.map_or(objective, |coarsen| {
                        let stand_in = stand_in.get_or_insert_with(|| objective.clone());
                        coarsen(stand_in, coarse.stride());
                        stand_in
                    });
                    value = self.run_coarse_phase(objective, &coarse, run, value)?;
                    scaled |= value.is_some();
                }
                Ok::<(), Error>(())
            });
            if let Some(start) = fallback
                && !self.value_at(objective, domain, &run.slots)?.is_finite()
            {
                run.slots = start;
            }
            outcome?;
        }
        let value = self.value_at(objective, domain, &run.slots)?;
        if value.is_finite() { self.run_phase(objective, domain, run, value, scaled) } else { Ok(value) }
    }

    /// Takes the value that the phase before ended with, and returns its own; none, with the point
    /// unchanged, if the point has no feasible image on the coarse graph.
    fn run_coarse_phase(
        &mut self,
        objective: &Objective,
        coarse: &DomainHandle,
        run: &mut Run,
        last: Option<Cost>,
    ) -> Result<Option<Cost>> {
        let before = objective.has_hard_terms().then(|| run.slots.clone());
        coarse.snap(&mut run.slots[..objective.variable_count()])?;
        let value = match last {
            // Here it serves only the progress report.
            Some(value) if before.is_none() && !Scale::of(coarse).interpolate => value,
            _ => self.value_at(objective, coarse, &run.slots)?,
        };
        if let Some(before) = before.filter(|_| !value.is_finite()) {
            run.slots = before;
            return Ok(None);
        }
        self.run_phase(objective, coarse, run, value, last.is_some()).map(Some)
    }

    /// After a coarser phase (`scaled`) the minimizer is near, and long steps are rare.
    fn run_phase(
        &mut self,
        objective: &Objective,
        domain: &DomainHandle,
        run: &mut Run,
        value: Cost,
        scaled: bool,
    ) -> Result<Cost> {
        let Run { task, incidence, slots, lanes, duals } = run;
        let mut descent = Descent {
            schedule: Schedule::new(domain.properties().well_oriented),
            long_steps: LongSteps::new(self.settings.long_steps && task.convex, scaled),
            position: Position { objective, incidence, domain, slots },
            solver: self,
            task,
            value,
            lanes,
            duals,
        };
        descent.run()?;
        Ok(descent.value)
    }

    pub(super) fn value_at(
        &self,
        objective: &Objective,
        domain: &DomainHandle,
        slots: &[Vertex],
    ) -> Result<Cost> {
        let terms = objective.terms().len();
        shares::total(terms, terms, &self.control(), |share| objective.sum(domain, slots, share))?
            .plus(objective.constant())
    }

    pub(super) fn begin_iteration(&mut self, task: &Task, stride: i128, value: Cost) -> Result<()> {
        self.control().check()?;
        if self.settings.max_iterations.is_some_and(|limit| self.iterations() >= limit) {
            return Err(Error::interrupted());
        }
        let objective = value.finite().map_or(f64::INFINITY, |value| value as f64 * task.unit);
        let progress = Progress {
            stage: task.stage,
            phase: stride.ilog2(),
            iteration: self.iterations() + 1,
            objective,
        };
        self.history.record(progress);
        self.monitor.on_progress.iter().for_each(|report| report(progress));
        Ok(())
    }
}

/// What the phases of one task share.
struct Run<'a> {
    task: &'a Task<'a>,
    incidence: Incidence,
    slots: Vec<Vertex>,
    lanes: Lanes,
    duals: Vec<LocalDual>,
}

/// Does two jobs, at the same time if there is a second thread.
fn side_by_side<A: Send, B: Send>(
    control: &Control,
    first: impl Fn() -> A + Sync,
    second: impl Fn() -> B + Sync,
) -> (A, B) {
    let (mut a, mut b) = (None, None);
    let jobs: [&mut (dyn FnMut() + Send); 2] = [&mut || a = Some(first()), &mut || b = Some(second())];
    control.map(jobs, |job| job());
    a.zip(b).expect("both jobs have run")
}

/// The value that the steps added up to must be that of the point that they led to.
pub(super) fn check_promise(domain: &DomainHandle, tracked: Cost, value: Cost) -> Result<()> {
    if tracked == value {
        return Ok(());
    }
    Err(domain.fault(format_args!("its steps promised the value {tracked}, but led to {value}")))
}
