//! Checks that no step within one neighbourhood improves a point.
//!
//! A message moves cost from a term to one choice of one of its variables, which changes the value of no
//! assignment. So the least rises of the terms and of the variables, after all messages, sum to a lower
//! bound on the rise of any step. Values are integers, so a bound above −1 leaves no step that descends.
//! Complexity: linear in the messages, and in what [`least_value`] takes for each term.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use indexmap::IndexSet;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Result, Side, Vertex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::exact::{add, multiply, or_fault, require};
use super::least::{Choices, least_value};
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
    let (mut known, mut neighbourhoods, mut starts) = (FxHashMap::<_, Rc<_>>::default(), Vec::new(), vec![0]);
    for &vertex in point {
        if let Entry::Vacant(new) = known.entry(vertex) {
            let members = terms.domain.neighbourhood(vertex, side)?;
            new.insert(Rc::new((members.clone(), IndexSet::from_iter(members))));
        }
        starts.push(starts[neighbourhoods.len()] + known[&vertex].0.len());
        neighbourhoods.push(known[&vertex].clone());
    }
    let (received, parsed) = (vec![Cost::ZERO; starts[point.len()]], FxHashMap::default());
    let denominator = dual.denominator;
    let mut shifted =
        Reparametrization { terms, names, side, denominator, neighbourhoods, starts, received, parsed };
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
        bound =
            bound.plus(shifted.received[ends[0]..ends[1]].iter().copied().fold(Cost::INFINITE, Cost::min))?;
    }
    require!(bound > Cost::new(-denominator)?, "it does not rule out a step that descends");
    Ok(())
}

/// A vertex and those that it may step to, as a list and as a set.
type Neighbourhood = Rc<(Vec<Vertex>, IndexSet<Vertex, FxBuildHasher>)>;

/// What each choice of each variable has received.
struct Reparametrization<'a> {
    terms: &'a Terms<'a>,
    names: Option<&'a Names>,
    side: Side,
    denominator: i128,
    neighbourhoods: Vec<Neighbourhood>,
    starts: Vec<usize>,
    received: Vec<Cost>,
    parsed: FxHashMap<&'a str, Vertex>,
}

impl<'a> Reparametrization<'a> {
    /// Delivers a term's messages, and returns the least rise that the term is left with.
    fn send(&mut self, index: u32, term: Term, messages: &[&'a DualMessage]) -> Result<Cost> {
        let scope = term.scope();
        let members = |&variable: &u32| &self.neighbourhoods[variable as usize].0[..];
        let here =
            self.terms.values(term, &Vec::from_iter(scope.iter().map(|variable| &members(variable)[..1])))?;
        let here = or_fault!(here[0].finite(), "term {index} is infinite");
        let mut movable = scope.iter().filter(|variable| members(variable).len() > 1);
        if let (only, None) = (movable.next(), movable.next()) {
            require!(
                messages.is_empty(),
                "term {index} sends a message, but has not two variables that can move"
            );
            let values = self.terms.values(term, &Vec::from_iter(scope.iter().map(members)))?;
            let received =
                only.map_or(&mut [][..], |&variable| &mut self.received[self.starts[variable as usize]..]);
            for (sum, value) in received.iter_mut().zip(values) {
                *sum = sum.plus(value.minus(here)?.times(self.denominator)?)?;
            }
            return Ok(Cost::ZERO);
        }
        let mut sent = Vec::from_iter(scope.iter().map(|variable| vec![0; members(variable).len()]));
        for message in messages {
            let variable = match &message.variable {
                VariableId::Index(variable) => Some(*variable),
                VariableId::Name(name) => self.names.and_then(|names| names.find(name)),
            };
            let end = scope.iter().position(|&v| Some(v) == variable);
            let end = or_fault!(end, "term {index} sends a message to a variable that is not its own");
            let mut receivers = 1..sent[end].len();
            if let Some(name) = message.vertex.as_deref() {
                let vertex = match self.parsed.get(name) {
                    Some(&vertex) => vertex,
                    None => *self.parsed.entry(name).or_insert(parse(&self.terms.domain, name)?),
                };
                let choice = self.neighbourhoods[scope[end] as usize].1.get_index_of(&vertex);
                let choice =
                    or_fault!(choice, "term {index} sends a message to {name:?}, which is out of reach");
                receivers = choice..choice + 1;
            }
            let received = &mut self.received[self.starts[scope[end] as usize]..];
            for choice in receivers {
                sent[end][choice] = add(sent[end][choice], message.amount)?;
                received[choice] = received[choice].plus(Cost::new(message.amount)?)?;
            }
        }
        let choices = Vec::from_iter(
            scope.iter().zip(sent).map(|(variable, sent)| Choices { vertices: members(variable), sent }),
        );
        least_value(self.terms, term, self.side, self.denominator, &choices)?
            .minus(multiply(here, self.denominator)?)
    }
}

/// The vertex that a document names. A name that the domain does not know is the document's fault.
pub(super) fn parse(domain: &DomainHandle, name: &str) -> Result<Vertex> {
    domain.parse(name).map_err(lconvex_sdk::Error::failed)
}
