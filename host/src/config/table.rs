//! The one table reader. Every source becomes a [`Sheet`], and [`select()`] takes the wanted columns.

use std::borrow::Cow;

use lconvex_sdk::{Column, Decimal, Result, Table};

use super::rules::Rules;
use super::section::Section;
use super::select::select;
use super::value::{Data, Value};
use crate::formats::table::{Sheet, UNLIMITED, delimited, newick};
use crate::formats::text::{self, extension};

const NETWORK_EXTENSIONS: [&str; 5] = ["stp", "gr", "max", "gml", "graphml"];

impl Section<'_> {
    /// A file or inline rows, with exactly these columns in this order.
    pub fn table(&self, key: &str, columns: &[Column]) -> Result<Option<Table>> {
        load(self, key, columns)?.map(|sheet| select(&sheet, columns, &Rules::of(self)?)).transpose()
    }
}

/// A cell that holds a number, or `None` for infinity.
pub(super) fn limit(table: &Table, row: usize, column: usize) -> Result<Option<Decimal>> {
    if table.cell(row, column) == UNLIMITED { Ok(None) } else { table.number(row, column).map(Some) }
}

/// The rows that a key gives. `columns` tell a file's header from the titles above it.
pub(super) fn load<'a>(
    section: &Section<'a>,
    key: &str,
    columns: &[Column],
) -> Result<Option<Cow<'a, Sheet>>> {
    let Some(value) = section.get(key) else { return Ok(None) };
    Ok(Some(match &value.data {
        Data::Rows(sheet) => Cow::Borrowed(sheet),
        Data::List(rows) => Cow::Owned(inline(value, rows, columns)?),
        Data::Text(_) => Cow::Owned(file(section, key, value, columns)?),
        _ => return Err(value.unexpected(&format!("a file name or a list of rows for {key}"))),
    }))
}

fn file(section: &Section, key: &str, value: &Value, columns: &[Column]) -> Result<Sheet> {
    let path = section.config.path_of(value)?;
    let text = text::read(&path).map_err(|cause| section.invalid(key, cause))?;
    let source = path.display().to_string();
    if is_newick(&extension(&path), &text) {
        return newick::parse(&text, &source);
    }
    if NETWORK_EXTENSIONS.contains(&extension(&path).as_str()) {
        return Err(section.invalid(key, format_args!("{source} is no table; give it as problem.network")));
    }
    from_csv(&text, &source, columns, &Rules::of(section)?)
}

/// The header is the row that names the most of the required columns.
pub(super) fn from_csv(text: &str, source: &str, columns: &[Column], rules: &Rules) -> Result<Sheet> {
    let score = |headings: &[&str]| {
        let required = columns.iter().filter(|column| column.default.is_none());
        required.filter(|column| !rules.positions(column, headings).is_empty()).count()
    };
    delimited::parse(text, source, score, |row| rules.section.config.check_stop(row))
}

fn is_newick(extension: &str, text: &str) -> bool {
    match extension {
        "nwk" | "newick" | "nw" | "tre" | "tree" | "treefile" => true,
        "csv" | "tsv" => false,
        _ => text.trim_start().starts_with(['(', '[']) && text.trim_end().ends_with(';'),
    }
}

/// Rows written in the config: `{ u = "a", v = "b" }`, or a bare name where one column is enough.
fn inline(list: &Value, rows: &[Value], columns: &[Column]) -> Result<Sheet> {
    let mut sheet = Sheet::new(&list.location.source, &[]);
    let required: Vec<&Column> = columns.iter().filter(|column| column.default.is_none()).collect();
    for (index, row) in (1..).zip(rows) {
        sheet.begin_row(row.location.line.unwrap_or(index));
        match (&row.data, required.as_slice()) {
            (Data::Keys(cells), _) => {
                for (heading, cell) in cells {
                    // A column that nobody reads may hold anything; elsewhere a list or a flag is a mistake.
                    match cell.text() {
                        Err(_) if columns.iter().all(|column| column.heading != heading.as_str()) => {}
                        text => sheet.push_named(heading, text?),
                    }
                }
            }
            (Data::Text(name) | Data::Number(name), [only]) => sheet.push_named(&only.heading, name),
            _ => {
                let keys: Vec<String> =
                    required.iter().map(|column| format!("{} = …", column.heading)).collect();
                return Err(row.unexpected(&format!("a row such as {{ {} }}", keys.join(", "))));
            }
        }
    }
    (sheet.is_inline, sheet.first_line) = (true, list.location.line);
    Ok(sheet)
}
