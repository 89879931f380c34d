//! A labeling over finitely many labels, as a factor graph. The two cuts are stated so too.

mod form;
mod graph;
mod labels;
mod merge;
mod restrict;
mod space;
mod table;

pub(super) use form::Form;
pub(super) use graph::{Factor, FactorGraph, Scope, Variable};
pub(super) use labels::{FORBIDDEN, Label, Labels, MAX_MAGNITUDE, is_finite, position};
pub(super) use merge::merge_dominated;
pub(super) use space::Space;
pub(super) use table::{Numbers, Slice, Table, divisor};
