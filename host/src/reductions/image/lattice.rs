//! The integers that pixels take their values in.

use lconvex_sdk::coordinates::Coordinates;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Decimal, Error, Result, Vertex};
use rustc_hash::FxHashMap;

use crate::model::width::units;
use crate::model::{Function, Weighted};
use crate::objective::Penalty;
use crate::reductions::terms::penalty;

/// `weight` times a term's function of a difference in levels of this length, in units of 10^−`places`.
pub(super) fn on_differences(
    domain: &DomainHandle,
    term: &Weighted,
    weight: Decimal,
    level: Decimal,
    places: u32,
) -> Result<Penalty> {
    let measure = domain.properties().measure("difference");
    let measure = measure.ok_or_else(|| domain.fault("it has no measure \"difference\""))?;
    if matches!(term.function, Function::Values(_)) && level.places() > 0 {
        let cause = format!("has values at whole distances, but the resolution is {level}");
        return Err(Error::invalid(format_args!("{} {cause}", term.description)));
    }
    let weight = units(weight, places - term.function.places(level))?;
    Ok(Penalty { weight, ..penalty(&term.function, level, measure)? })
}

/// Converts between integers and the lattice's vertices, asking the plugin once for each.
pub(super) struct Integers<'a> {
    domain: &'a DomainHandle,
    vertices: FxHashMap<i32, Vertex>,
    integers: FxHashMap<Vertex, i32>,
}

impl<'a> Integers<'a> {
    pub fn of(domain: &'a DomainHandle) -> Self {
        Self { domain, vertices: FxHashMap::default(), integers: FxHashMap::default() }
    }

    #[inline]
    pub fn vertex(&mut self, integer: i32) -> Result<Vertex> {
        if let Some(&vertex) = self.vertices.get(&integer) {
            return Ok(vertex);
        }
        let vertex = self.domain.vertex(Coordinates::Number(integer.into()))?;
        Ok(*self.vertices.entry(integer).or_insert(vertex))
    }

    pub fn vertices(&mut self, integers: &[i32]) -> Result<Vec<Vertex>> {
        integers.iter().map(|&integer| self.vertex(integer)).collect()
    }

    pub fn integers(&mut self, vertices: &[Vertex]) -> Result<Vec<i32>> {
        vertices.iter().map(|&vertex| self.integer(vertex)).collect()
    }

    #[inline]
    fn integer(&mut self, vertex: Vertex) -> Result<i32> {
        if let Some(&integer) = self.integers.get(&vertex) {
            return Ok(integer);
        }
        let Coordinates::Number(integer) = self.domain.coordinates(vertex)? else {
            return Err(self.domain.fault("its vertices are not the integers"));
        };
        Ok(*self.integers.entry(vertex).or_insert(integer.try_into().map_err(|_| Error::overflow())?))
    }
}
