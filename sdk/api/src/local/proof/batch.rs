//! What the terms of one batch are left with after their messages, and what their variables receive.

use std::ops::Range;

use super::Message;
use super::unary::{Increments, MAX_DENSE_RAYS, is_large};
use crate::{
    Cost, Error, Label, LocalProblem, Piece, Port, Result, Shape, TermId, Variable, next_assignment,
};

pub(super) struct Batch<'a> {
    problem: &'a LocalProblem,
    denominator: i128,
    /// The sum of the least values that the terms are left with.
    pub bound: Cost,
    pub increments: Increments,
    scratch: Scratch,
}

/// The labels of one term that can behave differently, and what the term sent to each.
#[derive(Debug, Default)]
struct Scratch {
    choices: Vec<Vec<(Label, Cost)>>,
    counts: Vec<u32>,
    picks: Vec<u32>,
}

#[cold]
fn impossible(message: &Message) -> Error {
    Error::failed(format_args!("the proof has an impossible {message:?}"))
}

impl<'a> Batch<'a> {
    /// Takes the messages of `terms`, ordered by term.
    pub fn of(
        problem: &'a LocalProblem,
        denominator: i128,
        terms: Range<TermId>,
        mut messages: &[Message],
    ) -> Result<Self> {
        let (increments, scratch) = (Increments::with_capacity(2 * terms.len()), Scratch::default());
        let mut batch = Self { problem, denominator, bound: Cost::ZERO, increments, scratch };
        for term in terms {
            let (own, rest) = messages.split_at(messages.iter().take_while(|m| m.term == term).count());
            match batch.binary_term(term, own) {
                Some((_, [0, 0], 0)) => {}
                Some((pair, sent, least)) => {
                    batch.increments.add_to_binaries(pair, sent);
                    batch.bound = batch.bound.minus(-least)?;
                }
                None if own.is_empty() && problem.piece(term) == Piece::Flat => {}
                None => batch.add_term(term, own)?,
            }
            messages = rest;
        }
        if messages.is_empty() {
            Ok(batch)
        } else {
            Err(Error::failed("the proof's messages are out of order"))
        }
    }

    #[inline(always)]
    fn shape(&self, variable: Variable) -> Shape {
        self.problem.shapes()[variable as usize]
    }

    #[inline(always)]
    fn scaled(&self, cost: Cost) -> Result<Cost> {
        if self.denominator == 1 { Ok(cost) } else { cost.times(self.denominator) }
    }

    /// The variables, what they are sent and what is left at least, for a term of an image or a cut: a kink
    /// or a tie on variables of two labels, with all numbers within 64 bits.
    #[inline(always)]
    fn binary_term(&self, term: TermId, messages: &[Message]) -> Option<([Variable; 2], [i128; 2], i128)> {
        const BINARY: Shape = Shape::Star { rays: 1 };
        let ([u, v], ports, [closer, farther]) = match self.problem.narrow_kink(term) {
            Some(kink) => kink,
            None => {
                // On two labels a tie is the kink of a difference.
                let Piece::Tie { pair, weight } = self.problem.piece(term) else { return None };
                (pair, [Port::AWAY, Port(1)], [i64::try_from(weight.finite()?).ok()?; 2])
            }
        };
        if self.denominator != 1 || self.shape(u) != BINARY || self.shape(v) != BINARY || messages.len() > 2 {
            return None;
        }
        let cost =
            |reach: i32| i128::from(if reach > 0 { closer } else { farther }) * i128::from(reach.abs());
        let reaches = [BINARY.reach(ports[0], 1), BINARY.reach(ports[1], 1)];
        let (mut sent, mut least) = ([0_i128; 2], 0);
        for message in messages {
            let amount = i64::try_from(message.amount.finite()?).ok().filter(|_| message.label == 1)?;
            sent[[u, v].iter().position(|&variable| variable == message.variable)?] += i128::from(amount);
        }
        if u == v {
            sent = [cost(reaches[0] + reaches[1]), 0];
        } else {
            let alone = (cost(reaches[0]) - sent[0]).min(cost(reaches[1]) - sent[1]);
            least = alone.min(cost(reaches[0] + reaches[1]) - sent[0] - sent[1]).min(0);
        }
        Some(([u, v], sent, least))
    }

    #[inline(never)]
    fn add_term(&mut self, term: TermId, messages: &[Message]) -> Result<()> {
        let (problem, scope) = (self.problem, self.problem.scope(term));
        if let [u, v] = *scope
            && let (
                Shape::Star { rays: first @ 1..=MAX_DENSE_RAYS },
                Shape::Star { rays: second @ 1..=MAX_DENSE_RAYS },
            ) = (self.shape(u), self.shape(v))
        {
            return self.add_small_pair(term, [u, v], [first + 1, second + 1], messages);
        }
        let mut movable = scope.iter().filter(|&&v| problem.shapes()[v as usize].label_count() > 1);
        match (movable.next(), movable.next()) {
            (None, _) => Ok(()),
            (Some(&variable), None) => self.move_to_variable(term, variable),
            _ => {
                for message in messages {
                    let Message { variable, label, amount, .. } = *message;
                    let exists =
                        || label == Message::EVERY_MOVE || label < self.shape(variable).label_count();
                    if !(scope.contains(&variable) && exists() && amount.is_finite()) {
                        return Err(impossible(message));
                    }
                    self.increments.add(variable, label, amount);
                }
                let remainder = self.least_remainder(term, messages)?;
                self.bound = self.bound.plus(remainder)?;
                Ok(())
            }
        }
    }

