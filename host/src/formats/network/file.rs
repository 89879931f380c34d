//! A graph file as the three tables that it stands for.

use lconvex_sdk::Result;
use rustc_hash::FxHashSet;

use crate::formats::table::Sheet;

pub(super) const ARCS_NOTE: &str = "the file's arcs became undirected edges";

#[derive(Debug, Default)]
pub(crate) struct NetworkFile {
    pub edges: Sheet,
    pub nodes: Sheet,
    pub terminals: Sheet,
    pub notes: Vec<String>,
}

impl NetworkFile {
    /// Empty tables, to which a format adds its attributes as further columns.
    pub fn with_attributes(source: &str) -> Self {
        let sheet = |headings: &[&str]| {
            let mut sheet = Sheet::new(source, headings);
            sheet.fixed_headings = headings.len();
            sheet
        };
        Self {
            edges: sheet(&["u", "v"]),
            nodes: sheet(&["node"]),
            terminals: sheet(&["node"]),
            notes: Vec::new(),
        }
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
