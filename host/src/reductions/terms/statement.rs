//! A labeling or an image as terms on a domain, and the solve that the two have in common.

use std::collections::hash_map::Entry;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Decimal, Error, Message, Result, Side, TermId, Vertex};
use rustc_hash::FxHashMap;

use crate::convexity::{self, Verdict};
use crate::descent::{self, Minimum, Proof, Task};
use crate::model::{Names, Opened};
use crate::objective::{Objective, Term};
use crate::reductions::context::Context;
use crate::report::{Answer, DualMessage, LocalDual, LocalDuals, Name, Report, Solution, Status, VariableId};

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

/// Keeps the duals of an objective unless they would be large and nobody asked for them.
pub(super) fn proof_for(objective: &Objective, context: &Context) -> Proof {
    let is_small = objective.terms().len() <= LocalDuals::LARGE / 2;
    if is_small || context.settings.certificate { Proof::Kept } else { Proof::Checked }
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
        let proof = proof_for(&self.objective, context);
        let task = Task {
            spread,
            convex,
            proof,
            unit: 0.1_f64.powi(self.places as i32),
            ..Task::new(&self.objective, if self.by_length { "unit lengths" } else { "descent" })
        };
        let minimum = context.solver.minimize(&self.domain, &task, start)?;
        if proof == Proof::Checked && minimum.finished {
            context.notes.push(LocalDuals::LEFT_OUT.into());
        }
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
        let answer = Answer { objective, solution };
        let (status, bound) = match (minimum.finished, convex) {
            (true, true) => (Status::Optimal(answer), Some(objective)),
            (true, false) => (Status::LocalMinimum(answer), None),
            (false, _) => (Status::Stopped(Some(answer)), None),
        };
        let mut report = Report { bound, ..context.report(status) };
        report.certificate.local_duals = self.named_duals(minimum.duals, &minimum.point)?;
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

    /// The duals of both sides as the document writes them, if both are there.
    pub(in crate::reductions) fn named_duals(
        &self,
        duals: Vec<descent::LocalDual>,
        point: &[Vertex],
    ) -> Result<Option<LocalDuals>> {
        let Ok(mut duals) = <[descent::LocalDual; 2]>::try_from(duals) else { return Ok(None) };
        duals.sort_by_key(|dual| dual.side == Side::Ideal);
        let [filter, ideal] = duals.map(|dual| self.named_dual(dual, point));
        Ok(Some(LocalDuals { filter: filter?, ideal: ideal? }))
    }

    fn named_dual(&self, dual: descent::LocalDual, point: &[Vertex]) -> Result<LocalDual> {
        let mut names: FxHashMap<(Vertex, u32), Name> = FxHashMap::default();
        let mut name = |from: Vertex, label: u32| {
            if let Some(name) = names.get(&(from, label)) {
                return Ok(name.clone());
            }
            let mut to = [from];
            self.domain.step(dual.side, &[label], &mut to)?;
            let name = Name::from(self.domain.name(to[0])?);
            names.insert((from, label), name.clone());
            Ok::<_, Error>(name)
        };
        let named = |&Message { term, variable, label, amount }: &Message| {
            let vertex =
                (label != Message::EVERY_MOVE).then(|| name(point[variable as usize], label)).transpose()?;
            let variable = match self.variables.filter(|names| (variable as usize) < names.len()) {
                Some(names) => VariableId::Name(names[variable].clone()),
                None => VariableId::Index(variable),
            };
            Ok(DualMessage { term, variable, vertex, amount: amount.finite().ok_or_else(Error::overflow)? })
        };
        Ok(LocalDual {
            denominator: dual.denominator.into(),
            messages: dual.messages.iter().map(named).collect::<Result<_>>()?,
        })
    }
}
