//! Road networks in the TNTP format: `<KEY> value` lines, a header after `~`, and an arc on each line.

use lconvex_sdk::Result;

use super::file::NetworkFile;
use crate::formats::text::invalid_at;

/// The columns after an arc's ends, where the header does not name each.
const USUAL_COLUMNS: [&str; 8] =
    ["capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];

pub(super) fn parse(text: &str, source: &str) -> Result<NetworkFile> {
    let mut file = NetworkFile::with_attributes(source);
    let (mut header, mut stated, mut cells) = ("", None, Vec::new());
    for (line, row) in (1..).zip(text.lines().map(str::trim)).filter(|(_, row)| !row.is_empty()) {
        if let Some((key, value)) = row.strip_prefix('<').and_then(|row| row.split_once('>')) {
            match (key.to_ascii_uppercase().as_str(), value.trim().parse::<usize>()) {
                ("NUMBER OF LINKS", Ok(count)) => stated = Some((line, count)),
                ("FIRST THRU NODE", Ok(first @ 2..)) => file.edges.note(format_args!(
                    "FIRST THRU NODE is not applied: paths may pass through the zones below {first}"
                )),
                _ => {}
            }
        } else if let Some(comment) = row.strip_prefix('~') {
            header = comment;
        } else {
            cells.clear();
            cells.extend(row.trim_end_matches(';').split_whitespace());
            if file.edges.row_count() == 0 {
                headings(header, cells.len()).iter().for_each(|heading| _ = file.edges.column(heading));
            }
            let width = file.edges.headings().len().max(3);
            if cells.len() != width || cells[..2].iter().any(|end| end.parse::<u64>().is_err()) {
                let cause = format_args!("expected a link of {width} numbers, its two nodes first");
                return Err(invalid_at(source, line, cause));
            }
            file.edges.push_row(line, &cells);
        }
    }
    let listed = file.edges.row_count();
    if let Some((line, count)) = stated.filter(|&(_, count)| count != listed) {
        return Err(invalid_at(
            source,
            line,
            format_args!("the file states {count} links but lists {listed}"),
        ));
    }
    (file.is_arc, file.pairs_arcs) = (vec![true; listed], true);
    Ok(file)
}

/// The headings after the two ends, without units such as `(veh/h)`.
fn headings(header: &str, width: usize) -> Vec<&str> {
    let header = header.trim().trim_end_matches(';');
    let split_at = |delimiter: char| {
        let names = header.split(delimiter).map(|name| name.split('(').next().unwrap_or(name).trim());
        Some(Vec::from_iter(names.filter(|name| !name.is_empty()))).filter(|names| names.len() == width)
    };
    match split_at('\t').or_else(|| split_at(' ')) {
        Some(names) => names.into_iter().skip(2).collect(),
        None => USUAL_COLUMNS.into_iter().take(width.saturating_sub(2)).collect(),
    }
}
