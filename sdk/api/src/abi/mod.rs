//! The binary interface between the host and a plugin, version 1.1.
//!
//! Plugins never name anything here: [`export_plugin!`](crate::export_plugin) does it for them.
//!
//! The names and layouts of these types, and of all types that they mention, are compared when a library
//! is loaded, and are frozen. The interface grows only by appending: a field to [`Plugin`], or a method
//! with a default body to one of the two traits. `docs/abi.md` has the rules.

#![allow(missing_docs)]

mod adapter;
mod entry;
mod logging;
mod objects;

use abi_stable::StableAbi;
use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RBox, ROption, RResult};
pub(crate) use adapter::{boxed_domain, boxed_minimizer};
pub use adapter::{domain_header, minimizer_header};
pub use entry::enter;
pub use logging::LogSink;
pub use objects::{DomainObject, DomainObject_TO, MinimizerObject, MinimizerObject_TO};

use crate::{Description, Error, Options, Relation};

/// The symbol under which a library exports its [`Header`].
pub const SYMBOL: &str = "lconvex_plugin";

/// What a library exports.
pub type Header = abi_stable::library::LibHeader;

pub type Reply<T> = RResult<T, Error>;
pub type DomainBox = DomainObject_TO<'static, RBox<()>>;
pub type MinimizerBox = MinimizerObject_TO<'static, RBox<()>>;

/// The value of a measure.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, StableAbi)]
pub struct Integer(#[sabi(unsafe_opaque_field)] pub i128);

/// One answer of [`Domain::relate`](crate::Domain::relate).
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub struct Related {
    /// The measure.
    pub value: Integer,
    /// Its response to a step.
    pub relation: Relation,
}

/// The root of a plugin.
#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = PluginRef)), missing_field(option))]
pub struct Plugin {
    pub describe: extern "C" fn() -> Reply<Description>,
    pub forward_logs: extern "C" fn(LogSink),
    pub open_domain: ROption<extern "C" fn(&Options) -> Reply<DomainBox>>,
    #[sabi(last_prefix_field)]
    pub open_minimizer: ROption<extern "C" fn(&Options) -> Reply<MinimizerBox>>,
}

impl RootModule for PluginRef {
    abi_stable::declare_root_module_statics! {PluginRef}
    const BASE_NAME: &'static str = "lconvex_plugin";
    const NAME: &'static str = "lconvex plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.1.0");
}

/// Makes this crate a plugin: `export_plugin!(domain MyGraph)` or `export_plugin!(minimizer MySolver)`.
///
/// It also defines `plugin()`, which gives tests the plugin as the host would load it.
#[macro_export]
macro_rules! export_plugin {
    (domain $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::domain_header::<$type>(), "lconvex_plugin");
    };
    (minimizer $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::minimizer_header::<$type>(), "lconvex_plugin");
    };
    // The bundled plugins are also linked into one binary, so each needs a symbol of its own.
    (bundled domain $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::domain_header::<$type>(), env!("CARGO_CRATE_NAME"));
    };
    (bundled minimizer $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::minimizer_header::<$type>(), env!("CARGO_CRATE_NAME"));
    };
    (@export $header:expr, $symbol:expr) => {
        #[unsafe(export_name = $symbol)]
        static LCONVEX_PLUGIN: $crate::abi::Header = $header;

        /// This plugin, entered through the ABI.
        pub fn plugin() -> $crate::Result<$crate::handle::PluginHandle> {
            $crate::handle::PluginHandle::from_header(&LCONVEX_PLUGIN)
        }
    };
}
