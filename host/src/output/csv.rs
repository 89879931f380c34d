//! The solution as one CSV table.

use std::io::{self, Write};

use lconvex_sdk::Decimal;

use crate::report::{Grid, Name, Solution};

pub(super) fn write(out: &mut dyn Write, solution: &Solution) -> io::Result<()> {
    let mut table = |headings: &[&str], rows: &mut dyn Iterator<Item = Vec<String>>| {
        let mut writer = csv::Writer::from_writer(&mut *out);
        writer.write_record(headings)?;
        for row in rows {
            writer.write_record(row)?;
        }
        writer.flush()
    };
    match solution {
        Solution::Paths { paths, .. } => table(
            &["from", "to", "flow", "nodes", "edges"],
            &mut paths.iter().map(|path| {
                let nodes: Vec<&str> = path.nodes.iter().map(Name::as_str).collect();
                let edges: Vec<String> = path.edges.iter().map(u32::to_string).collect();
                let [from, to] = [nodes.first(), nodes.last()].map(|end| as_text(end.unwrap_or(&"")));
                vec![from, to, path.flow.to_string(), as_text(&nodes.join(" > ")), edges.join(" ")]
            }),
        ),
        Solution::Purchases(links) => table(
            &["edge", "u", "v", "units"],
            &mut links.iter().map(|link| {
                vec![link.edge.to_string(), as_text(&link.u), as_text(&link.v), link.units.to_string()]
            }),
        ),
        Solution::CutEdges(links) => table(
            &["edge", "u", "v"],
            &mut links.iter().map(|link| vec![link.edge.to_string(), as_text(&link.u), as_text(&link.v)]),
        ),
        Solution::CutNodes(nodes) => table(&["node"], &mut nodes.iter().map(|node| vec![as_text(node)])),
        Solution::Labels(labels) => table(
            &["variable", "vertex"],
            &mut labels.iter().map(|(variable, vertex)| vec![as_text(variable), as_text(vertex)]),
        ),
        Solution::Pixels(grid) | Solution::Wraps(grid) => write_grid(out, grid),
    }
}

/// A line for each row, or for each sample of a signal.
pub(super) fn write_grid(out: &mut dyn Write, grid: &Grid) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    for row in grid.cells.chunks(if grid.shape.len() == 1 { 1 } else { grid.width }) {
        writer.write_record(
            row.iter().map(|cell| cell.map(|cell| grid.value(cell).to_string()).unwrap_or_default()),
        )?;
    }
    writer.flush()
}

/// A leading apostrophe keeps a spreadsheet from running the cell as a formula. A number needs none.
fn as_text(cell: &str) -> String {
    let runs = cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    if runs && cell.parse::<Decimal>().is_err() { format!("'{cell}") } else { cell.into() }
}
