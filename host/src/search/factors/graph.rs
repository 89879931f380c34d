//! Variables with costs for their labels, and factors on two or more of them.

use std::sync::Arc;

use lconvex_flow::Rows;
use lconvex_sdk::{Error, Result};
use smallvec::SmallVec;

use super::form::Form;
use super::labels::{FORBIDDEN, Label, Labels, MAX_MAGNITUDE, is_finite, position};
use super::space::Space;
use super::table;

pub(in crate::search) type Scope = SmallVec<[u32; 4]>;

#[derive(Clone)]
pub(in crate::search) struct Variable {
    /// Its number in a certificate.
    pub id: u32,
    /// Its place in the solutions of its search.
    pub slot: u32,
    pub labels: Labels,
    pub costs: Arc<[i128]>,
}

impl Variable {
    #[inline]
    pub fn cost(&self, label: Label) -> i128 {
        position(&self.labels, label).map_or(FORBIDDEN, |at| self.costs[at])
    }
}

#[derive(Clone)]
pub(in crate::search) struct Factor {
    /// Its number in a certificate.
    pub id: u32,
    /// Two or more variables, in increasing order.
    pub scope: Scope,
    /// Positive. It multiplies the form.
    pub weight: i128,
    pub form: Form,
}

/// The sum of a constant, the variables' costs and the factors. Both lists are in the order of their ids.
#[derive(Clone)]
pub(in crate::search) struct FactorGraph<'a> {
    pub variables: Vec<Variable>,
    pub factors: Vec<Factor>,
    pub constant: i128,
    /// Every finite cost is a multiple of this.
    pub step: i128,
    /// More than the size of any finite value.
    pub magnitude: i128,
    /// What the labels are, if they are vertices.
    pub space: Option<&'a Space<'a>>,
}

impl<'a> FactorGraph<'a> {
    /// Fails if the costs are too large.
    pub fn new(
        variables: Vec<Variable>,
        factors: Vec<Factor>,
        constant: i128,
        space: Option<&'a Space<'a>>,
    ) -> Result<Self> {
        let (mut step, mut magnitude) = (0, 0_i128);
        let mut count = |[divisor, largest]: [i128; 2], weight: i128| {
            if step != 1 {
                step = num_integer::gcd(step, divisor.saturating_mul(weight));
            }
            magnitude = magnitude.saturating_add(largest.saturating_mul(weight));
        };
        count(table::extent(&[constant]), 1);
        // Variables with no costs of their own share one list.
        for alike in variables.chunk_by(|a, b| Arc::ptr_eq(&a.costs, &b.costs)) {
            let [divisor, largest] = table::extent(&alike[0].costs);
            count([divisor, largest.saturating_mul(alike.len() as i128)], 1);
        }
        for factor in &factors {
            let extent = match &factor.form {
                Form::Potts { .. } => [1, 1],
                Form::Metric => space.map_or([1, 0], Space::extent),
                Form::Table(slice) => slice.table.extent,
            };
            count(extent, factor.weight);
        }
        if magnitude >= MAX_MAGNITUDE / 2 {
            return Err(Error::overflow());
        }
        let step = step.max(1);
        Ok(Self { variables, factors, constant, step, magnitude: 2 * magnitude + step, space })
    }

    /// The same units, and no terms.
    pub(super) fn emptied(&self) -> Self {
        Self { variables: Vec::new(), factors: Vec::new(), constant: 0, ..*self }
    }

    /// The labels of all variables, counted again for each of their factors.
    pub fn size(&self) -> usize {
        let ends = self.factors.iter().flat_map(|factor| &factor.scope);
        let variables = ends.map(|&end| &self.variables[end as usize]).chain(&self.variables);
        variables.map(|variable| variable.labels.len()).sum()
    }

    /// For each variable, its factors.
    pub fn incidence(&self) -> Rows<u32> {
        let ends = || {
            let factors = self.factors.iter().enumerate().rev();
            factors.flat_map(|(index, factor)| factor.scope.iter().map(move |&end| (end, index as u32)))
        };
        Rows::new(self.variables.len(), ends)
    }

    /// A factor's value when each variable v takes `label(v)`.
    #[inline]
    pub fn factor_value(&self, factor: &Factor, label: impl Fn(u32) -> Label) -> Result<i128> {
        let unweighted = match &factor.form {
            Form::Potts { only } => {
                let first = only.unwrap_or_else(|| label(factor.scope[0]));
                factor.scope.iter().any(|&end| label(end) != first).into()
            }
            Form::Metric => self.distance(label(factor.scope[0]), label(factor.scope[1]))?,
            Form::Table(slice) => slice.value(factor.scope.iter().map(|&end| label(end))),
        };
        Ok(if is_finite(unweighted) { unweighted * factor.weight } else { FORBIDDEN })
    }

    /// In edges, or in units of length where edges differ. Labels that are no vertices are all 1 apart.
    pub fn distance(&self, a: Label, b: Label) -> Result<i128> {
        self.space.map_or(Ok((a != b).into()), |space| space.distance(a, b))
    }

    /// The value at a label for each variable.
    pub fn value(&self, labels: &[Label]) -> Result<i128> {
        let unary: i128 =
            self.variables.iter().zip(labels).map(|(variable, &label)| variable.cost(label)).sum();
        let mut total = self.constant + unary;
        for factor in &self.factors {
            total += self.factor_value(factor, |variable| labels[variable as usize])?;
        }
        Ok(if is_finite(total) { total } else { FORBIDDEN })
    }
}
