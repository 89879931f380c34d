//! Decides whether a sum of terms is L-convex on its domain. Start reading at [`judge()`].

mod exhaustive;
mod guarantee;
mod inequalities;
mod judge;
mod search;
mod term;
#[cfg(test)]
mod tests;
mod witness;

pub(crate) use guarantee::is_convex_everywhere;
pub(crate) use judge::{Verdict, judge};

// The form in which terms are handed over.
pub(crate) use crate::objective::{Function, Half, Penalty, TableTerm, Term};
