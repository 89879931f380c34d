//! The tree of a labeling or a cut. A subproblem is some of the terms, with some labels left to each variable.

use lconvex_sdk::{Cost, Error, Result};
use rustc_hash::FxHashMap;

use super::factors::{Factor, Labels, Model, least, zeros};
use super::persistent::require_persistent;
use super::walk::{Division, INFEASIBLE, walk};
use crate::report::tree::{Dual, Step};
use crate::verify::exact::{add, multiply, or_fault, require};

/// A factor with more free variables adds nothing to the bounds of their labels.
const MAX_ARITY: usize = 16;

/// The bound that the steps prove. Every variable must have a label.
pub(super) fn bound(model: &Model, steps: &[Step]) -> Result<i128> {
    let root = Subproblem {
        variables: (0..).zip(model.labels.iter().cloned()).collect(),
        fixed: FxHashMap::default(),
        factors: (0..)
            .zip(&model.factors)
            .filter_map(|(term, factor)| Some((term, factor.as_ref()?)))
            .collect(),
        constant: model.constant,
    };
    let extent = model.extent();
    walk(root, steps, |mut subproblem, step| match step {
        Step::Dual(dual) => subproblem.bounded(model, dual, extent),
        Step::Labels { variable, labels } => {
            let (mut other, chosen) = (subproblem.clone(), subproblem.subset(*variable, labels)?);
            let rest = subproblem.variables[variable]
                .iter()
                .copied()
                .filter(|label| chosen.binary_search(label).is_err());
            let rest = Labels::from_iter(rest);
            require!(!rest.is_empty(), "it leaves variable {variable} no other label");
            subproblem.variables.insert(*variable, chosen);
            other.variables.insert(*variable, rest);
            Ok(Division::cases(vec![subproblem, other]))
        }
        Step::Persistent { label, variables } => {
            let fixed =
                variables.iter().map(|&variable| Ok((variable, subproblem.subset(variable, &[*label])?)));
            let fixed = fixed.collect::<Result<Vec<_>>>()?;
            require_persistent(
                model,
                &subproblem.factors,
                |variable| subproblem.labels(variable),
                *label,
                variables,
            )?;
            subproblem.variables.extend(fixed);
            Ok(Division::cases(vec![subproblem]))
        }
        Step::Parts(parts) => {
            Ok(Division { rest: 0, adds: true, ..Division::cases(subproblem.parts(model, parts)?) })
        }
        _ => Err(Error::failed("it is a step of a backup")),
    })
}

#[derive(Clone, Default)]
struct Subproblem<'m> {
    /// Those whose costs it counts, and those of other parts that its factors mention. The latter have one label.
    variables: FxHashMap<u32, Labels>,
    fixed: FxHashMap<u32, Labels>,
    factors: Vec<(u32, &'m Factor)>,
    constant: Cost,
}

