//! Maximum flow and the least minimum cut, by search trees that are kept through edits.
//!
//! Every node with excess is the root of a *source* tree, whose arcs have residual capacity away from the
//! root; every deficit is the root of a *sink* tree, with capacity towards it. Other nodes are *free*. The
//! trees grow from their *active* nodes, and where two kinds touch, flow is augmented from root to root. A
//! node that loses the arc to its parent is an *orphan*, and is adopted or freed. A large network is first
//! solved in parts that fit the cache. The parts do not depend on the number of threads, so the flow does
//! not.
//!
//! These trees are the cheapest to keep through small edits and along long paths, but nothing bounds their
//! work, and on hubs and expanders it explodes. So that work is counted, and once it is [too much](effort),
//! [breadth-first trees](ibfs) finish the flow and take their place.
//!
//! Invariant: every residual arc out of a source node that is not active stays in the source forest. So when
//! none is active, that forest is the least minimum cut. The sink forest only shortens the search, and is
//! grown no faster than the other, so the work after an edit stays near the edit.
//!
//! Complexity: O(n² m), but close to linear on most networks. Where arcs are added lazily, the breadth-first
//! search may run again after each addition.
//!
//! Source: Boykov and Kolmogorov, IEEE TPAMI 26 (2004). The reuse after edits is Kohli and Torr's, TPAMI 29
//! (2007), and the solving in parts is Liu and Sun's, CVPR 2010.

mod adoption;
mod effort;
mod ibfs;
mod packed;
mod roots;
mod search;
mod state;
#[cfg(test)]
mod tests;

use effort::Effort;
use lconvex_sdk::{Control, Result};
use search::Search;
pub(crate) use state::{Mark, Membership, Tree};
use state::{ROOT, State, Worklists};

use crate::{ArcId, Capacity, IdVec, LazyArcs, Network, NodeId, Part};

/// The search trees of one [`Network`].
#[derive(Clone, Debug, Default)]
pub struct Forest {
    states: IdVec<NodeId, State>,
    work: Worklists,
}

