//! A plugin as it was built on the day of ABI 1.0. It shares no code with the SDK, and must never change.

#![allow(dead_code, non_local_definitions)]

include!("interface.rs");

/// Methods that a later interface has appended.
macro_rules! appended {
    ($object:ident) => {};
}

mod domain;
mod minimizer;
mod root;

fn plugin() -> Plugin {
    let (open_domain, open_minimizer) = root::openers();
    Plugin { describe: root::describe, forward_logs: root::forward_logs, open_domain, open_minimizer }
}
