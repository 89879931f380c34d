//! A Newick tree as a table of edges: `u` is the parent, `v` the child. Nothing here recurses.

use std::borrow::Cow;

use lconvex_sdk::{Error, Result};
use rustc_hash::FxHashMap;

use super::sheet::Sheet;
use crate::formats::text::invalid_at;

#[derive(Default)]
pub(super) struct Vertex<'a> {
    parent: Option<usize>,
    pub label: Cow<'a, str>,
    length: &'a str,
    pub is_inner: bool,
    line: u32,
}

/// Neighbour joining leaves small negative lengths. Past this share of the longest branch, one is a mistake.
const MAX_NEGATIVE_SHARE: f64 = 0.25;

pub(super) fn parse(text: &str, source: &str) -> Result<Sheet> {
    let mut scanner = Scanner::new(text, source);
    let vertices = scanner.tree()?;
    if !scanner.is_at_end()? {
        return Err(scanner.invalid("a second tree begins here; keep one tree in the file"));
    }
    edges(&vertices, source)
}

pub(super) fn edges(vertices: &[Vertex], source: &str) -> Result<Sheet> {
    let names = unique_names(vertices, source)?;
    let mut sheet = Sheet::new(source, &["u", "v", "length"]);
    let lengths = || vertices[1..].iter().filter_map(|vertex| vertex.length.parse::<f64>().ok());
    let least_allowed = -MAX_NEGATIVE_SHARE * lengths().fold(0.0, f64::max);
    let is_slightly_negative = |length: &f64| (least_allowed..0.0).contains(length);
    if let Some(least) = lengths().filter(is_slightly_negative).reduce(f64::min) {
        let count = lengths().filter(is_slightly_negative).count();
        sheet.note(format_args!("negative branch lengths were taken as 0: {count}, down to {least:?}"));
    }
    let mut size = 0;
    for (vertex, name) in vertices.iter().zip(&names) {
        let Some(parent) = vertex.parent else { continue };
        size += names[parent].len() + name.len() + vertex.length.len();
        if size > u32::MAX as usize {
            return Err(invalid_at(source, vertex.line, "the tree's edges are past the limit of 4 GiB"));
        }
        let is_zeroed = vertex.length.starts_with('-')
            && vertex.length.parse().is_ok_and(|length| is_slightly_negative(&length));
        sheet.push_row(vertex.line, &[&names[parent], name, if is_zeroed { "0" } else { vertex.length }]);
    }
    Ok(sheet)
}

/// Leaves keep their labels. Inner labels are often support values, and are kept only where unique.
/// Every other vertex is called `#N`, by its place in the file.
fn unique_names<'a>(vertices: &'a [Vertex], source: &str) -> Result<Vec<Cow<'a, str>>> {
    let mut uses = FxHashMap::<&str, (usize, bool)>::default();
    for vertex in vertices.iter().filter(|vertex| !vertex.label.is_empty()) {
        let (count, on_leaf) = uses.entry(&vertex.label).or_default();
        if *on_leaf && !vertex.is_inner {
            return Err(invalid_at(
                source,
                vertex.line,
                format_args!("two leaves are called {:?}", vertex.label),
            ));
        }
        (*count, *on_leaf) = (*count + 1, *on_leaf || !vertex.is_inner);
    }
    let name = |(index, vertex): (usize, &'a Vertex)| match uses.get(&*vertex.label) {
        Some(&(count, _)) if count == 1 || !vertex.is_inner => Cow::Borrowed(&*vertex.label),
        _ => {
            let mut name = format!("#{index}");
            while uses.contains_key(name.as_str()) {
                name.insert(0, '#');
            }
            name.into()
        }
    };
    Ok(vertices.iter().enumerate().map(name).collect())
}

