//! A graph file as the three tables that it stands for.

use lconvex_sdk::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formats::table::Sheet;

#[derive(Debug, Default)]
pub(crate) struct NetworkFile {
    pub edges: Sheet,
    pub nodes: Sheet,
    pub terminals: Sheet,
    /// For each edge of a format that has arcs, whether it is one.
    pub is_arc: Vec<bool>,
    /// Whether the format writes a two-way link as two arcs.
    pub pairs_arcs: bool,
}

impl NetworkFile {
    /// Empty tables, to which a format adds its attributes as further columns.
    pub fn with_attributes(source: &str) -> Self {
        let [edges, nodes, terminals] =
            [&["u", "v"][..], &["node"], &["node"]].map(|fixed| Sheet::with_fixed(source, fixed));
        Self { edges, nodes, terminals, ..Self::default() }
    }

    /// Replaces the ids by an attribute of the nodes, here and in `edges`. Each node needs a value of its own.
    pub fn name_nodes_by(&mut self, attribute: usize, edges: &mut Sheet) -> Result<()> {
        let (nodes, mut names, mut ids) = (self.nodes.clone(), FxHashMap::default(), FxHashMap::default());
        let heading = &nodes.headings()[attribute];
        for row in 0..nodes.row_count() {
            let (id, name) = (nodes.cell(row, 0), nodes.cell(row, attribute));
            if name.is_empty() {
                return Err(
                    nodes.invalid(row, format_args!("the node {id:?} has no {heading} to be named by"))
                );
            }
            if let Some(other) = ids.insert(name, id) {
                let cause = format_args!("the nodes {other:?} and {id:?} both have the {heading} {name:?}");
                return Err(nodes.invalid(row, cause));
            }
            names.insert(id, name);
        }
        let mut sheets = [edges, &mut self.nodes, &mut self.terminals].into_iter();
        sheets.try_for_each(|sheet| sheet.replace_fixed(|id| names.get(id).copied()))
    }

    /// The file, if each node is declared once and every edge joins two of them.
    pub fn with_declared_ends(self) -> Result<Self> {
        let mut declared = FxHashSet::default();
        for row in 0..self.nodes.row_count() {
            match self.nodes.cell(row, 0) {
                "" => return Err(self.nodes.invalid(row, "the node has no id")),
                id if !declared.insert(id) => {
                    return Err(self.nodes.invalid(row, format_args!("two nodes have the id {id:?}")));
                }
                _ => {}
            }
        }
        for row in 0..self.edges.row_count() {
            for (column, end) in ["source", "target"].into_iter().enumerate() {
                let id = self.edges.cell(row, column);
                if id.is_empty() || !(declared.is_empty() || declared.contains(id)) {
                    return Err(self
                        .edges
                        .invalid(row, format_args!("the edge's {end} {id:?} is no node's id")));
                }
            }
        }
        Ok(self)
    }
}
