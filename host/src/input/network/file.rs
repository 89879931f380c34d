//! `network = "FILE"`: a graph file as the three tables that it stands for.

use std::path::Path;

use lconvex_sdk::{Error, Result};

use super::steiner;
use crate::input::table::Sheet;
use crate::input::{extension, text};

pub(super) const ARCS_NOTE: &str = "the file's arcs became undirected edges";

#[derive(Debug, Default)]
pub(super) struct NetworkFile {
    pub edges: Sheet,
    pub nodes: Sheet,
    pub terminals: Sheet,
    pub notes: Vec<String>,
}

impl NetworkFile {
    pub fn read(path: &Path) -> Result<Self> {
        let (text, source) = (text::read(path)?, path.display().to_string());
        // Both PACE and DIMACS use `.gr`; only DIMACS has a problem line.
        let is_dimacs = || text.lines().any(|line| line.starts_with("p "));
        let parse = match extension(path).as_str() {
            "max" | "dimacs" => steiner::parse_dimacs,
            "gr" if is_dimacs() => steiner::parse_dimacs,
            "stp" | "gr" => steiner::parse_steinlib,
            _ => {
                let cause =
                    "a network file ends in .stp, .gr, .max, .gml or .graphml; give a table as `edges`";
                return Err(Error::invalid(cause).at(source));
            }
        };
        let file = parse(&text, &source)?;
        if file.edges.row_count() == 0 {
            return Err(Error::invalid("the file lists no edges").at(source));
        }
        Ok(file)
    }
}
