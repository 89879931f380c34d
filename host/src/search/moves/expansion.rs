//! Expansion moves: any of some variables switch to one label, and the others keep theirs.
//!
//! Problem: improve a labeling by the best such move. That is exact for Potts factors and for metrics. Other
//! factors are bounded from above, and a table of three or more variables lets at most two of them move.
//! Invariant: no move raises the value. A forbidden cost counts as a large one, so moves also seek feasibility.
//! Complexity: one minimum cut on the variables that are offered the label.
//! Source: Boykov, Veksler and Zabih, "Fast approximate energy minimization via graph cuts" (2001).

use lconvex_flow::Rows;
use lconvex_sdk::Result;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::binary::Binary;
use crate::search::factors::{Factor, FactorGraph, Form, Label, is_finite};
use crate::search::worker::Worker;

const STAYS: u32 = u32::MAX;

pub(in crate::search) struct Expansion<'g> {
    graph: &'g FactorGraph<'g>,
    pub incidence: Rows<u32>,
    pub labels: Vec<Label>,
    /// For each variable, its bit in the present move.
    bits: Vec<u32>,
    /// Counts the moves. The others are its readings: when a factor was last stated, when a variable or its
    /// neighbour last changed, and when a label was last offered.
    clock: u32,
    stated: Vec<u32>,
    disturbed: Vec<u32>,
    offered: FxHashMap<Label, u32>,
}

impl<'g> Expansion<'g> {
    pub fn new(graph: &'g FactorGraph<'g>, labels: Vec<Label>) -> Self {
        Self {
            graph,
            incidence: graph.incidence(),
            bits: vec![STAYS; labels.len()],
            clock: 0,
            stated: vec![0; graph.factors.len()],
            disturbed: vec![1; labels.len()],
            offered: FxHashMap::default(),
            labels,
        }
    }

    /// Offers each label to its variables, in turn, until none gains. `offers` is in the order of the labels.
    pub fn converge(&mut self, offers: &[(Label, u32)], worker: &mut Worker) -> Result<()> {
        self.offered.clear();
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            for offer in offers.chunk_by(|a, b| a.0 == b.0) {
                has_gained |= self.expand(offer[0].0, offer.iter().map(|offer| offer.1), worker)?;
            }
        }
        Ok(())
    }

    /// Says whether it gained. It does not try if nothing has changed around the variables since the last time.
    pub fn expand(
        &mut self,
        label: Label,
        variables: impl Iterator<Item = u32> + Clone,
        worker: &mut Worker,
    ) -> Result<bool> {
        let last = self.offered.get(&label).copied().unwrap_or(0);
        if variables.clone().all(|variable| self.disturbed[variable as usize] <= last) {
            return Ok(false);
        }
        self.clock += 1;
        self.offered.insert(label, self.clock);
        let (mut binary, mut movers) = (Binary::default(), Vec::new());
        for variable in variables {
            let (own, now) = (&self.graph.variables[variable as usize], self.labels[variable as usize]);
            if now != label && is_finite(own.cost(label)) && !self.is_crowded_out(variable) {
                self.bits[variable as usize] = binary.add_bit(self.capped(own.cost(label)) - self.capped(own.cost(now)));
                movers.push(variable);
            }
        }
        let stated = self.state_factors(&mut binary, label, &movers);
        movers.iter().for_each(|&variable| self.bits[variable as usize] = STAYS);
        let Some(raised) = stated.and_then(|()| binary.minimize(worker))? else { return Ok(false) };
        self.clock += 1;
        for (&variable, _) in movers.iter().zip(raised).filter(|(_, is_raised)| *is_raised) {
            self.labels[variable as usize] = label;
            self.disturbed[variable as usize] = self.clock;
            for &factor in self.incidence.row(variable) {
                if std::mem::replace(&mut self.stated[factor as usize], self.clock) != self.clock {
                    let scope = &self.graph.factors[factor as usize].scope;
                    scope.iter().for_each(|&end| self.disturbed[end as usize] = self.clock);
                }
            }
        }
        self.offered.insert(label, self.clock);
        Ok(true)
    }

    fn capped(&self, cost: i128) -> i128 {
        cost.min(self.graph.magnitude)
    }

    /// Whether a wide table of the variable has two that move already.
    fn is_crowded_out(&self, variable: u32) -> bool {
        self.incidence.row(variable).iter().map(|&factor| &self.graph.factors[factor as usize]).any(|factor| {
            factor.scope.len() > 2 && matches!(factor.form, Form::Table(_)) && self.bits_of(factor).len() == 2
        })
    }

    #[inline]
    fn bits_of(&self, factor: &Factor) -> SmallVec<[u32; 8]> {
        factor.scope.iter().map(|&end| self.bits[end as usize]).filter(|&bit| bit != STAYS).collect()
    }

    fn state_factors(&mut self, binary: &mut Binary, label: Label, movers: &[u32]) -> Result<()> {
        for &index in movers.iter().flat_map(|&variable| self.incidence.row(variable)) {
            if std::mem::replace(&mut self.stated[index as usize], self.clock) == self.clock {
                continue;
            }
            let factor = &self.graph.factors[index as usize];
            let bits = self.bits_of(factor);
            let value = |raised: &[u32]| {
                let at = |end: u32| match raised.contains(&self.bits[end as usize]) {
                    true => label,
                    false => self.labels[end as usize],
                };
                self.graph.factor_value(factor, at).map(|value| self.capped(value))
            };
            let now = value(&[])?;
            match (&factor.form, &bits[..]) {
                (&Form::Potts { only }, _) => {
                    let joins = |&end: &u32| self.bits[end as usize] != STAYS || self.labels[end as usize] == label;
                    let can_agree = only.is_none_or(|only| only == label) && factor.scope.iter().all(joins);
                    binary.add_potts(&bits, factor.weight, now == 0, can_agree);
                }
                (_, &[first, second]) => {
                    let values = [value(&[first])?, value(&[second])?, value(&bits)?];
                    binary.add_pair([first, second], values.map(|value| value - now));
                }
                _ => binary.add_cost(bits[0], value(&bits)? - now),
            }
        }
        Ok(())
    }
}
