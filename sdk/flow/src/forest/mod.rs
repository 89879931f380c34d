//! Maximum flow by two forests of search trees that outlive each augmentation, and each edit.
//!
//! Every node with excess is the root of a *source* tree, whose arcs have residual capacity away from the
//! root; every deficit is the root of a *sink* tree, with capacity towards it. Where the two forests touch,
//! flow is sent from root to root. Nodes cut off by that are *orphans*, and search for a way back.
//!
//! Invariant: every residual arc out of a source node that is not *active* stays in the source forest. So
//! when none is active, that forest is the least minimum cut. The sink forest only shortens the search, and
//! is grown no faster than the other, so the work after an edit stays near the edit.
//!
//! A large network is first solved in parts that fit the cache, on all threads, and their forests are then
//! joined (Liu and Sun, CVPR 2010). The parts do not depend on the number of threads, so the flow does not.
//!
//! The worst case is O(m n² × cut value), but on grids and other sparse networks it is close to linear.
//! Boykov and Kolmogorov, IEEE TPAMI 26 (2004); the reuse after edits is Kohli and Torr's, TPAMI 29 (2007).

mod adoption;
mod search;
mod state;
#[cfg(test)]
mod tests;

use lconvex_sdk::{Control, Result};
use search::Search;
pub(crate) use state::Tree;
use state::{Agenda, Lists, ROOT, State};

use crate::{ArcId, Capacity, Frontier, Network, NodeId, Part};

/// The search trees of one [`Network`].
#[derive(Clone, Debug, Default)]
pub struct Forest {
    states: Vec<State>,
    agenda: Agenda,
}

impl Forest {
    /// Sends all the excess that can get to a deficit. Returns the nodes that the rest can reach.
    pub fn drain<C: Capacity>(
        &mut self,
        network: &mut Network<C>,
        frontier: &mut impl Frontier<C>,
        control: &Control,
    ) -> Result<&[NodeId]> {
        self.saturate(network, frontier, control)?;
        Ok(self.reached())
    }

    /// Starts afresh: lets `edit` change each part, given its index, and drains it on its own. Each of the
    /// `borders` is the first node and the first arc of a part; the arcs before them all join parts.
    /// A [`drain`](Self::drain) completes the flow.
    pub fn drain_parts<C: Capacity, E: Send>(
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
        let mut unassigned = &mut self.states[..];
        let jobs = network.parts(borders).into_iter().zip(editors).map(|(part, editor)| {
            (unassigned.split_off_mut(..part.nodes.len()).unwrap_or_default(), part, editor)
        });
        let agendas = control.map(jobs, |(states, mut part, editor)| {
            edit(editor, &mut part)?;
            part.cancel_neighbours();
            let mut agenda = Agenda::default();
            let mut search = Search { part, states, agenda: &mut agenda };
            search.plant();
            search.run(control).map(|()| agenda)
        });
        self.agenda = Agenda::joined(agendas.into_iter().collect::<Result<Vec<_>>>()?);
        for arc in 0..borders.first().map_or(0, |border| border.1) {
            network.note_edit(network.ends(arc)[0]);
        }
        Ok(())
    }

    /// Grows the source forest until it is closed.
    #[inline(never)]
    pub(crate) fn saturate<C: Capacity, F: Frontier<C>>(
        &mut self,
        network: &mut Network<C>,
        frontier: &mut F,
        control: &Control,
    ) -> Result<()> {
        if network.take_all_edited() {
            network.whole().cancel_neighbours();
            self.states.resize(network.node_count(), State::default());
            self.search(network).plant();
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
                if !frontier.expand(network, node) {
                    network.note_edit(node);
                }
                self.repair(network);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn search<'a, C: Capacity>(&'a mut self, network: &'a mut Network<C>) -> Search<'a, C> {
        Search { part: network.whole(), states: &mut self.states, agenda: &mut self.agenda }
    }

    /// Restores the invariants around the nodes that were edited.
    #[inline(always)]
    fn repair<C: Capacity>(&mut self, network: &mut Network<C>) {
        if network.has_edits() {
            self.states.resize(network.node_count(), State::default());
            self.search(network).tick();
            while let Some(node) = network.take_edit() {
                self.search(network).revisit(node);
            }
            self.search(network).adopt_orphans();
        }
    }

    /// The nodes of the source forest.
    pub(crate) fn reached(&mut self) -> &[NodeId] {
        self.agenda.reached.retain(|&node| {
            let state = &mut self.states[node as usize];
            if state.tree != Tree::Source {
                state.lists.leave(Lists::REACHED);
            }
            state.tree == Tree::Source
        });
        &self.agenda.reached
    }

    /// The same, if nothing has changed since [`reached`](Self::reached).
    pub(crate) fn last_reached(&self) -> &[NodeId] {
        &self.agenda.reached
    }

    /// The forest that a node is in.
    #[inline]
    pub(crate) fn tree(&self, node: NodeId) -> Tree {
        self.states.get(node as usize).map_or(Tree::Neither, |state| state.tree)
    }

    /// The arcs that carry flow between a node and its root, and that root. A free node is its own.
    pub(crate) fn way_to_root(&self, mut node: NodeId) -> (Vec<ArcId>, NodeId) {
        let mut arcs = Vec::new();
        while let Some(state) =
            self.states.get(node as usize).filter(|state| state.tree != Tree::Neither && state.arc != ROOT)
        {
            arcs.push(state.tree.carrier(state.arc));
            node = state.parent;
        }
        (arcs, node)
    }
}
