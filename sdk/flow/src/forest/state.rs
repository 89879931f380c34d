//! What a search knows of each node, and what it has yet to do.

use std::collections::VecDeque;

use super::effort::Effort;
use crate::{ArcId, Capacity, NodeId};

/// Values of [`State::arc`] that are no arcs.
pub(super) const ROOT: ArcId = ArcId::NONE;
pub(super) const ORPHAN: ArcId = ArcId(u32::MAX - 1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tree {
    Source,
    Sink,
    #[default]
    Free,
}

impl Tree {
    /// Of an arc from a child to its parent and its reverse, the one that flow takes in this tree.
    #[inline(always)]
    pub fn flow_arc(self, to_parent: ArcId) -> ArcId {
        ArcId(to_parent.0 ^ u32::from(self == Self::Source))
    }

    /// The tree that a node with this excess is the root of.
    #[inline(always)]
    pub fn rooted_by<C: Capacity>(excess: C) -> Self {
        [Self::Sink, Self::Free, Self::Source][(excess.cmp(&C::ZERO) as isize + 1) as usize]
    }
}

/// What the adoption of one orphan has learnt of a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mark {
    #[default]
    None,
    /// It is a descendant of an orphan.
    CutOff,
    /// It is cut off, and the search from the orphan has reached it.
    Visited,
}

/// The lists of the [`Worklists`] that a node is in, a bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Membership(u8);

impl Membership {
    pub const REACHED: Self = Self(4);

    #[inline(always)]
    pub fn active(tree: Tree) -> Self {
        Self(1 << tree as u8)
    }

    /// Says whether the node is new to `list`.
    #[inline(always)]
    pub fn enter(&mut self, list: Self) -> bool {
        let is_new = self.0 & list.0 == 0;
        self.0 |= list.0;
        is_new
    }

    #[inline(always)]
    pub fn leave(&mut self, list: Self) {
        self.0 &= !list.0;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct State {
    /// The arc to the parent, [`ROOT`] or [`ORPHAN`].
    pub arc: ArcId,
    pub parent: NodeId,
    /// The *timestamp*: when `depth` was last known to be right. Towards the root stamps never fall,
    /// and where they are equal, depths do.
    pub stamp: u32,
    pub depth: u32,
    pub tree: Tree,
    pub mark: Mark,
    pub lists: Membership,
}

/// The work that a search has yet to do.
#[derive(Clone, Debug, Default)]
pub(super) struct Worklists {
    pub active: [VecDeque<NodeId>; 2],
    pub orphans: VecDeque<NodeId>,
    /// Holds every node of the source forest.
    pub reached: Vec<NodeId>,
    pub clock: u32,
    pub effort: Effort,
    /// Scratch space of an augmentation: the nodes of its path, each with the arc that carries its flow.
    pub path: Vec<(NodeId, ArcId)>,
    /// Scratch space of an adoption: every node with a [`Mark`], and its breadth-first queue.
    pub marked: Vec<NodeId>,
    pub queue: Vec<NodeId>,
}

impl Worklists {
    pub fn joined(parts: Vec<Self>) -> Self {
        parts.into_iter().fold(Self::default(), |mut all, mut part| {
            all.active[Tree::Sink as usize].append(&mut part.active[Tree::Sink as usize]);
            all.reached.append(&mut part.reached);
            Self { clock: all.clock.max(part.clock), ..all }
        })
    }
}