impl Subproblem<'_> {
    fn labels(&self, variable: u32) -> &[u32] {
        self.variables.get(&variable).unwrap_or_else(|| &self.fixed[&variable])
    }

    fn labels_of(&self, factor: &Factor) -> Vec<&[u32]> {
        factor.scope.iter().map(|&variable| self.labels(variable)).collect()
    }

    fn subset(&self, variable: u32, labels: &[u32]) -> Result<Labels> {
        let own = or_fault!(self.variables.get(&variable), "variable {variable} is not in the subproblem");
        let is_subset =
            labels.is_sorted_by(|a, b| a < b) && labels.iter().all(|label| own.binary_search(label).is_ok());
        require!(is_subset && !labels.is_empty(), "it names labels that variable {variable} does not have");
        Ok(labels.into())
    }

    /// A factor whose free variables are in different parts counts for its least value.
    fn parts(mut self, model: &Model, listed: &[Vec<u32>]) -> Result<Vec<Self>> {
        let (mut parts, mut part_of) = (vec![Self::default(); listed.len() + 1], FxHashMap::default());
        for (part, variables) in listed.iter().enumerate() {
            for &variable in variables {
                require!(
                    self.variables.contains_key(&variable),
                    "variable {variable} is not in the subproblem"
                );
                require!(part_of.insert(variable, part).is_none(), "variable {variable} is in two parts");
            }
        }
        let part_of = |variable: &u32| part_of.get(variable).copied().unwrap_or(listed.len());
        self.variables.iter().for_each(|(variable, labels)| {
            _ = parts[part_of(variable)].variables.insert(*variable, labels.clone())
        });
        for (term, factor) in std::mem::take(&mut self.factors) {
            let mut homes =
                factor.scope.iter().filter(|&&variable| self.labels(variable).len() > 1).map(part_of);
            let home = homes.next().unwrap_or(listed.len());
            if homes.all(|other| other == home) {
                let Self { variables, fixed, factors, .. } = &mut parts[home];
                let guests = factor.scope.iter().filter(|variable| !variables.contains_key(variable));
                fixed.extend(guests.map(|&variable| (variable, self.labels(variable).into())));
                factors.push((term, factor));
            } else {
                let labels = self.labels_of(factor);
                self.constant =
                    self.constant.plus(least(&model.least(factor, &labels, &zeros(&labels), 0, 1)?))?;
            }
        }
        parts[listed.len()].constant = self.constant;
        Ok(parts)
    }

    /// What cycle inequalities take off each term where its two variables are alike and where they differ, and what
    /// they add. Around a cycle an even number differ, so if an odd number are marked "alike", some mark is met.
    fn rebates(&self, cycles: &[(i128, Vec<(u32, bool)>)]) -> Result<(FxHashMap<u32, [i128; 2]>, Cost)> {
        let (mut rebates, mut total) = (FxHashMap::<u32, [i128; 2]>::default(), Cost::ZERO);
        for (multiplier, marks) in cycles {
            let mut ends = Vec::new();
            for &(term, differ) in marks {
                let index = self.factors.binary_search_by_key(&term, |factor| factor.0).ok();
                let scope = &self.factors[or_fault!(index, "term {term} is not in the subproblem")].1.scope;
                let free =
                    Vec::from_iter(scope.iter().copied().filter(|&variable| self.labels(variable).len() > 1));
                require!(
                    free.len() == 2 && free.iter().all(|&end| self.labels(end).len() == 2),
                    "term {term} is not binary"
                );
                ends.extend(free);
                let rebate = &mut rebates.entry(term).or_default()[usize::from(differ)];
                *rebate = add(*rebate, *multiplier)?;
            }
            ends.sort_unstable();
            let is_odd = marks.iter().filter(|mark| !mark.1).count() % 2 == 1;
            require!(
                *multiplier >= 0 && is_odd && ends.chunks(2).all(|ends| ends[0] == ends[1]),
                "a cycle inequality does not hold"
            );
            total = total.plus(Cost::new(*multiplier)?)?;
        }
        Ok((rebates, total))
    }

    /// The free variables of a factor send it their messages, except the last, which takes all that the factor can
    /// then give. So the factor's least value is 0, and a label adds at least the least that it leaves the factor.
    fn bounded(mut self, model: &Model, dual: &Dual, [divisor, most]: [i128; 2]) -> Result<Division<Self>> {
        let scale = dual.denominator;
        require!(scale > 0, "the denominator is not positive");
        let messages = FxHashMap::from_iter(
            dual.messages.iter().map(|(term, variable, amounts)| ((*term, *variable), amounts)),
        );
        // For each label of each variable: its belief, and what its factors add.
        let mut beliefs = FxHashMap::default();
        for (&variable, labels) in &self.variables {
            let costs =
                model.costs_of(variable, labels).into_iter().map(|cost| Ok([cost.times(scale)?, Cost::ZERO]));
            beliefs.insert(variable, costs.collect::<Result<Vec<_>>>()?);
        }
        let (rebates, of_cycles) = self.rebates(&dual.cycles)?;
        let mut total = self.constant.times(scale)?.plus(of_cycles)?;
        for &(term, factor) in &self.factors {
            let labels = self.labels_of(factor);
            let (mut sent, mut free) =
                (zeros(&labels), Vec::from_iter((0..labels.len()).filter(|&end| labels[end].len() > 1)));
            free.sort_unstable_by_key(|&end| factor.scope[end]);
            let Some(last) = free.pop() else {
                total = total.plus(model.least(factor, &labels, &sent, 0, scale)?[0])?;
                continue;
            };
            let mut add = |end: usize, which: usize, costs: &[Cost]| {
                let own = beliefs.get_mut(&factor.scope[end]).into_iter().flatten();
                own.zip(costs)
                    .try_for_each(|(sums, &cost)| sums[which].plus(cost).map(|sum| sums[which] = sum))
            };
            for &end in &free {
                let Some(amounts) = messages.get(&(term, factor.scope[end])) else { continue };
                require!(amounts.len() == labels[end].len(), "a message to term {term} has the wrong length");
                sent[end] = amounts.iter().map(|&amount| Cost::new(amount)).collect::<Result<_>>()?;
                add(end, 0, &negated(&sent[end])?)?;
            }
            let least = |sent: &[Vec<Cost>], end: usize| {
                let Some(rebates) = rebates.get(&term) else {
                    return model.least(factor, &labels, sent, end, scale);
                };
                // One label of the other free variable at a time.
                let (other, mut best) = (free[0] + last - end, vec![Cost::INFINITE; 2]);
                for held in 0..2 {
                    let mut sent = sent.to_vec();
                    sent[other][1 - held] = Cost::INFINITE;
                    for (at, cost) in model.least(factor, &labels, &sent, end, scale)?.into_iter().enumerate()
                    {
                        best[at] = best[at].min(cost.minus(rebates[at ^ held])?);
                    }
                }
                Ok(best)
            };
            let taken = least(&sent, last)?;
            add(last, 0, &taken)?;
            sent[last] = negated(&taken)?;
            for &end in free.iter().filter(|_| free.len() < MAX_ARITY) {
                add(end, 1, &least(&sent, end)?)?;
                add(end, 1, &sent[end])?;
            }
        }
        let mut reduced = FxHashMap::default();
        for (variable, sums) in beliefs {
            let floor = sums.iter().map(|sums| sums[0]).min().unwrap_or_default();
            total = total.plus(floor)?;
            let costs = sums.iter().map(|sums| sums[0].minus(floor.finite().unwrap_or(0))?.plus(sums[1]));
            reduced.insert(variable, costs.collect::<Result<Vec<_>>>()?);
        }
        let bound = |more: Cost| {
            let Some(total) = total.plus(more)?.finite() else { return Ok(INFEASIBLE) };
            let bound = multiply(num_integer::div_ceil(total, multiply(scale, divisor)?), divisor)?;
            Ok::<_, Error>(if bound > most { INFEASIBLE } else { bound })
        };
        let (floor, mut dropped) =
            (bound(reduced.values().map(|costs| least(costs)).max().unwrap_or_default())?, Cost::INFINITE);
        for (variable, labels) in &dual.keep {
            let kept = self.subset(*variable, labels)?;
            let costs = or_fault!(reduced.remove(variable), "variable {variable} keeps labels twice");
            let gone = self.variables[variable]
                .iter()
                .zip(costs)
                .filter(|(label, _)| kept.binary_search(label).is_err());
            dropped = gone.map(|(_, cost)| cost).fold(dropped, Cost::min);
            self.variables.insert(*variable, kept);
        }
        Ok(Division { floor, rest: bound(dropped)?, ..Division::cases(vec![self]) })
    }
}

/// A label that is impossible stays so.
fn negated(costs: &[Cost]) -> Result<Vec<Cost>> {
    costs.iter().map(|cost| cost.finite().map_or(Ok(Cost::INFINITE), |cost| Cost::new(-cost))).collect()
}
