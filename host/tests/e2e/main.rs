//! The binary and the library, used as their users use them.

mod commands;
mod convexity;
mod examples;
mod outputs;
mod stopping;
mod support;
mod verify;
