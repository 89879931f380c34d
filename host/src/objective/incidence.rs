//! The terms of each variable.

use lconvex_sdk::{TermId, Variable};

use super::Objective;

/// Compressed rows: for each variable, the terms that mention it.
pub(crate) struct Incidence {
    starts: Vec<u32>,
    terms: Vec<TermId>,
}

impl Incidence {
    pub fn of(objective: &Objective) -> Self {
        let mut starts = vec![0_u32; objective.variable_count() + 1];
        for term in objective.terms() {
            objective.scope(term).iter().for_each(|&variable| starts[variable as usize] += 1);
        }
        for variable in 1..starts.len() {
            starts[variable] += starts[variable - 1];
        }
        let mut terms = vec![0; starts[starts.len() - 1] as usize];
        for term in objective.terms().rev() {
            for &variable in objective.scope(term) {
                starts[variable as usize] -= 1;
                terms[starts[variable as usize] as usize] = term;
            }
        }
        Self { starts, terms }
    }

    #[inline]
    pub fn terms(&self, variable: Variable) -> &[TermId] {
        &self.terms[self.starts[variable as usize] as usize..self.starts[variable as usize + 1] as usize]
    }
}
