//! Expansion moves: any of some variables switch to one label, and the others keep theirs.
//!
//! Problem: improve a labeling by the best such move. That is exact for Potts factors and for metrics. Other
//! factors are bounded from above, and a table of three or more variables lets at most two of them move.
//! Invariant: no move raises the value. A forbidden cost counts as a large one, so moves also seek feasibility.
//! A few moves are found side by side, and one that meets an earlier one is found again.
//! Complexity: one minimum cut on the variables that are offered the label.
//! Source: Boykov, Veksler and Zabih, "Fast approximate energy minimization via graph cuts" (2001).

use lconvex_flow::Rows;
use lconvex_sdk::Result;
use rustc_hash::FxHashMap;

use super::binary::Binary;
use crate::search::factors::{Factor, FactorGraph, Form, Label, is_finite};
use crate::search::worker::Worker;

/// The moves that are found side by side, however many threads there are.
const BATCH: usize = 2;

/// Waking a thread does not pay for moves with fewer variables.
const MIN_PARALLEL: usize = 500;

const STAYS: u32 = u32::MAX;

/// A label, and the variables that may take it.
pub(in crate::search) type Offer = (Label, Vec<u32>);

pub(in crate::search) struct Expansion<'g> {
    graph: &'g FactorGraph<'g>,
    pub incidence: Rows<u32>,
    pub labels: Vec<Label>,
    has_wide_tables: bool,
    /// Counts the moves that were made. The others are its readings: when a variable or a neighbour last changed,
    /// when a factor did, and when a label was last offered.
    clock: u32,
    disturbed: Vec<u32>,
    changed: Vec<u32>,
    offered: FxHashMap<Label, u32>,
    scratches: Vec<Scratch>,
}

#[derive(Clone)]
struct Scratch {
    /// For each variable, its bit in the present move.
    bits: Vec<u32>,
    /// For each factor, the number of the latest move that stated it.
    stated: Vec<u32>,
    number: u32,
}

impl<'g> Expansion<'g> {
    pub fn new(graph: &'g FactorGraph<'g>, labels: Vec<Label>) -> Self {
        let scratch =
            Scratch { bits: vec![STAYS; labels.len()], stated: vec![0; graph.factors.len()], number: 0 };
        Self {
            graph,
            incidence: graph.incidence(),
            has_wide_tables: graph.factors.iter().any(is_wide_table),
            clock: 1,
            disturbed: vec![1; labels.len()],
            changed: vec![0; graph.factors.len()],
            offered: FxHashMap::default(),
            scratches: vec![scratch; BATCH],
            labels,
        }
    }

    /// Offers each label to its variables, in turn, until none gains. `offers` is in the order of the labels.
    pub fn converge(&mut self, offers: &[(Label, u32)], worker: &Worker) -> Result<()> {
        loop {
            let mut offers = offers
                .chunk_by(|a, b| a.0 == b.0)
                .map(|all| (all[0].0, all.iter().map(|one| one.1).collect()));
            if !self.cycle(|_| offers.next(), worker)? {
                return Ok(());
            }
        }
    }

    /// Tries each offer, unless nothing has changed around it since its label's last. Says whether any gained.
    pub fn cycle(&mut self, mut next: impl FnMut(&Self) -> Option<Offer>, worker: &Worker) -> Result<bool> {
        let (began, mut batch) = (self.clock, Vec::new());
        loop {
            while let Some(offer) = (batch.len() < BATCH).then(|| next(self)).flatten() {
                let last = self.offered.get(&offer.0).copied().unwrap_or(0);
                batch.extend(self.is_disturbed(&offer.1, last).then_some(offer));
            }
            let Some(smallest) = batch.iter().map(|offer| offer.1.len()).min() else {
                return Ok(self.clock > began);
            };
            let (crew, threads) =
                (worker.crew, if smallest < MIN_PARALLEL { 1 } else { worker.solver.control().threads() });
            let (found_at, mut scratches) = (self.clock, std::mem::take(&mut self.scratches));
            let moves = crew.control(threads).map(batch.iter().zip(&mut scratches), |(offer, scratch)| {
                crew.work(1, None, |worker| self.best_move(offer, scratch, worker))
            });
            self.scratches = scratches;
            for (offer, moved) in std::mem::take(&mut batch).into_iter().zip(moves) {
                let (moved, is_first) = (moved?, self.clock == found_at);
                if self.is_disturbed(&moved, found_at) {
                    batch.push(offer);
                    continue;
                }
                self.make(offer.0, &moved);
                self.offered.insert(offer.0, if is_first { self.clock } else { found_at });
            }
        }
    }

