//! What a labeling's names mean, once its domain is open.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Decimal, Error, ErrorKind, Result, Side, Vertex};
use rustc_hash::FxHashMap;

use super::function::Function;
use super::labeling::{Labeling, Table};
use super::names::Names;
use super::width::cost;

pub(crate) struct Opened {
    pub domain: DomainHandle,
    /// For each of the labeling's names of vertices.
    pub vertices: Vec<Vertex>,
    /// The length of every edge, or 1 if they differ.
    pub edge: Decimal,
    /// Whether they differ, and there are anchors or links to feel it.
    pub by_length: bool,
    /// Describes a term that rules out an exact solve. Unequal lengths leave the minimizers of a sum of
    /// distances as they are, but not those of a sum with any other term.
    pub at_odds_with_lengths: Option<String>,
}

impl Opened {
    pub const LENGTHS_REMEDY: &str = "leave the lengths out, or divide the edges into equal pieces";

    /// A labeling that can be solved, on its own domain.
    pub fn of(labeling: &Labeling) -> Result<Self> {
        let opened = Self::on(labeling.domain.open_domain()?, labeling)?;
        let Some(term) = &opened.at_odds_with_lengths else { return Ok(opened) };
        Err(Error::invalid(format_args!(
            "{term} cannot be solved: under unequal edge lengths, only sums of linear anchors and links reduce to \
             an L-convex function; {}",
            Self::LENGTHS_REMEDY
        )))
    }

    pub fn on(domain: DomainHandle, labeling: &Labeling) -> Result<Self> {
        let vertices = labeling.vertices.iter().zip(&labeling.vertex_locations).map(|(name, location)| {
            // A plugin's own failure is not the input's.
            parse(&domain, name).map_err(|error| {
                if error.kind() == ErrorKind::Failed { error } else { location.invalid(error) }
            })
        });
        let vertices = vertices.collect::<Result<_>>()?;
        if domain.properties().measure("difference").is_none()
            && let Some(link) = labeling.links.iter().find(|link| labeling.pair_costs[link.cost].offset != 0)
        {
            return Err(link
                .location
                .invalid("an offset needs a domain with differences, such as integer-lattice"));
        }
        let is_uniform = domain.properties().uniform_lengths;
        let by_length = !is_uniform && labeling.pair_terms().next().is_some();
        let at_odds = || {
            let mut pairs = labeling.pair_terms();
            let curved =
                pairs.find(|pair| *labeling.function(&labeling.pair_costs[pair.0.cost]) != Function::Linear);
            curved
                .map(|pair| labeling.describe_pair(pair))
                .or_else(|| Some(labeling.tables.first()?.description.clone()))
        };
        let edge = if is_uniform { edge_length(&domain)? } else { 1.into() };
        Ok(Self {
            domain,
            vertices,
            edge,
            by_length,
            at_odds_with_lengths: by_length.then(at_odds).flatten(),
        })
    }

    /// A table's values by vertices, in units of 10^−`places`.
    pub fn rows(&self, table: &Table, places: u32) -> Result<FxHashMap<Vec<Vertex>, Cost>> {
        let mut rows = FxHashMap::default();
        for (names, value, location) in &table.rows {
            let vertices = names.iter().map(|&name| self.vertices[name as usize]).collect();
            if rows.insert(vertices, cost(*value, places)?).is_some() {
                return Err(location.invalid("an earlier row has the same vertices"));
            }
        }
        Ok(rows)
    }
}

/// The vertex of that name, or else of the same whole number in its other spelling.
fn parse(domain: &DomainHandle, name: &str) -> Result<Vertex> {
    domain.parse(name).or_else(|error| {
        let as_float = || Some(format!("{name}.0")).filter(|float| Names::whole_float(float).is_some());
        let other = Names::whole_float(name).map(|value| value.to_string()).or_else(as_float);
        other
            .filter(|_| error.kind() != ErrorKind::Failed)
            .and_then(|other| domain.parse(&other).ok())
            .ok_or(error)
    })
}

fn edge_length(domain: &DomainHandle) -> Result<Decimal> {
    let origin = domain.origin()?;
    for side in Side::BOTH {
        if domain.shape(origin, side)?.label_count() > 1 {
            let mut neighbour = [origin];
            domain.step(side, &[1], &mut neighbour)?;
            let edges = domain.distance(origin, neighbour[0])?.max(1);
            return Ok(Decimal::new(
                domain.length(origin, neighbour[0])? / edges,
                domain.properties().length_places,
            ));
        }
    }
    Ok(1.into())
}
