//! Bytes to tables, graphs, trees and arrays. Every error names the file, the line and the cause.

pub(crate) mod image;
#[cfg(test)]
pub(crate) mod mutation;
pub(crate) mod network;
pub(crate) mod number;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod uai;
