//! Reads a labeling's anchors, links and start, and states them with its tables in one unit.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Column, Decimal, Error, Measure, Result, Side, Table, TermId, Variable, Vertex};
use rustc_hash::FxHashMap;

use super::tables::{self, WrittenTable};
use super::vocabulary::Vocabulary;
use crate::Config;
use crate::input::names::Names;
use crate::objective::Objective;
use crate::plugins::Registry;
use crate::problems::Statement;
use crate::problems::context::users_domain;
use crate::problems::functions::{Curve, Functions};

pub(crate) const LENGTHS_REMEDY: &str = "leave the lengths out, or divide the edges into equal pieces";

/// Both tables have their two ends first.
const WEIGHT: usize = 2;
const FUNCTION: usize = 3;
const OFFSET: usize = 4;

/// A labeling as the config gives it.
pub(crate) struct Labeling {
    pub statement: Statement,
    /// For each variable, the vertex that the user wants it to start at.
    pub start: Vec<Option<Vertex>>,
    /// Describes a term that rules out an exact solve. Unequal edge lengths leave the minimizers of a sum of
    /// distances as they are, but not those of a sum with any other term.
    pub at_odds_with_lengths: Option<String>,
}

/// An anchor or a link as written.
struct Row {
    variable: Variable,
    other: Other,
    shape: Shape,
    /// Its place in its table.
    index: u32,
}

enum Other {
    Vertex(Vertex),
    Variable(Variable),
}

/// Rows of one shape share a penalty.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Shape {
    weight: Decimal,
    curve: u32,
    offset: i128,
}

struct Reader<'a> {
    vocabulary: Vocabulary<'a>,
    functions: Functions<'a>,
    function_names: Names,
    curves: Vec<Curve>,
    rows: Vec<Row>,
}

/// The statement and the start of a labeling that can be solved.
pub(super) fn read(config: &Config, registry: &Registry) -> Result<(Statement, Vec<Option<Vertex>>)> {
    let labeling = Labeling::read(config, users_domain(config, registry)?)?;
    match labeling.at_odds_with_lengths {
        None => Ok((labeling.statement, labeling.start)),
        Some(term) => Err(Error::invalid(format_args!(
            "{term} cannot be solved: under unequal edge lengths, only sums of linear anchors and links reduce to \
             an L-convex function; {LENGTHS_REMEDY}"
        ))),
    }
}

impl Labeling {
    pub fn read(config: &Config, domain: DomainHandle) -> Result<Self> {
        let problem = config.problem()?;
        problem.allow(&["anchors", "links", "start", "model", "tables", "functions"])?;
        let is_uniform = domain.properties().uniform_lengths;
        let mut reader = Reader {
            vocabulary: Vocabulary::new(&domain),
            functions: Functions::read(config, if is_uniform { edge_length(&domain)? } else { 1.into() })?,
            function_names: Names::default(),
            curves: Vec::new(),
            rows: Vec::new(),
        };
        // A model comes first, so that its variables keep their numbers.
        let tables = tables::read(&problem, &mut reader.vocabulary)?;
        let table = |key, columns: &[Column]| {
            Ok::<_, Error>(problem.table(key, columns)?.unwrap_or_else(|| Table::new(key, columns.len())))
        };
        let [variable, vertex, u, v] = ["variable", "vertex", "u", "v"].map(Column::name);
        let (weight, function) = (Column::number("weight").or("1"), Column::name("function").or("linear"));
        let anchors =
            table("anchors", &[variable.clone(), vertex.clone(), weight.clone(), function.clone()])?;
        let links = table("links", &[u, v, weight, function, Column::number("offset").or("0")])?;
        reader.read_rows(&anchors, false)?;
        reader.read_rows(&links, true)?;
        if reader.vocabulary.variables.len() == 0 {
            return Err(problem.invalid("anchors", "a labeling needs anchors, links, tables or a model"));
        }
        let start = reader.read_start(&table("start", &[variable, vertex])?)?;
        let (objective, places) = reader.state(&tables)?;

        let Reader { vocabulary: Vocabulary { variables, .. }, mut rows, curves, .. } = reader;
        // Lengths weigh distances only, so tables alone do not feel them.
        let by_length = !is_uniform && !rows.is_empty();
        let nonlinear = rows.iter().find(|row| !curves[row.shape.curve as usize].is_linear());
        let nonlinear = nonlinear.map(|row| row.describe(&anchors, &links));
        let at_odds_with_lengths =
            nonlinear.or_else(|| tables.first().map(|table| table.place.clone())).filter(|_| by_length);

        // Constants are no terms.
        rows.retain(|row| !row.is_loop());
        let tables = tables.into_iter().filter(|table| !table.scope.is_empty());
        let table_places: Vec<String> = tables.map(|table| table.place).collect();
        let describe = Box::new(move |term: TermId| match rows.get(term as usize) {
            Some(row) => row.describe(&anchors, &links),
            None => table_places[term as usize - rows.len()].clone(),
        });
        let statement = Statement { domain, objective, places, by_length, variables, describe };
        Ok(Self { statement, start, at_odds_with_lengths })
    }
}

