//! GraphML. The data of nodes and edges become columns.

use lconvex_sdk::{Error, Result};
use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::file::NetworkFile;
use super::xml::{self, Visitor, attribute};
use crate::formats::table::Sheet;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Node,
    Edge,
}

/// The columns that a `<key>` declares.
#[derive(Clone, Copy)]
struct Key {
    node: Option<usize>,
    edge: Option<usize>,
}

/// An element that is open.
#[derive(Clone, Copy)]
enum Element {
    /// A node or an edge, and its row.
    Item(Owner, usize),
    Key(Key),
    Default(Key),
    Data(Owner, usize),
    Graph,
    /// The text that yEd shows on a node.
    Label,
    Other,
}

#[derive(Default)]
struct Parser {
    file: NetworkFile,
    keys: FxHashMap<String, Key>,
    open: Vec<Element>,
    /// For each open graph, whether its edges are arcs by default.
    directed: Vec<bool>,
    has_graph: bool,
    /// Whether the data of a node are open.
    in_node_data: bool,
    line: u32,
}

pub(super) fn parse(text: &str, source: &str) -> Result<NetworkFile> {
    let file = NetworkFile { pairs_arcs: true, ..NetworkFile::with_attributes(source) };
    let mut parser = Parser { file, ..Parser::default() };
    xml::visit(text, source, &mut parser)?;
    parser.file.with_declared_ends()
}

impl Visitor for Parser {
    fn start(&mut self, tag: &BytesStart, line: u32) -> Result<()> {
        self.line = line;
        self.element(tag).map(|element| self.open.push(element))
    }

    fn end(&mut self, text: &str) {
        match self.open.pop() {
            Some(Element::Data(owner, column)) => {
                self.in_node_data = false;
                self.sheet(owner).push(column, text);
            }
            Some(Element::Default(key)) => {
                self.file.nodes.defaults.extend(key.node.map(|column| (column, text.into())));
                self.file.edges.defaults.extend(key.edge.map(|column| (column, text.into())));
            }
            Some(Element::Graph) => _ = self.directed.pop(),
            Some(Element::Label) => self.draw("label", text),
            _ => {}
        }
    }
}

impl Parser {
    fn sheet(&mut self, owner: Owner) -> &mut Sheet {
        if owner == Owner::Node { &mut self.file.nodes } else { &mut self.file.edges }
    }

    /// Takes a value from yEd's drawing of the last node, unless it has one: a group is drawn open and closed.
    fn draw(&mut self, heading: &str, value: &str) {
        let nodes = &mut self.file.nodes;
        let column = nodes.column(heading);
        if nodes.cell(nodes.row_count() - 1, column).is_empty() {
            nodes.push(column, value);
        }
    }

    fn element(&mut self, tag: &BytesStart) -> Result<Element> {
        let inherited = self.directed.last() == Some(&true);
        Ok(match (tag.local_name().into_inner(), self.open.last().copied()) {
            (root, None) if !root.eq_ignore_ascii_case("graphml") => {
                return Err(Error::invalid(format_args!(
                    "the XML is neither GraphML nor SNDlib: it begins with {root:?}"
                )));
            }
            ("key", _) => Element::Key(self.declare(tag)?),
            ("default", Some(Element::Key(key))) => Element::Default(key),
            ("graph", _) if self.open.len() == 1 && std::mem::replace(&mut self.has_graph, true) => {
                return Err(Error::invalid("a second graph begins here"));
            }
            ("graph", _) => {
                self.directed
                    .push(attribute(tag, "edgedefault")?.map_or(inherited, |word| word == "directed"));
                Element::Graph
            }
            ("hyperedge", _) => return Err(Error::invalid("a hyperedge is no edge of a network")),
            ("node", _) => self.item(tag, Owner::Node, &["id"])?,
            ("edge", _) => {
                let directed = attribute(tag, "directed")?;
                self.file.is_arc.push(directed.map_or(inherited, |word| word == "true" || word == "1"));
                self.item(tag, Owner::Edge, &["source", "target"])?
            }
            ("data", Some(Element::Item(owner, row))) => {
                if row + 1 != self.sheet(owner).row_count() {
                    return Err(Error::invalid("a node's data must come before the graph nested in it"));
                }
                self.in_node_data = owner == Owner::Node;
                let id = attribute(tag, "key")?.unwrap_or_default();
                let key =
                    self.keys.get(&*id).map(|key| if owner == Owner::Node { key.node } else { key.edge });
                Element::Data(owner, key.flatten().unwrap_or_else(|| self.sheet(owner).column(&id)))
            }
            ("NodeLabel", _) if self.in_node_data => Element::Label,
            ("Geometry", _) if self.in_node_data => {
                for axis in ["x", "y"] {
                    self.draw(axis, &attribute(tag, axis)?.unwrap_or_default());
                }
                Element::Other
            }
            _ => Element::Other,
        })
    }

    fn declare(&mut self, tag: &BytesStart) -> Result<Key> {
        let id = attribute(tag, "id")?.unwrap_or_default();
        let heading = attribute(tag, "attr.name")?.unwrap_or_else(|| id.clone());
        let scope = attribute(tag, "for")?.unwrap_or("all".into());
        let mut column =
            |owner, word| (scope == word || scope == "all").then(|| self.sheet(owner).column(&heading));
        let key = Key { node: column(Owner::Node, "node"), edge: column(Owner::Edge, "edge") };
        self.keys.insert(id.into_owned(), key);
        Ok(key)
    }

    /// Begins a row whose first columns are these attributes.
    fn item(&mut self, tag: &BytesStart, owner: Owner, attributes: &[&str]) -> Result<Element> {
        let line = self.line;
        let sheet = self.sheet(owner);
        sheet.begin_row(line);
        for (column, name) in attributes.iter().enumerate() {
            sheet.push(column, &attribute(tag, name)?.unwrap_or_default());
        }
        Ok(Element::Item(owner, sheet.row_count() - 1))
    }
}
