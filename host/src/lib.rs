//! An exact solver for L-convex functions on graphs.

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
