//! A sum of terms over finitely many labels, and the least values of its terms.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use lconvex_sdk::{Cost, Result, next_assignment};

use crate::verify::exact::multiply;

/// Labels in increasing order.
pub(super) type Labels = Rc<[u32]>;

#[derive(Default)]
pub(super) struct Model {
    /// For each variable, its labels and what each costs. No costs are zeros.
    pub labels: Vec<Labels>,
    pub costs: Vec<Vec<Cost>>,
    /// By the number of their terms.
    pub factors: Vec<Option<Factor>>,
    pub constant: Cost,
    /// For a metric: each label's neighbours, and how far they are.
    pub arcs: Vec<Vec<(u32, i128)>>,
}

pub(super) struct Factor {
    pub scope: Vec<u32>,
    pub weight: i128,
    pub form: Form,
}

#[derive(Clone)]
pub(super) enum Form {
    /// 1 unless all its variables have one label.
    Potts,
    Metric,
    /// The values over the variables' first labels, the last changing fastest.
    Table(Rc<[Cost]>),
}

impl Model {
    /// What a variable's own terms charge for some of its labels.
    pub fn costs_of(&self, variable: u32, labels: &[u32]) -> Vec<Cost> {
        let (all, costs) = (&self.labels[variable as usize], &self.costs[variable as usize]);
        labels
            .iter()
            .map(|label| costs.get(all.partition_point(|other| other < label)).copied().unwrap_or_default())
            .collect()
    }

    /// A divisor of every value, and a number that no finite value of any of the terms' sums exceeds.
    pub fn extent(&self) -> [i128; 2] {
        let of = |costs: &mut dyn Iterator<Item = i128>| {
            costs.fold([0, 0], |[divisor, most]: [i128; 2], cost| {
                [num_integer::gcd(divisor, cost), most.max(cost.abs())]
            })
        };
        let of_list = |costs: &[Cost]| of(&mut costs.iter().flat_map(|cost| cost.finite()));
        let lengths = || self.arcs.iter().flatten().map(|arc| arc.1);
        let of_metric = [of(&mut lengths())[0], lengths().fold(0, i128::saturating_add)];
        let mut latest: Option<(&Rc<[Cost]>, [i128; 2])> = None;
        let factors = self.factors.iter().flatten().map(|factor| {
            let extent = match &factor.form {
                Form::Potts => [1, 1],
                Form::Metric => of_metric,
                Form::Table(values) => {
                    latest.take_if(|latest| !Rc::ptr_eq(latest.0, values));
                    latest.get_or_insert_with(|| (values, of_list(values))).1
                }
            };
            extent.map(|number| number.saturating_mul(factor.weight))
        });
        let terms =
            factors.chain(self.costs.iter().map(|costs| of_list(costs))).chain([of_list(&[self.constant])]);
        let [divisor, most] = terms
            .fold([0, 0], |sum, term| [num_integer::gcd(sum[0], term[0]), term[1].saturating_add(sum[1])]);
        [divisor.max(1), most]
    }

    /// For each label of the factor's `target`-th variable: the least that `scale` times the factor, and what its
    /// other variables have `sent`, add up to. The variables have these `labels`.
    pub fn least(
        &self,
        factor: &Factor,
        labels: &[&[u32]],
        sent: &[Vec<Cost>],
        target: usize,
        scale: i128,
    ) -> Result<Vec<Cost>> {
        let weight = multiply(factor.weight, scale)?;
        let others = || (0..labels.len()).filter(|&end| end != target);
        match &factor.form {
            Form::Potts => {
                let apart = others().try_fold(Cost::new(weight)?, |sum, end| sum.plus(least(&sent[end])))?;
                let at = |end: usize, label| {
                    labels[end].binary_search(label).map_or(Cost::INFINITE, |at| sent[end][at])
                };
                let together = |label| others().try_fold(Cost::ZERO, |sum, end| sum.plus(at(end, label)));
                labels[target].iter().map(|label| Ok(together(label)?.min(apart))).collect()
            }
            Form::Metric => {
                let mut heap: BinaryHeap<_> = sent[1 - target]
                    .iter()
                    .zip(labels[1 - target])
                    .map(|(&cost, &at)| Reverse((cost, at)))
                    .collect();
                let mut best = vec![Cost::INFINITE; self.arcs.len()];
                while let Some(Reverse((cost, at))) = heap.pop() {
                    if cost < best[at as usize] {
                        best[at as usize] = cost;
                        for &(next, length) in
                            self.arcs[at as usize].iter().filter(|arc| !best[arc.0 as usize].is_finite())
                        {
                            heap.push(Reverse((cost.plus(Cost::new(length)?.times(weight)?)?, next)));
                        }
                    }
                }
                Ok(labels[target].iter().map(|&label| best[label as usize]).collect())
            }
            Form::Table(values) => {
                let axes =
                    Vec::from_iter(factor.scope.iter().map(|&variable| &self.labels[variable as usize]));
                let places = |(axis, labels): (&&Labels, &&[u32])| {
                    Vec::from_iter(labels.iter().map(|label| axis.partition_point(|other| other < label)))
                };
                let places = Vec::from_iter(axes.iter().zip(labels).map(places));
                let counts = Vec::from_iter(labels.iter().map(|labels| labels.len() as u32));
                let (mut choice, mut best) =
                    (vec![0; labels.len()], vec![Cost::INFINITE; labels[target].len()]);
                loop {
                    let entry = (0..labels.len())
                        .fold(0, |entry, end| entry * axes[end].len() + places[end][choice[end] as usize]);
                    let value = values[entry].times(weight)?;
                    let value =
                        others().try_fold(value, |sum, end| sum.plus(sent[end][choice[end] as usize]))?;
                    best[choice[target] as usize] = value.min(best[choice[target] as usize]);
                    if !next_assignment(&mut choice, &counts) {
                        return Ok(best);
                    }
                }
            }
        }
    }
}

pub(super) fn least(costs: &[Cost]) -> Cost {
    costs.iter().copied().min().unwrap_or(Cost::INFINITE)
}

pub(super) fn zeros(labels: &[&[u32]]) -> Vec<Vec<Cost>> {
    labels.iter().map(|labels| vec![Cost::ZERO; labels.len()]).collect()
}
