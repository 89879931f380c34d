//! The plugins that a program can ask for.

use std::fmt::Display;
use std::ops::RangeInclusive;

use lconvex_sdk::{Options, Result, Table};

use crate::model::{Number, Plugin};
use crate::plugins::Registry;

impl Plugin {
    /// The plugin of that name, or the library at that path. It is looked for as the command does.
    pub fn named(name: &str, options: Options) -> Result<Self> {
        Ok(Self::new(Registry::discover(&[]).find_or_load(name)?.handle, options))
    }

    /// The domain `integer-lattice`.
    pub fn integers(range: RangeInclusive<i64>) -> Result<Self> {
        Ok(Self::named("integer-lattice", Options::default())?.between([*range.start(), *range.end()]))
    }

    /// The domain `tree-grid`, on these edges with their lengths.
    pub fn tree(edges: impl IntoIterator<Item = (impl Display, impl Display, impl Number)>) -> Result<Self> {
        Self::named("tree-grid", with_edges(edges)?)
    }

    /// The domain `oriented-modular`, on these edges with their lengths.
    pub fn modular_graph(
        edges: impl IntoIterator<Item = (impl Display, impl Display, impl Number)>,
    ) -> Result<Self> {
        Self::named("oriented-modular", with_edges(edges)?)
    }

    /// The domain `any-graph`, on these edges with their lengths.
    pub fn any_graph(
        edges: impl IntoIterator<Item = (impl Display, impl Display, impl Number)>,
    ) -> Result<Self> {
        Self::named("any-graph", with_edges(edges)?)
    }

    /// The domain `any-graph`, on labels that are all 1 apart: the Potts model.
    pub fn labels(labels: impl IntoIterator<Item: Display>) -> Result<Self> {
        Self::named("any-graph", Options::default().with_list("labels", labels))
    }
}

fn with_edges(edges: impl IntoIterator<Item = (impl Display, impl Display, impl Number)>) -> Result<Options> {
    let mut table = Table::new("edges", 3);
    for (row, (u, v, length)) in (1..).zip(edges) {
        let length = length.exact()?.map_or("inf".into(), |length| length.to_string());
        table.push(row, &[u.to_string(), v.to_string(), length]);
    }
    Ok(Options::default().with_table("edges", table))
}
