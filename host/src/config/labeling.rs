//! A labeling from the tables of `[problem]`, and from a UAI model.

use lconvex_sdk::{Column, Decimal, Result, next_assignment};
use rustc_hash::FxHashMap;

use super::functions::Functions;
use super::rules::Rules;
use super::section::Section;
use super::select::select;
use super::table;
use super::value::Value;
use crate::formats::uai::{COST_PLACES, Model};
use crate::model::{Labeling, Location, Plugin};

/// The states of a variable in no factor take no room in the file, so its size does not bound them.
const MAX_IDLE_STATES: u32 = 1 << 12;

pub(super) fn read(problem: &Section, domain: Plugin) -> Result<Labeling> {
    problem.allow(&["anchors", "links", "start", "model", "tables", "functions"])?;
    let (mut labeling, functions) = (Labeling::new(domain), Functions::of(problem)?);
    // A model comes first, so that its variables keep their numbers.
    if let Some(path) = problem.path("model")? {
        labeling.here = problem.location("model").clone();
        add_model(&mut labeling, &Model::read(&path)?)?;
    }
    for section in problem.sections("tables")? {
        add_table(&mut labeling, &section)?;
    }
    let [variable, vertex, u, v] = ["variable", "vertex", "u", "v"].map(Column::name);
    let (weight, function) = (Column::number("weight").or("1"), Column::name("function").or("linear"));
    let anchors = [variable, vertex, weight.clone(), function.clone()];
    let links = [u, v, weight, function, Column::number("offset").or("0")];
    let mut known: FxHashMap<String, usize> = FxHashMap::default();
    for (key, columns) in [("anchors", &anchors[..]), ("links", &links), ("start", &anchors[..2])] {
        let Some(sheet) = table::load(problem, key, columns)? else { continue };
        let table = select(&sheet, columns, &Rules::of(problem)?)?;
        labeling.here = Location::whole(&sheet.source);
        for row in 0..table.row_count() {
            labeling.here.line = Some(sheet.line(row));
            let (ends, here) =
                ([0, 1].map(|column| table.cell(row, column)), |cause| table.invalid(row, cause));
            if key == "start" {
                labeling.set_start(ends[0], ends[1]).map_err(here)?;
                continue;
            }
            let name = table.cell(row, 3);
            if !known.contains_key(name) {
                let function = functions.named(name, |cause| table.invalid(row, cause))?;
                known.insert(name.into(), labeling.add_function(function, Some(name))?);
            }
            let not_whole = || table.invalid(row, "the offset is not a whole number");
            let offset = (key == "links").then(|| table.number(row, 4)?.scaled(0).ok_or_else(not_whole));
            labeling
                .add_pair(ends, offset.transpose()?, table::limit(&table, row, 2)?, known[name])
                .map_err(here)?;
        }
    }
    Ok(labeling)
}

/// One of `[[problem.tables]]`.
fn add_table(labeling: &mut Labeling, section: &Section) -> Result<()> {
    section.allow(&["scope", "rows", "default"])?;
    let required = |key| section.list(key)?.ok_or_else(|| section.missing(key));
    let scope = required("scope")?.iter().map(Value::text).collect::<Result<Vec<_>>>()?;
    if scope.is_empty() {
        return Err(section.invalid("scope", "a scope lists one or more variables"));
    }
    labeling.here = section.location("scope").clone();
    let default = section.get("default").map_or(Ok(None), |value| section.limit_of(value))?;
    labeling.add_table(&scope, default).map_err(|cause| section.invalid("scope", cause))?;
    for row in required("rows")? {
        let (value, cells) = row.list()?.split_last().ok_or_else(|| row.invalid("the row is empty"))?;
        let vertices = cells.iter().map(Value::text).collect::<Result<Vec<_>>>()?;
        labeling.here = row.location.clone();
        // A row of the wrong length is reported as that, and not for what stands last in it.
        let value = if cells.len() == scope.len() { section.limit_of(value)? } else { None };
        labeling.add_row(&vertices, value).map_err(|cause| row.invalid(cause))?;
    }
    Ok(())
}

/// A model's variables are named by their numbers, and its states are the vertices named 0, 1, 2, ….
fn add_model(labeling: &mut Labeling, model: &Model) -> Result<()> {
    let (mut is_idle, location) = (vec![true; model.state_counts.len()], labeling.here.clone());
    (0..is_idle.len()).for_each(|variable| _ = labeling.variables.intern(&variable.to_string()));
    let mut add = |description: String, scope: &[u32], costs: &[Option<i128>]| {
        let counts: Vec<u32> = scope.iter().map(|&variable| model.state_counts[variable as usize]).collect();
        let mut states = vec![0; scope.len()];
        labeling.add_table(scope, None::<Decimal>)?;
        for cost in costs {
            labeling.add_row(&states, cost.map(|cost| Decimal::new(cost, COST_PLACES)))?;
            next_assignment(&mut states, &counts);
        }
        labeling.tables.last_mut().into_iter().for_each(|table| table.description.clone_from(&description));
        Ok::<_, lconvex_sdk::Error>(())
    };
    for (index, factor) in model.factors.iter().enumerate() {
        factor.scope.iter().for_each(|&variable| is_idle[variable as usize] = false);
        add(model.describe(index), &factor.scope, &factor.costs)?;
    }
    // A variable in no factor is as good in one state as in another, but it has to be in one.
    for (variable, &states) in
        (0..).zip(&model.state_counts).filter(|&(variable, _)| is_idle[variable as usize])
    {
        if states > MAX_IDLE_STATES {
            let cause = format!("is in no factor and has {states} states; the limit is {MAX_IDLE_STATES}");
            return Err(location.invalid(format_args!("variable {variable} {cause}")));
        }
        add(format!("{}: variable {variable}", model.source), &[variable], &vec![Some(0); states as usize])?;
    }
    Ok(())
}
