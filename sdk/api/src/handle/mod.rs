//! The caller's side of the ABI: how the host, and a plugin's own tests, use a plugin.

mod domain;
mod minimizer;

use std::fmt;

use abi_stable::StableAbi;
use abi_stable::abi_stability::check_layout_compatibility;
use abi_stable::library::RootModule;
pub use domain::DomainHandle;
pub use minimizer::{MinimizerHandle, Verdict};

use crate::abi::{Header, LogSink, PluginRef, Reply};
pub use crate::abi::{Integer, Related};
use crate::{Description, Error, ErrorKind, Options, Result};

/// The two kinds of plugin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
    #[allow(unsafe_code)]
    pub fn from_header(header: &'static Header) -> Result<Self> {
        let (theirs, ours) = (header.version_strings().version, PluginRef::VERSION_STRINGS.version);
        if theirs.split('.').next() != ours.split('.').next() {
            return Err(Error::failed(format_args!(
                "built for plugin ABI {theirs}, but this host has ABI {ours}"
            )));
        }
        let mismatch =
            || Error::failed(format_args!("claims plugin ABI {theirs}, but its types do not match it"));
        let (layout, expected) = (header.layout().ok_or_else(mismatch)?, PluginRef::LAYOUT);
        // Comparing a layout with itself is wasted start-up time; only a linked-in plugin shares ours.
        if !std::ptr::eq(layout, expected) {
            // Either side may be the newer one, and have appended to the interface.
            let check = check_layout_compatibility(expected, layout).into_result();
            check.or_else(|_| check_layout_compatibility(layout, expected).into_result()).map_err(
                |details| {
                    log::debug!("{details}");
                    mismatch()
                },
            )?;
        }
        // SAFETY: the layout has just been checked.
        let root: PluginRef =
            unsafe { header.init_root_module_with_unchecked_layout() }.map_err(Error::failed)?;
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
