//! The caller's side of the ABI: how the host, and a plugin's own tests, use a plugin.

mod domain;
mod minimizer;

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use abi_stable::std_types::ROk;
pub use domain::DomainHandle;
pub use minimizer::MinimizerHandle;

use crate::abi::{
    DomainBox, Header, LogSink, MinimizerBox, PluginRef, Reply, boxed_domain, boxed_minimizer, enter,
};
#[doc(hidden)]
pub use crate::abi::{Integer, Related};
#[doc(hidden)]
pub use crate::local::{PieceWriter, Written};
use crate::{Description, Domain, Error, ErrorKind, Minimizer, Options, Result};

/// The kinds of plugin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// Implements [`Domain`].
    Domain,
    /// Implements [`Minimizer`].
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
    source: Source,
    description: Description,
}

type Opener<T> = Arc<dyn Fn(&Options) -> Reply<T> + Send + Sync + RefUnwindSafe>;

#[derive(Clone)]
enum Source {
    Library(PluginRef),
    Domain(Opener<DomainBox>),
    Minimizer(Opener<MinimizerBox>),
}

impl PluginHandle {
    /// A domain that `open` makes at run time, as a binding to another language must. It is called through the ABI too.
    #[doc(hidden)]
    pub fn of_domain<D: Domain>(
        description: Description,
        open: impl Fn() -> D + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { source: Source::Domain(Arc::new(move |_| ROk(boxed_domain(open())))), description }
    }

    /// The same for a minimizer.
    #[doc(hidden)]
    pub fn of_minimizer<M: Minimizer>(
        description: Description,
        open: impl Fn() -> M + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { source: Source::Minimizer(Arc::new(move |_| ROk(boxed_minimizer(open())))), description }
    }

    /// Checks the version and the layout of an exported header, and connects the plugin's log.
    #[doc(hidden)]
    pub fn from_header(header: &'static Header) -> Result<Self> {
        let root: PluginRef = enter(header)?;
        if root.open_domain().is_none() && root.open_minimizer().is_none() {
            return Err(Error::failed("a kind of plugin that only a later lconvex knows"));
        }
        root.forward_logs()(LogSink::here());
        Ok(Self { source: Source::Library(root), description: root.describe()().into_result()? })
    }

    /// Its name and settings.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// Which trait it implements.
    pub fn kind(&self) -> Kind {
        match self.source {
            Source::Library(root) if root.open_domain().is_some() => Kind::Domain,
            Source::Domain(_) => Kind::Domain,
            _ => Kind::Minimizer,
        }
    }

    /// Opens it as a domain.
    pub fn open_domain(&self, options: &Options) -> Result<DomainHandle> {
        let reply = match &self.source {
            Source::Library(root) => root.open_domain().into_option().map(|open| open(options)),
            Source::Domain(open) => Some(open(options)),
            Source::Minimizer(_) => None,
        };
        let name = &self.description.name;
        DomainHandle::new(name, blame(name, reply.ok_or_else(|| self.is_no(Kind::Domain))?)?, 1)
    }

    /// Opens it as a minimizer.
    pub fn open_minimizer(&self, options: &Options) -> Result<MinimizerHandle> {
        let reply = match &self.source {
            Source::Library(root) => root.open_minimizer().into_option().map(|open| open(options)),
            Source::Minimizer(open) => Some(open(options)),
            Source::Domain(_) => None,
        };
        let name = &self.description.name;
        Ok(MinimizerHandle::new(name, blame(name, reply.ok_or_else(|| self.is_no(Kind::Minimizer))?)?))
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
