//! Tables, from CSV files, edge lists and trees.

mod delimited;
mod edge_list;
mod newick;
mod nexus;
mod notation;
mod sheet;

pub(crate) use delimited::Wanted;
use lconvex_sdk::Result;
pub(crate) use notation::{Numbers, UNLIMITED, exact, is_missing, is_number};
pub(crate) use sheet::Sheet;

const TREE_EXTENSIONS: [&str; 6] = ["nwk", "newick", "nw", "tre", "tree", "treefile"];

/// Reads a table in whichever format its content shows. The extension only settles whose error is reported.
pub(crate) fn parse(text: &str, source: &str, extension: &str, wanted: &Wanted) -> Result<Sheet> {
    if nexus::is_nexus(text) {
        return nexus::parse(text, source);
    }
    let is_bracketed = text.trim_start().starts_with(['(', '[']) && text.trim_end().ends_with(';');
    if is_bracketed || (TREE_EXTENSIONS.contains(&extension) && text.contains('(')) {
        match newick::parse(text, source) {
            Err(_) if matches!(extension, "csv" | "tsv") => {}
            tree => return tree,
        }
    }
    let header = delimited::find_header(text, wanted);
    if header.score < wanted.required
        && let Some(sheet) = edge_list::parse(text, source, wanted)?
    {
        return Ok(sheet);
    }
    delimited::parse(text, source, header, wanted)
}
