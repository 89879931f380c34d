//! The trees that a search starts from when it starts afresh.

use super::search::Search;
use super::state::{Membership, ROOT, State, Tree, Worklists};
use crate::{Capacity, NodeId};

/// Sink trees are grown if fewer than one node in this many has a deficit. Where deficits are everywhere,
/// sources find them unaided.
const RARE_SINKS: usize = 8;

impl<C: Capacity> Search<'_, C> {
    /// Makes each node with an excess or a deficit a tree of its own, and all others free.
    #[inline(never)]
    pub fn find_roots(&mut self) {
        // After this no residual arc leads from a source root straight to a sink root.
        self.part.cancel_neighbours();
        let mut counts = [0; 3];
        for (node, (state, data)) in
            (self.part.first_node..).zip(self.states.iter_mut().zip(&*self.part.nodes))
        {
            let tree = Tree::rooted_by(data.excess);
            let lists = if tree == Tree::Source { Membership::REACHED } else { Membership::default() };
            *state = State { arc: ROOT, parent: node, tree, lists, ..State::default() };
            counts[tree as usize] += 1;
        }
        let [sources, sinks, free] = counts;
        *self.work = Worklists { reached: self.nodes_in(Tree::Source, sources), ..Worklists::default() };
        // So the roots' arcs to free nodes are all that matter, and are found from whichever side is smaller.
        if free < sources {
            self.nodes_in(Tree::Free, free).into_iter().for_each(|node| self.join_source_root(node));
        } else {
            self.activate_reached();
        }
        if RARE_SINKS * sinks < self.states.len() {
            self.nodes_in(Tree::Sink, sinks).into_iter().for_each(|node| self.activate(node, Tree::Sink));
        }
    }

    /// Makes the whole source forest active.
    pub fn activate_reached(&mut self) {
        (0..self.work.reached.len()).for_each(|index| self.activate(self.work.reached[index], Tree::Source));
    }

    /// The `count` nodes of a forest, collected with no branch to mispredict.
    fn nodes_in(&self, tree: Tree, count: usize) -> Vec<NodeId> {
        let (mut nodes, mut found) = (vec![0; count + 1], 0);
        for (node, state) in (self.part.first_node..).zip(&*self.states) {
            nodes[found] = node;
            found += usize::from(state.tree == tree);
        }
        nodes.truncate(count);
        nodes
    }

    /// Makes a free node the child of a source root that has a residual arc to it, if there is one.
    #[inline(always)]
    fn join_source_root(&mut self, node: NodeId) {
        let mut arc = self.part.node(node).first;
        while let Some(data) = self.part.arc(arc) {
            if self.part.node(data.head).excess > C::ZERO && self.part.residual(arc.reverse()) > C::ZERO {
                return self.attach(node, Tree::Source, arc, data.head, (0, 1));
            }
            arc = data.next;
        }
    }
}
