//! A sum of terms over variables that take vertices of a domain: what every problem is stated as.

pub(crate) mod grid;
mod incidence;
mod narrow;
mod penalty;
mod terms;
mod variation;

pub(crate) use grid::GridObjective;
pub(crate) use incidence::Incidence;
pub(crate) use penalty::{Function, Half, Penalty, Scale};
pub(crate) use terms::{Objective, PenaltyId, TableTerm, Term};
pub(crate) use variation::Variations;
