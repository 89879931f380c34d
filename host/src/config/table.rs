//! The one table reader. Every source becomes a [`Sheet`], and `select` takes the wanted columns.

use std::borrow::Cow;

use lconvex_sdk::{Column, Decimal, Result, Table};

use super::rules::Rules;
use super::value::{Data, Value};
use crate::formats::network::{self, is_network};
use crate::formats::table::{self, Sheet, UNLIMITED, Wanted};
use crate::formats::text;

/// A cell that holds a number, or `None` for infinity.
pub(super) fn limit(table: &Table, row: usize, column: usize) -> Result<Option<Decimal>> {
    if table.cell(row, column) == UNLIMITED { Ok(None) } else { table.number(row, column).map(Some) }
}

/// The rows that a key gives. `columns` tell a file's header from the titles above it.
pub(super) fn load<'a>(key: &str, columns: &[Column], rules: &Rules<'a>) -> Result<Option<Cow<'a, Sheet>>> {
    let Some(value) = rules.section.get(key) else { return Ok(None) };
    Ok(Some(match &value.data {
        Data::Rows(sheet) => Cow::Borrowed(sheet),
        Data::List(rows) => Cow::Owned(inline(value, rows, columns)?),
        Data::Text(_) => Cow::Owned(file(key, value, columns, rules)?),
        _ => return Err(value.unexpected(&format!("a file name or a list of rows for {key}"))),
    }))
}

fn file(key: &str, value: &Value, columns: &[Column], rules: &Rules) -> Result<Sheet> {
    let (section, path) = (&rules.section, rules.section.config.path_of(value)?);
    let text = text::read(&path).map_err(|cause| section.invalid(key, cause))?;
    let source = path.display().to_string();
    let extension = text::format_extension(&path);
    let Some(file) = is_network(&text).then(|| network::parse(&text, &source, &extension)).flatten() else {
        return parse(&text, &source, &extension, columns, rules);
    };
    match (section.name.as_str(), key) {
        ("domain", "edges") => {
            let mut file = file?;
            let note = format!("{source}: every arc became an edge that can be taken both ways");
            file.edges.notes.extend(file.is_arc.contains(&true).then_some(note));
            Ok(file.edges)
        }
        ("problem", "nodes") if !section.config.kind()?.is_network() => Ok(file?.nodes),
        _ => Err(section.invalid(key, format_args!("{source} is no table; give it as problem.network"))),
    }
}

/// The header is the row that names the most of the required columns.
pub(super) fn parse(
    text: &str,
    source: &str,
    extension: &str,
    columns: &[Column],
    rules: &Rules,
) -> Result<Sheet> {
    let required = || columns.iter().filter(|column| column.default.is_none());
    let score =
        |headings: &[&str]| required().filter(|column| !rules.positions(column, headings).is_empty()).count();
    let is_end = |column: &Column, heading| column.heading == heading && rules.mapped(column) == Ok(None);
    let lists_edges = matches!(columns, [u, v, ..] if is_end(u, "u") && is_end(v, "v"));
    let third = required().chain(columns).find(|column| column.numeric);
    let wanted = Wanted {
        score: &score,
        // A number may come from `defaults`; a name may not.
        required: required().filter(|column| !column.numeric).count().max(1),
        third: lists_edges.then(|| third.map_or("capacity", |column| column.heading.as_str())),
        check_stop: &|row| rules.section.config.check_stop(row),
    };
    table::parse(text, source, extension, &wanted)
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
    // Bare names have no heading that `columns` could replace.
    if rows.iter().all(|row| row.keys().is_err()) {
        sheet.fixed_headings = sheet.headings().len();
    }
    (sheet.is_inline, sheet.first_line) = (true, list.location.line);
    Ok(sheet)
}
