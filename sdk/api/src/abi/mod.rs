//! The binary interface between the host and a plugin, version 1.0.
//!
//! Plugins never name anything here: [`export_plugin!`](crate::export_plugin) does it for them.
//!
//! The names and layouts of these types, and of all types that they mention, are compared when a library
//! is loaded, and are frozen. The interface grows only by appending: a field to [`Plugin`], or a method
//! with a default body to one of the two traits. `docs/abi.md` has the rules.

#![allow(unsafe_code, missing_docs, non_local_definitions, clippy::undocumented_unsafe_blocks)]

mod adapter;
mod entry;
mod logging;

use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RBox, ROption, RResult, RSlice, RSliceMut, RStr, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};
pub use adapter::{domain_plugin, minimizer_plugin};
pub use entry::enter;
pub use logging::LogSink;

use crate::{
    Control, Description, Error, Label, LocalProblem, Measure, Message, Move, Options, Properties, Relation,
    Shape, Side, TermId, Vertex,
};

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
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}

/// [`Domain`](crate::Domain), a batch at a time. `pairs` are indices into `points`.
#[sabi_trait]
pub trait DomainObject: Send + Sync {
    fn properties(&self) -> Reply<Properties>;
    fn origin(&self) -> Reply<Vertex>;
    fn parse(&self, name: RStr<'_>) -> Reply<Vertex>;
    fn name(&self, vertex: Vertex) -> Reply<RString>;
    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Reply<RVec<Vertex>>;
    fn covers(&self, vertex: Vertex, side: Side) -> Reply<RVec<[Label; 2]>>;
    fn vertices(&self, limit: usize) -> Reply<ROption<RVec<Vertex>>>;
    fn length(&self, a: Vertex, b: Vertex) -> Reply<Integer>;
    fn midpoints(&self, a: Vertex, b: Vertex) -> Reply<ROption<[Vertex; 2]>>;
    fn delta_distance(&self, a: Vertex, b: Vertex) -> Reply<ROption<Integer>>;
    fn shapes(&self, side: Side, vertices: RSlice<'_, Vertex>, out: RSliceMut<'_, Shape>) -> Reply<()>;
    fn step(&self, side: Side, labels: RSlice<'_, Label>, vertices: RSliceMut<'_, Vertex>) -> Reply<()>;
    fn measure(
        &self,
        measure: Measure,
        points: RSlice<'_, Vertex>,
        pairs: RSlice<'_, [u32; 2]>,
        out: RSliceMut<'_, Integer>,
    ) -> Reply<()>;
    fn tabulate(
        &self,
        measure: Measure,
        rows: RSlice<'_, Vertex>,
        columns: RSlice<'_, Vertex>,
    ) -> Reply<RVec<Integer>>;
    fn relate(
        &self,
        measure: Measure,
        side: Side,
        points: RSlice<'_, Vertex>,
        pairs: RSlice<'_, [u32; 2]>,
        out: RSliceMut<'_, Related>,
    ) -> Reply<()>;
    fn repeat(
        &self,
        from: RSlice<'_, Vertex>,
        to: RSlice<'_, Vertex>,
        times: Integer,
        out: RSliceMut<'_, Vertex>,
    ) -> Reply<bool>;
    fn coarsened(&self, stride: Integer) -> Reply<ROption<DomainBox>>;
    #[sabi(last_prefix_field)]
    fn snap(&self, vertices: RSliceMut<'_, Vertex>) -> Reply<()>;
}

/// One answer of [`Domain::relate`](crate::Domain::relate).
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub struct Related {
    /// The measure.
    pub value: Integer,
    /// Its response to a step.
    pub relation: Relation,
}

/// [`Minimizer`](crate::Minimizer).
#[sabi_trait]
pub trait MinimizerObject: Send {
    fn minimize(&mut self, problem: &LocalProblem, control: &Control<'_>) -> Reply<RVec<Move>>;
    fn proof_denominator(&self) -> Reply<ROption<u64>>;
    #[sabi(last_prefix_field)]
    fn messages(&self, problem: &LocalProblem, start: TermId, end: TermId) -> Reply<RVec<Message>>;
}

/// The header of a plugin whose root is made by `constructor`.
pub const fn header(constructor: extern "C" fn() -> Root) -> Header {
    // SAFETY: the only constructors are the two in `adapter`, and both return a `PluginRef`.
    unsafe { Header::from_constructor::<PluginRef>(constructor, abi_stable::library::CheckTypeLayout::Yes) }
}

pub type Root = abi_stable::library::RootModuleResult;

/// Makes this crate a plugin: `export_plugin!(domain MyGraph)` or `export_plugin!(minimizer MySolver)`.
///
/// It also defines `plugin()`, which gives tests the plugin as the host would load it.
#[macro_export]
macro_rules! export_plugin {
    (domain $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::domain_plugin::<$type>, "lconvex_plugin");
    };
    (minimizer $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::minimizer_plugin::<$type>, "lconvex_plugin");
    };
    // The bundled plugins are also linked into one binary, so each needs a symbol of its own.
    (bundled domain $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::domain_plugin::<$type>, env!("CARGO_CRATE_NAME"));
    };
    (bundled minimizer $type:ty) => {
        $crate::export_plugin!(@export $crate::abi::minimizer_plugin::<$type>, env!("CARGO_CRATE_NAME"));
    };
    (@export $constructor:expr, $symbol:expr) => {
        #[unsafe(export_name = $symbol)]
        static LCONVEX_PLUGIN: $crate::abi::Header = $crate::abi::header($constructor);

        /// This plugin, entered through the ABI.
        pub fn plugin() -> $crate::Result<$crate::handle::PluginHandle> {
            $crate::handle::PluginHandle::from_header(&LCONVEX_PLUGIN)
        }
    };
}
