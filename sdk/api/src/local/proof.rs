//! Proofs that a local problem has no improving step.
//!
//! A proof moves cost from terms to their variables, which changes the value of no assignment. If the
//! least values of the terms and of the variables then sum to more than −1, no assignment is negative,
//! since costs are integers. This is the dual of the basic LP; a maximum flow is a special case.

use abi_stable::StableAbi;
use rustc_hash::FxHashMap;

use super::{Label, LocalProblem, Piece, Shape, TermId, Variable, next_assignment};
use crate::{Cost, Error, Result};

/// Larger stars are handled by the labels that a proof mentions, so that nothing costs k per variable.
const MAX_DENSE_RAYS: u32 = 8;

/// Cost moved from a term to one label of one of its variables.
///
/// Terms with fewer than two variables that can move send none: the checker hands their whole cost over.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub struct Message {
    /// The sender.
    pub term: TermId,
    /// The receiver.
    pub variable: Variable,
    /// The label that gets dearer, or [`Message::EVERY_MOVE`].
    pub label: Label,
    /// The finite amount, in units of one over the proof's denominator. Amounts add up.
    pub amount: Cost,
}

impl Message {
    /// In place of a label: each label but 0.
    pub const EVERY_MOVE: Label = Label::MAX;
}

/// Checks a proof in exact arithmetic, a batch of terms at a time, in time linear in its size.
#[derive(Debug)]
pub struct ProofChecker<'a> {
    problem: &'a LocalProblem,
    denominator: i128,
    next_term: TermId,
    bound: Cost,
    /// Where each variable's sums start. A large star has two: for label 0 and for unmentioned labels.
    offsets: Vec<usize>,
    sums: Vec<Cost>,
    /// The full sums of the mentioned labels of large stars.
    mentioned: FxHashMap<Variable, FxHashMap<Label, Cost>>,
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

fn is_large(shape: Shape) -> bool {
    matches!(shape, Shape::Star { rays } if rays > MAX_DENSE_RAYS)
}

impl<'a> ProofChecker<'a> {
    /// Starts on a proof with this denominator.
    pub fn new(problem: &'a LocalProblem, denominator: u64) -> Self {
        let mut offsets = vec![0];
        for &shape in problem.shapes() {
            offsets.push(
                offsets[offsets.len() - 1] + if is_large(shape) { 2 } else { shape.label_count() as usize },
            );
        }
        let sums = vec![Cost::ZERO; offsets[offsets.len() - 1]];
        let (mentioned, scratch) = Default::default();
        Self {
            problem,
            denominator: denominator.into(),
            next_term: 0,
            bound: Cost::ZERO,
            offsets,
            sums,
            mentioned,
            scratch,
        }
    }

    /// Takes the messages of all terms before `end` that it has not seen yet, ordered by term.
    pub fn absorb(&mut self, end: TermId, mut messages: &[Message]) -> Result<()> {
        for term in self.next_term..end {
            let (own, rest) = messages.split_at(messages.iter().take_while(|m| m.term == term).count());
            if self.absorb_binary_kink(term, own).is_none() {
                self.absorb_term(term, own)?;
            }
            messages = rest;
        }
        self.next_term = end;
        if messages.is_empty() { Ok(()) } else { Err(Error::failed("the proof's messages are out of order")) }
    }

    /// Whether the messages prove that no assignment costs less than 0.
    pub fn finish(mut self) -> Result<bool> {
        self.absorb(self.problem.term_count(), &[])?;
        for (variable, &shape) in (0..).zip(self.problem.shapes()) {
            let mut sums = &self.sums[self.offsets[variable as usize]..self.offsets[variable as usize + 1]];
            let mut least = Cost::INFINITE;
            if let Some(mentioned) = is_large(shape).then(|| self.mentioned.get(&variable)).flatten() {
                least = mentioned.values().copied().fold(least, Cost::min);
                if mentioned.len() + 1 == shape.label_count() as usize {
                    sums = &sums[..1];
                }
            }
            self.bound = self.bound.plus(sums.iter().copied().fold(least, Cost::min))?;
        }
        Ok(self.denominator > 0 && self.bound > Cost::new(-self.denominator)?)
    }

    #[inline(always)]
    fn shape(&self, variable: Variable) -> Shape {
        self.problem.shapes()[variable as usize]
    }

    #[inline(always)]
    fn scaled(&self, cost: Cost) -> Result<Cost> {
        if self.denominator == 1 { Ok(cost) } else { cost.times(self.denominator) }
    }

    /// Takes a term of an image in a few instructions: a kink on variables of two labels, with all
    /// numbers within 64 bits. Does nothing for other terms.
    #[inline(always)]
    fn absorb_binary_kink(&mut self, term: TermId, messages: &[Message]) -> Option<()> {
        const BINARY: Shape = Shape::Star { rays: 1 };
        let ([u, v], ports, [closer, farther]) = self.problem.narrow_kink(term)?;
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
        let places = [self.offsets[u as usize] + 1, self.offsets[v as usize] + 1];
        let totals = (
            self.bound.minus(-least).ok()?,
            self.sums[places[1]].minus(-sent[1]).ok()?,
            self.sums[places[0]].minus(-sent[0]).ok()?,
        );
        (self.bound, self.sums[places[1]], self.sums[places[0]]) = totals;
        Some(())
    }

