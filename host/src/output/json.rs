//! JSON with one path, edge or row of pixels to a line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// Containers nested deeper than this stay on one line, as do those inside an array.
const MAX_SPREAD_DEPTH: usize = 3;

pub(crate) fn write(out: &mut dyn Write, document: &impl Serialize) -> io::Result<()> {
    // A buffer of a known type saves a dynamic call for every pixel.
    let mut out = io::BufWriter::new(out);
    document.serialize(&mut Serializer::with_formatter(&mut out, RowPerLine::default()))?;
    writeln!(out).and_then(|()| out.flush())
}

#[derive(Default)]
struct RowPerLine {
    open: Vec<Container>,
}

struct Container {
    is_array: bool,
    is_spread: bool,
    is_empty: bool,
}

impl RowPerLine {
    fn begin<W: Write + ?Sized>(&mut self, out: &mut W, bracket: u8) -> io::Result<()> {
        let in_spread_object = self.open.last().is_none_or(|parent| parent.is_spread && !parent.is_array);
        let is_spread = in_spread_object && self.open.len() < MAX_SPREAD_DEPTH;
        self.open.push(Container { is_array: bracket == b'[', is_spread, is_empty: true });
        out.write_all(&[bracket])
    }

    fn item<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        let Some(container) = self.open.last_mut() else { return Ok(()) };
        match (std::mem::take(&mut container.is_empty), container.is_spread) {
            (true, false) => Ok(()),
            (false, false) => out.write_all(b", "),
            (true, true) => self.new_line(out),
            (false, true) => out.write_all(b",").and_then(|()| self.new_line(out)),
        }
    }

    fn end<W: Write + ?Sized>(&mut self, out: &mut W, bracket: u8) -> io::Result<()> {
        if self.open.pop().is_some_and(|container| container.is_spread && !container.is_empty) {
            self.new_line(out)?;
        }
        out.write_all(&[bracket])
    }

    fn new_line<W: Write + ?Sized>(&self, out: &mut W) -> io::Result<()> {
        write!(out, "\n{:indent$}", "", indent = 2 * self.open.len())
    }
}

impl Formatter for RowPerLine {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, b'[')
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, _first: bool) -> io::Result<()> {
        self.item(out)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b']')
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, b'{')
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, _first: bool) -> io::Result<()> {
        self.item(out)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b'}')
    }
}
