//! Rows of text under headings, as any format gives them.

use std::fmt::{Display, Write};

use lconvex_sdk::{Error, Result};
use rustc_hash::FxHashMap;

use crate::formats::text::{composed, invalid_at};

/// How a sheet writes its numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Notation {
    /// With a decimal point, as its format prescribes.
    #[default]
    Fixed,
    /// As a spreadsheet saved them, in the user's locale.
    Spreadsheet,
    /// Likewise, between semicolons, which hint that a point may group thousands.
    Semicolons,
}

/// A table before its columns are chosen. Rows are sparse, since attributes of a graph file are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sheet {
    pub source: String,
    pub(super) notation: Notation,
    /// The line of the header, in formats that have one.
    pub header_line: Option<u32>,
    /// Whether the rows were written in a config.
    pub is_inline: bool,
    /// Where inline rows begin.
    pub first_line: Option<u32>,
    /// What the file itself gives a column where a row has nothing.
    pub defaults: Vec<(usize, String)>,
    /// How many of the first headings the format prescribes. `columns` cannot replace those.
    pub fixed_headings: usize,
    /// What the user should know about how it was read.
    pub notes: Vec<String>,
    headings: Vec<String>,
    columns: FxHashMap<String, usize>,
    text: String,
    cells: Vec<Cell>,
    rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    column: u32,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    line: u32,
    first_cell: u32,
}

impl Sheet {
    pub fn new(source: &str, headings: &[&str]) -> Self {
        let mut sheet = Self { source: source.into(), ..Self::default() };
        for heading in headings {
            sheet.columns.insert((*heading).into(), sheet.headings.len());
            sheet.headings.push((*heading).into());
        }
        sheet
    }

    /// A sheet whose format prescribes these columns. An attribute of the same name is another column.
    pub fn with_fixed(source: &str, headings: &[&str]) -> Self {
        Self { fixed_headings: headings.len(), columns: FxHashMap::default(), ..Self::new(source, headings) }
    }

    /// A sheet under a header. R's `write.table` leaves its first column, of row names, without a heading.
    pub(super) fn headed(source: &str, line: u32, headings: &[&str], has_row_names: bool) -> Self {
        let mut sheet = Self::new(source, &[&[""][..usize::from(has_row_names)], headings].concat());
        if has_row_names {
            sheet.note("the first column has no heading, and is taken for R's row names");
        }
        Self { header_line: Some(line), ..sheet }
    }

    /// A table in memory; its rows count as lines from 1.
    pub fn from_rows(
        source: &str,
        headings: &[&str],
        rows: impl IntoIterator<Item: IntoIterator<Item: Display>>,
    ) -> Result<Self> {
        let (mut sheet, mut text) = (Self::new(source, headings), String::new());
        for (line, row) in (1..).zip(rows) {
            sheet.begin_row(line);
            for (column, cell) in row.into_iter().enumerate() {
                text.clear();
                write!(text, "{cell}").map_err(Error::failed)?;
                if column >= headings.len() {
                    return Err(invalid_at(source, line, "the row has more cells than there are headings"));
                }
                if sheet.text.len() + text.len() > u32::MAX as usize {
                    return Err(invalid_at(source, line, "the table is larger than the limit of 4 GiB"));
                }
                sheet.push(column, &composed(&text));
            }
        }
        Ok(sheet)
    }

    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    pub fn note(&mut self, note: impl Display) {
        self.notes.push(format!("{}: {note}", self.source));
    }

    pub fn rename(&mut self, column: usize, heading: &str) {
        self.columns.remove(&std::mem::replace(&mut self.headings[column], heading.into()));
        self.columns.insert(heading.into(), column);
    }

    /// Replaces cells of the fixed columns.
    pub fn replace_fixed<'a>(&mut self, replacement: impl Fn(&str) -> Option<&'a str>) -> Result<()> {
        for cell in self.cells.iter_mut().filter(|cell| (cell.column as usize) < self.fixed_headings) {
            let Some(text) = replacement(&self.text[cell.start as usize..cell.end as usize]) else {
                continue;
            };
            let too_large =
                |_| Error::invalid("the table is larger than the limit of 4 GiB").at(&self.source);
            cell.end = u32::try_from(self.text.len() + text.len()).map_err(too_large)?;
            cell.start = self.text.len() as u32;
            self.text.push_str(text);
        }
        Ok(())
    }

    pub fn begin_row(&mut self, line: u32) {
        self.rows.push(Row { line, first_cell: self.cells.len() as u32 });
    }

    /// Adds a cell to the last row.
    pub fn push(&mut self, column: usize, cell: &str) {
        if !cell.is_empty() {
            let start = self.text.len() as u32;
            self.text.push_str(cell);
            self.cells.push(Cell { column: column as u32, start, end: self.text.len() as u32 });
        }
    }

    /// The column under a heading, which may be new.
    pub fn column(&mut self, heading: &str) -> usize {
        self.columns.get(heading).copied().unwrap_or_else(|| {
            self.columns.insert(heading.into(), self.headings.len());
            self.headings.push(heading.into());
            self.headings.len() - 1
        })
    }

    pub fn push_named(&mut self, heading: &str, cell: &str) {
        let column = self.column(heading);
        self.push(column, cell);
    }

    /// Adds a row whose cells are in the order of the headings.
    pub fn push_row(&mut self, line: u32, cells: &[&str]) {
        self.begin_row(line);
        for (column, cell) in cells.iter().enumerate() {
            self.push(column, cell);
        }
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> u32 {
        self.rows[row].line
    }

    /// The row's cells that are not empty, each with its column.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        let end = self.rows.get(row + 1).map_or(self.cells.len(), |next| next.first_cell as usize);
        self.cells[self.rows[row].first_cell as usize..end]
            .iter()
            .map(|cell| (cell.column as usize, &self.text[cell.start as usize..cell.end as usize]))
    }

    /// The row's cell in a column; it is empty if there is none.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.cells(row).find(|cell| cell.0 == column).map_or("", |cell| cell.1)
    }

    pub fn invalid(&self, row: usize, cause: impl Display) -> Error {
        invalid_at(&self.source, self.line(row), cause)
    }

    /// Where errors about the headings point.
    pub fn header_location(&self) -> String {
        match self.header_line.or(self.first_line) {
            Some(line) => format!("{}:{line}", self.source),
            None => self.source.clone(),
        }
    }
}
