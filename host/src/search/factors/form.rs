//! What a factor charges, before its weight.

use super::labels::Label;
use super::table::Slice;

#[derive(Clone)]
pub(in crate::search) enum Form {
    /// 0 if all variables take one label, and else 1. Variables that have left the scope may dictate that label.
    Potts {
        only: Option<Label>,
    },
    /// The distance between two vertices of a graph that is too large for a table.
    Metric,
    Table(Slice),
}
