//! Labels, and the range of costs.

use std::sync::Arc;

/// A vertex by its rank among those that a labeling can take, or a terminal of a cut.
pub(in crate::search) type Label = u32;

/// Different labels, in increasing order.
pub(in crate::search) type Labels = Arc<[Label]>;

/// The cost of what is forbidden. It is so far from both the finite costs and overflow that sums need no check.
pub(in crate::search) const FORBIDDEN: i128 = 1 << 100;

/// The most that the sizes of all finite costs may add up to.
pub(in crate::search) const MAX_MAGNITUDE: i128 = 1 << 90;

pub(in crate::search) fn is_finite(cost: i128) -> bool {
    cost < FORBIDDEN / 2
}

#[inline]
pub(in crate::search) fn position(labels: &[Label], label: Label) -> Option<usize> {
    match labels.get(label as usize) {
        Some(&found) if found == label => Some(label as usize),
        _ => labels.binary_search(&label).ok(),
    }
}
