//! Labelings and images: a point of an L-convex function that no step improves is a minimizer.

use lconvex_sdk::{Control, Cost, Decimal, Result, Side, Vertex};
use rustc_hash::FxHashMap;

use super::Findings;
use super::exact::{or_fault, require};
use super::local::{Point, parse};
use crate::Config;
use crate::convexity::{self, Verdict};
use crate::input::image::Image;
use crate::objective::Term;
use crate::problems::{self, Statement};
use crate::report::{Grid, Kind, Name, Report, Solution, Status, VariableId, Witness};

const REMEDY: &str = "solve again with --certificate";

pub(super) fn check(config: &Config, report: &Report, findings: &mut Findings) -> Result<()> {
    let statement = problems::state(config)?;
    let vertices = match (&report.status, report.solution()) {
        (Status::Infeasible(Witness::Conflict { .. }), _) => return infeasible(statement, report, findings),
        (Status::Infeasible(_) | Status::Unbounded(_) | Status::Approximate(_), _) => {
            return Err(super::impossible_status(report));
        }
        (_, None) => None,
        (_, Some(Solution::Labels(labels))) => Some(labelled(&statement, labels)?),
        (_, Some(Solution::Pixels(grid) | Solution::Wraps(grid))) => {
            Some(pictured(config, &statement, grid)?)
        }
        _ => return Err(super::wrong_solution(report)),
    };
    let is_optimal = matches!(report.status, Status::Optimal(_));
    if let Some(vertices) = &vertices {
        let value = users_value(&statement, vertices)?;
        findings.confirm("every variable takes a vertex, and every hard limit holds");
        findings.confirm_value(report, value)?;
    }
    let proved = report.objective().filter(|_| is_optimal);
    require!(report.bound.is_none() || report.bound == proved, "nothing proves the stated bound");
    let Some(vertices) = vertices else { return Ok(()) };
    if is_optimal {
        require_convex(&statement)?;
        findings.confirm("every term is L-convex");
    }
    if !super::is_stopped(report) && no_step_descends(&statement, &vertices, report, findings)? {
        let conclusion = if is_optimal { "so the solution is optimal" } else { "a local minimum" };
        findings.confirm(format!("by the local duals, no step up or down improves it: {conclusion}"));
    }
    Ok(())
}

/// The hard limits conflict if the least amount by which a point misses them is positive.
fn infeasible(statement: Statement, report: &Report, findings: &mut Findings) -> Result<()> {
    let Some(relaxed) = problems::relaxed(statement)? else {
        findings.confirm("a term is infinite at every point");
        return Ok(());
    };
    let Some(names) = &report.certificate.nearest_miss else {
        findings
            .doubt(format!("the document has no certificate that the limits conflict; to get one, {REMEDY}"));
        return Ok(());
    };
    require!(names.len() == relaxed.objective.variable_count(), "the nearest miss has the wrong length");
    let vertices = names.iter().map(|name| parse(&relaxed.domain, name)).collect::<Result<Vec<_>>>()?;
    let miss = users_value(&relaxed, &vertices)?;
    require!(miss != Decimal::default(), "the nearest miss keeps every hard limit");
    require_convex(&relaxed)?;
    if no_step_descends(&relaxed, &vertices, report, findings)? {
        findings
            .confirm(format!("by the local duals, every point misses the hard limits by at least {miss}"));
    }
    Ok(())
}

fn labelled(statement: &Statement, labels: &[(Name, Name)]) -> Result<Vec<Vertex>> {
    let mut vertices = vec![None; statement.variables.len()];
    for (variable, vertex) in labels {
        let index = or_fault!(statement.variables.find(variable), "the problem has no variable {variable:?}");
        vertices[index as usize] = Some(parse(&statement.domain, vertex)?);
    }
    let given =
        |(name, vertex): (&Name, Option<Vertex>)| Ok(or_fault!(vertex, "variable {name:?} has no label"));
    statement.variables.iter().zip(vertices).map(given).collect()
}

fn pictured(config: &Config, statement: &Statement, grid: &Grid) -> Result<Vec<Vertex>> {
    let image = Image::read(config)?;
    let fits = grid.width == image.width && grid.cells.len() == image.levels.len();
    require!(fits, "the solution is not {} by {} pixels, as the image is", image.width, image.height);
    let may_be_masked = config.kind()? == Kind::PhaseUnwrapping;
    let mut known: FxHashMap<i32, Vertex> = FxHashMap::default();
    let vertex = |(pixel, cell): (usize, &Option<i32>)| {
        let level = cell.or((may_be_masked && !image.known[pixel]).then_some(0));
        let level =
            or_fault!(level, "pixel {} of row {} has no value", pixel % image.width, pixel / image.width);
        Ok(match known.get(&level) {
            Some(&vertex) => vertex,
            None => *known.entry(level).or_insert(parse(&statement.domain, &level.to_string())?),
        })
    };
    grid.cells.iter().enumerate().map(vertex).collect()
}

/// The value in the user's units, which must be finite.
fn users_value(statement: &Statement, vertices: &[Vertex]) -> Result<Decimal> {
    let Statement { objective, domain, places, by_length, describe, .. } = statement;
    let (point, mut total) = (Point { objective, domain, vertices }, objective.constant());
    for term in objective.terms() {
        let at = |variable: u32| vertices[variable as usize];
        let of_length = |a, b| objective.penalty_of(term).at(domain.length(a, b)?);
        let value: Cost = match objective.term(term) {
            Term::Anchor { variable, vertex, .. } if *by_length => of_length(at(variable), vertex)?,
            Term::Link { pair: [u, v], .. } if *by_length => of_length(at(u), at(v))?,
            _ => point.value(term)?,
        };
        require!(value.is_finite(), "the solution breaks a hard limit of {}", describe(term));
        total = total.plus(value)?;
    }
    let total = or_fault!(total.finite(), "a term that depends on no variable is infinite");
    Ok(Decimal::new(total, places + if *by_length { domain.properties().length_places } else { 0 }))
}

fn require_convex(statement: &Statement) -> Result<()> {
    let Statement { objective, domain, places, describe, .. } = statement;
    let fault = match convexity::judge(objective, domain, *places, &Control::default())? {
        Verdict::Proved => return Ok(()),
        Verdict::Sampled { term } => format!("{} is too large to be proved L-convex", describe(term)),
        Verdict::Violated { term, witness } => format!("{} is not L-convex: {witness}", describe(term)),
    };
    Err(lconvex_sdk::Error::failed(format_args!("a local minimum proves nothing here, since {fault}")))
}

/// Checks the local duals. Returns false if the document has none.
fn no_step_descends(
    statement: &Statement,
    vertices: &[Vertex],
    report: &Report,
    findings: &mut Findings,
) -> Result<bool> {
    let Some(duals) = &report.certificate.local_duals else {
        let remedy = match report.status {
            Status::LocalMinimum(_) => format!("{REMEDY}; without convexity, though, there may be none"),
            _ => REMEDY.into(),
        };
        findings.no_certificate(report, &remedy);
        return Ok(false);
    };
    let point = Point { objective: &statement.objective, domain: &statement.domain, vertices };
    let variable_of = |id: &VariableId| match id {
        VariableId::Index(index) => Some(*index),
        VariableId::Name(name) => statement.variables.find(name),
    };
    for (side, dual, name) in [(Side::Filter, &duals.filter, "filter"), (Side::Ideal, &duals.ideal, "ideal")]
    {
        point
            .check_dual(side, dual, &variable_of)
            .map_err(|fault| fault.at(format_args!("the {name}'s dual")))?;
    }
    Ok(true)
}
