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

/// Like an [`IdVec`] of equal items, but an item takes room only once it is written to.
#[derive(Clone, Debug)]
pub(crate) struct SparseVec<I, T> {
    /// Where each item is. Those that were never written to share the place 0.
    places: IdVec<I, u32>,
    items: Vec<T>,
}

impl<I: Into<u32>, T> SparseVec<I, T> {
    pub fn new(item: T, count: usize) -> Self {
        // Room that is never touched costs nothing, and growing would copy.
        let mut items = Vec::with_capacity(count + 1);
        items.push(item);
        Self { places: IdVec::new(vec![0; count]), items }
    }

    /// The items that have been written to.
    pub fn written_mut(&mut self) -> &mut [T] {
        &mut self.items[1..]
    }
}

impl<I: Into<u32>, T> Index<I> for SparseVec<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.items[self.places[id] as usize]
    }
}

impl<I: Into<u32>, T: Copy> IndexMut<I> for SparseVec<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        let place = &mut self.places[id];
        if *place == 0 {
            *place = self.items.len() as u32;
            self.items.push(self.items[0]);
        }
        &mut self.items[*place as usize]
    }
}
