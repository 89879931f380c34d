//! The numbers of nodes and arcs, and vectors that are indexed by them.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

/// The number of a node.
pub type NodeId = u32;

/// The number of an arc. An arc and its reverse form a *pair*, and have consecutive numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ArcId(pub(crate) u32);

impl ArcId {
    /// Ends a list of arcs.
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// The arc from its head to its tail.
    #[inline(always)]
    pub fn reverse(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The arc that many pairs later.
    #[inline(always)]
    pub fn plus_pairs(self, pairs: usize) -> Self {
        Self(self.0 + 2 * pairs as u32)
    }

    /// The number of its pair.
    #[inline(always)]
    pub(crate) fn pair(self) -> usize {
        self.0 as usize / 2
    }
}

impl From<ArcId> for u32 {
    #[inline(always)]
    fn from(arc: ArcId) -> Self {
        arc.0
    }
}

/// A vector with an item for each node, arc, variable or term.
#[derive(Clone, Debug)]
pub(crate) struct IdVec<I, T>(Vec<T>, PhantomData<I>);

impl<I: Into<u32>, T> IdVec<I, T> {
    pub fn new(items: Vec<T>) -> Self {
        Self(items, PhantomData)
    }

    #[inline(always)]
    pub fn get(&self, id: I) -> Option<&T> {
        self.0.get(id.into() as usize)
    }
}

impl<I, T> Default for IdVec<I, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<I: Into<u32>, T> Index<I> for IdVec<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.0[id.into() as usize]
    }
}

impl<I: Into<u32>, T> IndexMut<I> for IdVec<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.into() as usize]
    }
}

impl<I, T> Deref for IdVec<I, T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<I, T> DerefMut for IdVec<I, T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}
