//! An image as a grid of terms, and the solve that restoration and unwrapping have in common.
//!
//! The terms are listed one by one only where the grid will not do: for a plugin that takes none, for a function that
//! is not plainly convex, for numbers past 64 bits, for the start of a strip, and to name hard limits that contradict each other.

use std::cell::OnceCell;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Decimal, ErrorKind, Result};

use super::lattice::Integers;
use super::listing;
use crate::convexity::is_convex_everywhere;
use crate::descent::{Minimum, Proof, Task};
use crate::model::{Plugin, Weighted};
use crate::objective::GridObjective;
use crate::reductions::context::Context;
use crate::reductions::terms::{Statement, duals, relaxed};
use crate::report::{Answer, Report, Solution};

pub(in crate::reductions) struct ImageStatement<'a> {
    plugin: Plugin,
    domain: DomainHandle,
    pub grid: GridObjective<'a>,
    /// The objective counts units of 10^−`places`.
    places: u32,
    /// What the anchors and the links were written as.
    terms: [&'a Weighted; 2],
    listed: OnceCell<Statement<'a>>,
}

/// Where a descent begins.
#[derive(Default)]
pub(in crate::reductions) struct Start {
    pub point: Vec<i32>,
    /// A guess at the dual, for each offset and pixel, or none.
    pub flows: Vec<i64>,
    /// Roughly how far a minimizer is.
    pub spread: i128,
}

impl<'a> ImageStatement<'a> {
    pub(super) fn new(
        (plugin, domain): (Plugin, DomainHandle),
        grid: GridObjective<'a>,
        places: u32,
        terms: [&'a Weighted; 2],
    ) -> Self {
        Self { plugin, domain, grid, places, terms, listed: OnceCell::new() }
    }

    pub fn to_list(&self) -> Result<Statement<'a>> {
        let domain = self.plugin.open_domain()?;
        let (objective, anchors) = listing::terms(&self.grid, &domain)?;
        let terms = self.terms;
        let describe = Box::new(move |term| terms[usize::from(term >= anchors)].description.clone());
        Ok(Statement { domain, objective, places: self.places, by_length: false, variables: None, describe })
    }

