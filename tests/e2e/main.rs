//! The binary and the library, used as their users use them.

mod abi;
mod arrays;
mod authoring;
mod commands;
mod convexity;
mod examples;
mod faults;
mod images;
mod layers;
mod loading;
mod outputs;
mod solving;
mod stopping;
mod support;
#[cfg(unix)]
mod system;
mod text_files;
mod typed;
mod verify;
