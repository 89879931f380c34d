//! Wraps the safe traits for the ABI. No panic gets past this file.

use std::panic::{AssertUnwindSafe, catch_unwind};

use abi_stable::library::{CheckTypeLayout, RootModuleResult};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RNone, ROk, ROption, RSlice, RSliceMut, RSome, RStr, RString, RVec};

use super::logging::forward_logs;
use super::{
    DomainBox, DomainObject, Header, Integer, MinimizerBox, MinimizerObject, Plugin, PluginRef, Related,
    Reply,
};
use crate::{
    Control, Description, Domain, Error, GridProblem, Label, LocalProblem, Measure, Message, Minimizer, Move,
    Options, Properties, Result, Shape, Side, TermId, Vertex,
};

/// What a library exports for the domain `D`.
#[expect(unsafe_code)]
pub const fn domain_header<D: Domain>() -> Header {
    extern "C" fn describe<D: Domain>() -> Reply<Description> {
        guard(|| Ok(D::describe()))
    }
    extern "C" fn open<D: Domain>(options: &Options) -> Reply<DomainBox> {
        guard(|| D::open(options).map(boxed_domain))
    }
    extern "C" fn construct<D: Domain>() -> RootModuleResult {
        let (open_domain, open_minimizer) = (RSome(open::<D> as _), RNone);
        root(Plugin { describe: describe::<D>, forward_logs, open_domain, open_minimizer })
    }
    // SAFETY: `construct` returns what `root` does, which is a `PluginRef`.
    unsafe { Header::from_constructor::<PluginRef>(construct::<D>, CheckTypeLayout::Yes) }
}

/// What a library exports for the minimizer `M`.
#[expect(unsafe_code)]
pub const fn minimizer_header<M: Minimizer>() -> Header {
    extern "C" fn describe<M: Minimizer>() -> Reply<Description> {
        guard(|| Ok(M::describe()))
    }
    extern "C" fn open<M: Minimizer>(options: &Options) -> Reply<MinimizerBox> {
        guard(|| M::open(options).map(boxed_minimizer))
    }
    extern "C" fn construct<M: Minimizer>() -> RootModuleResult {
        let (open_domain, open_minimizer) = (RNone, RSome(open::<M> as _));
        root(Plugin { describe: describe::<M>, forward_logs, open_domain, open_minimizer })
    }
    // SAFETY: `construct` returns what `root` does, which is a `PluginRef`.
    unsafe { Header::from_constructor::<PluginRef>(construct::<M>, CheckTypeLayout::Yes) }
}

#[expect(unsafe_code)]
fn root(plugin: Plugin) -> RootModuleResult {
    // SAFETY: the header's layout tells the loader the type to cast this pointer back to.
    ROk(unsafe { plugin.leak_into_prefix().0.cast() })
}

pub(crate) fn boxed_domain<D: Domain>(domain: D) -> DomainBox {
    DomainBox::from_value(Adapter(Some(domain)), TD_Opaque)
}

pub(crate) fn boxed_minimizer<M: Minimizer>(minimizer: M) -> MinimizerBox {
    MinimizerBox::from_value(Adapter(Some(minimizer)), TD_Opaque)
}

fn guard<T>(body: impl FnOnce() -> Result<T>) -> Reply<T> {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let text =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Error::failed(format_args!("panicked: {}", text.unwrap_or("no message"))))
    });
    outcome.into()
}

/// Holds `None` only while it is being dropped.
struct Adapter<T>(Option<T>);

impl<T> Adapter<T> {
    fn call<R>(&self, method: impl FnOnce(&T) -> Result<R>) -> Reply<R> {
        guard(|| method(self.0.as_ref().expect("not dropped")))
    }
}

impl<T> Drop for Adapter<T> {
    fn drop(&mut self) {
        let dropped = guard(|| {
            self.0 = None;
            Ok(())
        });
        if let Err(error) = dropped.into_result() {
            log::warn!("a plugin's destructor {error}");
        }
    }
}

impl<D: Domain> DomainObject for Adapter<D> {
    fn properties(&self) -> Reply<Properties> {
        self.call(|domain| Ok(domain.properties()))
    }

    fn origin(&self) -> Reply<Vertex> {
        self.call(|domain| Ok(domain.origin()))
    }

    fn parse(&self, name: RStr<'_>) -> Reply<Vertex> {
        self.call(|domain| domain.parse(&name))
    }