impl Forest {
    /// Sends all the excess that can get to a deficit. Returns the nodes that the rest can reach.
    pub fn max_flow<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        frontier: &mut impl LazyArcs<C>,
        control: &Control,
    ) -> Result<&[NodeId]> {
        self.augment_all(network, frontier, control)?;
        Ok(self.reached())
    }

    /// Starts afresh: lets `edit` change each part with that part's item of `editors`, and finds a maximum
    /// flow within it. Each of the `borders` is the first node and the first arc of a part; the arcs before
    /// them all join parts. [`max_flow`](Self::max_flow) then completes the flow.
    pub fn max_flow_in_parts<C: Capacity, E: Send>(
        &mut self,
        network: &mut Network<C>,
        borders: &[(NodeId, ArcId)],
        editors: impl IntoIterator<Item = E>,
        edit: impl Fn(E, &mut Part<C>) -> Result<()> + Sync,
        control: &Control,
    ) -> Result<()> {
        network.edit_all();
        network.take_all_edited();
        self.states.resize(network.node_count(), State::default());
        let mut unassigned = self.states.as_mut_slice();
        let jobs = network.parts(borders).into_iter().zip(editors).map(|(part, editor)| {
            (unassigned.split_off_mut(..part.nodes.len()).unwrap_or_default(), part, editor)
        });
        let worklists = control.map(jobs, |(states, mut part, editor)| {
            edit(editor, &mut part)?;
            let mut work = Worklists::default();
            let mut search = Search { part, states, work: &mut work };
            search.find_roots();
            search.run(control).map(|()| work)
        });
        self.work = Worklists::joined(worklists.into_iter().collect::<Result<Vec<_>>>()?);
        for arc in (0..borders.first().map_or(0, |&(_, arc)| arc.into())).map(ArcId) {
            network.note_edit(network.ends(arc)[0]);
        }
        Ok(())
    }

    /// Grows the source forest and augments until no residual arc leaves it.
    #[inline(never)]
    pub(crate) fn augment_all<C: Capacity, F: LazyArcs<C>>(
        &mut self,
        network: &mut Network<C>,
        frontier: &mut F,
        control: &Control,
    ) -> Result<()> {
        self.work.effort = Effort::default();
        if network.take_all_edited() {
            self.states.resize(network.node_count(), State::default());
            self.search(network).find_roots();
            if !F::IS_COMPLETE {
                self.search(network).activate_reached();
            }
        }
        self.repair(network);
        if F::IS_COMPLETE {
            return self.search(network).run(control);
        }
        while let Some(node) = self.search(network).next_active(Tree::Source) {
            control.check()?;
            self.search(network).grow_both(node);
            // Only excess that the arcs so far could not take needs more of them.
            if self.tree(node) == Tree::Source {
                self.expand(network, frontier, node);
            }
            if self.search(network).is_too_slow() {
                self.expand_all(network, frontier);
                self.search(network).finish_breadth_first(control)?;
                self.search(network).activate_reached();
            }
        }
        Ok(())
    }

    /// Gives a source node more arcs, and scans those. They carry no flow, so no tree needs repair.
    #[inline(always)]
    fn expand<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        frontier: &mut impl LazyArcs<C>,
        node: NodeId,
    ) {
        let scanned = network.whole().node(node).first;
        if !frontier.expand(network, node) {
            self.search(network).activate(node, Tree::Source);
        }
        if network.has_edits() {
            self.states.resize(network.node_count(), State::default());
            while let Some(head) = network.take_edit() {
                if self.states[head].tree == Tree::Free {
                    self.search(network).repair_node(head);
                }
            }
            self.search(network).grow(node, Tree::Source, scanned);
        }
    }

    /// Expands every node that flow may want to leave. The breadth-first search adds no arcs itself, and would
    /// otherwise be needed again after every few. It needs no log of the edits.
    #[cold]
    fn expand_all<C: Capacity>(&mut self, network: &mut Network<C>, frontier: &mut impl LazyArcs<C>) {
        for node in 0..network.node_count() as NodeId {
            if network.excess(node) >= C::ZERO && network.arcs_from(node).next().is_some() {
                frontier.expand(network, node);
            }
        }
        while network.take_edit().is_some() {}
        self.states.resize(network.node_count(), State::default());
    }

    #[inline(always)]
    fn search<'a, C: Capacity>(&'a mut self, network: &'a mut Network<C>) -> Search<'a, C> {
        Search { part: network.whole(), states: &mut self.states, work: &mut self.work }
    }

    /// Restores the invariants around the nodes that were edited.
    #[inline(always)]
    fn repair<C: Capacity>(&mut self, network: &mut Network<C>) {
        if network.has_edits() {
            self.states.resize(network.node_count(), State::default());
            self.search(network).advance_clock();
            while let Some(node) = network.take_edit() {
                self.search(network).repair_node(node);
            }
            self.search(network).adopt_orphans();
        }
    }

    /// The nodes of the source forest.
    pub(crate) fn reached(&mut self) -> &[NodeId] {
        self.work.reached.retain(|&node| {
            let state = &mut self.states[node];
            if state.tree != Tree::Source {
                state.lists.leave(Membership::REACHED);
            }
            state.tree == Tree::Source
        });
        &self.work.reached
    }

    /// The same, if nothing has changed since [`reached`](Self::reached).
    pub(crate) fn last_reached(&self) -> &[NodeId] {
        &self.work.reached
    }

    /// The forest that a node is in.
    #[inline]
    pub(crate) fn tree(&self, node: NodeId) -> Tree {
        self.states.get(node).map_or(Tree::Free, |state| state.tree)
    }

    /// The arcs that carry flow between a node and its root, and that root. A free node is its own.
    pub(crate) fn path_to_root(&self, mut node: NodeId) -> (Vec<ArcId>, NodeId) {
        let mut arcs = Vec::new();
        while let Some(state) =
            self.states.get(node).filter(|state| state.tree != Tree::Free && state.arc != ROOT)
        {
            arcs.push(state.tree.flow_arc(state.arc));
            node = state.parent;
        }
        (arcs, node)
    }
}
