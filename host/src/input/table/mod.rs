//! The one table reader. Every source becomes a [`Sheet`], and [`select()`] takes the wanted columns.

mod delimited;
mod newick;
mod notation;
mod rules;
mod select;
mod sheet;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use lconvex_sdk::{Column, Decimal, Result, Table};

use super::{extension, text};
use crate::config::{Data, Section, Value};
use notation::Notation;
pub(crate) use rules::Rules;
pub(crate) use select::select;
pub(crate) use sheet::Sheet;

/// How a selected table writes infinity.
pub(crate) const UNLIMITED: &str = "inf";

const NETWORK_EXTENSIONS: [&str; 5] = ["stp", "gr", "max", "gml", "graphml"];

/// A cell that holds a number, or `None` for infinity.
pub(crate) fn limit(table: &Table, row: usize, column: usize) -> Result<Option<Decimal>> {
    if table.cell(row, column) == UNLIMITED { Ok(None) } else { table.number(row, column).map(Some) }
}

/// The rows that a key gives. `columns` tell a file's header from the titles above it.
pub(crate) fn load<'a>(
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
    delimited::parse(&text, &source, columns, &Rules::of(section)?)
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
    let mut sheet = Sheet::new(&list.place.source, &[]);
    let required: Vec<&Column> = columns.iter().filter(|column| column.default.is_none()).collect();
    for (index, row) in (1..).zip(rows) {
        sheet.begin_row(row.place.line.unwrap_or(index));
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
    (sheet.is_inline, sheet.first_line) = (true, list.place.line);
    Ok(sheet)
}
