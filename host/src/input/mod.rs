//! Readers of users' files. Every error names the file, the line and the cause.

pub(crate) mod image;
#[cfg(test)]
mod mangle;
pub(crate) mod names;
pub(crate) mod network;
pub(crate) mod number;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod uai;
pub(crate) mod width;

use std::fmt::Display;
use std::path::Path;

use lconvex_sdk::Error;

/// The file's extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn invalid_at(source: &str, line: u32, cause: impl Display) -> Error {
    Error::invalid(cause).at(format_args!("{source}:{line}"))
}
