//! CSV as spreadsheets export it: any common delimiter, with titles above the header and empty rows.

use csv::{Reader, ReaderBuilder, StringRecord};
use lconvex_sdk::{Error, Result};

use super::sheet::{Notation, Sheet};
use crate::formats::text::invalid_at;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How many rows from the top may be the header.
const MAX_TITLE_ROWS: usize = 100;

/// Reads the table whose header is the topmost row of the best `score`. `check_stop` is told of each row.
pub(crate) fn parse(
    text: &str,
    source: &str,
    score: impl Fn(&[&str]) -> usize,
    check_stop: impl Fn(usize) -> Result<()>,
) -> Result<Sheet> {
    let (delimiter, title_rows) = find_header(text, score);
    let mut reader = reader(text, delimiter);
    let mut record = StringRecord::new();
    let mut next = |record: &mut StringRecord| {
        reader.read_record(record).map_err(|cause| Error::invalid(cause).at(source))
    };
    for _ in 0..=title_rows {
        if !next(&mut record)? {
            return Err(Error::invalid("the file is empty; a table starts with a row of headings").at(source));
        }
    }
    let headings: Vec<&str> = record.iter().map(clean).collect();
    let width = headings.len();
    let mut sheet = Sheet::new(source, &headings);
    sheet.header_line = Some(start_of(&record, text).0);
    sheet.notation = if delimiter == b';' { Notation::Semicolons } else { Notation::Spreadsheet };
    let (mut line, mut offset) = (0, text.len());
    while next(&mut record)? {
        check_stop(sheet.row_count())?;
        (line, offset) = start_of(&record, text);
        if record.iter().all(|cell| clean(cell).is_empty()) {
            continue;
        }
        if let Some(extra) = record.iter().skip(width).find(|cell| !clean(cell).is_empty()) {
            let cause = format_args!(
                "{extra:?} stands beyond the {width} headings; quote a cell that holds a {:?}",
                delimiter as char
            );
            return Err(invalid_at(source, line, cause));
        }
        if record.iter().zip(sheet.headings()).all(|(cell, heading)| clean(cell) == heading) && width > 2 {
            return Err(invalid_at(source, line, "the header is repeated here"));
        }
        sheet.begin_row(line);
        for (column, cell) in record.iter().enumerate() {
            sheet.push(column, clean(cell));
        }
    }
    // An open quote swallows all the rows after it into the last record.
    let tail = text[offset..].trim_end();
    if tail.contains('\n') && tail.matches('"').count() % 2 == 1 {
        return Err(invalid_at(source, line, "a quote is opened and never closed"));
    }
    Ok(sheet)
}

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// The delimiter, and the number of rows above the header.
fn find_header(text: &str, score: impl Fn(&[&str]) -> usize) -> (u8, usize) {
    let (mut best_delimiter, mut best_row, mut best_score, mut best_width) = (b',', 0, 0, 0);
    for delimiter in DELIMITERS {
        let mut reader = reader(text, delimiter);
        let records = reader.records().map_while(|record| record.ok()).take(MAX_TITLE_ROWS);
        for (row, record) in records.enumerate() {
            let headings: Vec<&str> = record.iter().map(clean).collect();
            let (score, width) = (score(&headings), headings.iter().filter(|cell| !cell.is_empty()).count());
            // More cells break a tie, but never in favour of a lower row, which may be data.
            if score > best_score || (score == best_score && width > best_width && row <= best_row) {
                (best_delimiter, best_row, best_score, best_width) = (delimiter, row, score, width);
            }
        }
    }
    (best_delimiter, best_row)
}

/// The record's line and offset. The reader's own position lies before the blank lines that it skipped.
fn start_of(record: &StringRecord, text: &str) -> (u32, usize) {
    let (line, offset) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
    let blank = text.as_bytes()[offset..].iter().take_while(|&&byte| byte == b'\n').count();
    ((line + blank) as u32, offset + blank)
}

/// The cell without stray spaces, and without the quotes that a space before them hid from the reader.
fn clean(cell: &str) -> &str {
    if let [first, .., last] | [first @ last] = cell.as_bytes()
        && first.is_ascii_graphic()
        && last.is_ascii_graphic()
    {
        return cell;
    }
    let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
}
