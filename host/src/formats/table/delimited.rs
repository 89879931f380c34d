//! CSV as spreadsheets export it: any common delimiter, with titles above the header and empty rows.

use csv::{Reader, ReaderBuilder, StringRecord};
use lconvex_sdk::{Error, Result};

use super::sheet::{Notation, Sheet};
use crate::formats::text::invalid_at;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How many rows from the top may be the header.
const MAX_TITLE_ROWS: usize = 100;

/// What the reader of a table is looking for.
pub(crate) struct Wanted<'a> {
    /// How many of the required columns a row of headings names.
    pub score: &'a dyn Fn(&[&str]) -> usize,
    /// The least score of a header, and the fewest cells of a row.
    pub required: usize,
    /// The heading of a third column after `u` and `v`, if the table may come without a header.
    pub third: Option<&'a str>,
    /// Is told of each row.
    pub check_stop: &'a dyn Fn(usize) -> Result<()>,
}

/// The topmost row of the best score.
#[derive(Clone, Copy)]
pub(super) struct Header {
    delimiter: u8,
    /// The number of rows above it.
    row: usize,
    pub score: usize,
}

pub(super) fn parse(text: &str, source: &str, header: Header, wanted: &Wanted) -> Result<Sheet> {
    let delimiter = header.delimiter;
    let (mut reader, mut record) = (reader(text, delimiter), StringRecord::new());
    // Gives the record as the file has it, and its line.
    let mut next = |record: &mut StringRecord| -> Result<Option<(&str, u32)>> {
        let found = reader.read_record(record).map_err(|cause| Error::invalid(cause).at(source))?;
        let (line, start) = start_of(record, text);
        Ok(found.then(|| (text.get(start..reader.position().byte() as usize).unwrap_or_default(), line)))
    };
    for _ in 0..header.row {
        next(&mut record)?;
    }
    let Some((written, line)) = next(&mut record)? else {
        return Err(Error::invalid("the file is empty; a table starts with a row of headings").at(source));
    };
    let doubt = check_quotes(&record, written, delimiter).map_err(|cause| invalid_at(source, line, cause))?;
    let mut doubtful_line = doubt.then_some(line);
    let headings: Vec<&str> = record.iter().map(clean).collect();
    let has_row_names = written.starts_with('"') && has_row_names(text, header, headings.len());
    let mut sheet = Sheet::headed(source, line, &headings, has_row_names);
    sheet.notation = if delimiter == b';' { Notation::Semicolons } else { Notation::Spreadsheet };
    let (width, has_quotes, mut comments) = (sheet.headings().len(), text.contains('"'), Vec::new());
    while let Some((written, line)) = next(&mut record)? {
        (wanted.check_stop)(sheet.row_count())?;
        if has_quotes
            && check_quotes(&record, written, delimiter).map_err(|cause| invalid_at(source, line, cause))?
        {
            doubtful_line.get_or_insert(line);
        }
        // A name may begin with either mark, as `#3` does; a comment has a space after it, or is no whole row.
        if let Some(rest) = written.strip_prefix(['#', '%'])
            && (record.len() < wanted.required || (rest.starts_with(' ') && clean(&record[0]).len() > 1))
        {
            comments.push(line);
            continue;
        }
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
    if let Some(first) = comments.first() {
        sheet.note(format_args!(
            "{} comment lines among the rows were skipped, from line {first}",
            comments.len()
        ));
    }
    if let Some(line) = doubtful_line {
        sheet.note(format_args!("a quote on line {line} makes one cell of lines that look like rows"));
    }
    Ok(sheet)
}

/// Fails if a stray quote has swallowed the lines after it. Says whether a cell that is quoted properly looks as
/// if it had.
fn check_quotes(record: &StringRecord, written: &str, delimiter: u8) -> Result<bool> {
    let (mut is_doubtful, mut rest) = (false, written);
    for cell in record.iter().map(str::trim_end).filter(|cell| cell.contains('\n')) {
        let opened = format!("\"{}", cell.replace('"', "\"\""));
        let after = rest.split_once(&opened).and_then(|(_, after)| after.trim_start().strip_prefix('"'));
        rest =
            after.ok_or_else(|| Error::invalid("a quote is opened and never closed at the end of a cell"))?;
        is_doubtful |= cell.bytes().filter(|&byte| byte == delimiter).count() + 1 >= record.len().max(2);
    }
    Ok(is_doubtful)
}

/// Whether the rows begin with the quoted row numbers of R, and so have one cell more than the header.
fn has_row_names(text: &str, header: Header, width: usize) -> bool {
    let first = reader(text, header.delimiter).records().nth(header.row + 1).and_then(|record| record.ok());
    first.is_some_and(|row| {
        let is_numbered = row[0].parse::<u64>().is_ok() && text[start_of(&row, text).1..].starts_with('"');
        is_numbered && row.len() == width + 1 && !clean(&row[width]).is_empty()
    })
}

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

pub(super) fn find_header(text: &str, wanted: &Wanted) -> Header {
    let (mut best_delimiter, mut best_row, mut best_score, mut best_width) = (b',', 0, 0, 0);
    for delimiter in DELIMITERS {
        let mut reader = reader(text, delimiter);
        let records = reader.records().map_while(|record| record.ok()).take(MAX_TITLE_ROWS);
        for (row, record) in records.enumerate() {
            let headings: Vec<&str> = record.iter().map(clean).collect();
            let (score, width) =
                ((wanted.score)(&headings), headings.iter().filter(|cell| !cell.is_empty()).count());
            // More cells break a tie, but never in favour of a lower row, which may be data.
            if score > best_score || (score == best_score && width > best_width && row <= best_row) {
                (best_delimiter, best_row, best_score, best_width) = (delimiter, row, score, width);
            }
        }
    }
    Header { delimiter: best_delimiter, row: best_row, score: best_score }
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