    /// The usual case, without the bookkeeping of the general one: two small stars.
    fn add_small_pair(
        &mut self,
        term: TermId,
        pair: [Variable; 2],
        counts: [u32; 2],
        messages: &[Message],
    ) -> Result<()> {
        let (piece, mut sent) = (self.problem.piece(term), [[Cost::ZERO; MAX_DENSE_RAYS as usize + 1]; 2]);
        for message in messages {
            let end = usize::from(message.variable != pair[0]);
            let labels = if message.label == Message::EVERY_MOVE {
                1..counts[end]
            } else {
                message.label..message.label + 1
            };
            if message.variable != pair[end] || labels.end > counts[end] || !message.amount.is_finite() {
                return Err(impossible(message));
            }
            self.increments.add(message.variable, message.label, message.amount);
            for sent in &mut sent[end][labels.start as usize..labels.end as usize] {
                *sent = sent.plus(message.amount)?;
            }
        }
        let left = |[a, b]: [Label; 2]| {
            let value = self.problem.value(term, |v| if v == pair[0] { a } else { b })?;
            let both = sent[0][a as usize].plus(sent[1][b as usize])?;
            self.scaled(value)?.minus(both.finite().ok_or_else(Error::overflow)?)
        };
        let lesser = |least: Cost, labels| Ok::<_, Error>(least.min(left(labels)?));
        let least = match piece {
            // Among different labels a tie costs the same, so only those that were sent most matter.
            Piece::Tie { weight, .. } if weight >= Cost::ZERO => {
                let most = |end: usize| (1..counts[end]).max_by_key(|&label| sent[end][label as usize]);
                let [a, b] = [0, 1].map(|end| most(end).unwrap_or(0));
                let equal = (0..counts[0].min(counts[1])).map(|label| [label; 2]);
                equal.chain([[a, 0], [0, b], [a, b]]).try_fold(Cost::INFINITE, lesser)?
            }
            _ => (0..counts[0])
                .flat_map(|a| (0..counts[1]).map(move |b| [a, b]))
                .try_fold(Cost::INFINITE, lesser)?,
        };
        self.bound = self.bound.plus(least)?;
        Ok(())
    }

    /// Moves the whole of a term to its only movable variable.
    fn move_to_variable(&mut self, term: TermId, variable: Variable) -> Result<()> {
        let problem = self.problem;
        let value = |label: Label| problem.value(term, |v| if v == variable { label } else { 0 });
        if is_large(self.shape(variable))
            && let Piece::Kink { ends, .. } = problem.piece(term)
        {
            let port = ends.iter().find(|end| end.variable == variable).map(|end| end.port);
            let ray = port.and_then(Port::ray).filter(|&ray| ray < self.shape(variable).label_count());
            let others = self.scaled(value(if ray == Some(1) { 2 } else { 1 })?)?;
            let amount = ray.map_or(Ok(others), |ray| self.scaled(value(ray)?))?;
            self.increments.add_to_large(variable, ray, amount, others);
            return Ok(());
        }
        for label in 1..self.shape(variable).label_count() {
            let amount = self.scaled(value(label)?)?;
            self.increments.add(variable, label, amount);
        }
        Ok(())
    }

    /// The least value of a term after it has sent its messages.
    fn least_remainder(&mut self, term: TermId, messages: &[Message]) -> Result<Cost> {
        let (scope, piece) = (self.problem.scope(term), self.problem.piece(term));
        let Scratch { mut choices, mut counts, mut picks } = std::mem::take(&mut self.scratch);
        choices.resize_with(choices.len().max(scope.len()), Vec::new);
        counts.clear();
        for (&variable, choices) in scope.iter().zip(&mut choices) {
            list_choices(self.shape(variable), piece, messages, choices);
            for message in messages.iter().filter(|message| message.variable == variable) {
                let receivers = match choices.binary_search_by_key(&message.label, |choice| choice.0) {
                    Ok(index) => index..index + 1,
                    Err(_) => 1..choices.len(),
                };
                for (_, sent) in &mut choices[receivers] {
                    *sent = sent.plus(message.amount)?;
                }
            }
            counts.push(choices.len() as u32);
        }
        picks.clear();
        picks.resize(scope.len(), 0);
        let mut least = Cost::INFINITE;
        loop {
            let pick = |end: usize| choices[end][picks[end] as usize];
            let label = |variable| scope.iter().position(|&v| v == variable).map_or(0, |end| pick(end).0);
            let value = self.scaled(self.problem.value(term, label)?)?;
            let sent = (0..scope.len()).try_fold(Cost::ZERO, |sum, end| sum.plus(pick(end).1))?;
            least = least.min(value.minus(sent.finite().ok_or_else(Error::overflow)?)?);
            if !next_assignment(&mut picks, &counts) {
                self.scratch = Scratch { choices, counts, picks };
                return Ok(least);
            }
        }
    }
}

/// Lists, in order, enough labels to meet every value that a term has after sending `messages`.
fn list_choices(shape: Shape, piece: Piece, messages: &[Message], choices: &mut Vec<(Label, Cost)>) {
    choices.clear();
    if !is_large(shape) || matches!(piece, Piece::Table { .. }) {
        return choices.extend((0..shape.label_count()).map(|label| (label, Cost::ZERO)));
    }
    let mut labels: Vec<Label> = messages.iter().map(|message| message.label).chain([0]).collect();
    if let Piece::Kink { ends, .. } = piece {
        labels.extend(ends.iter().filter_map(|end| end.port.ray()));
    }
    // All other labels behave alike, and two of them are enough: a tie tells only whether they are equal.
    for _ in 0..2 {
        labels.extend((1..).find(|label| !labels.contains(label)));
    }
    labels.sort_unstable();
    labels.dedup();
    labels.retain(|&label| label < shape.label_count());
    choices.extend(labels.into_iter().map(|label| (label, Cost::ZERO)));
}
