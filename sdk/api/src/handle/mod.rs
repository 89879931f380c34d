//! The caller's side of the ABI: how the host, and a plugin's own tests, use a plugin.

mod domain;
mod minimizer;

use std::fmt;

pub use domain::DomainHandle;
pub use minimizer::MinimizerHandle;

use crate::abi::{Header, LogSink, PluginRef, Reply, enter};
#[doc(hidden)]
pub use crate::abi::{Integer, Related};
#[doc(hidden)]
pub use crate::local::{PieceWriter, Written};
use crate::{Description, Error, ErrorKind, Options, Result};

/// The kinds of plugin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// Implements [`Domain`](crate::Domain).
    Domain,
    /// Implements [`Minimizer`](crate::Minimizer).
    Minimizer,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Domain { "domain" } else { "minimizer" })
    }
}

/// A plugin whose ABI has been checked.
#[derive(Clone)]
pub struct PluginHandle {
    root: PluginRef,
    description: Description,
}

impl PluginHandle {
    /// Checks the version and the layout of an exported header, and connects the plugin's log.
    #[doc(hidden)]
    pub fn from_header(header: &'static Header) -> Result<Self> {
        let root: PluginRef = enter(header)?;
        if root.open_domain().is_none() && root.open_minimizer().is_none() {
            return Err(Error::failed("a kind of plugin that only a later lconvex knows"));
        }
        root.forward_logs()(LogSink::here());
        Ok(Self { root, description: root.describe()().into_result()? })
    }

    /// Its name and settings.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// Which trait it implements.
    pub fn kind(&self) -> Kind {
        if self.root.open_domain().is_some() { Kind::Domain } else { Kind::Minimizer }
    }

    /// Opens it as a domain.
    pub fn open_domain(&self, options: &Options) -> Result<DomainHandle> {
        let open = self.root.open_domain().into_option().ok_or_else(|| self.is_no(Kind::Domain))?;
        DomainHandle::new(&self.description.name, blame(&self.description.name, open(options))?, 1)
    }

    /// Opens it as a minimizer.
    pub fn open_minimizer(&self, options: &Options) -> Result<MinimizerHandle> {
        let open = self.root.open_minimizer().into_option().ok_or_else(|| self.is_no(Kind::Minimizer))?;
        Ok(MinimizerHandle::new(&self.description.name, blame(&self.description.name, open(options))?))
    }

    fn is_no(&self, wanted: Kind) -> Error {
        Error::invalid(format_args!("{} is a {} plugin, not a {wanted}", self.description.name, self.kind()))
    }
}

impl fmt::Debug for PluginHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} plugin {}", self.kind(), self.description.name)
    }
}

/// Names the plugin in the errors that are its own fault.
fn blame<T>(plugin: &str, reply: Reply<T>) -> Result<T> {
    reply.into_result().map_err(|error| match error.kind() {
        ErrorKind::Failed => error.at(format_args!("plugin {plugin}")),
        _ => error,
    })
}
