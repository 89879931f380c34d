//! A plugin's section of the config, with its tables already read.

use std::fmt::Display;

use abi_stable::StableAbi;
use abi_stable::std_types::{RString, RVec};

use crate::{Decimal, Error, Result};

/// The values of the keys that a plugin declared in its [`Description`](crate::Description).
///
/// ```
/// use lconvex_sdk::Options;
///
/// let options = Options::default().with_text("rank", "2").with_list("star", ["a", "b"]);
/// assert_eq!(options.integer("rank")?, Some(2));
/// assert_eq!(options.list("star"), Some(vec!["a", "b"]));
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
#[repr(C)]
#[derive(Clone, Debug, Default, StableAbi)]
pub struct Options {
    section: RString,
    entries: RVec<Entry>,
}

#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
struct Entry {
    key: RString,
    place: RString,
    value: Value,
}

#[repr(u8)]
#[derive(Clone, Debug, StableAbi)]
enum Value {
    Text(RString),
    List(RVec<RString>),
    Table(Table),
}

impl Options {
    /// No keys yet. `section` is where errors point when they are about a key that is absent.
    #[doc(hidden)]
    pub fn new(section: &str) -> Self {
        Self { section: section.into(), entries: RVec::new() }
    }

    /// Sets a text, a word, a number or a flag.
    pub fn with_text(self, key: &str, text: impl Display) -> Self {
        self.with(key, Value::Text(text.to_string().into()))
    }

    /// Sets a list.
    pub fn with_list(self, key: &str, items: impl IntoIterator<Item: Display>) -> Self {
        self.with(key, Value::List(items.into_iter().map(|item| item.to_string().into()).collect()))
    }

    /// Sets a table.
    pub fn with_table(self, key: &str, table: Table) -> Self {
        self.with(key, Value::Table(table))
    }

    /// Says where the key set last was written, for errors.
    #[doc(hidden)]
    pub fn written_at(mut self, place: impl Display) -> Self {
        if let Some(entry) = self.entries.last_mut() {
            entry.place = place.to_string().into();
        }
        self
    }

    fn with(mut self, key: &str, value: Value) -> Self {
        self.entries.retain(|entry| entry.key != key);
        self.entries.push(Entry { key: key.into(), place: key.into(), value });
        self
    }

    fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.key.as_str())
    }

    /// Whether the key has a value of any kind.
    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    /// The key's text or word.
    pub fn text(&self, key: &str) -> Option<&str> {
        if let Value::Text(text) = &self.entry(key)?.value { Some(text) } else { None }
    }

    /// The key's whole number.
    pub fn integer(&self, key: &str) -> Result<Option<i128>> {
        let parse = |text: &str| {
            text.parse().map_err(|_| self.invalid(key, format!("{text:?} is not a whole number")))
        };
        self.text(key).map(parse).transpose()
    }

    /// The key's truth value.
    pub fn flag(&self, key: &str) -> Option<bool> {
        self.text(key).map(|text| text == "true")
    }

    /// The key's list.
    pub fn list(&self, key: &str) -> Option<Vec<&str>> {
        let Value::List(items) = &self.entry(key)?.value else { return None };
        Some(items.iter().map(RString::as_str).collect())
    }

    /// The key's table.
    pub fn table(&self, key: &str) -> Option<&Table> {
        if let Value::Table(table) = &self.entry(key)?.value { Some(table) } else { None }
    }

    /// An error that points at the key, or at the section if the key is absent.
    pub fn invalid(&self, key: &str, cause: impl Display) -> Error {
        let place = self.entry(key).map_or(&self.section, |entry| &entry.place);
        if place.is_empty() { Error::invalid(cause) } else { Error::invalid(cause).at(place) }
    }
}

/// Rows of text that remember where they were written.
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
pub struct Table {
    source: RString,
    width: usize,
    lines: RVec<u32>,
    text: RString,
    cell_ends: RVec<usize>,
}

impl Table {
    /// An empty table of `width` columns, from the file called `source`.
    pub fn new(source: &str, width: usize) -> Self {
        Self {
            source: source.into(),
            width,
            lines: RVec::new(),
            text: RString::new(),
            cell_ends: vec![0].into(),
        }
    }

    /// A table for [`SettingKind::edges`](crate::SettingKind::edges), every length being 1.
    pub fn of_edges(edges: impl IntoIterator<Item = (impl Display, impl Display)>) -> Self {
        let mut table = Self::new("edges", 3);
        for (line, (u, v)) in (1..).zip(edges) {
            table.push(line, &[u.to_string(), v.to_string(), "1".into()]);
        }
        table
    }

    /// Appends the row written on `line`. Missing cells are empty.
    pub fn push(&mut self, line: u32, cells: &[impl AsRef<str>]) {
        self.lines.push(line);
        for column in 0..self.width {
            self.text.push_str(cells.get(column).map_or("", AsRef::as_ref));
            self.cell_ends.push(self.text.len());
        }
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.lines.len()
    }

    /// One cell; both indices count from 0. Panics if the table has no such cell.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        assert!(column < self.width, "a table of {} columns has no column {column}", self.width);
        let index = row * self.width + column;
        &self.text.as_str()[self.cell_ends[index]..self.cell_ends[index + 1]]
    }

    /// One cell as a number.
    pub fn number(&self, row: usize, column: usize) -> Result<Decimal> {
        self.cell(row, column).parse().map_err(|cause| self.invalid(row, cause))
    }

    /// A column of numbers that must not be negative, as whole multiples of 10^−places, and those places.
    ///
    /// Their total is below 2¹²⁵, so that path lengths can be summed without further checks.
    pub fn lengths(&self, column: usize) -> Result<(Vec<i128>, u32)> {
        const REMEDY: &str = "round them with problem.decimals, or state them in a larger unit";
        let numbers =
            (0..self.row_count()).map(|row| self.number(row, column)).collect::<Result<Vec<_>>>()?;
        let places = numbers.iter().map(|number| number.places()).max().unwrap_or(0);
        let (mut lengths, mut room) = (Vec::with_capacity(numbers.len()), i128::MAX / 4);
        for (row, number) in numbers.into_iter().enumerate() {
            if number.is_negative() {
                return Err(self.invalid(row, format_args!("the length {number} is negative")));
            }
            let Some(length) = number.scaled(places).filter(|&length| length < room) else {
                let cause = format!("lengths with {places} decimals do not fit 128-bit arithmetic; {REMEDY}");
                return Err(self.invalid(row, cause));
            };
            room -= length;
            lengths.push(length);
        }
        Ok((lengths, places))
    }

    /// An error that names the row's file and line.
    pub fn invalid(&self, row: usize, cause: impl Display) -> Error {
        Error::invalid(cause).at(format_args!("{}:{}", self.source, self.lines[row]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "no column 3")]
    fn a_column_past_the_last_is_not_the_next_row() {
        Table::of_edges([("a", "b"), ("b", "c")]).cell(0, 3);
    }

    #[test]
    fn lengths_share_a_unit_and_their_total_is_bounded() {
        let lengths = |cells: [&str; 2]| {
            let mut table = Table::new("t.csv", 1);
            (2..).zip(cells).for_each(|(line, cell)| table.push(line, &[cell]));
            table.lengths(0).map_err(|error| error.to_string())
        };
        assert_eq!(lengths(["1.5", "0.25"]), Ok((vec![150, 25], 2)));
        assert!(lengths(["1", "-1"]).unwrap_err().starts_with("t.csv:3: the length -1 is negative"));
        assert!(lengths(["3e37", "3e37"]).unwrap_err().starts_with("t.csv:3: lengths with 0 decimals"));
    }
}
