//! Each family of problems: how it is stated as terms on a domain, where its descent starts, and how the
//! answer is read back from the minimizer.

pub(crate) mod backup;
mod certify;
mod check;
mod context;
pub(crate) mod image;
pub(crate) mod labeling;
pub(crate) mod multiflow;
pub(crate) mod network;
pub(crate) mod node;
mod terms;

pub(crate) use certify::descend_from;
pub(crate) use check::{Checked, check, size};
pub(crate) use context::{Context, domain_plugin, usual_domain};
pub(crate) use terms::Statement;
