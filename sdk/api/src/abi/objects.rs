//! The two traits that cross the boundary. `sabi_trait` writes their vtables, and all the unsafe code here.

#![allow(unsafe_code, non_local_definitions)]

use abi_stable::sabi_trait;
use abi_stable::std_types::{RNone, ROk, ROption, RSlice, RSliceMut, RStr, RString, RVec};

use super::{DomainBox, Integer, Related, Reply};
use crate::{
    Control, GridProblem, Label, LocalProblem, Measure, Message, Move, Properties, Shape, Side, TermId,
    Vertex,
};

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
    fn adjacency(&self, vertex: Vertex) -> Reply<ROption<RVec<Vertex>>> {
        let _ = vertex;
        ROk(RNone)
    }
    fn integers(&self) -> Reply<ROption<[Integer; 2]>> {
        ROk(RNone)
    }
}

/// [`Minimizer`](crate::Minimizer). `minimize_grid` says whether it took the problem.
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
