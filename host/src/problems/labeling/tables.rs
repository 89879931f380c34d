//! Terms that are given by their values: `[[problem.tables]]` and the factors of a UAI model.

use lconvex_sdk::{Decimal, Error, Result, Variable, Vertex, next_assignment};
use rustc_hash::FxHashMap;

use super::vocabulary::Vocabulary;
use crate::config::Section;
use crate::input::uai::{COST_PLACES, Model};
use crate::objective::{Objective, TableTerm};
use crate::problems::functions::cost;

/// The states of a variable in no factor take no room in the file, so its size does not bound them.
const MAX_IDLE_STATES: usize = 1 << 12;

/// A table whose values are still in the user's units. `None` is infinite.
pub(super) struct WrittenTable {
    /// Where it was written, and what it is.
    pub place: String,
    pub scope: Vec<Variable>,
    rows: FxHashMap<Vec<Vertex>, Option<Decimal>>,
    default: Option<Decimal>,
}

impl WrittenTable {
    /// The finest decimal place that its values use.
    pub fn places(&self) -> u32 {
        self.rows.values().chain([&self.default]).flatten().map(|value| value.places()).max().unwrap_or(0)
    }

    pub fn add_to(&self, objective: &mut Objective, places: u32) -> Result<()> {
        let rows = self.rows.iter().map(|(vertices, &value)| Ok((vertices.clone(), cost(value, places)?)));
        let table = TableTerm {
            scope: self.scope.clone(),
            rows: rows.collect::<Result<_>>()?,
            default: cost(self.default, places)?,
        };
        if table.scope.is_empty() {
            return objective.add_constant(table.value(&[]));
        }
        objective.add_table(table);
        Ok(())
    }
}

pub(super) fn read(problem: &Section, vocabulary: &mut Vocabulary) -> Result<Vec<WrittenTable>> {
    let mut tables = match problem.path("model")? {
        Some(path) => factors(&Model::read(&path)?, vocabulary, |error| problem.invalid("model", error))?,
        None => Vec::new(),
    };
    for section in problem.sections("tables")? {
        tables.push(inline(&section, vocabulary)?);
    }
    Ok(tables)
}

fn inline(section: &Section, vocabulary: &mut Vocabulary) -> Result<WrittenTable> {
    section.allow(&["scope", "rows", "default"])?;
    let required = |key| section.list(key)?.ok_or_else(|| section.missing(key));
    let names = required("scope")?.iter().map(|name| name.text()).collect::<Result<Vec<_>>>()?;
    let scope: Vec<Variable> = names.iter().map(|name| vocabulary.variables.intern(name)).collect();
    if scope.is_empty() || (1..scope.len()).any(|index| scope[..index].contains(&scope[index])) {
        return Err(section.invalid("scope", "a scope lists one or more variables, each once"));
    }
    let mut rows = FxHashMap::default();
    for row in required("rows")? {
        let Some((value, cells)) = row.list()?.split_last().filter(|(_, cells)| cells.len() == scope.len())
        else {
            return Err(row.invalid(format_args!(
                "a row has {} vertices, one for each variable, and then a value",
                scope.len()
            )));
        };
        let vertices = cells.iter().map(|cell| vocabulary.vertex(cell.text()?, |error| cell.invalid(error)));
        if rows.insert(vertices.collect::<Result<_>>()?, section.limit_of(value)?).is_some() {
            return Err(row.invalid("an earlier row has the same vertices"));
        }
    }
    let default = section.get("default").map_or(Ok(None), |value| section.limit_of(value))?;
    Ok(WrittenTable {
        place: format!("{}: the table on {}", section.place("scope"), names.join(", ")),
        scope,
        rows,
        default,
    })
}

/// A model's variables are named by their numbers, and its states are the vertices named 0, 1, 2, ….
fn factors(
    model: &Model,
    vocabulary: &mut Vocabulary,
    locate: impl Fn(Error) -> Error,
) -> Result<Vec<WrittenTable>> {
    let mut is_bounded = vec![false; model.state_counts.len()];
    for variable in 0..is_bounded.len() {
        vocabulary.variables.intern(&variable.to_string());
    }
    let mut table = |place: String, scope: &[Variable], costs: &mut dyn Iterator<Item = Option<i128>>| {
        let counts: Vec<u32> = scope.iter().map(|&variable| model.state_counts[variable as usize]).collect();
        let (mut states, mut rows) = (vec![0; scope.len()], FxHashMap::default());
        for cost in costs {
            let vertices = states
                .iter()
                .map(|state| vocabulary.vertex(&state.to_string(), &locate))
                .collect::<Result<_>>()?;
            rows.insert(vertices, cost.map(|cost| Decimal::new(cost, COST_PLACES)));
            next_assignment(&mut states, &counts);
        }
        Ok::<_, Error>(WrittenTable { place, scope: scope.to_vec(), rows, default: None })
    };
    let mut tables = Vec::new();
    for (index, factor) in model.factors.iter().enumerate() {
        factor.scope.iter().for_each(|&variable| is_bounded[variable as usize] = true);
        tables.push(table(model.place(index), &factor.scope, &mut factor.costs.iter().copied())?);
    }
    // A variable in no factor is as good in one state as in another, but it has to be in one.
    for (variable, _) in (0..).zip(is_bounded).filter(|&(_, is_bounded)| !is_bounded) {
        let states = model.state_counts[variable as usize] as usize;
        if states > MAX_IDLE_STATES {
            let cause = format!(
                "variable {variable} is in no factor and has {states} states; the limit is {MAX_IDLE_STATES}"
            );
            return Err(locate(Error::invalid(cause)));
        }
        tables.push(table(
            format!("{}: variable {variable}", model.source),
            &[variable],
            &mut std::iter::repeat_n(Some(0), states),
        )?);
    }
    Ok(tables)
}
