//! A residual network that can be edited without losing its flow.
//!
//! The source and the sink are implicit: each node has an *excess*, negative for a deficit. A set X of nodes
//! has the value "residual capacity leaving X, minus the excess inside X". Moving flow changes the value of
//! no set, and once no excess can reach a deficit, the nodes that excess can reach are the least set of
//! least value. Every edit below changes the values exactly as it says, whatever the flow is.

use crate::{ArcId, Capacity, IdVec, NodeId, Part};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc<C> {
    pub head: NodeId,
    /// The next arc out of the same node.
    pub next: ArcId,
    pub residual: C,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node<C> {
    pub first: ArcId,
    pub excess: C,
}

/// Nodes and arcs in two flat arrays, with a log of the nodes that were edited.
#[derive(Clone, Debug, Default)]
pub struct Network<C> {
    nodes: IdVec<NodeId, Node<C>>,
    arcs: IdVec<ArcId, Arc<C>>,
    /// The arc before each in its node's list. It is kept only once an arc has been removed.
    previous: IdVec<ArcId, ArcId>,
    free_arcs: Vec<ArcId>,
    edited: Vec<NodeId>,
    is_edited: IdVec<NodeId, bool>,
    /// While this is set, no log is kept: a search will start afresh.
    all_edited: bool,
}

/// Adds a node's outgoing arcs when a search first needs them, so that a network that is too large to
/// build is built only as far as flow gets.
pub trait LazyArcs<C> {
    /// Whether there is never anything to add.
    const IS_COMPLETE: bool = false;

    /// Adds some more of the arcs out of `node`, with no flow, and the nodes that they lead to, which may have
    /// a deficit. Changes nothing else. Says whether `node` now has all its arcs.
    fn expand(&mut self, network: &mut Network<C>, node: NodeId) -> bool;
}

/// A network that is complete.
impl<C> LazyArcs<C> for () {
    const IS_COMPLETE: bool = true;

    #[inline(always)]
    fn expand(&mut self, _: &mut Network<C>, _: NodeId) -> bool {
        true
    }
}

impl<C: Capacity> Network<C> {
    /// Nodes with no excess and no arcs.
    pub fn with_nodes(count: usize) -> Self {
        let nodes = IdVec::new(vec![Node { first: ArcId::NONE, excess: C::ZERO }; count]);
        Self { nodes, is_edited: IdVec::new(vec![false; count]), all_edited: true, ..Self::default() }
    }

    /// Removes all nodes and arcs, but keeps their memory.
    pub(crate) fn clear(&mut self) {
        self.edit_all();
        self.nodes.clear();
        self.is_edited.clear();
        self.arcs.clear();
        self.previous.clear();
        self.free_arcs.clear();
    }

    /// Makes room for this many more calls of [`add_arc`](Self::add_arc).
    pub fn reserve_arcs(&mut self, count: usize) {
        self.arcs.reserve_exact(2 * count);
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of the next arc to be added, if none has been removed.
    pub fn next_arc(&self) -> ArcId {
        ArcId(self.arcs.len() as u32)
    }

    /// Adds a node with no excess.
    pub fn add_node(&mut self) -> NodeId {
        self.nodes.push(Node { first: ArcId::NONE, excess: C::ZERO });
        self.is_edited.push(false);
        self.nodes.len() as NodeId - 1
    }

    /// What is left of a node's excess.
    #[inline]
    pub fn excess(&self, node: NodeId) -> C {
        self.nodes[node].excess
    }

    /// Lowers the value of every set that holds `node` by `amount`.
    #[inline(always)]
    pub fn add_excess(&mut self, node: NodeId, amount: C) {
        self.nodes[node].excess += amount;
        self.note_edit(node);
    }

    /// The tail and the head of an arc.
    #[inline]
    pub fn ends(&self, arc: ArcId) -> [NodeId; 2] {
        [self.arcs[arc.reverse()].head, self.arcs[arc].head]
    }

    /// How much more an arc can carry. Its flow is its forward capacity minus this.
    #[inline]
    pub fn residual(&self, arc: ArcId) -> C {
        self.arcs[arc].residual
    }

    /// Adds the forward capacity to the sets that hold just the tail, and the backward one to those that
    /// hold just the head. Either may be negative, but not their sum. The arc starts with the flow nearest
    /// to `flow` that they allow.
    #[inline(always)]
    pub fn add_arc(&mut self, [tail, head]: [NodeId; 2], capacities: [C; 2], flow: C) -> ArcId {
        let arc_into = |head, tail: NodeId| Arc { head, next: self.nodes[tail].first, residual: C::ZERO };
        let pair = [arc_into(head, tail), arc_into(tail, head)];
        let arc = match self.free_arcs.pop() {
            Some(arc) => {
                [self.arcs[arc], self.arcs[arc.reverse()]] = pair;
                arc
            }
            None => {
                let arc = self.next_arc();
                self.arcs.extend_from_slice(&pair);
                arc
            }
        };
        (self.nodes[tail].first, self.nodes[head].first) = (arc, arc.reverse());
        if !self.previous.is_empty() {
            self.previous.resize(self.arcs.len(), ArcId::NONE);
            for (arc, Arc { next, .. }) in [(arc, pair[0]), (arc.reverse(), pair[1])] {
                self.previous[arc] = ArcId::NONE;
                self.set_previous(next, arc);
            }
        }
        self.reset_arc(arc, C::ZERO, capacities, flow);
        arc
    }

    /// Gives new capacities to an arc whose forward capacity was `old_forward`, and the flow nearest to `flow`.
    #[inline(always)]
    fn reset_arc(&mut self, arc: ArcId, old_forward: C, capacities: [C; 2], flow: C) {
        self.whole().reset_arc(arc, old_forward, capacities, flow);
        let [tail, head] = self.ends(arc);
        self.note_edit(tail);
        self.note_edit(head);
    }

    /// Undoes the [`add_arc`](Self::add_arc) that had this forward capacity. Returns the flow it carried.
    pub fn remove_arc(&mut self, arc: ArcId, forward: C) -> C {
        let flow = forward - self.residual(arc);
        self.reset_arc(arc, forward, [C::ZERO; 2], C::ZERO);
        if self.previous.is_empty() {
            self.previous.resize(self.arcs.len(), ArcId::NONE);
            (0..self.next_arc().0).map(ArcId).for_each(|arc| self.set_previous(self.arcs[arc].next, arc));
        }
        for arc in [arc, arc.reverse()] {
            let (before, next) = (self.previous[arc], self.arcs[arc].next);
            match before {
                ArcId::NONE => self.nodes[self.arcs[arc.reverse()].head].first = next,
                _ => self.arcs[before].next = next,
            }
            self.set_previous(next, before);
        }
        self.free_arcs.push(arc);
        flow
    }

    #[inline(always)]
    fn set_previous(&mut self, arc: ArcId, before: ArcId) {
        if arc != ArcId::NONE {
            self.previous[arc] = before;
        }
    }

    /// Drops the log, and keeps none.
    pub(crate) fn edit_all(&mut self) {
        while self.take_edit().is_some() {}
        self.all_edited = true;
    }

    /// The arcs out of a node, each with its head and residual capacity.
    #[inline]
    pub(crate) fn arcs_from(&self, node: NodeId) -> impl Iterator<Item = (ArcId, Arc<C>)> {
        let lookup = |arc: ArcId| self.arcs.get(arc).map(|&data| (arc, data));
        std::iter::successors(lookup(self.nodes[node].first), move |(_, arc)| lookup(arc.next))
    }

    /// The nodes that `node` can send flow to along one arc.
    #[inline]
    pub fn residual_heads(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.arcs_from(node).filter(|(_, arc)| arc.residual > C::ZERO).map(|(_, arc)| arc.head)
    }

    /// Sends flow along an arc, from the excess of its tail to that of its head.
    pub(crate) fn send(&mut self, arc: ArcId, amount: C) {
        let [tail, head] = self.ends(arc);
        self.whole().push(arc, amount);
        self.add_excess(tail, -amount);
        self.add_excess(head, amount);
    }

    /// All of the network, to edit without a log: [`note_edit`](Self::note_edit) is then the caller's job.
    #[inline(always)]
    pub fn whole(&mut self) -> Part<'_, C> {
        Part { nodes: &mut self.nodes, arcs: &mut self.arcs, first_node: 0, first_arc: ArcId(0) }
    }

    /// Divides the network at `borders`, each the first node and the first arc of a part. The arcs before
    /// the first border are those between parts; every later arc must join two nodes of its own part.
    pub(crate) fn parts(&mut self, borders: &[(NodeId, ArcId)]) -> Vec<Part<'_, C>> {
        let (mut all_nodes, mut all_arcs) = (self.nodes.as_mut_slice(), self.arcs.as_mut_slice());
        let split = |&(first_node, first_arc): &(NodeId, ArcId)| {
            let nodes = all_nodes.split_off_mut(first_node as usize..).unwrap_or_default();
            let arcs = all_arcs.split_off_mut(first_arc.0 as usize..).unwrap_or_default();
            Part { nodes, arcs, first_node, first_arc }
        };
        let mut parts: Vec<Part<C>> = borders.iter().rev().map(split).collect();
        parts.reverse();
        parts
    }

    /// Tells the next search to look at a node again.
    #[inline(always)]
    pub fn note_edit(&mut self, node: NodeId) {
        if !self.all_edited && !std::mem::replace(&mut self.is_edited[node], true) {
            self.edited.push(node);
        }
    }

    /// Whether the log was off. It is on from now.
    pub(crate) fn take_all_edited(&mut self) -> bool {
        std::mem::take(&mut self.all_edited)
    }

    #[inline]
    pub(crate) fn has_edits(&self) -> bool {
        !self.edited.is_empty()
    }

    /// Takes a node off the log.
    #[inline]
    pub(crate) fn take_edit(&mut self) -> Option<NodeId> {
        self.edited.pop().inspect(|&node| self.is_edited[node] = false)
    }
}
