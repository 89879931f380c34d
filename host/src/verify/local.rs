//! Checks that no step within one neighbourhood improves a point.
//!
//! A message moves cost from a term to one choice of one of its variables, which changes the value of no
//! assignment. So the least rises of the terms and of the variables, after all messages, sum to a lower
//! bound on the rise of any step. Values are integers, so a bound above −1 leaves no step that descends.
//!
//! Every term is evaluated from its definition, at every combination of its variables' choices.

use std::rc::Rc;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Result, Side, TermId, Variable, Vertex};
use rustc_hash::FxHashMap;

use super::exact::{or_fault, require};
use crate::objective::{Objective, Term};
use crate::report::{DualMessage, LocalDual, VariableId};

/// The most combinations of choices in one term.
const MAX_COMBINATIONS: usize = 1 << 28;

/// A point of an objective.
#[derive(Clone, Copy)]
pub(super) struct Point<'a> {
    pub objective: &'a Objective,
    pub domain: &'a DomainHandle,
    pub vertices: &'a [Vertex],
}

impl Point<'_> {
    /// A term's value here.
    pub fn value(&self, term: TermId) -> Result<Cost> {
        let scope = self.objective.scope(term).iter();
        let here: Vec<_> = scope.map(|&v| std::slice::from_ref(&self.vertices[v as usize])).collect();
        Ok(self.values(term, &here)?[0])
    }

    /// A term at every combination of `choices`, the last variable changing fastest.
    fn values(&self, term: TermId, choices: &[&[Vertex]]) -> Result<Vec<Cost>> {
        let size = choices.iter().fold(1_usize, |size, members| size.saturating_mul(members.len()));
        require!(size <= MAX_COMBINATIONS, "term {term} has too many values in one neighbourhood to check");
        let of_measure = |columns: &[Vertex]| {
            let penalty = self.objective.penalty_of(term);
            let measures = self.domain.tabulate(penalty.measure, choices[0], columns)?;
            measures.into_iter().map(|measure| penalty.at(measure)).collect()
        };
        match self.objective.term(term) {
            Term::Anchor { vertex, .. } => of_measure(&[vertex]),
            Term::Link { .. } => of_measure(choices[1]),
            Term::Table(table) => {
                let mut row = vec![Vertex::default(); choices.len()];
                let value = |mut entry: usize| {
                    for (vertex, members) in row.iter_mut().zip(choices).rev() {
                        (*vertex, entry) = (members[entry % members.len()], entry / members.len());
                    }
                    table.value(&row)
                };
                Ok((0..size).map(value).collect())
            }
        }
    }

    /// Checks the dual of one side. The point must be feasible.
    pub fn check_dual(
        &self,
        side: Side,
        dual: &LocalDual,
        variable_of: &dyn Fn(&VariableId) -> Option<Variable>,
    ) -> Result<()> {
        require!(dual.denominator > 0, "its denominator is not positive");
        let mut ledger = Ledger::new(*self, side, dual.denominator, variable_of)?;
        let mut messages: Vec<&DualMessage> = dual.messages.iter().collect();
        messages.sort_by_key(|message| message.term);
        let (mut rest, mut bound) = (&messages[..], Cost::ZERO);
        for term in self.objective.terms() {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|message| message.term == term).count());
            bound = bound.plus(ledger.settle(term, own)?)?;
        }
        require!(rest.is_empty(), "a message comes from term {}, which does not exist", rest[0].term);
        for ends in ledger.starts.windows(2) {
            bound = bound.plus(least(&ledger.received[ends[0]..ends[1]]))?;
        }
        require!(bound > Cost::new(-dual.denominator)?, "it does not rule out a step that descends");
        Ok(())
    }
}

