//! Exit codes.

use lconvex_sdk::{ErrorKind, Result};

use super::terminal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Success = 0,
    /// A plugin or the host failed, or a check found a fault.
    Fault = 1,
    BadInput = 2,
    NoSolution = 3,
    Stopped = 4,
}

/// Tells the user of an error.
pub(super) fn conclude(outcome: Result<Exit>) -> Exit {
    outcome.unwrap_or_else(|error| {
        terminal::tell(format_args!("error: {error}"));
        match error.kind() {
            ErrorKind::Invalid | ErrorKind::Overflow => Exit::BadInput,
            ErrorKind::Declined | ErrorKind::Failed => Exit::Fault,
            ErrorKind::Interrupted => Exit::Stopped,
        }
    })
}
