//! Numbers for vertices that are too large to be their own code.

use std::hash::Hash;
use std::sync::{PoisonError, RwLock};

use indexmap::IndexSet;
use lconvex_sdk::Vertex;
use rustc_hash::FxBuildHasher;

/// Gives equal values one [`Vertex`], in the order in which they are first seen.
pub struct Interner<T>(RwLock<IndexSet<T, FxBuildHasher>>);

impl<T: Clone + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        Self(RwLock::default())
    }

    pub fn vertex(&self, value: T) -> Vertex {
        let (index, _) = self.0.write().unwrap_or_else(PoisonError::into_inner).insert_full(value);
        Vertex(index as i128)
    }

    pub fn get(&self, vertex: Vertex) -> T {
        self.0.read().unwrap_or_else(PoisonError::into_inner)[vertex.0 as usize].clone()
    }
}
