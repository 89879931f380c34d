//! Choices between two labels for many variables at once. Each is one step of the descent.

mod binary;
mod expansion;
mod persistency;

pub(super) use expansion::Expansion;
pub(super) use persistency::fix_persistent;
