//! A start for the potential, from the solution of a network that is nearly the same.

use super::star::RayPoint;
use crate::model::Network;
use crate::report::{Report, Solution};

/// The solution of a network with the same nodes, and with the same first edges but for a few numbers.
pub(crate) struct Near {
    pub potential: Vec<RayPoint>,
    pub is_used: Vec<bool>,
    /// Roughly how far the potential will have to move.
    pub change: i128,
}

impl Near {
    /// Nodes and terminals are matched by name, and edges by number. What has no match starts at the centre, unused.
    pub(super) fn of(report: &Report, network: &Network) -> Option<Self> {
        let mut potential = vec![RayPoint { ray: None, height: 0 }; network.node_count()];
        for (name, point) in report.certificate.potential.as_ref()? {
            let ray =
                point.terminal.as_ref().and_then(|terminal| network.terminal_at[network.find(terminal)?]);
            let tenths = point.distance.rounded(network.cost_places + 1).scaled(network.cost_places + 1)?;
            if let Some(node) = network.find(name).filter(|_| ray.is_some() && tenths >= 5) {
                potential[node] = RayPoint { ray, height: tenths / 5 };
            }
        }
        let edges: Vec<u32> = match report.solution()? {
            Solution::Paths { paths, .. } => paths.iter().flat_map(|path| path.edges.clone()).collect(),
            Solution::Purchases(purchases) => purchases.iter().map(|purchase| purchase.edge).collect(),
            _ => return None,
        };
        let mut is_used = vec![false; network.edges.len()];
        for edge in edges {
            is_used.get_mut(edge as usize).into_iter().for_each(|is_used| *is_used = true);
        }
        let costs = || network.edges.iter().zip(&is_used).filter(|used| *used.1).map(|used| used.0.cost);
        let change = costs().sum::<i128>().checked_div(costs().count() as i128)?.max(1);
        Some(Self { potential, is_used, change })
    }
}
