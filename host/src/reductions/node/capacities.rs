//! A network with capacities on its nodes.

use crate::model::Network;
use crate::reductions::network::Adjacency;

pub(super) struct NodeNetwork<'a> {
    pub network: &'a Network,
    pub adjacency: Adjacency,
    pub capacities: Vec<i128>,
    /// What stands for an unlimited capacity: one that no cut can afford half of.
    pub unlimited: i128,
}

impl<'a> NodeNetwork<'a> {
    pub fn new(network: &'a Network) -> Self {
        let unlimited = 2 * network.node_capacities.iter().flatten().sum::<i128>() + 1;
        let capacities =
            network.node_capacities.iter().map(|capacity| capacity.unwrap_or(unlimited)).collect();
        Self { network, adjacency: Adjacency::of(network), capacities, unlimited }
    }

    /// Σ capacity × weight.
    pub fn weigh(&self, weights: &[u8]) -> i128 {
        self.capacities.iter().zip(weights).map(|(&capacity, &weight)| capacity * i128::from(weight)).sum()
    }
}