/// What each choice of each variable has received.
struct Ledger<'a> {
    point: Point<'a>,
    denominator: i128,
    variable_of: &'a dyn Fn(&VariableId) -> Option<Variable>,
    /// Each variable's neighbourhood, its own vertex first.
    choices: Vec<Rc<[Vertex]>>,
    starts: Vec<usize>,
    received: Vec<Cost>,
    parsed: FxHashMap<&'a str, Vertex>,
}

impl<'a> Ledger<'a> {
    fn new(
        point: Point<'a>,
        side: Side,
        denominator: i128,
        variable_of: &'a dyn Fn(&VariableId) -> Option<Variable>,
    ) -> Result<Self> {
        let mut known: FxHashMap<Vertex, Rc<[Vertex]>> = FxHashMap::default();
        let (mut choices, mut starts) = (Vec::new(), vec![0]);
        for &vertex in point.vertices {
            let members = match known.get(&vertex) {
                Some(members) => members.clone(),
                None => {
                    known.entry(vertex).or_insert(point.domain.neighbourhood(vertex, side)?.into()).clone()
                }
            };
            starts.push(starts[choices.len()] + members.len());
            choices.push(members);
        }
        let received = vec![Cost::ZERO; starts[choices.len()]];
        Ok(Self { point, denominator, variable_of, choices, starts, received, parsed: FxHashMap::default() })
    }

    /// Delivers a term's messages, and returns the least rise that the term is left with.
    fn settle(&mut self, term: TermId, messages: &[&'a DualMessage]) -> Result<Cost> {
        let scope = self.point.objective.scope(term);
        let choices: Vec<&[Vertex]> = scope.iter().map(|&v| &*self.choices[v as usize]).collect();
        let mut rises = self.point.values(term, &choices)?;
        let here = or_fault!(rises[0].finite(), "term {term} is infinite");
        for rise in &mut rises {
            *rise = rise.minus(here)?.times(self.denominator)?;
        }
        let mut movable = scope.iter().zip(&choices).filter(|(_, members)| members.len() > 1);
        if let (only, None) = (movable.next(), movable.next()) {
            require!(
                messages.is_empty(),
                "term {term} sends a message, but has not two variables that can move"
            );
            let received = only.map_or(&mut [][..], |(&v, _)| &mut self.received[self.starts[v as usize]..]);
            for (sum, &rise) in received.iter_mut().zip(&rises) {
                *sum = sum.plus(rise)?;
            }
            return Ok(Cost::ZERO);
        }
        for message in messages {
            let variable = (self.variable_of)(&message.variable);
            let place = scope.iter().position(|&v| Some(v) == variable);
            let place = or_fault!(place, "term {term} sends a message to a variable that is not its own");
            let (members, mut receivers) = (choices[place], 1..choices[place].len());
            if let Some(name) = message.vertex.as_deref() {
                let vertex = match self.parsed.get(name) {
                    Some(&vertex) => vertex,
                    None => *self.parsed.entry(name).or_insert(parse(self.point.domain, name)?),
                };
                let choice = members.iter().position(|&member| member == vertex);
                let choice =
                    or_fault!(choice, "term {term} sends a message to {name:?}, which is out of reach");
                receivers = choice..choice + 1;
            }
            let amount = Cost::new(message.amount)?;
            for sum in &mut self.received[self.starts[scope[place] as usize]..][receivers.clone()] {
                *sum = sum.plus(amount)?;
            }
            let run: usize = choices[place + 1..].iter().map(|members| members.len()).product();
            for block in rises.chunks_mut(run * members.len()) {
                for rise in &mut block[run * receivers.start..run * receivers.end] {
                    *rise = rise.minus(message.amount)?;
                }
            }
        }
        Ok(least(&rises))
    }
}

/// The vertex that a document names. A name that the domain does not know is the document's fault.
pub(super) fn parse(domain: &DomainHandle, name: &str) -> Result<Vertex> {
    domain.parse(name).map_err(lconvex_sdk::Error::failed)
}

fn least(costs: &[Cost]) -> Cost {
    costs.iter().copied().fold(Cost::INFINITE, Cost::min)
}
