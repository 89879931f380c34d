//! The block of a submodular set function on k elements that is given by all its values.
//!
//! Invariant: every finite set has a slack, its value less that of the base, of at least 0.
//!
//! Complexity: O(4ᵏ) to check submodularity, and O(2ᵏ) for an exchange or its capacity.
//!
//! Source: the first base comes from Edmonds's greedy algorithm.

use lconvex_sdk::{Error, Result};

use crate::{Capacity, NodeId};

/// The most elements: an exchange capacity looks at every subset.
pub(crate) const MAX_ELEMENTS: usize = 10;

/// A base of a submodular function that may be infinite outside a ring of sets.
#[derive(Clone, Debug, Default)]
pub(crate) struct SetFunction<C> {
    pub nodes: Vec<NodeId>,
    pub base: Vec<C>,
    /// The finite sets, as bit masks, each with its value less that of the base.
    slacks: Vec<(usize, C)>,
    /// The union of the finite sets. The other elements take no part in exchanges.
    allowed: usize,
    infinity: C,
}

impl<C: Capacity> SetFunction<C> {
    /// Takes the value of each bit mask, 0 for the empty set, and declines what is not submodular. The base
    /// is `infinity` at the elements that no finite set holds.
    pub fn new(nodes: Vec<NodeId>, values: &[Option<C>], infinity: C) -> Result<Self> {
        let finite: Vec<(usize, C)> =
            values.iter().enumerate().filter_map(|(set, value)| Some((set, (*value)?))).collect();
        for (index, &(a, at_a)) in finite.iter().enumerate() {
            for &(b, at_b) in &finite[..index] {
                let uncrossed = values[a | b].zip(values[a & b]).map(|(union, common)| union + common);
                if uncrossed.is_none_or(|sum| sum > at_a + at_b) {
                    let size = nodes.len();
                    return Err(Error::declined(format_args!(
                        "a table of {size} variables is not submodular"
                    )));
                }
            }
        }
        // The greedy base, along a longest chain: the first superset in numerical order is a minimal one.
        let (mut base, mut chain) = (vec![infinity; nodes.len()], (0, C::ZERO));
        for &(set, value) in &finite {
            if set & chain.0 == chain.0 && set != chain.0 {
                let mut rise = value - chain.1;
                elements(set & !chain.0).for_each(|element| base[element] = std::mem::take(&mut rise));
                chain = (set, value);
            }
        }
        let slack = |&(set, value): &(usize, C)| {
            (set, elements(set).fold(value, |rest, element| rest - base[element]))
        };
        Ok(Self { slacks: finite.iter().map(slack).collect(), nodes, base, allowed: chain.0, infinity })
    }

    fn bit(&self, node: NodeId) -> usize {
        self.nodes.iter().position(|&own| own == node).map_or(0, |element| 1 << element) & self.allowed
    }

    /// Names the nodes that every tight set with `node` holds too.
    pub fn exchange_arcs(&self, node: NodeId, visit: impl FnMut(NodeId)) {
        let bit = self.bit(node);
        if bit != 0 {
            let tight = self.slacks.iter().filter(|&&(set, slack)| set & bit != 0 && slack == C::ZERO);
            let common = tight.fold(self.allowed, |common, (set, _)| common & set);
            elements(common & !bit).map(|element| self.nodes[element]).for_each(visit);
        }
    }

    pub fn capacity(&self, ends: [NodeId; 2]) -> C {
        let [from, to] = ends.map(|node| self.bit(node));
        let separating = self.slacks.iter().filter(|(set, _)| set & (from | to) == from);
        separating.map(|&(_, slack)| slack).fold(self.infinity, C::min)
    }

    pub fn exchange(&mut self, [from, to]: [NodeId; 2], amount: C) {
        for (bit, amount) in [(self.bit(from), amount), (self.bit(to), -amount)] {
            self.base[bit.trailing_zeros() as usize] += amount;
            self.slacks.iter_mut().filter(|(set, _)| set & bit != 0).for_each(|(_, slack)| *slack -= amount);
        }
    }
}

fn elements(set: usize) -> impl Iterator<Item = usize> {
    (0..MAX_ELEMENTS).filter(move |element| set >> element & 1 == 1)
}
