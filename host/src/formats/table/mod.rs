//! Tables, from CSV files and from Newick trees.

pub(crate) mod delimited;
pub(crate) mod newick;
mod notation;
mod sheet;

pub(crate) use notation::{Numbers, UNLIMITED, exact};
pub(crate) use sheet::Sheet;
