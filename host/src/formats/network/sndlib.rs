//! SNDlib's native and XML formats. The demands are between given pairs, unlike a multiflow's, and are not read.

use lconvex_sdk::Result;
use quick_xml::events::BytesStart;

use super::file::NetworkFile;
use super::xml::{self, Visitor, attribute};
use crate::formats::text::invalid_at;

/// In the order of a native link. The module is the first that can be added.
const LINK_COLUMNS: [&str; 6] =
    ["capacity", "capacity_cost", "cost", "setup_cost", "module_capacity", "module_cost"];

pub(super) fn parse_native(text: &str, source: &str) -> Result<NetworkFile> {
    let (mut file, mut section) = (empty(source), None);
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    for (line, row) in (1..).zip(spaced.lines()) {
        let words: Vec<&str> =
            row.split_whitespace().take_while(|word| !word.starts_with(['#', '?'])).collect();
        let expected = |what| Err(invalid_at(source, line, format_args!("expected {what}")));
        match (section, words.as_slice()) {
            (_, []) => {}
            (None, &[name @ ("NODES" | "LINKS"), "("]) => section = Some(name),
            (None, _) => {}
            (_, [")"]) => section = None,
            (Some("NODES"), &[node] | &[node, "(", ")"]) => file.nodes.push_row(line, &[node]),
            (Some("NODES"), &[node, "(", x, y, ")"]) => file.nodes.push_row(line, &[node, x, y]),
            (Some("NODES"), _) => return expected("a node, as in `Ulm ( 9.99 48.40 )`"),
            (_, &[_, "(", u, v, ")", capacity, price, routing, setup, "(", ref modules @ .., ")"]) => {
                let module = &modules[..modules.len().min(2)];
                file.edges.push_row(line, &[&[u, v, capacity, price, routing, setup], module].concat());
            }
            _ => return expected("a link, as in `L1 ( Ulm Bonn ) 40 0 1 0 ( 160 900 )`"),
        }
    }
    match section {
        Some(name) => {
            Err(invalid_at(source, text.lines().count() as u32, format_args!("the file ends inside {name}")))
        }
        None => finish(file),
    }
}

pub(super) fn parse_xml(text: &str, source: &str) -> Result<NetworkFile> {
    let mut parser = Parser { file: empty(source), open: Vec::new(), modules: 0 };
    xml::visit(text, source, &mut parser)?;
    finish(parser.file)
}

fn empty(source: &str) -> NetworkFile {
    let mut file = NetworkFile::with_attributes(source);
    LINK_COLUMNS.iter().for_each(|heading| _ = file.edges.column(heading));
    ["x", "y"].iter().for_each(|heading| _ = file.nodes.column(heading));
    file
}

/// Most instances are to be built from nothing, and write 0 for what they do not have.
fn finish(mut file: NetworkFile) -> Result<NetworkFile> {
    for (heading, meaning) in [("capacity", "pre-installed capacity"), ("cost", "routing cost")] {
        let (column, edges) = (file.edges.column(heading), &mut file.edges);
        if (0..edges.row_count()).all(|row| edges.cell(row, column).bytes().all(|byte| b"0.".contains(&byte)))
        {
            edges.rename(column, &meaning.replace([' ', '-'], "_"));
            edges.note(format_args!("no link has a {meaning}, so the file gives no {heading}"));
        } else {
            edges.note(format_args!("the column {heading:?} is the {meaning}"));
        }
    }
    file.with_declared_ends()
}

struct Parser {
    file: NetworkFile,
    open: Vec<String>,
    /// How many additional modules the last link has begun.
    modules: usize,
}

impl Visitor for Parser {
    fn start(&mut self, tag: &BytesStart, line: u32) -> Result<()> {
        let name = tag.local_name().into_inner();
        match (self.open.last().map(String::as_str), name) {
            (Some("nodes"), "node") => {
                self.file.nodes.push_row(line, &[&attribute(tag, "id")?.unwrap_or_default()])
            }
            (Some("links"), "link") => {
                self.file.edges.begin_row(line);
                self.modules = 0;
            }
            (_, "addModule") => self.modules += 1,
            _ => {}
        }
        self.open.push(name.into());
        Ok(())
    }

    fn end(&mut self, text: &str) {
        let path: Vec<&str> = self.open.iter().skip(2).take(6).map(String::as_str).collect();
        let (nodes, edges) = (&mut self.file.nodes, &mut self.file.edges);
        match path[..] {
            ["nodes", "node", "coordinates", axis] => nodes.push_named(axis, text),
            ["links", "link", "source"] => edges.push(0, text),
            ["links", "link", "target"] => edges.push(1, text),
            ["links", "link", "routingCost"] => edges.push_named("cost", text),
            ["links", "link", "setupCost"] => edges.push_named("setup_cost", text),
            ["links", "link", "preInstalledModule", "capacity"] => edges.push_named("capacity", text),
            ["links", "link", "preInstalledModule", "cost"] => edges.push_named("capacity_cost", text),
            ["links", "link", _, "addModule", what] if self.modules == 1 => {
                edges.push_named(&format!("module_{what}"), text)
            }
            // As in the native format, what a link leaves out is 0.
            ["links", "link"] => {
                for column in 2..6 {
                    if edges.cell(edges.row_count() - 1, column).is_empty() {
                        edges.push(column, "0");
                    }
                }
            }
            _ => {}
        }
        self.open.pop();
    }
}