    fn name(&self, vertex: Vertex) -> Reply<RString> {
        self.call(|domain| Ok(domain.name(vertex).into()))
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Reply<RVec<Vertex>> {
        self.call(|domain| domain.neighbourhood(vertex, side).map(RVec::from))
    }

    fn covers(&self, vertex: Vertex, side: Side) -> Reply<RVec<[Label; 2]>> {
        self.call(|domain| domain.covers(vertex, side).map(RVec::from))
    }

    fn vertices(&self, limit: usize) -> Reply<ROption<RVec<Vertex>>> {
        self.call(|domain| Ok(domain.vertices(limit).map(RVec::from).into()))
    }

    fn adjacency(&self, vertex: Vertex) -> Reply<ROption<RVec<Vertex>>> {
        self.call(|domain| Ok(domain.adjacency(vertex).map(RVec::from).into()))
    }

    fn integers(&self) -> Reply<ROption<[Integer; 2]>> {
        self.call(|domain| Ok(domain.integers().map(|ends| ends.map(Integer)).into()))
    }

    fn length(&self, a: Vertex, b: Vertex) -> Reply<Integer> {
        self.call(|domain| Ok(Integer(domain.length(a, b))))
    }

    fn midpoints(&self, a: Vertex, b: Vertex) -> Reply<ROption<[Vertex; 2]>> {
        self.call(|domain| Ok(domain.midpoints(a, b).into()))
    }

    fn delta_distance(&self, a: Vertex, b: Vertex) -> Reply<ROption<Integer>> {
        self.call(|domain| Ok(domain.delta_distance(a, b).map(Integer).into()))
    }

    fn shapes(&self, side: Side, vertices: RSlice<'_, Vertex>, mut out: RSliceMut<'_, Shape>) -> Reply<()> {
        self.call(|domain| {
            for (shape, &vertex) in out.as_mut_slice().iter_mut().zip(vertices.as_slice()) {
                *shape = domain.shape(vertex, side)?;
            }
            Ok(())
        })
    }

    fn step(&self, side: Side, labels: RSlice<'_, Label>, mut vertices: RSliceMut<'_, Vertex>) -> Reply<()> {
        self.call(|domain| {
            for (vertex, &label) in vertices.iter_mut().zip(labels) {
                *vertex = domain.step(*vertex, side, label)?;
            }
            Ok(())
        })
    }

    fn measure(
        &self,
        measure: Measure,
        points: RSlice<'_, Vertex>,
        pairs: RSlice<'_, [u32; 2]>,
        mut out: RSliceMut<'_, Integer>,
    ) -> Reply<()> {
        self.call(|domain| {
            let points = points.as_slice();
            for (value, &[a, b]) in out.as_mut_slice().iter_mut().zip(pairs.as_slice()) {
                *value = Integer(domain.measure(measure, points[a as usize], points[b as usize]));
            }
            Ok(())
        })
    }

    fn tabulate(
        &self,
        measure: Measure,
        rows: RSlice<'_, Vertex>,
        columns: RSlice<'_, Vertex>,
    ) -> Reply<RVec<Integer>> {
        self.call(|domain| {
            let mut values = Vec::with_capacity(rows.len() * columns.len());
            domain.tabulate(measure, &rows, &columns, &mut values);
            Ok(values.into_iter().map(Integer).collect::<Vec<_>>().into())
        })
    }

    fn relate(
        &self,
        measure: Measure,
        side: Side,
        points: RSlice<'_, Vertex>,
        pairs: RSlice<'_, [u32; 2]>,
        mut out: RSliceMut<'_, Related>,
    ) -> Reply<()> {
        self.call(|domain| {
            let points = points.as_slice();
            for (related, &[a, b]) in out.as_mut_slice().iter_mut().zip(pairs.as_slice()) {
                let (value, relation) = domain.relate(measure, side, points[a as usize], points[b as usize]);
                *related = Related { value: Integer(value), relation };
            }
            Ok(())
        })
    }

    fn repeat(
        &self,
        from: RSlice<'_, Vertex>,
        to: RSlice<'_, Vertex>,
        times: Integer,
        mut out: RSliceMut<'_, Vertex>,
    ) -> Reply<bool> {
        self.call(|domain| {
            let mut lines = out.iter_mut().zip(from.iter().zip(to));
            Ok(lines
                .all(|(end, (&from, &to))| domain.repeat(from, to, times.0).map(|far| *end = far).is_some()))
        })
    }

    fn coarsened(&self, stride: Integer) -> Reply<ROption<DomainBox>> {
        self.call(|domain| Ok(domain.coarsened(stride.0).map(boxed_domain).into()))
    }

    fn snap(&self, mut vertices: RSliceMut<'_, Vertex>) -> Reply<()> {
        self.call(|domain| {
            vertices.iter_mut().for_each(|vertex| *vertex = domain.snap(*vertex));
            Ok(())
        })
    }
}

impl<M: Minimizer> MinimizerObject for Adapter<M> {
    fn minimize(&mut self, problem: &LocalProblem, control: &Control<'_>) -> Reply<RVec<Move>> {
        guard(|| self.0.as_mut().expect("not dropped").minimize(problem, control).map(RVec::from))
    }

    fn proof_denominator(&self) -> Reply<ROption<u64>> {
        self.call(|minimizer| Ok(minimizer.proof_denominator().into()))
    }

    fn messages(&self, problem: &LocalProblem, start: TermId, end: TermId) -> Reply<RVec<Message>> {
        self.call(|minimizer| {
            let mut messages = Vec::with_capacity(2 * (start..end).len());
            minimizer.messages(problem, start..end, &mut messages)?;
            Ok(messages.into())
        })
    }

    fn minimize_grid(
        &mut self,
        problem: &GridProblem,
        mut flows: RSliceMut<'_, i64>,
        mut moves: RSliceMut<'_, bool>,
        control: &Control<'_>,
    ) -> Reply<bool> {
        let (minimizer, flows, moves) = (self.0.as_mut(), flows.as_mut_slice(), moves.as_mut_slice());
        guard(|| minimizer.expect("not dropped").minimize_grid(problem, flows, moves, control).map(|()| true))
    }
}