    #[inline(never)]
    fn absorb_term(&mut self, term: TermId, messages: &[Message]) -> Result<()> {
        let (problem, scope) = (self.problem, self.problem.scope(term));
        if let [u, v] = *scope
            && let (
                Shape::Star { rays: first @ 1..=MAX_DENSE_RAYS },
                Shape::Star { rays: second @ 1..=MAX_DENSE_RAYS },
            ) = (self.shape(u), self.shape(v))
        {
            return self.absorb_small_pair(term, [u, v], [first + 1, second + 1], messages);
        }
        let mut movable = scope.iter().filter(|&&v| problem.shapes()[v as usize].label_count() > 1);
        match (movable.next(), movable.next()) {
            _ if messages.is_empty() && problem.piece(term) == Piece::Flat => Ok(()),
            (None, _) => Ok(()),
            (Some(&variable), None) => self.hand_over(term, variable),
            _ => {
                for message in messages {
                    let Message { variable, label, amount, .. } = *message;
                    let exists =
                        || label == Message::EVERY_MOVE || label < self.shape(variable).label_count();
                    if !(scope.contains(&variable) && exists() && amount.is_finite()) {
                        return Err(impossible(message));
                    }
                    self.receive(variable, label, amount, Cost::ZERO)?;
                }
                let remainder = self.least_remainder(term, messages)?;
                self.bound = self.bound.plus(remainder)?;
                Ok(())
            }
        }
    }

    /// The usual case, without the bookkeeping of the general one: two small stars.
    fn absorb_small_pair(
        &mut self,
        term: TermId,
        pair: [Variable; 2],
        counts: [u32; 2],
        messages: &[Message],
    ) -> Result<()> {
        let (piece, mut sent) = (self.problem.piece(term), [[Cost::ZERO; MAX_DENSE_RAYS as usize + 1]; 2]);
        if messages.is_empty() && piece == Piece::Flat {
            return Ok(());
        }
        for message in messages {
            let place = usize::from(message.variable != pair[0]);
            let labels = if message.label == Message::EVERY_MOVE {
                1..counts[place]
            } else {
                message.label..message.label + 1
            };
            if message.variable != pair[place] || labels.end > counts[place] || !message.amount.is_finite() {
                return Err(impossible(message));
            }
            let sums = self.sums[self.offsets[message.variable as usize]..].iter_mut();
            for (sum, sent) in
                sums.zip(&mut sent[place]).take(labels.end as usize).skip(labels.start as usize)
            {
                (*sum, *sent) = (sum.plus(message.amount)?, sent.plus(message.amount)?);
            }
        }
        let mut least = Cost::INFINITE;
        for a in 0..counts[0] {
            for b in 0..counts[1] {
                let value =
                    self.scaled(piece.value(self.problem.shapes(), |v| if v == pair[0] { a } else { b })?)?;
                let both = sent[0][a as usize].plus(sent[1][b as usize])?;
                least = least.min(value.minus(both.finite().ok_or_else(Error::overflow)?)?);
            }
        }
        self.bound = self.bound.plus(least)?;
        Ok(())
    }

    /// Moves the whole of a term to its only movable variable.
    fn hand_over(&mut self, term: TermId, variable: Variable) -> Result<()> {
        let problem = self.problem;
        let value = |label: Label| problem.value(term, |v| if v == variable { label } else { 0 });
        if is_large(self.shape(variable))
            && let Piece::Kink { ends, .. } = problem.piece(term)
        {
            let ray = ends.iter().find(|end| end.variable == variable).and_then(|end| end.port.ray());
            let others = self.scaled(value(if ray == Some(1) { 2 } else { 1 })?)?;
            return match ray {
                Some(ray) => self.receive(variable, ray, self.scaled(value(ray)?)?, others),
                None => self.receive(variable, Message::EVERY_MOVE, others, Cost::ZERO),
            };
        }
        (1..self.shape(variable).label_count())
            .try_for_each(|label| self.receive(variable, label, self.scaled(value(label)?)?, Cost::ZERO))
    }

    /// Adds `amount` to `label`, and on a large star `others` to the remaining moves.
    #[inline(always)]
    fn receive(&mut self, variable: Variable, label: Label, amount: Cost, others: Cost) -> Result<()> {
        let add = |sum: &mut Cost, amount: Cost| sum.plus(amount).map(|total| *sum = total);
        let large = is_large(self.shape(variable));
        let sums = &mut self.sums[self.offsets[variable as usize]..self.offsets[variable as usize + 1]];
        match (large, label) {
            (false, Message::EVERY_MOVE) => sums[1..].iter_mut().try_for_each(|sum| add(sum, amount)),
            (false, _) | (true, 0) => add(&mut sums[label as usize], amount),
            (true, _) => {
                let mentioned = self.mentioned.entry(variable).or_default();
                let others = if label == Message::EVERY_MOVE { amount } else { others };
                if label != Message::EVERY_MOVE {
                    add(mentioned.entry(label).or_insert(sums[1]), amount)?;
                }
                if others != Cost::ZERO {
                    let mut remaining = mentioned.iter_mut().filter(|(other, _)| **other != label);
                    remaining.try_for_each(|(_, sum)| add(sum, others))?;
                }
                add(&mut sums[1], others)
            }
        }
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
            let pick = |place: usize| choices[place][picks[place] as usize];
            let label = |variable| scope.iter().position(|&v| v == variable).map_or(0, |place| pick(place).0);
            let value = self.scaled(piece.value(self.problem.shapes(), label)?)?;
            let sent = (0..scope.len()).try_fold(Cost::ZERO, |sum, place| sum.plus(pick(place).1))?;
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
    // All other labels behave alike, and one of them is enough: a tie is cheapest on equal labels.
    labels.extend((1..).find(|label| !labels.contains(label)));
    labels.sort_unstable();
    labels.dedup();
    choices.extend(
        labels.into_iter().filter(|&label| label < shape.label_count()).map(|label| (label, Cost::ZERO)),
    );
}
