//! Finding, loading and creating plugins.

mod bundled;
#[cfg(test)]
mod conformance;
mod installation;
mod library;
mod registry;
pub(crate) mod scaffold;

pub(crate) use registry::{Installed, Registry};