pub(super) struct Scanner<'a> {
    rest: &'a str,
    source: &'a str,
    line: u32,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, source: &'a str) -> Self {
        Self { rest: text, source, line: 1 }
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        self.skip_space().map(|()| self.rest.is_empty())
    }

    /// A word of a NEXUS command, unless punctuation comes next.
    pub fn word(&mut self) -> Result<Option<Cow<'a, str>>> {
        self.skip_space()?;
        if self.rest.starts_with('\'') {
            return self.quoted().map(Some);
        }
        let end =
            self.rest.find(|c: char| c.is_whitespace() || "[,;=".contains(c)).unwrap_or(self.rest.len());
        Ok((end > 0).then(|| self.take(end).into()))
    }

    /// The vertices up to and with the next `;`, each after its parent.
    pub fn tree(&mut self) -> Result<Vec<Vertex<'a>>> {
        let (mut vertices, mut current) = (vec![Vertex::default()], 0);
        let mut may_open = true;
        loop {
            let mut parent = Some(current);
            if !(may_open && self.eat('(')?) {
                self.describe(&mut vertices[current])?;
                parent = vertices[current].parent;
                let Some(above) = parent else { break };
                if self.eat(')')? {
                    (current, may_open) = (above, false);
                    continue;
                }
                if !self.eat(',')? {
                    return Err(self.unexpected("`,` or `)`"));
                }
            }
            vertices[current].is_inner |= parent == Some(current);
            (current, may_open) = (vertices.len(), true);
            vertices.push(Vertex { parent, ..Vertex::default() });
        }
        if !self.eat(';')? && !self.is_at_end()? {
            return Err(self.unexpected("`;`"));
        }
        if vertices.len() == 1 {
            return Err(self.invalid("the tree has no edges; Newick looks like `(a:1,b:2);`"));
        }
        Ok(vertices)
    }

    fn describe(&mut self, vertex: &mut Vertex<'a>) -> Result<()> {
        self.skip_space()?;
        vertex.line = self.line;
        // An apostrophe quotes only at the start of a label; published names hold bare ones.
        vertex.label = if self.rest.starts_with('\'') { self.quoted()? } else { self.bare().into() };
        if self.eat(':')? {
            self.skip_space()?;
            vertex.length = self.bare();
        }
        Ok(())
    }

    fn bare(&mut self) -> &'a str {
        let end = self.rest.find(['(', ')', '[', ',', ':', ';', '\n']).unwrap_or(self.rest.len());
        self.take(end).trim_end()
    }

    fn quoted(&mut self) -> Result<Cow<'a, str>> {
        let mut end = 1;
        loop {
            end += 1 + self.rest[end..].find('\'').ok_or_else(|| self.invalid("a quote is never closed"))?;
            if !self.rest[end..].starts_with('\'') {
                return Ok(self.take(end)[1..end - 1].replace("''", "'").into());
            }
            end += 1;
        }
    }

    fn skip_space(&mut self) -> Result<()> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('[') {
                return Ok(());
            }
            let mut depth = 0;
            let end = self.rest.bytes().position(|byte| {
                depth += i64::from(byte == b'[') - i64::from(byte == b']');
                depth == 0
            });
            self.take(1 + end.ok_or_else(|| self.invalid("a comment is never closed"))?);
        }
    }

    pub fn eat(&mut self, mark: char) -> Result<bool> {
        self.skip_space()?;
        Ok(self.rest.starts_with(mark) && !self.take(1).is_empty())
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count() as u32;
        taken
    }

    pub fn invalid(&self, cause: impl std::fmt::Display) -> Error {
        invalid_at(self.source, self.line, cause)
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let excerpt: String = self.rest.chars().take(24).collect();
        let found = if excerpt.is_empty() { "the end of the file".into() } else { format!("{excerpt:?}") };
        self.invalid(format_args!("not a Newick tree: expected {expected}, found {found}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TREE: &str =
        "[&R] (('it''s':1.5,witches'-broom:0)90:2[a [nested] note],\n(a_b,)90:1E-3,(d)only):0.0;\n";

    #[test]
    fn reads_labels_as_they_are_published() {
        let sheet = parse(TREE, "t.nwk").unwrap();
        let row = |row| sheet.cells(row).map(|(_, cell)| cell).collect::<Vec<_>>().join(" ");
        let rows: Vec<String> = (0..sheet.row_count()).map(row).collect();
        let expected = [
            "#0 #1 2",
            "#1 it's 1.5",
            "#1 witches'-broom 0",
            "#0 #4 1E-3",
            "#4 a_b",
            "#4 #6",
            "#0 only",
            "only d",
        ];
        assert_eq!(rows, expected);
        assert_eq!(sheet.line(4), 2);
    }

    #[test]
    fn a_path_of_a_million_vertices_needs_no_stack() {
        let text = format!("{}a{};", "(".repeat(1_000_000), ")".repeat(1_000_000));
        assert_eq!(parse(&text, "deep.nwk").unwrap().row_count(), 1_000_000);
    }

    #[test]
    fn refuses_what_is_not_one_tree() {
        for (text, cause) in
            [("(a,b);(a,b);", "second tree"), ("(a,(b,a));", "two leaves"), ("((a,b);", "`)`")]
        {
            assert!(parse(text, "t.nwk").unwrap_err().to_string().contains(cause), "{text}");
        }
        crate::formats::mutation::assert_survives(TREE, parse);
    }
}
