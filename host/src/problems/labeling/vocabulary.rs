//! The names that a labeling's terms are written in.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Error, ErrorKind, Result, Vertex};
use rustc_hash::FxHashMap;

use crate::input::names::Names;

pub(super) struct Vocabulary<'a> {
    pub variables: Names,
    pub domain: &'a DomainHandle,
    vertices: FxHashMap<Box<str>, Vertex>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(domain: &'a DomainHandle) -> Self {
        Self { variables: Names::default(), domain, vertices: FxHashMap::default() }
    }

    /// `locate` says where a bad name was written. A plugin's own failure is left as it is.
    pub fn vertex(&mut self, name: &str, locate: impl FnOnce(Error) -> Error) -> Result<Vertex> {
        if let Some(&vertex) = self.vertices.get(name) {
            return Ok(vertex);
        }
        let blame = |error: Error| if error.kind() == ErrorKind::Failed { error } else { locate(error) };
        let vertex = self.domain.parse(name).map_err(blame)?;
        self.vertices.insert(name.into(), vertex);
        Ok(vertex)
    }
}
