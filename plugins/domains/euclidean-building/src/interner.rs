//! Numbers for vertices that are too large to be their own code.

use std::hash::Hash;
use std::sync::{PoisonError, RwLock};

use lconvex_sdk::Vertex;
use rustc_hash::FxHashMap;

/// Gives equal values one [`Vertex`], in the order in which they are first seen.
pub struct Interner<T>(RwLock<(Vec<T>, FxHashMap<T, Vertex>)>);

impl<T: Clone + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        Self(RwLock::default())
    }

    pub fn vertex(&self, value: T) -> Vertex {
        let (values, codes) = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        *codes.entry(value).or_insert_with_key(|value| {
            values.push(value.clone());
            Vertex(values.len() as i128 - 1)
        })
    }

    pub fn get(&self, vertex: Vertex) -> T {
        self.0.read().unwrap_or_else(PoisonError::into_inner).0[vertex.0 as usize].clone()
    }
}
