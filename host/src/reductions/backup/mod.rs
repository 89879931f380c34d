//! `terminal-backup`: the cheapest multiflow, rounded to whole units and pruned.

mod pruning;
mod rounding;

use lconvex_sdk::{Decimal, Result};
use pruning::Bought;

use super::multiflow::Multiflow;
use crate::model::{EdgeId, Network};
use crate::report::{Answer, Link, Purchase, Solution, TerminalRow};

/// Whole units that back up every terminal, none of which can be spared.
pub(crate) struct Backup {
    units: Vec<i128>,
    connectivity: Vec<i128>,
    pub cost: i128,
}

impl Backup {
    /// Rounds the cheapest multiflow of `relaxed`. That is the network, and then a free copy of each `prepaid` edge.
    pub fn round(network: &Network, relaxed: &Network, prepaid: &[EdgeId], flow: &Multiflow) -> Result<Self> {
        let mut units = rounding::round(relaxed, &flow.paths, &flow.points)?;
        let free = units.split_off(network.edges.len());
        prepaid.iter().zip(free).for_each(|(&edge, free)| units[edge] += free);
        let mut bought = Bought::new(network, units)?;
        bought.prune(&flow.points)?;
        let (units, connectivity) = bought.finish()?;
        let cost = network.edges.iter().zip(&units).map(|(edge, units)| edge.cost * units).sum();
        Ok(Self { units, connectivity, cost })
    }

    pub fn terminal_rows(&self, network: &Network) -> Vec<TerminalRow> {
        let rows =
            network.terminals.iter().zip(&self.connectivity).map(|(terminal, &connectivity)| TerminalRow {
                node: network.name(terminal.node),
                demand: terminal.demand.into(),
                connectivity: connectivity.into(),
            });
        rows.collect()
    }

    pub fn answer(&self, network: &Network) -> Answer {
        let purchase = |(edge, &units): (EdgeId, &i128)| {
            let Link { edge, u, v } = Link::of(network, edge);
            Purchase { edge, u, v, units }
        };
        let purchases = EdgeId::zip(&self.units).filter(|&(_, &units)| units > 0).map(purchase).collect();
        Answer {
            objective: Decimal::new(self.cost, network.cost_places),
            solution: Solution::Purchases(purchases),
        }
    }
}
