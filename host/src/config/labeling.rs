//! A labeling from the tables of `[problem]`, and from a UAI model.

use lconvex_sdk::{Column, Result};
use rustc_hash::FxHashMap;

use super::functions::Functions;
use super::journal::Journal;
use super::rules::Rules;
use super::section::Section;
use super::select::select;
use super::value::Value;
use super::{sites, table, uai};
use crate::model::{Labeling, Location, Names, Plugin};

pub(super) fn read(problem: &Section, domain: Plugin, journal: &Journal) -> Result<Labeling> {
    problem.allow(&["anchors", "links", "costs", "start", "nodes", "model", "tables", "functions"])?;
    let (mut labeling, functions) = (Labeling::new(domain), Functions::of(problem)?);
    // A model comes first, so that its variables keep their numbers.
    labeling.here = problem.location("model").clone();
    let model = problem
        .path("model")?
        .map(|path| uai::add_factors(&mut labeling, &path, problem, journal))
        .transpose()?;
    for section in problem.sections("tables")? {
        add_table(&mut labeling, &section)?;
    }
    let [variable, vertex, u, v] = ["variable", "vertex", "u", "v"].map(Column::name);
    let (weight, function) = (Column::number("weight").or("1"), Column::name("function").or("linear"));
    let costs = [variable.clone(), vertex.clone(), Column::number("cost")];
    let anchors = [variable, vertex, weight.clone(), function.clone()];
    let links = [u, v, weight, function, Column::number("offset").or("0")];
    let rules = Rules::of(problem, journal)?;
    let mut known: FxHashMap<String, usize> = FxHashMap::default();
    for (key, columns) in
        [("anchors", &anchors[..]), ("links", &links), ("costs", &costs), ("start", &anchors[..2])]
    {
        let Some(sheet) = table::load(key, columns, &rules)? else { continue };
        let table = select(&sheet, columns, &rules)?;
        labeling.here = Location::whole(&sheet.source);
        for row in 0..table.row_count() {
            labeling.here.line = Some(sheet.line(row));
            let (ends, here) =
                ([0, 1].map(|column| table.cell(row, column)), |cause| table.invalid(row, cause));
            if key == "start" {
                labeling.set_start(ends[0], ends[1]).map_err(here)?;
                continue;
            }
            if key == "costs" {
                labeling.add_cost(ends[0], ends[1], table::limit(&table, row, 2)?).map_err(here)?;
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
    let node = [Column::name("node")];
    if let Some(sheet) = table::load("nodes", &node, &rules)? {
        let (table, mut names) = (select(&sheet, &node, &rules)?, Names::default());
        (0..table.row_count()).for_each(|row| _ = names.intern(table.cell(row, 0)));
        labeling.sites = Some(sites::read(&names, &[&sheet], &rules).map(|sites| (names, sites)));
    }
    if let Some(model) = model {
        labeling.here = problem.location("model").clone();
        uai::add_idle_variables(&mut labeling, &model, journal)?;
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
