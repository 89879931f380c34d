// Written by scripts/freeze-abi. Do not edit: plugins that were built on these types must go on loading.

use std::sync::atomic::AtomicBool;

use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::*;
use abi_stable::{StableAbi, sabi_trait};

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct LogSink {
    write: extern "C" fn(level: usize, target: RStr<'_>, message: RStr<'_>),
    max_level: usize,
    owner: usize,
}

pub type Reply<T> = RResult<T, Error>;
pub type DomainBox = DomainObject_TO<'static, RBox<()>>;
pub type MinimizerBox = MinimizerObject_TO<'static, RBox<()>>;
#[repr(transparent)]
#[derive(Clone, Copy, StableAbi)]
pub struct Integer(#[sabi(unsafe_opaque_field)] pub i128);

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Related {
    pub value: Integer,
    pub relation: Relation,
}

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
    fn adjacency(&self, vertex: Vertex) -> Reply<ROption<RVec<Vertex>>> {
        let _ = vertex;
        ROk(RNone)
    }
    fn integers(&self) -> Reply<ROption<[Integer; 2]>> {
        ROk(RNone)
    }
}

#[sabi_trait]
pub trait MinimizerObject: Send {
    fn minimize(&mut self, problem: &LocalProblem, control: &Control<'_>) -> Reply<RVec<Move>>;
    fn proof_denominator(&self) -> Reply<ROption<u64>>;
    #[sabi(last_prefix_field)]
    fn messages(&self, problem: &LocalProblem, start: TermId, end: TermId) -> Reply<RVec<Message>>;
    fn minimize_grid(
        &mut self,
        problem: &GridProblem,
        flows: RSliceMut<'_, i64>,
        moves: RSliceMut<'_, bool>,
        control: &Control<'_>,
    ) -> Reply<bool> {
        let _ = (problem, flows, moves, control);
        ROk(false)
    }
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Control<'a> {
    stop: &'a AtomicBool,
    threads: u32,
}

#[repr(transparent)]
#[derive(Clone, Copy, StableAbi)]
pub struct Cost(#[sabi(unsafe_opaque_field)] i128);

#[repr(C)]
#[derive(StableAbi)]
#[non_exhaustive]
pub struct Description {
    pub name: RString,
    pub version: RString,
    pub summary: RString,
    pub settings: RVec<Setting>,
    pub examples: RVec<Options>,
    pub priority: i32,
}

#[repr(C)]
#[derive(StableAbi)]
#[non_exhaustive]
pub struct Setting {
    pub key: RString,
    pub kind: SettingKind,
    pub help: RString,
}

#[repr(u8)]
#[derive(StableAbi)]
pub enum SettingKind {
    Flag,
    Integer,
    Text,
    Word(RVec<RString>),
    List,
    Table(RVec<Column>),
}

#[repr(C)]
#[derive(StableAbi)]
#[non_exhaustive]
pub struct Column {
    pub heading: RString,
    pub numeric: bool,
    pub default: ROption<RString>,
}

#[repr(transparent)]
#[derive(Clone, Copy, StableAbi)]
pub struct Vertex(#[sabi(unsafe_opaque_field)] pub i128);

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Side {
    Filter,
    Ideal,
}

#[repr(transparent)]
#[derive(Clone, Copy, StableAbi)]
pub struct Measure(pub u32);

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Convexity {
    Linear,
    EvenConvex,
    Convex,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Properties {
    pub well_oriented: bool,
    pub anchors: Convexity,
    pub links: Convexity,
    pub measures: RVec<RString>,
    pub length_places: u32,
    pub uniform_lengths: bool,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Relation {
    Opaque,
    Apart(Port, Port),
    Together,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum ErrorKind {
    Invalid,
    Overflow,
    Declined,
    Interrupted,
    Failed,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Error {
    kind: ErrorKind,
    message: ROption<RString>,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct GridProblem {
    offsets: RVec<u32>,
    costs: RVec<i64>,
    capacities: RVec<[i64; 2]>,
}

pub type Variable = u32;
pub type TermId = u32;
pub type Label = u32;
#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Move {
    pub variable: Variable,
    pub label: Label,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct LocalProblem {
    shapes: RVec<Shape>,
    records: RVec<Record>,
    wide_costs: RVec<[Cost; 2]>,
    wide_scopes: RVec<RVec<Variable>>,
    tables: RVec<RVec<Cost>>,
    orders: RVec<RVec<[Label; 2]>>,
    stride: Cost,
    narrow_magnitude: u64,
    wide_magnitude: Cost,
    all_changed: bool,
    changed_variables: RVec<Variable>,
    is_reshaped: RVec<bool>,
    changed_terms: RVec<TermId>,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
struct Record {
    scope: [Variable; 2],
    ports: [Port; 2],
    costs: [i64; 2],
}

const FLAT: Port = Port(u32::MAX - 2);
const TIE: Port = Port(u32::MAX - 3);
const TABLE: Port = Port(u32::MAX - 4);
const WIDE_SCOPE: [Variable; 2] = [Variable::MAX; 2];
const NARROW_INFINITY: i64 = i64::MAX;
const SEE_WIDE_COSTS: i64 = i64::MIN;
#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Message {
    pub term: TermId,
    pub variable: Variable,
    pub label: Label,
    pub amount: Cost,
}

#[repr(u32)]
#[derive(Clone, Copy, StableAbi)]
pub enum Shape {
    Star {
        rays: u32,
    },
    Twisted {
        first: u32,
        second: u32,
    },
    General {
        labels: u32,
        order: u32,
    },
}

#[repr(transparent)]
#[derive(Clone, Copy, StableAbi)]
pub struct Port(pub u32);

#[repr(C)]
#[derive(StableAbi)]
pub struct Options {
    section: RString,
    entries: RVec<Entry>,
}

#[repr(C)]
#[derive(StableAbi)]
struct Entry {
    key: RString,
    place: RString,
    value: Value,
}

#[repr(u8)]
#[derive(StableAbi)]
enum Value {
    Text(RString),
    List(RVec<RString>),
    Table(Table),
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Table {
    source: RString,
    width: usize,
    lines: RVec<u32>,
    text: RString,
    cell_ends: RVec<usize>,
}

