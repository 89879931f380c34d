//! Finds a point that keeps all hard limits, by a descent on their [`Relaxation`].

use lconvex_sdk::{Error, Result, Vertex};

use super::relaxation::Relaxation;
use super::statement::Statement;
use super::{cycle, duals, start};
use crate::descent::Task;
use crate::reductions::context::Context;
use crate::report::{Name, Report, Status, Witness};

/// The most terms that a witness names.
const MAX_NAMED: usize = 20;

/// A feasible point, or the report that there is none.
type Search = std::result::Result<Vec<Vertex>, Report>;

impl Statement<'_> {
    /// Searches from `start`, unless that is feasible as it is.
    pub(in crate::reductions) fn feasible_point(
        &self,
        context: &mut Context,
        start: Vec<Vertex>,
        convex: bool,
    ) -> Result<Search> {
        let Statement { objective, domain, describe, .. } = self;
        if !objective.has_hard_terms() || objective.value(domain, &start)?.is_finite() {
            return Ok(Ok(start));
        }
        let kind = context.problem.kind;
        let conflict = |reason: String, terms| {
            Report::new(kind, Status::Infeasible(Witness::Conflict { reason, terms }))
        };
        let variables = start.len();
        let (relaxed, start) = match Relaxation::of(self, start)? {
            Relaxation::Stated(relaxed, start) => (*relaxed, start),
            Relaxation::InfiniteTable(term) => {
                return Ok(Err(conflict("a table has no finite row".into(), vec![describe(term)])));
            }
            Relaxation::InfiniteConstant => {
                return Ok(Err(conflict(
                    "a term that depends on no variable is infinite".into(),
                    Vec::new(),
                )));
            }
        };
        let task = Task {
            spread: start::spread(&relaxed, domain, &start)?,
            convex,
            proof: duals::proof_for(relaxed.terms().len(), context),
            ..Task::new(&relaxed, "feasibility")
        };
        let mut minimum = context.solver.minimize(domain, &task, start)?;
        if minimum.value == 0 {
            minimum.point.truncate(variables);
            return Ok(Ok(minimum.point));
        }
        if !minimum.finished {
            return Err(Error::interrupted());
        }
        if !convex {
            let cause =
                "no feasible point was found, and without convexity that proves nothing; give one as start";
            return Err(context.problem.location.invalid(cause));
        }
        let nearest = &minimum.point[..variables];
        let (reason, terms) = match self.circular_limits(nearest)? {
            Some(cycle) => cycle,
            None => self.broken_limits(nearest, minimum.value)?,
        };
        let mut report = conflict(reason, terms);
        if let Some(duals) = duals::named(domain, self.variables, minimum.duals, &minimum.point)? {
            let names = minimum.point.iter().map(|&vertex| domain.name(vertex).map(Name::from));
            report.certificate.nearest_miss = Some(names.collect::<Result<_>>()?);
            report.certificate.local_duals = Some(duals);
        }
        Ok(Err(report))
    }

    /// A reason that names a cycle of limits, and their terms in its order.
    fn circular_limits(&self, point: &[Vertex]) -> Result<Option<(String, Vec<String>)>> {
        let Some(names) = self.variables else { return Ok(None) };
        let Some(cycle) = cycle::find(&self.objective, &self.domain, point)? else { return Ok(None) };
        let (count, named) = (cycle.steps.len(), || cycle.steps.iter().take(MAX_NAMED));
        let mut route = Vec::from_iter(named().filter_map(|step| Some(format!("{:?}", &names[step.0?]))));
        route.extend((count > MAX_NAMED).then(|| "…".into()));
        let shape = match cycle.steps[0].0 {
            Some(_) => format!("the cycle {} → {}", route.join(" → "), route[0]),
            None => format!("the chain {} between two anchors", route.join(" → ")),
        };
        let reason =
            format!("the hard limits cannot all hold: the {count} along {shape} miss by {}", cycle.miss);
        Ok(Some((reason, named().map(|step| (self.describe)(step.1)).collect())))
    }

    /// The same for the limits that the best point breaks, by `miss` in all.
    fn broken_limits(&self, point: &[Vertex], miss: i128) -> Result<(String, Vec<String>)> {
        let Statement { objective, domain, describe, .. } = self;
        let (slots, mut broken) = (objective.slots(point.to_vec()), Vec::new());
        for term in objective.terms() {
            if broken.len() < MAX_NAMED && !objective.sum(domain, &slots, [term].into_iter())?.is_finite() {
                broken.push(describe(term));
            }
        }
        Ok((
            format!("the hard limits cannot all hold: the best point still misses them by {miss} in all"),
            broken,
        ))
    }
}
