//! A report for people and for other programs.

mod atomic;
mod csv;
mod destination;
mod image;
mod inode;
pub(crate) mod json;
mod picture;
pub(crate) mod plot;
pub(crate) mod summary;
pub(crate) mod text;

pub(crate) use atomic::lock_files;
pub(crate) use destination::Destination;
pub(crate) use picture::Picture;
