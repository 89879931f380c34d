//! GraphML. The data of nodes and edges become columns. No DTD is read, and no entity of one is expanded.

use std::borrow::Cow;

use lconvex_sdk::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::file::{ARCS_NOTE, NetworkFile};
use crate::formats::table::Sheet;
use crate::formats::text::invalid_at;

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
    Other,
}

struct Parser {
    file: NetworkFile,
    keys: FxHashMap<String, Key>,
    open: Vec<Element>,
    text: String,
    has_graph: bool,
    line: u32,
}

pub(super) fn parse(text: &str, source: &str) -> Result<NetworkFile> {
    let mut parser = Parser {
        file: NetworkFile::with_attributes(source),
        keys: FxHashMap::default(),
        open: Vec::new(),
        text: String::new(),
        has_graph: false,
        line: 1,
    };
    let (mut reader, mut counted) = (Reader::from_str(text), 0);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        parser.line +=
            text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count() as u32;
        counted = position;
        let outcome = match reader.read_event() {
            Ok(Event::Eof) if parser.open.is_empty() => return parser.file.with_declared_ends(),
            Ok(Event::Eof) => Err(Error::invalid("the file ends inside an element")),
            Ok(event) => parser.handle(event),
            Err(cause) => Err(malformed(cause)),
        };
        outcome.map_err(|cause| invalid_at(source, parser.line, cause))?;
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!("not valid XML: {cause}"))
}

fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>> {
    let found = tag.try_get_attribute(name).map_err(malformed)?;
    found.map(|found| found.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)).transpose()
}

impl Parser {
    fn sheet(&mut self, owner: Owner) -> &mut Sheet {
        if owner == Owner::Node { &mut self.file.nodes } else { &mut self.file.edges }
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(tag) => {
                let element = self.start(&tag)?;
                self.open.push(element);
                self.text.clear();
            }
            Event::End(_) => self.end(),
            Event::Text(text) => self.text.push_str(&text),
            Event::CData(text) => self.text.push_str(&text),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                self.text.push_str(&quick_xml::escape::unescape(&reference).map_err(malformed)?);
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: &BytesStart) -> Result<Element> {
        let says = |name, value| attribute(tag, name).map(|found| found.as_deref() == Some(value));
        if says("edgedefault", "directed")? || says("directed", "true")? {
            self.file.notes = vec![ARCS_NOTE.into()];
        }
        Ok(match (tag.local_name().into_inner(), self.open.last().copied()) {
            ("key", _) => Element::Key(self.declare(tag)?),
            ("default", Some(Element::Key(key))) => Element::Default(key),
            ("graph", _) if self.open.len() == 1 && std::mem::replace(&mut self.has_graph, true) => {
                return Err(Error::invalid("a second graph begins here"));
            }
            ("hyperedge", _) => return Err(Error::invalid("a hyperedge is no edge of a network")),
            ("node", _) => self.item(tag, Owner::Node, &["id"])?,
            ("edge", _) => self.item(tag, Owner::Edge, &["source", "target"])?,
            ("data", Some(Element::Item(owner, row))) => {
                if row + 1 != self.sheet(owner).row_count() {
                    return Err(Error::invalid("a node's data must come before the graph nested in it"));
                }
                let id = attribute(tag, "key")?.unwrap_or_default();
                let key =
                    self.keys.get(&*id).map(|key| if owner == Owner::Node { key.node } else { key.edge });
                Element::Data(owner, key.flatten().unwrap_or_else(|| self.sheet(owner).column(&id)))
            }
            // yEd keeps a node's position here.
            ("Geometry", _) if self.file.nodes.row_count() > 0 && self.file.edges.row_count() == 0 => {
                for axis in ["x", "y"] {
                    self.file.nodes.push_named(axis, &attribute(tag, axis)?.unwrap_or_default());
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

    fn end(&mut self) {
        let text = std::mem::take(&mut self.text);
        match self.open.pop() {
            Some(Element::Data(owner, column)) => self.sheet(owner).push(column, text.trim()),
            Some(Element::Default(key)) => {
                self.file.nodes.defaults.extend(key.node.map(|column| (column, text.trim().into())));
                self.file.edges.defaults.extend(key.edge.map(|column| (column, text.trim().into())));
            }
            _ => {}
        }
    }
}
