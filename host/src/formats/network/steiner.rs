//! The line formats of benchmark libraries: SteinLib and PACE for Steiner trees, DIMACS for maximum flow.

use lconvex_sdk::{Error, Result};

use super::file::NetworkFile;
use crate::formats::text::invalid_at;

/// A count that the file states, to be compared with what follows.
#[derive(Clone, Copy)]
struct Stated {
    count: u64,
    line: u32,
}

struct Builder<'a> {
    source: &'a str,
    line: u32,
    file: NetworkFile,
    node_count: Option<Stated>,
    edge_count: Option<Stated>,
    terminal_count: Option<Stated>,
}

impl<'a> Builder<'a> {
    fn new(source: &'a str, weight: &str) -> Self {
        let mut file = NetworkFile::with_attributes(source);
        file.edges.column(weight);
        file.nodes.column("x");
        file.nodes.column("y");
        Self { source, line: 0, file, node_count: None, edge_count: None, terminal_count: None }
    }

    fn invalid(&self, cause: impl std::fmt::Display) -> Error {
        invalid_at(self.source, self.line, cause)
    }

    fn stated(&self, word: &str) -> Result<Option<Stated>> {
        let count = word.parse().map_err(|_| self.invalid(format_args!("{word:?} is not a count")))?;
        Ok(Some(Stated { count, line: self.line }))
    }

    fn node<'w>(&self, word: &'w str) -> Result<&'w str> {
        let last = self.node_count.map_or(u64::MAX, |stated| stated.count);
        match word.parse::<u64>() {
            Ok(0) => Ok("0"),
            Ok(number) if number <= last => Ok(word.trim_start_matches(['+', '0'])),
            Ok(_) => Err(self.invalid(format_args!("there is no node {word}: the file states {last} nodes"))),
            Err(_) => Err(self.invalid(format_args!("{word:?} is not a node number"))),
        }
    }

    fn edge(&mut self, u: &str, v: &str, weight: &str, is_arc: bool) -> Result<()> {
        self.file.is_arc.push(is_arc);
        let cells = [self.node(u)?, self.node(v)?, weight];
        self.file.edges.push_row(self.line, &cells);
        Ok(())
    }

    fn terminal(&mut self, node: &str) -> Result<()> {
        let node = self.node(node)?;
        self.file.terminals.push_row(self.line, &[node]);
        Ok(())
    }

    fn finish(self) -> Result<NetworkFile> {
        let lists = [
            ("edges", self.edge_count, &self.file.edges),
            ("terminals", self.terminal_count, &self.file.terminals),
        ];
        for (what, stated, sheet) in lists {
            if let Some(Stated { count, line }) =
                stated.filter(|stated| stated.count != sheet.row_count() as u64)
            {
                let cause = format_args!("the file states {count} {what} but lists {}", sheet.row_count());
                return Err(invalid_at(self.source, line, cause));
            }
        }
        Ok(self.file)
    }
}

/// Reads SteinLib's `.stp` and PACE's `.gr`. Sections other than the graph, the terminals and the
/// coordinates are skipped.
pub(super) fn parse_steinlib(text: &str, source: &str) -> Result<NetworkFile> {
    let mut builder = Builder::new(source, "cost");
    let (mut section, mut words) = (String::new(), Vec::new());
    let text = text.to_ascii_lowercase();
    for line in text.lines() {
        builder.line += 1;
        words.clear();
        words.extend(line.split_whitespace().take_while(|word| !word.starts_with('#')));
        match (section.as_str(), words.as_slice()) {
            (_, ["section", name, ..]) => section = (*name).into(),
            (_, ["end"]) => section.clear(),
            (_, ["eof"]) => break,
            ("graph", ["nodes", count]) => builder.node_count = builder.stated(count)?,
            ("graph", ["edges" | "arcs", count]) => builder.edge_count = builder.stated(count)?,
            ("graph", [letter @ ("e" | "a"), u, v, weight]) => builder.edge(u, v, weight, *letter == "a")?,
            ("terminals", ["terminals", count]) => builder.terminal_count = builder.stated(count)?,
            ("terminals", ["t", node] | ["tp", node, _]) => builder.terminal(node)?,
            ("coordinates", ["dd" | "ddd", node, x, y, ..]) => {
                let node = builder.node(node)?;
                builder.file.nodes.push_row(builder.line, &[node, x, y]);
            }
            (_, [] | ["c" | "root" | "rootp" | "obstacles", ..]) => {}
            ("graph", _) => return Err(builder.invalid("expected an edge, as in `E 1 2 7`")),
            ("terminals", _) => return Err(builder.invalid("expected a terminal, as in `T 1`")),
            ("", ["e" | "a" | "t", ..]) => return Err(builder.invalid("this line is outside every SECTION")),
            _ => {}
        }
    }
    builder.finish()
}

/// Reads DIMACS maximum-flow files, whose source and sink become terminals, and shortest-path files.
pub(super) fn parse_dimacs(text: &str, source: &str) -> Result<NetworkFile> {
    let gives_lengths = text.lines().any(|line| line.split_whitespace().take(2).eq(["p", "sp"]));
    let mut builder = Builder::new(source, if gives_lengths { "cost" } else { "capacity" });
    let mut words = Vec::new();
    for line in text.lines() {
        builder.line += 1;
        words.clear();
        words.extend(line.split_whitespace());
        match words.as_slice() {
            ["p", "max" | "sp", nodes, arcs] => {
                (builder.node_count, builder.edge_count) = (builder.stated(nodes)?, builder.stated(arcs)?);
            }
            ["n", node, "s" | "t"] => builder.terminal(node)?,
            ["a", u, v, weight] => builder.edge(u, v, weight, true)?,
            [] => {}
            [comment, ..] if comment.starts_with('c') => {}
            _ => return Err(builder.invalid("expected `p max NODES ARCS`, `n NODE s`, or `a U V CAPACITY`")),
        }
    }
    builder.finish()
}
