//! The terms of each variable.

use lconvex_flow::Rows;
use lconvex_sdk::{TermId, Variable};

use super::terms::Objective;

/// For each variable, the terms that mention it.
pub(crate) struct Incidence(Rows<TermId>);

impl Incidence {
    pub fn of(objective: &Objective) -> Self {
        let mentions = |term| objective.scope(term).iter().map(move |&variable| (variable, term));
        Self(Rows::new(objective.variable_count(), || objective.terms().rev().flat_map(mentions)))
    }

    #[inline]
    pub fn terms(&self, variable: Variable) -> &[TermId] {
        self.0.row(variable)
    }
}
