//! A labeling or an image as terms on a domain, and the solve that the two have in common.

use std::collections::hash_map::Entry;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Decimal, Error, Result, TermId, Vertex};
use rustc_hash::FxHashMap;

use super::duals;
use crate::convexity::{self, Verdict};
use crate::descent::{Minimum, Task};
use crate::model::{Names, Opened};
use crate::objective::{Objective, Term};
use crate::reductions::context::Context;
use crate::report::{Answer, Name, Report, Solution};

pub(crate) struct Statement<'a> {
    pub domain: DomainHandle,
    /// What the descent minimises, and what a certificate is about.
    pub objective: Objective,
    /// The objective counts units of 10^−`places`.
    pub places: u32,
    /// Whether the objective is a sum of distances, to be valued under the domain's edge lengths.
    pub by_length: bool,
    /// None for an image, whose variables are its pixels.
    pub variables: Option<&'a Names>,
    /// Says where a term was written and what it is.
    pub describe: Box<dyn Fn(TermId) -> String + 'a>,
}

impl Statement<'_> {
    /// The value under the domain's edge lengths, in the user's units.
    fn value_by_length(&self, point: &[Vertex]) -> Result<Decimal> {
        let mut total = Cost::ZERO;
        for term in self.objective.terms() {
            let ends = match self.objective.term(term) {
                Term::Anchor { variable, vertex, .. } => [point[variable as usize], vertex],
                Term::Link { pair, .. } => pair.map(|variable| point[variable as usize]),
                Term::Table(_) => continue,
            };
            total = total.plus(self.objective.penalty_of(term).at(self.domain.length(ends[0], ends[1])?)?)?;
        }
        let total = total.finite().ok_or_else(Error::overflow)?;
        Ok(Decimal::new(total, self.places + self.domain.properties().length_places))
    }

    pub fn verdict(&self, control: &Control) -> Result<Verdict> {
        convexity::judge(
            self.objective.iter(),
            self.objective.penalties(),
            &self.domain,
            self.places,
            control,
        )
    }

    /// Whether the objective is proved L-convex. If it is not, that is an error unless the settings allow it.
    pub fn judge(&self, context: &mut Context) -> Result<bool> {
        let finding = match self.verdict(&context.solver.control())? {
            Verdict::Proved => return Ok(true),
            Verdict::Violated { term, witness } => {
                format!("{} is not L-convex on {}: {witness}", (self.describe)(term), self.domain.plugin())
            }
            Verdict::Sampled { term } => {
                format!("{} is too large to be proved L-convex", (self.describe)(term))
            }
        };
        if !context.settings.allow_nonconvex {
            let search = self.variables.map_or(String::new(), |_| format!(" {}.", Opened::SEARCH_ADVICE));
            return Err(Error::invalid(format_args!(
                "{finding}.{search} Set solver.allow_nonconvex = true to settle for a local minimum"
            )));
        }
        context.notes.push(finding);
        Ok(false)
    }

    pub(in crate::reductions) fn minimize(
        &self,
        context: &mut Context,
        start: Vec<Vertex>,
        spread: i128,
        convex: bool,
    ) -> Result<Minimum> {
        let proof = duals::proof_for(self.objective.terms().len(), context);
        let task = Task {
            spread,
            convex,
            proof,
            unit: 0.1_f64.powi(self.places as i32),
            ..Task::new(&self.objective, if self.by_length { "unit lengths" } else { "descent" })
        };
        let minimum = context.solver.minimize(&self.domain, &task, start)?;
        duals::note_if_left_out(context, proof, &minimum);
        Ok(minimum)
    }

    pub(in crate::reductions) fn report(
        &self,
        context: &Context,
        minimum: Minimum,
        solution: Solution,
        convex: bool,
    ) -> Result<Report> {
        let objective = match self.by_length {
            true => self.value_by_length(&minimum.point)?,
            false => Decimal::new(minimum.value, self.places),
        };
        let mut report = context.conclusion(Answer { objective, solution }, minimum.finished, convex);
        report.certificate.local_duals =
            duals::named(&self.domain, self.variables, minimum.duals, &minimum.point)?;
        Ok(report)
    }

    /// Each named variable with its vertex.
    pub fn labels(&self, point: &[Vertex]) -> Result<Solution> {
        let mut names = FxHashMap::default();
        let mut labels = Vec::with_capacity(point.len());
        for (variable, &vertex) in self.variables.into_iter().flat_map(Names::iter).zip(point) {
            let name = match names.entry(vertex) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Name::from(self.domain.name(vertex)?)),
            };
            labels.push((variable.clone(), name.clone()));
        }
        Ok(Solution::Labels(labels))
    }
}
