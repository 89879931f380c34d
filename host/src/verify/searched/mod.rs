//! The result of a search: its tree must cover every solution, and each leaf must have the stated bound.

mod backup;
mod claim;
mod cut;
mod factors;
mod labeling;
mod persistent;
mod subproblem;
mod walk;

pub(super) use backup::backup;
pub(super) use claim::judge;
pub(super) use cut::cut;
pub(super) use labeling::labeling;
