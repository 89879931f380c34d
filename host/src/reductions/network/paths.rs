//! Half-integral paths and values.

use lconvex_sdk::{Decimal, Error, Result};
use rustc_hash::FxHashMap;

use crate::model::{EdgeId, Network, Node};
use crate::report::{Answer, Path, Status};

/// A path between two terminals, with a flow in halves of the network's unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HalfPath {
    pub ends: [Node; 2],
    pub edges: Vec<EdgeId>,
    pub halves: i128,
}

impl HalfPath {
    /// Joins the paths that are the same, in either direction.
    pub fn merge(paths: Vec<Self>) -> Vec<Self> {
        let mut flows: FxHashMap<([Node; 2], Vec<EdgeId>), i128> = FxHashMap::default();
        for Self { mut ends, mut edges, halves } in paths {
            if ends[0] > ends[1] {
                ends.reverse();
                edges.reverse();
            }
            *flows.entry((ends, edges)).or_default() += halves;
        }
        let mut paths: Vec<Self> =
            flows.into_iter().map(|((ends, edges), halves)| Self { ends, edges, halves }).collect();
        paths.sort_unstable_by(|a, b| (a.ends, &a.edges).cmp(&(b.ends, &b.edges)));
        paths
    }

    pub fn named(self, network: &Network) -> Result<Path> {
        Ok(Path::of(network, self.ends[0], &self.edges, half_of(self.halves, network.capacity_places)?))
    }
}

/// Half of `halves` units of 10^−`places`.
pub(in crate::reductions) fn half_of(halves: i128, places: u32) -> Result<Decimal> {
    Ok(Decimal::new(halves.checked_mul(5).ok_or_else(Error::overflow)?, places + 1))
}

/// A solution is made of things with these `prices`, so its value is a multiple of their greatest common
/// divisor. It is optimal if it meets the bound rounded up to such a multiple.
pub(in crate::reductions) fn rounded_status(
    answer: Answer,
    value: i128,
    bound_in_halves: i128,
    prices: impl Iterator<Item = i128>,
) -> Status {
    let divisor = prices.fold(0, num_integer::gcd).max(1);
    if 2 * (value - divisor) < bound_in_halves {
        Status::Optimal(answer)
    } else {
        Status::Approximate(answer)
    }
}
