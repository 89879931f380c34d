//! A copy of a network with each node's arcs side by side.
//!
//! The network's linked lists can be edited, but a scan of one waits for memory at every arc.

use std::ops::Range;

use crate::{ArcId, Capacity, IdVec, NodeId, Part};

#[derive(Clone, Copy, Default)]
pub(super) struct Arc<C> {
    pub head: NodeId,
    pub reverse: u32,
    pub residual: C,
}

/// Its nodes are numbered from 0, wherever the part starts.
pub(super) struct Packed<C> {
    /// Where each node's row of arcs starts, and then where the last ends.
    starts: Vec<u32>,
    arcs: Vec<Arc<C>>,
    /// Where the first arc of each of the part's pairs is among these.
    places: Vec<u32>,
    pub excesses: IdVec<NodeId, C>,
}

impl<C: Capacity> Packed<C> {
    #[inline(never)]
    pub fn copy_of(part: &Part<C>) -> Self {
        let count = part.nodes.len();
        let mut starts = vec![0_u32; count + 1];
        part.arcs.iter().for_each(|arc| starts[(arc.head - part.first_node) as usize] += 1);
        (1..=count).for_each(|node| starts[node] += starts[node - 1]);
        let mut arcs = vec![Arc::default(); part.arcs.len()];
        let place = |[forward, backward]: &[crate::network::Arc<C>; 2]| {
            let [tail, head] = [backward.head, forward.head].map(|node| node - part.first_node);
            let [out, back] = [tail, head].map(|node| {
                starts[node as usize] -= 1;
                starts[node as usize]
            });
            arcs[out as usize] = Arc { head, reverse: back, residual: forward.residual };
            arcs[back as usize] = Arc { head: tail, reverse: out, residual: backward.residual };
            out
        };
        let places = part.arcs.as_chunks().0.iter().map(place).collect();
        Self {
            starts,
            arcs,
            places,
            excesses: IdVec::new(part.nodes.iter().map(|node| node.excess).collect()),
        }
    }

    #[inline(never)]
    pub fn copy_to(&self, part: &mut Part<C>) {
        for ([forward, backward], &place) in part.arcs.as_chunks_mut().0.iter_mut().zip(&self.places) {
            let residual = self.arcs[place as usize].residual;
            backward.residual += forward.residual - residual;
            forward.residual = residual;
        }
        part.nodes.iter_mut().zip(self.excesses.iter()).for_each(|(node, &excess)| node.excess = excess);
    }

    /// Each of the part's arcs, with its place here.
    pub fn originals(&self, first: ArcId) -> impl Iterator<Item = (ArcId, u32)> {
        self.places.iter().enumerate().map(move |(pair, &place)| (first.plus_pairs(pair), place))
    }

    #[inline(always)]
    pub fn row(&self, node: NodeId) -> Range<u32> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    #[inline(always)]
    pub fn arc(&self, arc: u32) -> Arc<C> {
        self.arcs[arc as usize]
    }

    /// Sends flow along an arc, leaving the excesses to the caller. Says whether that saturates it.
    #[inline(always)]
    pub fn push(&mut self, arc: u32, amount: C) -> bool {
        let Arc { reverse, residual, .. } = self.arc(arc);
        self.arcs[arc as usize].residual = residual - amount;
        self.arcs[reverse as usize].residual += amount;
        residual == amount
    }
}
