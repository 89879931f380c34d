//! Steepest descent: the one loop by which every problem is solved. Start reading at [`steepest`].

mod chunks;
mod grid;
mod iterate;
mod listed;
mod local_solver;
mod localize;
mod long_step;
mod minimizers;
mod position;
mod progress;
mod scaling;
mod schedule;
mod solver;
mod steepest;
mod step;
mod structured;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use minimizers::{Candidate, Minimizers};
pub use progress::{Monitor, Progress};
pub(crate) use scaling::Workspace;
pub(crate) use solver::{Solver, Strategy};
pub(crate) use task::{LocalDual, Minimum, Proof, Task};
