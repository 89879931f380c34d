//! Where the nodes are and what people call them, for pictures and hints.

use lconvex_sdk::{Column, Result};

use super::journal::Journal;
use super::rules::Rules;
use super::select::select;
use crate::formats::table::Sheet;
use crate::model::{Names, Sites};

/// Reads `x`, `y` and `label` from each of the sheets in turn.
pub(super) fn read(names: &Names, sheets: &[&Sheet], rules: &Rules) -> Result<Sites> {
    // What only a picture reads must neither stop a solve nor add to its notes.
    let (journal, count) = (Journal::default(), names.len());
    let mut rules = Rules::of(&rules.section, &journal)?;
    rules.decimals = None;
    let mut sites = Sites { positions: vec![None; count], labels: vec![None; count], is_geographic: false };
    let [x, y] = ["x", "y"].map(|axis| Column::number(axis).or(""));
    let columns = [Column::name("node"), x, y, Column::name("label").or("")];
    for sheet in sheets {
        let table = select(sheet, &columns, &rules)?;
        for row in 0..table.row_count() {
            let Some(node) = names.find(table.cell(row, 0)).map(|node| node as usize) else { continue };
            let coordinate =
                |column| table.cell(row, column).parse().ok().filter(|value: &f64| value.is_finite());
            if let (Some(x), Some(y)) = (coordinate(1), coordinate(2)) {
                sites.positions[node] = Some([x, y]);
            }
            if !table.cell(row, 3).is_empty() {
                sites.labels[node] = Some(table.cell(row, 3).into());
            }
        }
        if let Some(&column) = rules.positions(&columns[2], sheet.headings()).first() {
            sites.is_geographic = sheet.headings()[column].to_lowercase().starts_with("lat");
        }
    }
    Ok(sites)
}
