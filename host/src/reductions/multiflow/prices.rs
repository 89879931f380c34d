//! The dual prices of the capacities, which shortest paths add to the lengths of saturated edges.
//!
//! If a chain's ends lie further apart than its length, the excess is its price, which may be split in any way
//! among its edges of least capacity. They keep their old prices as far as that goes, so that a detour that was
//! dropped does not come back. The rest is spread by length, which leaves the least to gain by a short detour.

use rustc_hash::FxHashMap;

use super::extension::Extension;
use super::star::RayPoint;
use super::subgraph::Subgraph;
use crate::model::{Edge, EdgeId};

#[derive(Default)]
pub(super) struct Prices(FxHashMap<EdgeId, i128>);

impl Prices {
    /// Gives the forest the lengths under which `points`, on the subgraph's junctions, stretch no chain.
    pub fn update(
        &mut self,
        forest: &mut dyn Extension,
        subgraph: &Subgraph,
        edges: &[Edge],
        length: impl Fn(&Edge) -> i128,
        points: &[RayPoint],
    ) {
        let (old, length) = (std::mem::take(&mut self.0), |edge: EdgeId| length(&edges[edge]));
        old.keys().for_each(|&edge| forest.set_length(edge, length(edge)));
        let mut narrowest = Vec::new();
        for (index, chain) in EdgeId::zip(&subgraph.chains) {
            let stretch = points[chain.u].distance(points[chain.v]) - 2 * chain.cost;
            if stretch <= 0 {
                continue;
            }
            narrowest.clear();
            narrowest
                .extend(subgraph.route(index).iter().filter(|&&edge| edges[edge].capacity == chain.capacity));
            let had = narrowest.iter().map(|edge| old.get(edge).copied().unwrap_or(0));
            let kept = stretch.min(had.clone().sum());
            let added = divide(stretch - kept, narrowest.iter().map(|&edge| length(edge) + 1));
            for (&edge, (kept, added)) in narrowest.iter().zip(divide(kept, had).zip(added)) {
                forest.set_length(edge, length(edge) + kept + added);
                self.0.insert(edge, kept + added);
            }
        }
    }
}

/// Whole parts of exactly `total`, roughly in proportion to the weights.
fn divide(mut total: i128, weights: impl Iterator<Item = i128> + Clone) -> impl Iterator<Item = i128> {
    let mut left: i128 = weights.clone().sum();
    weights.map(move |weight| {
        let share = || ((total as f64 * weight as f64 / left as f64) as i128).min(total);
        let part = if weight == left { total } else { share() };
        (total, left) = (total - part, left - weight);
        part
    })
}
