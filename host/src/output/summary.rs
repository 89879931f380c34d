//! The short account of a solve that a person reads.

use lconvex_sdk::Decimal;

use super::text::{columns, counted, printable, shortened};
use crate::model::width::approximately;
use crate::report::{Grid, Kind, Link, Name, Report, Solution, Status, Witness};

/// Longer lists are cut; the output files hold everything.
const MAX_ROWS: usize = 12;
const MAX_TERMINAL_ROWS: usize = 30;
const MAX_NAME_CHARACTERS: usize = 60;
const MAX_ROUTE_NODES: usize = 7;

pub(crate) fn summary(report: &Report) -> String {
    let facts = facts(report)
        .into_iter()
        .chain([("time", duration(report.seconds.solve))])
        .map(|(name, value)| vec![name.into(), value]);
    let mut parts = vec![format!("{}: {}\n{}", report.kind, verdict(&report.status), columns("<<", facts))];
    parts.extend(report.status.witness().map(|witness| explain(report.kind, witness)));
    let terminals = report.terminals.iter();
    let terminals =
        terminals.map(|row| vec![name(&row.node), row.demand.to_string(), row.connectivity.to_string()]);
    parts.push(list("<>>", &["terminal", "demand", "connectivity"], terminals, MAX_TERMINAL_ROWS));
    parts.extend(report.solution().map(details));
    parts.push(report.notes.iter().map(|note| format!("note: {}\n", printable(note))).collect());
    if matches!(report.status, Status::Approximate(_)) {
        parts.push(
            "This is not proved optimal. To search for the optimum and prove it, add --gap 0.\n".into(),
        );
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

pub(crate) fn verdict(status: &Status) -> &'static str {
    match status {
        Status::LocalMinimum(_) => "local minimum, not proved global",
        Status::Stopped(Some(_)) => "stopped early, with the best solution so far",
        Status::Stopped(None) => "stopped before it had a solution",
        _ => status.name(),
    }
}

/// The figures that head the summary and the plot.
pub(crate) fn facts(report: &Report) -> Vec<(&'static str, String)> {
    let objective = report.kind.objective();
    let mut facts = Vec::from_iter(report.objective().map(|value| (objective, value.to_string())));
    if let Some(bound) = report.bound.filter(|&bound| Some(bound) != report.objective()) {
        facts.push((if objective == "flow" { "upper bound" } else { "lower bound" }, bound.to_string()));
        facts.extend(gap(report, bound).map(|gap| ("gap", gap)));
    }
    if let Some(Solution::Paths { cost: Some(cost), .. }) = report.solution() {
        facts.push(("cost", cost.to_string()));
    }
    facts.extend(report.solution().map(|solution| ("solution", extent(solution))));
    facts.extend(report.regions.as_ref().map(|regions| ("regions", coverage(regions))));
    let plugins: Vec<&str> = [&report.domain, &report.minimizer]
        .into_iter()
        .map(String::as_str)
        .filter(|name| !name.is_empty())
        .collect();
    facts.extend((!plugins.is_empty()).then(|| ("plugins", plugins.join(", "))));
    facts.push(("iterations", report.iterations.to_string()));
    facts.extend(
        report.nodes.filter(|&nodes| nodes > 0).map(|nodes| ("search", counted(nodes as usize, "node"))),
    );
    facts
}

/// How far from the optimum a solution that does not meet its bound can be.
fn gap(report: &Report, bound: Decimal) -> Option<String> {
    if matches!(report.status, Status::Optimal(_)) {
        return Some("none: no solution lies between".into());
    }
    let (objective, bound) = (approximately(report.objective()?), approximately(bound));
    // After a search it is the fraction that `solver.gap` limits.
    let (whole, of) = if report.nodes.is_some() { (objective, " of the objective") } else { (bound, "") };
    let gap = ((objective - bound) / whole).abs();
    // Rounded up, so that "at most" stays true.
    gap.is_finite().then(|| format!("at most {:.2}%{of}", ((gap * 1e4).ceil() / 100.0).max(0.01)))
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}

fn extent(solution: &Solution) -> String {
    let image = |grid: &Grid, what: &str| {
        // A picture's size is its width by its height, as is the custom.
        let lengths = if let [height, width] = grid.shape[..] { &[width, height] } else { &grid.shape[..] };
        let size = Vec::from_iter(lengths.iter().map(usize::to_string)).join(" × ") + " pixels";
        let values = grid.cells.iter().flatten();
        match (values.clone().min(), values.max()) {
            (Some(&least), Some(&most)) => {
                format!("{size}, {what} {} to {}", grid.value(least), grid.value(most))
            }
            _ => format!("{size}, all masked"),
        }
    };
    match solution {
        Solution::Paths { paths, .. } => counted(paths.len(), "path"),
        Solution::Purchases(links) => format!("{} to buy", counted(links.len(), "link")),
        Solution::CutEdges(links) => format!("{} to cut", counted(links.len(), "edge")),
        Solution::CutNodes(nodes) => format!("{} to remove", counted(nodes.len(), "node")),
        Solution::Labels(labels) => counted(labels.len(), "variable"),
        Solution::Pixels(grid) => image(grid, "levels"),
        Solution::Wraps(grid) => image(grid, "wraps"),
    }
}

fn coverage(regions: &Grid) -> String {
    let labels = regions.cells.iter().flatten().filter(|&&label| label > 0);
    // Rounded down, so that 100% means all.
    let share = (1000 * labels.clone().count() / regions.cells.len().max(1)) as f64 / 10.0;
    format!("{}, with {share:.1}% of the pixels", labels.max().unwrap_or(&0))
}

fn details(solution: &Solution) -> String {
    match solution {
        Solution::Paths { paths, .. } => {
            let mut paths: Vec<_> = paths.iter().collect();
            paths.sort_by(|a, b| approximately(b.flow).total_cmp(&approximately(a.flow)));
            let rows = paths.iter().map(|path| vec![path.flow.to_string(), route(&path.nodes)]);
            list("><", &["flow", "path"], rows, MAX_ROWS)
        }
        Solution::Purchases(links) => {
            let rows = links.iter().map(|link| {
                vec![link.edge.to_string(), route(&[link.u.clone(), link.v.clone()]), link.units.to_string()]
            });
            list("><>", &["edge", "link", "units"], rows, MAX_ROWS)
        }
        Solution::CutEdges(links) => edges(links, "link"),
        Solution::CutNodes(nodes) => {
            list("<", &["node"], nodes.iter().map(|node| vec![name(node)]), MAX_ROWS)
        }
        Solution::Labels(labels) => {
            let rows = labels.iter().map(|(variable, vertex)| vec![name(variable), name(vertex)]);
            list("<<", &["variable", "vertex"], rows, MAX_ROWS)
        }
        Solution::Pixels(_) | Solution::Wraps(_) => String::new(),
    }
}

fn explain(kind: Kind, witness: &Witness) -> String {
    let consequence = match kind {
        Kind::MultiwayCut | Kind::NodeMultiwayCut => "no cut can separate them",
        _ => "nothing limits the flow between them",
    };
    let (reason, evidence) = match witness {
        Witness::Bottleneck { terminal, nodes, edges: links, demand, missing } => {
            let around = match nodes.len() {
                1 => "it".into(),
                count => format!("the {count} nodes around it"),
            };
            let cause = match links.len() {
                0 => "no edge leads from it towards another terminal".into(),
                _ => format!("the edges that leave {around} are short of capacity by {missing}"),
            };
            (format!("{} has a demand of {demand}, but {cause}.", name(terminal)), edges(links, "bottleneck"))
        }
        Witness::Adjacent(Link { edge, u, v }) => (
            format!("Edge {edge} joins the terminals {} and {}, so {consequence}.", name(u), name(v)),
            String::new(),
        ),
        Witness::UnlimitedPath { nodes, .. } => (
            format!("{} joins two terminals with unlimited capacity, so {consequence}.", route(nodes)),
            String::new(),
        ),
        Witness::Conflict { reason, terms } => {
            (reason.clone(), list("<", &["term"], terms.iter().map(|term| vec![term.clone()]), MAX_ROWS))
        }
    };
    format!("{}\n{evidence}", printable(&reason))
}

fn edges(links: &[Link], heading: &str) -> String {
    let rows = links.iter().map(|link| vec![link.edge.to_string(), route(&[link.u.clone(), link.v.clone()])]);
    list("><", &["edge", heading], rows, MAX_ROWS)
}

fn name(name: &Name) -> String {
    shortened(name, MAX_NAME_CHARACTERS)
}

fn route(nodes: &[Name]) -> String {
    let names = |nodes: &[Name]| nodes.iter().map(name).collect::<Vec<_>>().join(" – ");
    if nodes.len() <= MAX_ROUTE_NODES {
        return names(nodes);
    }
    format!("{} – ({} more) – {}", names(&nodes[..2]), nodes.len() - 4, names(&nodes[nodes.len() - 2..]))
}

fn list(
    alignment: &str,
    headings: &[&str],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
    limit: usize,
) -> String {
    if rows.len() == 0 {
        return String::new();
    }
    let hidden = rows.len().saturating_sub(limit);
    let headings = headings.iter().map(|&heading| heading.into()).collect();
    let table = columns(alignment, [headings].into_iter().chain(rows.take(limit)));
    if hidden == 0 { table } else { format!("{table}  … and {hidden} more; --json lists all\n") }
}