    fn is_disturbed(&self, variables: &[u32], since: u32) -> bool {
        variables.iter().any(|&variable| self.disturbed[variable as usize] > since)
    }

    fn make(&mut self, label: Label, moved: &[u32]) {
        self.clock += u32::from(!moved.is_empty());
        for &variable in moved {
            (self.labels[variable as usize], self.disturbed[variable as usize]) = (label, self.clock);
            for &factor in self.incidence.row(variable) {
                if std::mem::replace(&mut self.changed[factor as usize], self.clock) != self.clock {
                    let scope = &self.graph.factors[factor as usize].scope;
                    scope.iter().for_each(|&end| self.disturbed[end as usize] = self.clock);
                }
            }
        }
    }

    /// The variables that take the label.
    fn best_move(
        &self,
        (label, variables): &Offer,
        scratch: &mut Scratch,
        worker: &mut Worker,
    ) -> Result<Vec<u32>> {
        let (mut binary, mut movers) =
            (Binary::with_capacity(variables.len()), Vec::with_capacity(variables.len()));
        for &variable in variables {
            let (own, now) = (&self.graph.variables[variable as usize], self.labels[variable as usize]);
            let cost = own.cost(*label);
            if now != *label
                && is_finite(cost)
                && !(self.has_wide_tables && self.is_crowded_out(variable, scratch))
            {
                scratch.bits[variable as usize] = binary.add_bit(cost - self.capped(own.cost(now)));
                movers.push(variable);
            }
        }
        let stated = self.state_factors(&mut binary, *label, &movers, scratch);
        movers.iter().for_each(|&variable| scratch.bits[variable as usize] = STAYS);
        let raised = stated.and_then(|()| binary.minimize(worker))?.unwrap_or_default();
        Ok(movers
            .into_iter()
            .zip(raised)
            .filter_map(|(variable, is_raised)| is_raised.then_some(variable))
            .collect())
    }

    fn capped(&self, cost: i128) -> i128 {
        cost.min(self.graph.magnitude)
    }

    /// Whether a wide table of the variable has two that move already.
    fn is_crowded_out(&self, variable: u32, scratch: &Scratch) -> bool {
        self.incidence.row(variable).iter().map(|&factor| &self.graph.factors[factor as usize]).any(
            |factor| {
                is_wide_table(factor)
                    && factor.scope.iter().filter(|&&end| scratch.bits[end as usize] != STAYS).count() == 2
            },
        )
    }

    fn state_factors(
        &self,
        binary: &mut Binary,
        label: Label,
        movers: &[u32],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (Scratch { bits, stated, number }, mut moving) = (scratch, Vec::new());
        *number += 1;
        for &index in movers.iter().flat_map(|&variable| self.incidence.row(variable)) {
            if std::mem::replace(&mut stated[index as usize], *number) == *number {
                continue;
            }
            let factor = &self.graph.factors[index as usize];
            let (first, mut agrees, mut can_agree) = (self.labels[factor.scope[0] as usize], true, true);
            moving.clear();
            for &end in &factor.scope {
                let (bit, now) = (bits[end as usize], self.labels[end as usize]);
                agrees &= now == first;
                if bit == STAYS { can_agree &= now == label } else { moving.push(bit) }
            }
            if let Form::Potts { only } = factor.form {
                let allows = |label: Label| only.is_none_or(|only| only == label);
                binary.add_potts(&moving, factor.weight, agrees && allows(first), can_agree && allows(label));
                continue;
            }
            let value = |raised: &[u32]| {
                let at = |end: u32| {
                    if raised.contains(&bits[end as usize]) { label } else { self.labels[end as usize] }
                };
                self.graph.factor_value(factor, at).map(|value| self.capped(value))
            };
            let now = value(&[])?;
            match moving[..] {
                [first, second] => {
                    let values = [value(&[first])?, value(&[second])?, value(&moving)?];
                    binary.add_pair([first, second], values.map(|value| value - now));
                }
                _ => binary.add_cost(moving[0], value(&moving)? - now),
            }
        }
        Ok(())
    }
}

fn is_wide_table(factor: &Factor) -> bool {
    factor.scope.len() > 2 && matches!(factor.form, Form::Table(_))
}
