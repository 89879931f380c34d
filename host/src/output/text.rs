//! Users' text made safe for a terminal, and laid out in columns.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

/// The text with every character that could steer a terminal written as an escape.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders || matches!(c, '\u{fffe}' | '\u{ffff}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// At most `limit` characters, the last being `…` if some were cut.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    if text.chars().nth(limit).is_none() {
        text.into()
    } else {
        text.chars().take(limit - 1).chain(['…']).collect()
    }
}

/// `1 path`, `2 paths`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rows in aligned columns, each line indented. `alignment` has a `<` or a `>` for each column.
pub(crate) fn columns(alignment: &str, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> =
        rows.into_iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..alignment.len()).map(widest).collect();
    let mut text = String::new();
    for row in &rows {
        for ((cell, width), side) in row.iter().zip(&widths).zip(alignment.chars()) {
            let gap = " ".repeat(width - cell.width());
            let _ = if side == '>' { write!(text, "  {gap}{cell}") } else { write!(text, "  {cell}{gap}") };
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_whatever_the_names_hold() {
        let rows = [["東京", "1"], ["\x1b[m", "20"]].map(|row| row.map(String::from).to_vec());
        assert_eq!(columns("<>", rows), "  東京       1\n  \\u{1b}[m  20\n");
    }
}
