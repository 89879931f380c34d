//! The binary and the library, used as their users use them.

mod commands;
mod convexity;
mod support;
mod verify;
