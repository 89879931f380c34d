//! Checks that no step within one neighbourhood improves a point.
//!
//! A message moves cost from a term to one choice of one of its variables, which changes the value of no
//! assignment. So the least rises of the terms and of the variables, after all messages, sum to a lower
//! bound on the rise of any step. Values are integers, so a bound above −1 leaves no step that descends.
//!
//! Every term is evaluated from its definition, at every combination of its variables' choices.

use std::rc::Rc;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Result, Side, Vertex};
use rustc_hash::FxHashMap;

use super::exact::{or_fault, require};
use super::terms::Terms;
use crate::convexity::Term;
use crate::model::Names;
use crate::report::{DualMessage, LocalDual, VariableId};

/// Checks the dual of one side at a feasible point. A labeling's variables have `names`.
pub(super) fn check_dual(
    terms: &Terms,
    names: Option<&Names>,
    point: &[Vertex],
    side: Side,
    dual: &LocalDual,
) -> Result<()> {
    require!(dual.denominator > 0, "its denominator is not positive");
    let (mut known, mut choices, mut starts) = (FxHashMap::<_, Rc<[Vertex]>>::default(), Vec::new(), vec![0]);
    for &vertex in point {
        let members = match known.get(&vertex) {
            Some(members) => members.clone(),
            None => known.entry(vertex).or_insert(terms.domain.neighbourhood(vertex, side)?.into()).clone(),
        };
        starts.push(starts[choices.len()] + members.len());
        choices.push(members);
    }
    let (received, parsed) = (vec![Cost::ZERO; starts[choices.len()]], FxHashMap::default());
    let mut shifted =
        Reparametrization { terms, names, denominator: dual.denominator, choices, starts, received, parsed };
    let mut messages: Vec<&DualMessage> = dual.messages.iter().collect();
    messages.sort_by_key(|message| message.term);
    let (mut rest, mut bound) = (&messages[..], Cost::ZERO);
    for (index, term) in (0..).zip(terms.iter()) {
        let own;
        (own, rest) = rest.split_at(rest.iter().take_while(|message| message.term == index).count());
        bound = bound.plus(shifted.send(index, term, own)?)?;
    }
    require!(rest.is_empty(), "a message comes from term {}, which does not exist", rest[0].term);
    for ends in shifted.starts.windows(2) {
        bound = bound.plus(least(&shifted.received[ends[0]..ends[1]]))?;
    }
    require!(bound > Cost::new(-dual.denominator)?, "it does not rule out a step that descends");
    Ok(())
}

/// What each choice of each variable has received.
struct Reparametrization<'a> {
    terms: &'a Terms<'a>,
    names: Option<&'a Names>,
    denominator: i128,
    /// Each variable's neighbourhood, its own vertex first.
    choices: Vec<Rc<[Vertex]>>,
    starts: Vec<usize>,
    received: Vec<Cost>,
    parsed: FxHashMap<&'a str, Vertex>,
}

impl<'a> Reparametrization<'a> {
    /// Delivers a term's messages, and returns the least rise that the term is left with.
    fn send(&mut self, index: u32, term: Term, messages: &[&'a DualMessage]) -> Result<Cost> {
        let scope = term.scope();
        let choices: Vec<&[Vertex]> = scope.iter().map(|&v| &*self.choices[v as usize]).collect();
        let mut rises = self.terms.values(term, &choices)?;
        let here = or_fault!(rises[0].finite(), "term {index} is infinite");
        for rise in &mut rises {
            *rise = rise.minus(here)?.times(self.denominator)?;
        }
        let mut movable = scope.iter().zip(&choices).filter(|(_, members)| members.len() > 1);
        if let (only, None) = (movable.next(), movable.next()) {
            require!(
                messages.is_empty(),
                "term {index} sends a message, but has not two variables that can move"
            );
            let received = only.map_or(&mut [][..], |(&v, _)| &mut self.received[self.starts[v as usize]..]);
            for (sum, &rise) in received.iter_mut().zip(&rises) {
                *sum = sum.plus(rise)?;
            }
            return Ok(Cost::ZERO);
        }
        for message in messages {
            let variable = match &message.variable {
                VariableId::Index(variable) => Some(*variable),
                VariableId::Name(name) => self.names.and_then(|names| names.find(name)),
            };
            let end = scope.iter().position(|&v| Some(v) == variable);
            let end = or_fault!(end, "term {index} sends a message to a variable that is not its own");
            let (members, mut receivers) = (choices[end], 1..choices[end].len());
            if let Some(name) = message.vertex.as_deref() {
                let vertex = match self.parsed.get(name) {
                    Some(&vertex) => vertex,
                    None => *self.parsed.entry(name).or_insert(parse(&self.terms.domain, name)?),
                };
                let choice = members.iter().position(|&member| member == vertex);
                let choice =
                    or_fault!(choice, "term {index} sends a message to {name:?}, which is out of reach");
                receivers = choice..choice + 1;
            }
            let amount = Cost::new(message.amount)?;
            for sum in &mut self.received[self.starts[scope[end] as usize]..][receivers.clone()] {
                *sum = sum.plus(amount)?;
            }
            let run: usize = choices[end + 1..].iter().map(|members| members.len()).product();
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
