//! Tables as programs write them: under `#` or `%` comments, aligned with spaces, or without a header.

use lconvex_sdk::{Error, Result};

use super::delimited::Wanted;
use super::notation::is_number;
use super::sheet::{Notation, Sheet};
use crate::formats::text::invalid_at;

const COMMENT_MARKS: [char; 2] = ['#', '%'];

/// The table, or `None` if its first row is neither the wanted header nor an edge.
pub(super) fn parse(text: &str, source: &str, wanted: &Wanted) -> Result<Option<Sheet>> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let comment = lines.clone().take_while(|(_, line)| line.starts_with(COMMENT_MARKS)).last();
    // The first row of a Matrix Market file is the size of the matrix.
    let size_rows = usize::from(text.starts_with("%%MatrixMarket"));
    let mut rows = lines.filter(|(_, line)| !line.starts_with(COMMENT_MARKS)).skip(size_rows).peekable();
    let Some(&(first_line, first_row)) = rows.peek() else { return Ok(None) };
    let delimiter = delimiter_of(without_dictionary(first_row).0);
    let cells_of = |row| {
        let mut cells = Vec::new();
        split(without_dictionary(row).0, delimiter, &mut cells).map(|()| cells).unwrap_or_default()
    };
    let (first, second) =
        (cells_of(first_row), rows.clone().nth(1).map_or(Vec::new(), |row| cells_of(row.1)));
    let is_header = |cells: &[&str]| (wanted.score)(cells) >= wanted.required;
    let commented = comment.map(|(line, text)| (line, cells_of(text.trim_start_matches(COMMENT_MARKS))));
    let mut sheet = if is_header(&first) {
        rows.next();
        Sheet::headed(
            source,
            first_line,
            &first,
            second.len() == first.len() + 1 && first_row.starts_with('"'),
        )
    } else if let Some((line, cells)) =
        commented.filter(|(_, cells)| cells.len() == first.len() && is_header(cells))
    {
        Sheet::headed(source, line, &cells, false)
    } else if let Some(third) =
        wanted.third.filter(|_| (wanted.score)(&first) == 0 && is_edge(&first, &second))
    {
        let headings = &["u", "v", third][..first.len()];
        let mut sheet = Sheet::new(source, headings);
        let (columns, first) = (headings.join(", "), first.join(" "));
        sheet.note(format_args!(
            "there is no header, so the columns are {columns}, and {first:?} is the first row"
        ));
        sheet
    } else {
        return Ok(None);
    };
    sheet.notation = if delimiter == Some(';') { Notation::Semicolons } else { Notation::Spreadsheet };
    let (width, mut cells) = (sheet.headings().len(), Vec::new());
    for (line, row) in rows {
        (wanted.check_stop)(sheet.row_count())?;
        let (row, dictionary) = without_dictionary(row);
        split(row, delimiter, &mut cells).map_err(|cause| invalid_at(source, line, cause))?;
        // Between spaces, nothing shows which cell of a short row is missing.
        if cells.len() > width || (cells.len() < width && delimiter.is_none()) {
            let cause = format_args!("the row has {} cells, and the table {width} columns", cells.len());
            return Err(invalid_at(source, line, cause));
        }
        sheet.push_row(line, &cells);
        entries(dictionary).for_each(|(key, value)| sheet.push_named(key, value));
    }
    Ok(Some(sheet))
}

/// Whether the first row can be an edge. Words above numbers are headings, only not the wanted ones.
fn is_edge(first: &[&str], second: &[&str]) -> bool {
    let is_worded = |cells: &[&str]| cells.iter().all(|cell| !is_number(cell));
    match first {
        [_, _] => !is_worded(first) || second.is_empty() || !second.iter().all(|cell| is_number(cell)),
        [_, _, weight] => weight.is_empty() || *weight == "NA" || is_number(weight),
        _ => false,
    }
}

/// `None` stands for any run of spaces and tabs.
fn delimiter_of(row: &str) -> Option<char> {
    let row = row.split(" #").next().unwrap_or(row);
    let mut words = row.split_whitespace();
    let has_plain_ends = words.by_ref().take(2).all(|word| !word.contains([';', '|', ',']));
    if has_plain_ends
        && words.all(is_number)
        && !(row.contains('\t') && row.contains(' ') && !row.contains("  "))
    {
        return None;
    }
    ['\t', ';', '|', ','].into_iter().find(|&delimiter| row.contains(delimiter))
}

fn split<'a>(row: &'a str, delimiter: Option<char>, cells: &mut Vec<&'a str>) -> Result<()> {
    let is_delimiter = |c: char| delimiter.map_or(c.is_whitespace(), |delimiter| c == delimiter);
    let is_padding = |c: char| c.is_whitespace() && Some(c) != delimiter;
    let mut rest = Some(row);
    cells.clear();
    while let Some(text) = rest.map(|rest| rest.trim_start_matches(is_padding)) {
        if delimiter.is_none() && (text.is_empty() || text.starts_with("# ")) {
            break;
        }
        let (quoted, text) = match text.strip_prefix('"').map(|inner| inner.split_once('"')) {
            Some(Some((cell, after))) => (Some(cell), after),
            Some(None) => return Err(Error::invalid("a quote is opened and never closed")),
            None => (None, text),
        };
        let bare;
        (bare, rest) = text.split_once(is_delimiter).map_or((text, None), |(bare, rest)| (bare, Some(rest)));
        if quoted.is_some() && !bare.trim().is_empty() {
            return Err(Error::invalid("a quote is closed in the middle of a cell"));
        }
        cells.push(quoted.unwrap_or(bare.trim_end()));
    }
    Ok(())
}

/// The row, and the inside of the Python dictionary with which NetworkX ends it.
fn without_dictionary(row: &str) -> (&str, &str) {
    let parts = row.strip_suffix('}').and_then(|row| row.split_once('{'));
    let parts = parts.filter(|(_, inside)| inside.is_empty() || inside.starts_with('\''));
    parts.map_or((row, ""), |(row, inside)| (row.trim_end_matches([' ', '\t', ',', ';', '|']), inside))
}

/// The keys and values of `'weight': 2, 'name': 'a, b'`.
fn entries(dictionary: &str) -> impl Iterator<Item = (&str, &str)> {
    let (mut quote, mut depth) = (None, 0_i64);
    let ends_entry = move |c: char| {
        match (quote, c) {
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == ',' && quote.is_none() && depth == 0
    };
    dictionary.split(ends_entry).filter_map(|entry| entry.split_once("':")).map(|(key, value)| {
        // NumPy prints its scalars as `np.float64(2.5)`.
        let scalar =
            value.trim().strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
        (key.trim_start_matches([' ', '\'']), scalar.unwrap_or(value).trim_matches([' ', '\'']))
    })
}
