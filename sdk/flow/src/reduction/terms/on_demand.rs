//! The arcs that exist for every label, added only out of the nodes that a search scans.
//!
//! A hub that k labels reach would still get k arcs for each of its terms. So a node takes its terms in
//! chunks that double, for as long as it has excess to pass on, and each label starts at a different term.
//!
//! Invariant: a node has the arcs of exactly the first `expanded` terms, counted cyclically from its start.

use lconvex_sdk::{Label, TermId, Variable};

use super::{Form, Layout};
use crate::reduction::kink::{Away, halves};
use crate::reduction::nodes::{ALL_TERMS, NodeState};
use crate::{Capacity, LazyArcs, Network, NodeId};

const FIRST_CHUNK: usize = 16;

/// The index among `count` terms at which a label starts. Fibonacci hashing spreads them evenly.
#[inline]
fn first_index(label: Label, count: usize) -> usize {
    ((u64::from(label.wrapping_mul(0x9E37_79B9)) * count as u64) >> 32) as usize
}

impl<C: Capacity> LazyArcs<C> for Layout<C> {
    #[inline]
    fn expand(&mut self, network: &mut Network<C>, node: NodeId) -> bool {
        self.nodes.states[node].expanded == ALL_TERMS || self.add_next_chunk(network, node)
    }
}

impl<C: Capacity> Layout<C> {
    /// Gives a new term its arcs out of the nodes of `variable` that were expanded before it came.
    pub(super) fn add_to_expanded(&mut self, network: &mut Network<C>, term: TermId, variable: Variable) {
        let mut next = self.nodes.first(variable);
        while let Some(node) = next {
            if self.has_expanded(node, term) {
                self.add_arc_on_demand(network, term, node, true);
            }
            next = self.nodes.next(node);
        }
    }

    /// Adds the next chunk of the arcs out of a node, and says whether it was the last.
    fn add_next_chunk(&mut self, network: &mut Network<C>, node: NodeId) -> bool {
        let NodeState { variable, element: label, expanded, .. } = self.nodes.states[node];
        let (done, count) = (expanded as usize, self.incident.row(variable).len());
        let (first, end) = (first_index(label, count), (2 * done).max(FIRST_CHUNK).min(count));
        for index in first + done..first + end {
            let term = self.incident.row(variable)[if index < count { index } else { index - count }];
            self.add_arc_on_demand(network, term, node, false);
        }
        self.nodes.states[node].expanded = if end == count { ALL_TERMS } else { end as u32 };
        end == count
    }

    /// Adds the arc that `term` has out of `tail`, if it is one that exists for every label.
    #[inline]
    fn add_arc_on_demand(&mut self, network: &mut Network<C>, term: TermId, tail: NodeId, is_new_term: bool) {
        let NodeState { variable, element: label, .. } = self.nodes.states[tail];
        match self.installed[term].form {
            Form::Tie { pair, weight } => {
                let head = self.nodes.of_label(network, pair[usize::from(pair[0] == variable)], label);
                // One arc serves both ways, and is added by the end that is expanded first. For a new term
                // both may be expanded already, and then the first variable adds it.
                if !self.has_expanded(head, term) || (is_new_term && variable == pair[0]) {
                    self.add_arc(network, term, [tail, head], [weight; 2], None);
                }
            }
            Form::Kink { ends, closer, farther } => {
                if let (Away::AllBut(_, except), Some(follower)) =
                    halves(&self.nodes, ends)[usize::from(ends[0].variable != variable)]
                    && except != Some(label)
                    && closer + farther > C::ZERO
                {
                    let head = follower.node(&mut self.nodes, network);
                    self.add_arc(network, term, [tail, head], [closer + farther, C::ZERO], None);
                }
            }
            _ => {}
        }
    }

    /// Whether a node's chunks have got to this term of its variable.
    #[inline]
    fn has_expanded(&self, node: NodeId, term: TermId) -> bool {
        let NodeState { variable, element: label, expanded: done, .. } = self.nodes.states[node];
        if done == 0 || done == ALL_TERMS {
            return done == ALL_TERMS;
        }
        let row = self.incident.row(variable);
        // A row holds its terms in decreasing order.
        let index = row.partition_point(|&other| other > term);
        (index + row.len() - first_index(label, row.len())) % row.len() < done as usize
    }
}
