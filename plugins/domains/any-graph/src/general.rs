//! A graph of which nothing is known but that it is connected.

use indexmap::IndexSet;
use lconvex_sdk::suggest::suggestion;
use lconvex_sdk::{Description, Domain, Error, Options, Properties, Result, Side, Table, Vertex};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use crate::paths::ShortestPaths;

const MAX_LABELS: usize = 4096;
const MAX_EDGES: usize = 4_000_000;

pub struct General {
    names: IndexSet<String, FxBuildHasher>,
    /// None among labels, where every two are adjacent.
    edges: Option<Edges>,
}

struct Edges {
    by_count: ShortestPaths,
    by_length: ShortestPaths,
    length_places: u32,
    uniform_lengths: bool,
}

impl General {
    fn of_labels(options: &Options, labels: Vec<&str>) -> Result<Self> {
        if !(1..=MAX_LABELS).contains(&labels.len()) {
            return Err(options.invalid("labels", format_args!("there must be 1 to {MAX_LABELS} labels")));
        }
        let mut names = IndexSet::default();
        match labels.into_iter().find(|&label| !names.insert(label.into())) {
            Some(label) => Err(options.invalid("labels", format_args!("{label:?} is listed twice"))),
            None => Ok(Self { names, edges: None }),
        }
    }

    fn of_edges(options: &Options, table: &Table) -> Result<Self> {
        if !(1..=MAX_EDGES).contains(&table.row_count()) {
            return Err(options.invalid("edges", format_args!("there must be 1 to {MAX_EDGES} edges")));
        }
        let (lengths, length_places) = table.lengths(2)?;
        let (mut names, mut edges) = (IndexSet::<String, _>::default(), Vec::new());
        for (row, length) in lengths.into_iter().enumerate() {
            let ends = [0, 1].map(|column| names.insert_full(table.cell(row, column).into()).0 as u32);
            edges.extend((ends[0] != ends[1]).then_some((ends, length)));
        }
        let by_count = ShortestPaths::new(names.len(), edges.iter().map(|&(ends, _)| (ends, 1)));
        if let Some(stranded) = (0..names.len()).find(|&to| by_count.between(0, to as u32).is_none()) {
            let (a, b) = (&names[0], &names[stranded]);
            return Err(options.invalid(
                "edges",
                format_args!(
                    "the graph is not connected: no path joins {a:?} and {b:?}; to leave out all but its \
                     largest component, set largest_component = true"
                ),
            ));
        }
        let uniform_lengths = edges.windows(2).all(|pair| pair[0].1 == pair[1].1);
        let by_length = ShortestPaths::new(names.len(), edges.into_iter());
        Ok(Self { names, edges: Some(Edges { by_count, by_length, length_places, uniform_lengths }) })
    }

    fn between(&self, paths: impl Fn(&Edges) -> &ShortestPaths, a: Vertex, b: Vertex) -> i128 {
        let along_edges = self.edges.as_ref().and_then(|edges| paths(edges).between(a.0 as u32, b.0 as u32));
        along_edges.unwrap_or((a != b).into())
    }
}

impl Domain for General {
    fn describe() -> Description {
        Description::new("any-graph", env!("CARGO_PKG_VERSION"), "A graph that is not oriented modular")
    }

    fn open(options: &Options) -> Result<Self> {
        match (options.table("edges"), options.list("labels")) {
            (Some(table), None) => Self::of_edges(options, table),
            (None, Some(labels)) => Self::of_labels(options, labels),
            _ => Err(options.invalid("labels", "any-graph takes exactly one of the keys edges and labels")),
        }
    }

    fn origin(&self) -> Vertex {
        Vertex(0)
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        self.names.get_index_of(name).map(|index| Vertex(index as i128)).ok_or_else(|| {
            let hint = suggestion(name, self.names.iter().map(String::as_str));
            Error::invalid(format_args!("{name:?} is no vertex of the graph{hint}"))
        })
    }

    fn name(&self, vertex: Vertex) -> String {
        self.names[vertex.0 as usize].clone()
    }

    fn neighbourhood(&self, _: Vertex, _: Side) -> Result<Vec<Vertex>> {
        Err(Error::invalid("the graph is not an orientable modular one, so there is no descent on it"))
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        self.between(|edges| &edges.by_count, a, b)
    }

    fn length(&self, a: Vertex, b: Vertex) -> i128 {
        self.between(|edges| &edges.by_length, a, b)
    }

    fn properties(&self) -> Properties {
        let Some(Edges { length_places, uniform_lengths, .. }) = self.edges else {
            return Properties::default();
        };
        Properties { length_places, uniform_lengths, ..Properties::default() }
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        (self.names.len() <= limit).then(|| (0..self.names.len() as i128).map(Vertex).collect())
    }

    fn adjacency(&self, vertex: Vertex) -> Option<Vec<Vertex>> {
        Some(match &self.edges {
            Some(edges) => {
                edges.by_count.neighbours(vertex.0 as u32).map(|next| Vertex(next.into())).collect()
            }
            None => (0..vertex.0).chain(vertex.0 + 1..self.names.len() as i128).map(Vertex).collect(),
        })
    }
}

/// The edges of the component with the most vertices. An extract of a road map nearly always has several.
pub fn largest_component(table: &Table) -> Result<Table> {
    // A bad length is reported in its own row, before the rows are renumbered.
    table.lengths(2)?;
    let (mut names, rows) = (IndexSet::<&str, FxBuildHasher>::default(), 0..table.row_count());
    let edges = Vec::from_iter(rows.map(|row| [0, 1].map(|end| names.insert_full(table.cell(row, end)).0)));
    let (mut components, mut sizes) = (UnionFind::new(names.len()), vec![0; names.len()]);
    edges.iter().for_each(|&[u, v]| _ = components.union(u, v));
    (0..names.len()).for_each(|vertex| sizes[components.find_mut(vertex)] += 1);
    let (largest, mut kept) =
        ((0..sizes.len()).rev().max_by_key(|&root| sizes[root]), Table::new("edges", 3));
    for row in (0..edges.len()).filter(|&row| Some(components.find(edges[row][0])) == largest) {
        kept.push(row as u32 + 1, &[0, 1, 2].map(|column| table.cell(row, column)));
    }
    Ok(kept)
}
