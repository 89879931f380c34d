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
    /// Why no descent can solve the labeling, whether or not its terms are convex.
    pub obstacle: Option<String>,
}

impl Opened {
    /// A labeling that a descent can solve, on its own domain.
    pub fn of(labeling: &Labeling) -> Result<Self> {
        let opened = Self::on(labeling.domain.open_domain()?, labeling)?;
        match &opened.obstacle {
            Some(obstacle) => Err(Self::refusal(obstacle)),
            None => Ok(opened),
        }
    }

    pub fn refusal(obstacle: &str) -> Error {
        Error::invalid(format_args!("{obstacle}. {}", Self::SEARCH_ADVICE))
    }

    pub const SEARCH_ADVICE: &str =
        "Set solver.gap to search for the optimum: 0 proves it, and inf takes the best quick answer";

    /// Under unequal lengths a descent counts edges. A search counts units of length, as if each were an edge.
    pub fn for_search(self) -> Self {
        let unit = Decimal::new(1, self.domain.properties().length_places);
        if self.by_length { Self { edge: unit, ..self } } else { self }
    }

    pub fn on(domain: DomainHandle, labeling: &Labeling) -> Result<Self> {
        let vertices = labeling.vertices.iter().zip(&labeling.vertex_locations).map(|(name, location)| {
            // A plugin's own failure is not the input's.
            parse(&domain, name).map_err(|error| {
                if error.kind() == ErrorKind::Failed { error } else { location.invalid(error) }
            })
        });
        let vertices = vertices.collect::<Result<_>>()?;
        if domain.properties().measure("difference").is_none() {
            require_unsigned(labeling)?;
        }
        let is_uniform = domain.properties().uniform_lengths;
        let by_length = !is_uniform && labeling.pair_terms().next().is_some();
        // Unequal lengths leave the minimizers of a sum of distances as they are, but not those of any other sum.
        let at_odds = || {
            let mut pairs = labeling.pair_terms();
            let curved =
                pairs.find(|pair| *labeling.function(&labeling.pair_costs[pair.0.cost]) != Function::Linear);
            let term = curved
                .map(|pair| labeling.describe_pair(pair))
                .or_else(|| Some(labeling.tables.first()?.description.clone()))?;
            Some(format!(
                "{term} is not L-convex: under unequal edge lengths only linear anchors and links are, unless you \
                 leave the lengths out, or divide the edges into equal pieces"
            ))
        };
        let obstacle = match domain.is_modular()? {
            true => by_length.then(at_odds).flatten(),
            false => Some(format!(
                "the graph of {}{} is not an orientable modular one, so a labeling on it is NP-hard and not L-convex",
                domain.plugin(),
                if is_uniform { "" } else { ", with its edge lengths," }
            )),
        };
        let edge = if is_uniform { edge_length(&domain)? } else { 1.into() };
        Ok(Self { domain, vertices, edge, by_length, obstacle })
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

/// Refuses the terms that only a difference gives a meaning.
fn require_unsigned(labeling: &Labeling) -> Result<()> {
    for (term, _) in labeling.pair_terms() {
        let cost = &labeling.pair_costs[term.cost];
        let signed = match labeling.function(cost) {
            _ if cost.offset != 0 => "an offset",
            function if function.is_one_sided() => "a one-sided function",
            _ => continue,
        };
        let cause = format_args!("{signed} needs a domain with differences, such as integer-lattice");
        return Err(term.location.invalid(cause));
    }
    Ok(())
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
    let length_to = |other: Vertex| {
        let length = domain.length(origin, other)? / domain.distance(origin, other)?.max(1);
        Ok(Decimal::new(length, domain.properties().length_places))
    };
    if !domain.is_modular()? {
        return domain.adjacent(origin)?.first().map_or(Ok(1.into()), |&other| length_to(other));
    }
    for side in Side::BOTH {
        if domain.shape(origin, side)?.label_count() > 1 {
            let mut neighbour = [origin];
            domain.step(side, &[1], &mut neighbour)?;
            return length_to(neighbour[0]);
        }
    }
    Ok(1.into())
}
