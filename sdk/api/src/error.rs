//! The one error type of plugins.

use std::fmt;

use abi_stable::StableAbi;
use abi_stable::std_types::{RNone, ROption, RSome, RString};

/// The result of a plugin's method.
pub type Result<T> = std::result::Result<T, Error>;

/// What the host should make of an [`Error`].
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub enum ErrorKind {
    /// The user's input is at fault.
    Invalid,
    /// A number does not fit 128 bits.
    Overflow,
    /// The minimizer cannot solve this local problem exactly; another one may.
    Declined,
    /// [`Control`](crate::Control) asked to stop.
    Interrupted,
    /// The plugin is at fault.
    Failed,
}

/// A kind and a message for the user.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, StableAbi)]
pub struct Error {
    kind: ErrorKind,
    /// Overflow and interruption have none, so that the checks for them cost nothing in a hot loop.
    message: ROption<RString>,
}

impl Error {
    #[cold]
    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: RSome(message.to_string().into()) }
    }

    /// Bad input. The message should name the place and the cause.
    pub fn invalid(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// Arithmetic left 128 bits.
    #[inline(always)]
    pub fn overflow() -> Self {
        Self { kind: ErrorKind::Overflow, message: RNone }
    }

    /// A local problem that this minimizer cannot solve exactly, and why.
    pub fn declined(reason: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Declined, reason)
    }

    /// Work abandoned on request.
    #[inline(always)]
    pub fn interrupted() -> Self {
        Self { kind: ErrorKind::Interrupted, message: RNone }
    }

    /// A fault of the plugin itself.
    pub fn failed(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    /// Who is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error with `place` before its message.
    pub fn at(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format_args!("{place}: {self}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (&self.message, self.kind) {
            (RSome(message), _) => message,
            (RNone, ErrorKind::Overflow) => "a sum of costs does not fit 128-bit arithmetic",
            (RNone, _) => "interrupted",
        })
    }
}

impl std::error::Error for Error {}
