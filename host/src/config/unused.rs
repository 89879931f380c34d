//! Columns that were not read as the user may think.

use lconvex_sdk::Column;

use super::rules::{Rules, folded};
use crate::formats::table::{Sheet, is_missing, is_number};

/// Numbers that identify or place a row, and are no amounts.
const NO_AMOUNTS: [&str; 17] = [
    "",
    "unnamed: 0",
    "id",
    "key",
    "osmid",
    "u",
    "v",
    "node",
    "label",
    "name",
    "x",
    "y",
    "z",
    "lon",
    "lat",
    "longitude",
    "latitude",
];
/// So many rows show whether a column holds numbers.
const SAMPLE_ROWS: usize = 10_000;
const MAX_LISTED: usize = 8;

/// The headings of the numeric columns that are not in use.
pub(super) fn numeric_columns(sheet: &Sheet, is_used: impl Fn(usize) -> bool) -> Vec<&str> {
    let mut is_numeric = vec![None; sheet.headings().len()];
    let defaults = sheet.defaults.iter().map(|(column, cell)| (*column, cell.as_str()));
    let cells = (0..sheet.row_count().min(SAMPLE_ROWS)).flat_map(|row| sheet.cells(row)).chain(defaults);
    for (column, cell) in cells.filter(|&(column, cell)| !is_used(column) && !is_missing(cell)) {
        is_numeric[column] = Some(is_numeric[column] != Some(false) && is_number(cell));
    }
    let numeric = sheet.headings().iter().zip(is_numeric).filter(|(_, is_numeric)| *is_numeric == Some(true));
    let amounts = numeric
        .map(|(heading, _)| heading.as_str())
        .filter(|heading| !NO_AMOUNTS.contains(&&*folded(heading)));
    amounts.take(MAX_LISTED).collect()
}

pub(super) fn listed(headings: &[&str]) -> String {
    Vec::from_iter(headings.iter().map(|heading| format!("{heading:?}"))).join(", ")
}

/// Says so if the column has its unit in another, as the Topology Zoo's `LinkSpeed` has, and those units differ.
pub(super) fn mixed_units(sheet: &Sheet, column: &Column, rules: &Rules) -> Option<String> {
    let headings = sheet.headings();
    let heading = &headings[*rules.positions(column, headings).first()?];
    let find =
        |suffix| headings.iter().position(|other| other.strip_prefix(heading.as_str()) == Some(suffix));
    let column_of_units = find("Units")?;
    let mut units =
        (0..sheet.row_count()).map(|row| sheet.cell(row, column_of_units)).filter(|unit| !unit.is_empty());
    let first = units.next()?;
    let other = units.find(|&unit| unit != first)?;
    let remedy = find("Raw").map_or(String::new(), |raw| format!("; {:?} has one unit", headings[raw]));
    Some(format!("{}: the column {heading:?} mixes the units {first:?} and {other:?}{remedy}", sheet.source))
}
