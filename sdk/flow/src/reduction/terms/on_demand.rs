//! The arcs that exist for every label, added only out of the nodes that a search scans.
//!
//! A hub that k labels reach would still get k arcs for each of its terms. So a node takes its terms in
//! instalments that double, for as long as it has excess to pass on, and each label starts elsewhere.

use lconvex_sdk::{Label, TermId, Variable};

use super::{Form, Terms};
use crate::reduction::kink::{Mover, halves};
use crate::reduction::nodes::{ALL_TERMS, Nodes};
use crate::{Capacity, Network, NodeId};

const FIRST_INSTALMENT: usize = 16;

/// The index among `count` terms at which a label starts. Fibonacci hashing spreads them evenly.
#[inline]
fn first_index(label: usize, count: usize) -> usize {
    ((u64::from((label as u32).wrapping_mul(0x9E37_79B9)) * count as u64) >> 32) as usize
}

impl<C: Capacity> Terms<C> {
    /// Gives a new term its arcs out of the nodes of `variable` that were expanded before it came.
    pub(super) fn catch_up(
        &mut self,
        nodes: &mut Nodes<C>,
        network: &mut Network<C>,
        term: TermId,
        variable: Variable,
    ) {
        let mut node = None;
        while let Some(next) = nodes.after(variable, node) {
            if self.has_expanded(nodes, next, term) {
                self.add_arc_on_demand(nodes, network, term, next, true);
            }
            node = Some(next);
        }
    }

    /// Adds the next instalment of the arcs out of a node, and says whether it was the last.
    pub fn expand(&mut self, nodes: &mut Nodes<C>, network: &mut Network<C>, node: NodeId) -> bool {
        let (variable, done) = (nodes.variable(node), nodes.expanded(node) as usize);
        let count = self.incident.row(variable).len();
        let (first, end) =
            (first_index(nodes.place(node), count), (2 * done).max(FIRST_INSTALMENT).min(count));
        for index in first + done..first + end {
            let term = self.incident.row(variable)[if index < count { index } else { index - count }];
            self.add_arc_on_demand(nodes, network, term, node, false);
        }
        nodes.set_expanded(node, if end == count { ALL_TERMS } else { end as u32 });
        end == count
    }

    #[inline]
    fn add_arc_on_demand(
        &mut self,
        nodes: &mut Nodes<C>,
        network: &mut Network<C>,
        term: TermId,
        tail: NodeId,
        is_new_term: bool,
    ) {
        let (variable, label) = (nodes.variable(tail), nodes.place(tail) as Label);
        match self.installed[term as usize].form {
            Form::Tie { pair, weight } => {
                let head = nodes.of_label(network, pair[usize::from(pair[0] == variable)], label);
                // One arc serves both ways, and belongs to the end that came first.
                if !self.has_expanded(nodes, head, term) || (is_new_term && variable == pair[0]) {
                    self.add_arc(network, term, [tail, head], [weight; 2], None);
                }
            }
            Form::Kink { ends, closer, farther } => {
                if let (Mover::AllBut(_, except), Some(follower)) =
                    halves(nodes, ends)[usize::from(ends[0].variable != variable)]
                    && except != Some(label)
                    && closer + farther > C::ZERO
                {
                    let head = follower.node(nodes, network);
                    self.add_arc(network, term, [tail, head], [closer + farther, C::ZERO], None);
                }
            }
            _ => {}
        }
    }

    /// Whether a node's instalments have got to this term of its variable.
    #[inline]
    fn has_expanded(&self, nodes: &Nodes<C>, node: NodeId, term: TermId) -> bool {
        let done = nodes.expanded(node);
        if done == 0 || done == ALL_TERMS {
            return done == ALL_TERMS;
        }
        let row = self.incident.row(nodes.variable(node));
        // A row holds its terms in decreasing order.
        let index = row.partition_point(|&other| other > term);
        (index + row.len() - first_index(nodes.place(node), row.len())) % row.len() < done as usize
    }
}
