//! An exact solver for L-convex functions on graphs.
//!
//! A [`Config`] states a problem, from a file or in memory, with the keys that the command line's configs
//! have. [`solve()`] returns a [`Report`], and [`verify()`] checks one without the solver. The bundled plugins
//! are linked in, so no library has to be installed.
//!
//! ```
#![doc = include_str!("../examples/in_memory.rs")]
//! ```

// Public for the binary alone, and no part of the library's interface.
#[doc(hidden)]
pub mod cli;
mod config;
mod convexity;
mod descent;
mod input;
mod objective;
mod output;
mod plot;
mod plugins;
mod problems;
pub mod report;
mod solve;
#[cfg(test)]
mod theorems;
mod verify;

pub use config::Config;
pub use descent::{Monitor, Progress};
pub use lconvex_sdk::{Decimal, Error, ErrorKind, Result};
pub use report::Report;
pub use solve::{solve, solve_with};
pub use verify::{Findings, verify};
