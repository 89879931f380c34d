//! A report for people and for other programs.

mod atomic;
mod csv;
mod destination;
mod image;
pub(crate) mod json;
mod plot;
pub(crate) mod summary;
pub(crate) mod text;

pub(crate) use destination::Destination;