    fn listed(&self, context: &Context) -> Result<&Statement<'a>> {
        if let Some(listed) = self.listed.get() {
            return Ok(listed);
        }
        listing::require_room(&self.grid, context)?;
        self.to_list().map(|listed| self.listed.get_or_init(|| listed))
    }

    pub fn is_plainly_convex(&self) -> bool {
        let properties = self.domain.properties();
        self.grid
            .families()
            .all(|family| is_convex_everywhere(&family.penalty, family.offset.is_some(), properties))
    }

    /// As [`Statement::judge`].
    pub(super) fn judge(&self, context: &mut Context) -> Result<bool> {
        Ok(self.is_plainly_convex() || self.listed(context)?.judge(context)?)
    }

    /// Moves a start to these `cells` of an earlier result, unless they are worse. The guess at the flows stays.
    pub(super) fn prefer(
        &self,
        context: &Context,
        start: &mut Start,
        cells: &[Option<i32>],
        [least, most]: [i32; 2],
    ) -> Result<()> {
        let earlier =
            cells.iter().zip(&start.point).map(|(cell, &own)| cell.unwrap_or(own).clamp(least, most));
        let (earlier, control) = (Vec::from_iter(earlier), context.solver.control());
        let own = self.grid.value(&start.point, &control)?;
        if self.grid.value(&earlier, &control).is_ok_and(|value| value.is_finite() && value <= own) {
            start.point = earlier;
        }
        Ok(())
    }

    /// Moves a start to the optimum over the reals, if an interior-point method can find that.
    pub(super) fn refine(&self, context: &Context, start: &mut Start) -> Result<()> {
        let (Statement { domain, objective, .. }, mut integers) =
            (self.listed(context)?, Integers::of(&self.domain));
        let initial = integers.vertices(&start.point)?;
        if let Some(point) = relaxed::start(objective, domain, &initial, &context.solver.control())? {
            (start.point, start.spread) = (integers.integers(&point)?, 0);
        }
        Ok(())
    }

    /// Moves a start to a point that keeps all hard limits, or returns the report that there is none.
    pub(super) fn make_feasible(
        &self,
        context: &mut Context,
        start: &mut Start,
        convex: bool,
    ) -> Result<Option<Report>> {
        let (Some(misses), control) = (self.grid.relaxed(), context.solver.control()) else {
            return Ok(None);
        };
        if self.grid.value(&start.point, &control)?.is_finite() {
            return Ok(None);
        }
        let task =
            Task { spread: start.spread, proof: Proof::Elsewhere, ..Task::new(&misses, "feasibility") };
        if let Some(minimum) = self.on_grid(context, &task, &mut start.point, Vec::new())? {
            start.point = minimum.point;
            if minimum.value == 0 {
                return Ok(None);
            }
        }
        let (listed, mut integers) = (self.listed(context)?, Integers::of(&self.domain));
        Ok(match listed.feasible_point(context, integers.vertices(&start.point)?, convex)? {
            Ok(point) => integers.integers(&point).map(|point| start.point = point).map(|()| None)?,
            Err(infeasible) => Some(infeasible),
        })
    }

    pub fn minimize(&self, context: &mut Context, start: Start, convex: bool) -> Result<Minimum<i32>> {
        let counts = [self.grid.anchors.as_slice(), &self.grid.links]
            .map(|some| self.grid.count(some, duals::FEW_TERMS));
        let proof = duals::proof_for(counts[0] + counts[1], context);
        let minimum =
            self.descend(context, Task { convex, proof, ..Task::new(&self.grid, "descent") }, start)?;
        duals::note_if_left_out(context, proof, &minimum);
        Ok(minimum)
    }

    pub(super) fn descend(
        &self,
        context: &mut Context,
        task: Task<GridObjective>,
        start: Start,
    ) -> Result<Minimum<i32>> {
        let Start { mut point, flows, spread } = start;
        let task = Task { spread, unit: 0.1_f64.powi(self.places as i32), ..task };
        if let Some(minimum) = self.on_grid(context, &task, &mut point, flows)? {
            return Ok(minimum);
        }
        let (Statement { domain, objective, .. }, mut integers) =
            (self.listed(context)?, Integers::of(&self.domain));
        let Minimum { point, value, finished, duals } =
            context.solver.minimize(domain, &task.on(objective), integers.vertices(&point)?)?;
        Ok(Minimum { point: integers.integers(&point)?, value, finished, duals })
    }

    /// `None` if the terms have to be listed. The descent then goes on from `point`.
    fn on_grid(
        &self,
        context: &mut Context,
        task: &Task<GridObjective>,
        point: &mut Vec<i32>,
        flows: Vec<i64>,
    ) -> Result<Option<Minimum<i32>>> {
        match self.is_plainly_convex().then(|| context.solver.minimize_grid(&self.domain, task, point, flows))
        {
            Some(Err(reason)) if reason.kind() == ErrorKind::Declined => {
                log::info!(
                    "the terms are listed, since {} gets no grid: {reason}",
                    context.solver.minimizers.name()
                );
                Ok(None)
            }
            outcome => outcome.transpose(),
        }
    }

    pub fn report(
        &self,
        context: &Context,
        minimum: Minimum<i32>,
        solution: Solution,
        convex: bool,
    ) -> Result<Report> {
        let answer = Answer { objective: Decimal::new(minimum.value, self.places), solution };
        let mut report = context.conclusion(answer, minimum.finished, convex);
        if !minimum.duals.is_empty() {
            let point = Integers::of(&self.domain).vertices(&minimum.point)?;
            report.certificate.local_duals = duals::named(&self.domain, None, minimum.duals, &point)?;
        }
        Ok(report)
    }
}
