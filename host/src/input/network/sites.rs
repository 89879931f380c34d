//! Where the nodes are and what people call them, for pictures and hints.

use lconvex_sdk::{Column, Result};

use super::Network;
use crate::config::Config;
use crate::input::table::{Rules, select};

/// One entry for each node.
pub(crate) struct Sites {
    pub positions: Vec<Option<[f64; 2]>>,
    pub labels: Vec<Option<String>>,
    /// Whether the positions are longitudes and latitudes.
    pub is_geographic: bool,
}

impl Network {
    /// Reads `x`, `y` and `label` from the network file, then from the `nodes` table.
    pub fn sites(&self, config: &Config) -> Result<Sites> {
        let mut rules = Rules::of(&config.problem()?)?;
        rules.decimals = None;
        let count = self.node_count();
        let mut sites =
            Sites { positions: vec![None; count], labels: vec![None; count], is_geographic: false };
        let [x, y] = ["x", "y"].map(|axis| Column::number(axis).or(""));
        let columns = [Column::name("node"), x, y, Column::name("label").or("")];
        for sheet in self.node_sheets.iter().filter(|sheet| sheet.row_count() > 0) {
            let table = select(sheet, &columns, &rules)?;
            for row in 0..table.row_count() {
                let Some(node) = self.names.find(table.cell(row, 0)) else { continue };
                let coordinate =
                    |column| table.cell(row, column).parse().ok().filter(|value: &f64| value.is_finite());
                if let (Some(x), Some(y)) = (coordinate(1), coordinate(2)) {
                    sites.positions[node as usize] = Some([x, y]);
                }
                if !table.cell(row, 3).is_empty() {
                    sites.labels[node as usize] = Some(table.cell(row, 3).into());
                }
            }
            if let Some(&column) = rules.positions(&columns[2], sheet.headings()).first() {
                sites.is_geographic = sheet.headings()[column].to_lowercase().starts_with("lat");
            }
        }
        Ok(sites)
    }

    /// The end of a message about a name that is no node's.
    pub(super) fn hint(&self, config: &Config, name: &str) -> String {
        let labels = self.sites(config).map(|sites| sites.labels).unwrap_or_default();
        match labels.iter().position(|label| label.as_deref() == Some(name)) {
            Some(node) => format!("; it is the label of the node {:?}", self.names[node as u32]),
            None => self.names.suggestion(name),
        }
    }
}
