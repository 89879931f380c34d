//! The library's entry points, which join the layers.

mod limits;
pub(crate) mod memory;
mod output;
mod plugins;
mod read;
mod solve;
mod verify;

pub(crate) use read::with_advice;
pub(crate) use solve::read_and_solve;
pub use solve::{solve, solve_with};
pub use verify::verify;