impl Row {
    fn is_loop(&self) -> bool {
        matches!(self.other, Other::Variable(other) if other == self.variable)
    }

    /// Where it was written, and what it is.
    fn describe(&self, anchors: &Table, links: &Table) -> String {
        let (table, noun, joint) = match self.other {
            Other::Vertex(_) => (anchors, "anchor", "at"),
            Other::Variable(_) => (links, "link", "and"),
        };
        let row = self.index as usize;
        let [first, second, function] = [0, 1, FUNCTION].map(|column| table.cell(row, column));
        let what = format!("the {noun} of {first:?} {joint} {second:?} with the function {function:?}");
        table.invalid(row, what).to_string()
    }
}

/// The length that all edges of the domain have.
fn edge_length(domain: &DomainHandle) -> Result<Decimal> {
    let origin = domain.origin()?;
    for side in Side::BOTH {
        if domain.shapes(side, &[origin])?[0].label_count() > 1 {
            let mut neighbour = [origin];
            domain.step(side, &[1], &mut neighbour)?;
            let edges = domain.distance(origin, neighbour[0])?.max(1);
            return Ok(Decimal::new(
                domain.length(origin, neighbour[0])? / edges,
                domain.properties().length_places,
            ));
        }
    }
    Ok(1.into())
}

impl Reader<'_> {
    fn read_rows(&mut self, table: &Table, are_links: bool) -> Result<()> {
        let has_offsets = self.vocabulary.domain.properties().measure("difference").is_some();
        for row in 0..table.row_count() {
            let here = |error: Error| table.invalid(row, error);
            let variable = self.vocabulary.variables.intern(table.cell(row, 0));
            let other = match are_links {
                true => Other::Variable(self.vocabulary.variables.intern(table.cell(row, 1))),
                false => Other::Vertex(self.vocabulary.vertex(table.cell(row, 1), here)?),
            };
            let weight = table.number(row, WEIGHT)?;
            if weight.is_negative() {
                return Err(
                    table.invalid(row, format_args!("the weight {weight} is negative, which is not convex"))
                );
            }
            let curve = self.function_names.intern(table.cell(row, FUNCTION));
            if curve as usize == self.curves.len() {
                self.curves.push(self.functions.curve(table.cell(row, FUNCTION), here)?);
            }
            let offset = if are_links { table.number(row, OFFSET)? } else { Decimal::default() };
            let offset =
                offset.scaled(0).ok_or_else(|| table.invalid(row, "the offset is not a whole number"))?;
            if offset != 0 && !has_offsets {
                let cause = "an offset needs a domain with differences, such as integer-lattice";
                return Err(table.invalid(row, cause));
            }
            self.rows.push(Row {
                variable,
                other,
                shape: Shape { weight, curve, offset },
                index: row as u32,
            });
        }
        Ok(())
    }

    fn read_start(&mut self, table: &Table) -> Result<Vec<Option<Vertex>>> {
        let mut start = vec![None; self.vocabulary.variables.len()];
        for row in 0..table.row_count() {
            let (name, variables) = (table.cell(row, 0), &self.vocabulary.variables);
            let unknown = || {
                table.invalid(
                    row,
                    format_args!("no term has the variable {name:?}{}", variables.suggestion(name)),
                )
            };
            let variable = variables.find(name).ok_or_else(unknown)?;
            let vertex = self.vocabulary.vertex(table.cell(row, 1), |error| table.invalid(row, error))?;
            if start[variable as usize].replace(vertex).is_some() {
                return Err(table.invalid(row, format_args!("the variable {name:?} has two starts")));
            }
        }
        Ok(start)
    }

    /// The objective, and the decimal places of its unit.
    fn state(&self, tables: &[WrittenTable]) -> Result<(Objective, u32)> {
        let curve = |shape: Shape| &self.curves[shape.curve as usize];
        let row_places = self.rows.iter().map(|row| row.shape.weight.places() + curve(row.shape).places);
        let places = row_places.chain(tables.iter().map(WrittenTable::places)).max().unwrap_or(0);
        let measure = self.vocabulary.domain.properties().measure("difference").unwrap_or(Measure::DISTANCE);
        let (mut objective, mut penalties) =
            (Objective::new(self.vocabulary.variables.len()), FxHashMap::default());
        for &Row { variable, ref other, shape, .. } in &self.rows {
            let penalty = match penalties.get(&shape) {
                Some(&known) => known,
                None => {
                    let penalty = curve(shape).penalty(measure, shape.weight, 1, shape.offset, places)?;
                    *penalties.entry(shape).or_insert(objective.add_penalty(penalty))
                }
            };
            match *other {
                Other::Vertex(vertex) => objective.add_anchor(variable, vertex, penalty),
                Other::Variable(other) if other != variable => objective.add_link([variable, other], penalty),
                Other::Variable(_) => {
                    objective.add_constant(objective.penalties()[penalty as usize].at(0)?)?
                }
            }
        }
        tables.iter().try_for_each(|table| table.add_to(&mut objective, places))?;
        Ok((objective, places))
    }
}
