//! The graph of a network problem, from a file of any format or from a table of edges.

use std::borrow::Cow;

use lconvex_sdk::suggest::suggestion;
use lconvex_sdk::{Column, Result};

use super::rules::{Rules, folded};
use super::table;
use super::value::Data;
use crate::formats::network::{self, NetworkFile};
use crate::formats::table::Sheet;
use crate::formats::text;

/// The file, and apart from it its edges, which the config may only lend. A file's content decides how it is
/// read, whichever of the two keys names it.
pub(super) fn load<'a>(columns: &[Column], rules: &Rules<'a>) -> Result<(NetworkFile, Cow<'a, Sheet>)> {
    let problem = &rules.section;
    let (key, value) = match (problem.get("network"), problem.get("edges")) {
        (Some(_), _) if problem.has("edges") => {
            return Err(problem.invalid("network", "give either network or edges, not both"));
        }
        (Some(value), _) => ("network", value),
        (None, Some(value)) if matches!(value.data, Data::Text(_)) => ("edges", value),
        (None, _) => {
            let edges = table::load("edges", columns, rules)?.ok_or_else(|| problem.missing("edges"))?;
            return Ok((NetworkFile::default(), edges));
        }
    };
    let path = problem.config.path_of(value)?;
    let text = text::read(&path).map_err(|cause| problem.invalid(key, cause))?;
    let (source, extension) = (path.display().to_string(), text::format_extension(&path));
    let as_table = || table::parse(&text, &source, &extension, columns, rules);
    let has_ends =
        |sheet: &Sheet| columns[..2].iter().all(|end| !rules.positions(end, sheet.headings()).is_empty());
    let (file, edges) = match network::parse(&text, &source, &extension) {
        Some(Ok(mut file)) => {
            let edges = std::mem::take(&mut file.edges);
            (file, edges)
        }
        Some(Err(error)) if network::is_network(&text) => return Err(error),
        Some(Err(error)) => (NetworkFile::default(), as_table().ok().filter(has_ends).ok_or(error)?),
        None => (NetworkFile::default(), as_table()?),
    };
    if key == "network" && edges.headings().len() < 2 {
        let formats = "GML, GraphML, SteinLib, DIMACS, TNTP, SNDlib or a table of u and v";
        return Err(problem.invalid(key, format_args!("{source} is in no known format: {formats}")));
    }
    Ok((file, Cow::Owned(edges)))
}

/// Names the file's nodes by the attribute that `columns.node` gives, unless that is a heading of these tables.
pub(super) fn name_nodes(
    file: &mut NetworkFile,
    edges: &mut Cow<Sheet>,
    tables: &[&Sheet],
    rules: &Rules,
) -> Result<()> {
    let Some(heading) = rules.mapped(&Column::name("node"))? else { return Ok(()) };
    let position = |sheet: &Sheet| {
        let attributes = || sheet.headings().iter().enumerate().skip(sheet.fixed_headings);
        let exact = attributes().find(|(_, other)| *other == heading);
        exact
            .or_else(|| attributes().find(|(_, other)| folded(other) == folded(heading)))
            .map(|found| found.0)
    };
    if file.nodes.row_count() == 0 || tables.iter().any(|table| position(table).is_some()) {
        return Ok(());
    }
    match position(&file.nodes) {
        Some(attribute) => file.name_nodes_by(attribute, edges.to_mut())?,
        None if matches!(heading, "id" | "node") => {}
        None => {
            let hint = suggestion(heading, file.nodes.headings()[1..].iter().map(String::as_str));
            let cause =
                format_args!("the nodes of {} have no attribute {heading:?}{hint}", file.nodes.source);
            return Err(rules.section.invalid("columns", cause));
        }
    }
    rules.journal.look_for("node", heading, None);
    Ok(())
}
