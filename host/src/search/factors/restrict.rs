//! Smaller factor graphs: with fewer labels, and one connected component at a time.
//!
//! Invariant: every labeling that is left keeps its value.

use std::sync::Arc;

use lconvex_sdk::Result;
use petgraph::unionfind::UnionFind;

use super::form::Form;
use super::graph::{Factor, FactorGraph, Scope, Variable};
use super::labels::{FORBIDDEN, Label, Labels, position};
use super::table::{Slice, Table};

/// A metric factor with at most so many pairs of labels becomes a table.
const SMALL_TABLE: usize = 1 << 12;

impl FactorGraph<'_> {
    /// Each variable keeps its `labels`, if they are given. One that is left with a single label goes into
    /// `solution`, and a factor that is left with a single variable goes into that variable's costs.
    pub fn restricted(
        &self,
        labels: impl Fn(usize) -> Option<Labels>,
        solution: &mut [Label],
    ) -> Result<Self> {
        let mut graph = Self { constant: self.constant, ..self.emptied() };
        let mut indices = Vec::with_capacity(self.variables.len());
        for (index, old) in self.variables.iter().enumerate() {
            let variable = match labels(index) {
                Some(labels) => {
                    Variable { costs: labels.iter().map(|&at| old.cost(at)).collect(), labels, ..*old }
                }
                None => old.clone(),
            };
            if let [label] = variable.labels[..] {
                solution[variable.slot as usize] = label;
                graph.constant = FORBIDDEN.min(graph.constant + variable.costs[0]);
                indices.push(Err(label));
            } else {
                indices.push(Ok(graph.variables.len() as u32));
                graph.variables.push(variable);
            }
        }
        for factor in &self.factors {
            let scope: Scope = factor.scope.iter().filter_map(|&end| indices[end as usize].ok()).collect();
            let value =
                |free: Label| self.factor_value(factor, |end| indices[end as usize].err().unwrap_or(free));
            match scope[..] {
                [] => graph.constant = FORBIDDEN.min(graph.constant + value(0)?),
                [only] => {
                    let Variable { labels, costs, .. } = &mut graph.variables[only as usize];
                    for (cost, &label) in Arc::make_mut(costs).iter_mut().zip(labels.iter()) {
                        *cost = FORBIDDEN.min(*cost + value(label)?);
                    }
                }
                _ => {
                    let fixed = factor.scope.iter().map(|&end| indices[end as usize].err());
                    match graph.remainder(&factor.form, &scope, fixed)? {
                        Some(form) => graph.factors.push(Factor { scope, form, ..*factor }),
                        None => graph.constant += factor.weight,
                    }
                }
            }
        }
        Ok(graph)
    }

    /// A form on the `scope` that is left once some ends are `fixed`. `None` is a Potts factor that is always 1.
    fn remainder(
        &self,
        form: &Form,
        scope: &[u32],
        fixed: impl Iterator<Item = Option<Label>>,
    ) -> Result<Option<Form>> {
        let labels = |end: usize| &self.variables[scope[end] as usize].labels;
        Ok(match form {
            Form::Potts { only } => {
                let mut dictated = fixed.flatten().chain(*only);
                let only = dictated.next();
                let is_common =
                    |&label: &Label| (0..scope.len()).all(|end| position(labels(end), label).is_some());
                let can_agree = match only {
                    Some(only) => dictated.all(|label| label == only) && is_common(&only),
                    None => labels(0).iter().any(is_common),
                };
                can_agree.then_some(Form::Potts { only })
            }
            Form::Metric if labels(0).len() * labels(1).len() <= SMALL_TABLE => {
                let pairs = labels(0).iter().flat_map(|&a| labels(1).iter().map(move |&b| (a, b)));
                let values = pairs.map(|(a, b)| self.distance(a, b)).collect::<Result<_>>()?;
                let table = Table::new(vec![labels(0).clone(), labels(1).clone()], values);
                Some(Form::Table(Slice::whole(table.into(), 0..2)))
            }
            Form::Metric => Some(Form::Metric),
            Form::Table(old) => {
                let mut slice = Slice { base: old.base, ..Slice::whole(old.table.clone(), []) };
                for (end, fixed) in fixed.enumerate() {
                    match fixed.and_then(|label| old.position(end, label)) {
                        Some(at) => slice.base += at * old.stride(end),
                        None => slice.axes.push(old.axes[end]),
                    }
                }
                Some(Form::Table(slice))
            }
        })
    }

    /// Among tables, makes a table of each Potts factor on two variables with the same two labels, since only tables
    /// take part in cycle inequalities.
    pub fn tabulate_binary_potts(&mut self) {
        if !self.factors.iter().any(|factor| matches!(factor.form, Form::Table(_))) {
            return;
        }
        for factor in &mut self.factors {
            let (Form::Potts { only: None }, &[u, v]) = (&factor.form, &factor.scope[..]) else { continue };
            let axes = [u, v].map(|end| self.variables[end as usize].labels.clone());
            if axes[0].len() == 2 && axes[0] == axes[1] {
                factor.form =
                    Form::Table(Slice::whole(Table::new(axes.into(), vec![0, 1, 1, 0]).into(), 0..2));
            }
        }
    }

    /// The largest connected component, which has the constant, and the others. All variables that are in no
    /// factor count as one.
    pub fn components(self) -> (Self, Vec<Self>) {
        let (count, mut is_alone) = (self.variables.len(), vec![true; self.variables.len()]);
        let mut sets = UnionFind::<u32>::new(count);
        for scope in self.factors.iter().map(|factor| &factor.scope) {
            for &end in scope {
                sets.union(scope[0], end);
                is_alone[end as usize] = false;
            }
        }
        let (empty, mut parts, mut part_of_set) = (self.emptied(), Vec::new(), vec![None; count + 1]);
        let mut places = Vec::with_capacity(count);
        for (index, variable) in self.variables.into_iter().enumerate() {
            let set = if is_alone[index] { count } else { sets.find_mut(index as u32) as usize };
            let part = *part_of_set[set].get_or_insert_with(|| {
                parts.push(empty.clone());
                parts.len() - 1
            });
            places.push((part, parts[part].variables.len() as u32));
            parts[part].variables.push(variable);
        }
        for mut factor in self.factors {
            let part = places[factor.scope[0] as usize].0;
            factor.scope.iter_mut().for_each(|end| *end = places[*end as usize].1);
            parts[part].factors.push(factor);
        }
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].factors.len());
        (Self { constant: self.constant, ..largest.map_or(empty, |part| parts.remove(part)) }, parts)
    }
}
