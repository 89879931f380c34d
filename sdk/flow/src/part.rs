//! Some consecutive nodes of a network with the arcs among them, for one thread to work on.

use crate::network::{Arc, Node};
use crate::{ArcId, Capacity, NodeId};

/// A borrowed part of a [`Network`](crate::Network), or all of it. Nodes and arcs keep their numbers.
///
/// Arcs to other parts were added first, so they come last in each node's list, and the list simply ends
/// where it leaves the part.
#[derive(Debug)]
pub struct Part<'a, C> {
    pub(crate) nodes: &'a mut [Node<C>],
    pub(crate) arcs: &'a mut [Arc<C>],
    pub(crate) first_node: NodeId,
    pub(crate) first_arc: ArcId,
}

impl<C: Capacity> Part<'_, C> {
    #[inline(always)]
    pub(crate) fn node(&self, node: NodeId) -> &Node<C> {
        &self.nodes[(node - self.first_node) as usize]
    }

    /// The arc, if it belongs to the part.
    #[inline(always)]
    pub(crate) fn arc(&self, arc: ArcId) -> Option<Arc<C>> {
        self.arcs.get(arc.0.wrapping_sub(self.first_arc.0) as usize).copied()
    }

    #[inline(always)]
    fn arc_mut(&mut self, arc: ArcId) -> &mut Arc<C> {
        &mut self.arcs[(arc.0 - self.first_arc.0) as usize]
    }

    #[inline(always)]
    pub(crate) fn head(&self, arc: ArcId) -> NodeId {
        self.arcs[(arc.0 - self.first_arc.0) as usize].head
    }

    /// How much more an arc can carry.
    #[inline(always)]
    pub fn residual(&self, arc: ArcId) -> C {
        self.arcs[(arc.0 - self.first_arc.0) as usize].residual
    }

    /// Lowers the value of every set that holds `node` by `amount`.
    #[inline(always)]
    pub fn add_excess(&mut self, node: NodeId, amount: C) {
        self.nodes[(node - self.first_node) as usize].excess += amount;
    }

    /// Gives new capacities to an arc whose forward capacity was `old_forward`, and the flow nearest to `flow`.
    #[inline(always)]
    pub fn reset_arc(&mut self, arc: ArcId, old_forward: C, [forward, backward]: [C; 2], flow: C) {
        debug_assert!(forward + backward >= C::ZERO);
        let flow = flow.min(forward).max(-backward);
        let added = flow - (old_forward - self.residual(arc));
        self.arc_mut(arc).residual = forward - flow;
        self.arc_mut(arc.reverse()).residual = backward + flow;
        self.add_excess(self.head(arc.reverse()), -added);
        self.add_excess(self.head(arc), added);
    }

    /// Sends flow along an arc, leaving the excesses to the caller.
    #[inline(always)]
    pub(crate) fn push(&mut self, arc: ArcId, amount: C) {
        self.arc_mut(arc).residual -= amount;
        self.arc_mut(arc.reverse()).residual += amount;
    }

    /// Cancels excess against deficit across single arcs. It takes one pass with no branch to mispredict,
    /// and in an image it is most of the augmentations.
    pub(crate) fn cancel_neighbours(&mut self) {
        for pair in self.arcs.chunks_exact_mut(2) {
            let [tail, head] = [pair[1].head, pair[0].head].map(|node| (node - self.first_node) as usize);
            let (from, to) = (self.nodes[tail].excess, self.nodes[head].excess);
            let flow = from.min(-to).min(pair[0].residual).max(C::ZERO)
                - to.min(-from).min(pair[1].residual).max(C::ZERO);
            pair[0].residual -= flow;
            pair[1].residual += flow;
            self.nodes[tail].excess = from - flow;
            self.nodes[head].excess = to + flow;
        }
    }
}
