//! Where a part of a problem was written. Only messages use it.

use std::fmt;
use std::sync::Arc;

use lconvex_sdk::Error;

use super::excerpt::abridged;

/// A file and a line in it, or a flag. The default is nowhere: the problem was built in memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Location {
    pub source: Arc<str>,
    /// Counted from 1.
    pub line: Option<u32>,
}

impl Location {
    pub fn whole(source: &str) -> Self {
        Self { source: source.into(), line: None }
    }

    /// The text, after this location if there is one.
    pub fn before(&self, text: impl fmt::Display) -> String {
        let text = abridged(text.to_string());
        if self.source.is_empty() { text } else { format!("{self}: {text}") }
    }

    pub fn invalid(&self, cause: impl fmt::Display) -> Error {
        Error::invalid(self.before(cause))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}", self.source),
            None => f.write_str(&self.source),
        }
    }
}
