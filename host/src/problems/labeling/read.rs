//! Reads a labeling's anchors, links and start, and states them with its tables in one unit.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Column, Decimal, Error, Measure, Result, Side, Table, TermId, Variable, Vertex};
use rustc_hash::FxHashMap;

use super::tables::{self, WrittenTable};
use crate::Config;
use crate::input::names::Names;
use crate::input::width::Magnitude;
use crate::objective::Objective;
use crate::plugins::Registry;
use crate::problems::Statement;
use crate::problems::context::users_domain;
use crate::problems::functions::{Curve, Functions};
use crate::problems::width::{extent, require_room};

/// Both tables have their two ends first.
const WEIGHT: usize = 2;
const FUNCTION: usize = 3;
const OFFSET: usize = 4;

/// The names that terms are written in.
pub(super) struct Vocabulary<'a> {
    pub variables: Names,
    domain: &'a DomainHandle,
    vertices: FxHashMap<Box<str>, Vertex>,
}

impl Vocabulary<'_> {
    pub fn vertex(&mut self, name: &str) -> Result<Vertex> {
        if let Some(&vertex) = self.vertices.get(name) {
            return Ok(vertex);
        }
        let vertex = self.domain.parse(name)?;
        self.vertices.insert(name.into(), vertex);
        Ok(vertex)
    }
}

/// An anchor or a link as written.
struct Row {
    variable: Variable,
    other: Other,
    shape: Shape,
    row: u32,
}

enum Other {
    Vertex(Vertex),
    Variable(Variable),
}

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

/// The statement, and for each variable the vertex that the user wants it to start at.
pub(super) fn read(config: &Config, registry: &Registry) -> Result<(Statement, Vec<Option<Vertex>>)> {
    let problem = config.problem()?;
    problem.allow(&["anchors", "links", "start", "model", "tables", "functions"])?;
    let domain = users_domain(config, registry)?;
    let by_length = !domain.properties().uniform_lengths;
    let mut reader = Reader {
        vocabulary: Vocabulary {
            variables: Names::default(),
            domain: &domain,
            vertices: FxHashMap::default(),
        },
        functions: Functions::read(config, if by_length { 1.into() } else { edge_length(&domain)? })?,
        function_names: Names::default(),
        curves: Vec::new(),
        rows: Vec::new(),
    };
    // A model comes first, so that its variables keep their numbers.
    let written_tables = tables::read(&problem, &mut reader.vocabulary)?;
    let common = [
        Column::number("weight").or("1"),
        Column::name("function").or("linear"),
        Column::number("offset").or("0"),
    ];
    let table = |key, ends: [&str; 2], extra: &[Column]| {
        let columns: Vec<Column> = ends.into_iter().map(Column::name).chain(extra.iter().cloned()).collect();
        Ok::<_, Error>(problem.table(key, &columns)?.unwrap_or_else(|| Table::new(key, columns.len())))
    };
    let (anchors, links) =
        (table("anchors", ["variable", "vertex"], &common[..2])?, table("links", ["u", "v"], &common)?);
    reader.read_rows(&anchors, false)?;
    reader.read_rows(&links, true)?;
    if reader.vocabulary.variables.len() == 0 {
        return Err(problem.invalid("anchors", "a labeling needs anchors, links, tables or a model"));
    }
    let start = reader.read_start(&table("start", ["variable", "vertex"], &[])?)?;

    let (objective, places) = reader.state(config, &written_tables)?;
    let Reader { vocabulary: Vocabulary { variables, .. }, mut rows, curves, .. } = reader;
    rows.retain(|row| !matches!(row.other, Other::Variable(other) if other == row.variable));
    let nonlinear = rows.iter().position(|row| !curves[row.shape.curve as usize].is_linear());
    let nonlinear = nonlinear.or((!written_tables.is_empty()).then_some(rows.len()));
    let anchor_count = anchors.row_count();
    let lines: Vec<u32> = rows.into_iter().map(|row| row.row).collect();
    let table_places: Vec<String> =
        written_tables.into_iter().filter(|table| !table.scope.is_empty()).map(|table| table.place).collect();
    let describe = move |term: TermId| {
        let Some(&row) = lines.get(term as usize) else {
            return table_places[term as usize - lines.len()].clone();
        };
        let (table, what, joint) = if (term as usize) < anchor_count {
            (&anchors, "anchor of", "at")
        } else {
            (&links, "link of", "and")
        };
        let [first, second, function] = [0, 1, FUNCTION].map(|column| table.cell(row as usize, column));
        table
            .invalid(
                row as usize,
                format_args!("the {what} {first:?} {joint} {second:?} with the function {function:?}"),
            )
            .to_string()
    };
    if let Some(term) = nonlinear.filter(|_| by_length) {
        return Err(Error::invalid(format_args!(
            "{} cannot be solved: under unequal edge lengths only sums of linear anchors and links are L-convex. \
             Leave the lengths out, or divide the edges into equal pieces",
            describe(term as TermId)
        )));
    }
    Ok((Statement { domain, objective, places, by_length, variables, describe: Box::new(describe) }, start))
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
                false => Other::Vertex(
                    self.vocabulary.vertex(table.cell(row, 1)).map_err(|error| blame(error, here))?,
                ),
            };
            let weight = table.number(row, WEIGHT)?;
            if weight.is_negative() {
                return Err(
                    table.invalid(row, format_args!("the weight {weight} is negative, which is not convex"))
                );
            }
            let curve = self.function_names.intern(table.cell(row, FUNCTION));
            if curve as usize == self.curves.len() {
                self.curves.push(self.functions.curve(table.cell(row, FUNCTION)).map_err(here)?);
            }
            let offset = match if are_links { table.number(row, OFFSET)?.scaled(0) } else { Some(0) } {
                Some(offset) if offset == 0 || has_offsets => offset,
                Some(_) => {
                    return Err(table
                        .invalid(row, "an offset needs a domain with differences, such as integer-lattice"));
                }
                None => return Err(table.invalid(row, "the offset is not a whole number")),
            };
            self.rows.push(Row { variable, other, shape: Shape { weight, curve, offset }, row: row as u32 });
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
            let vertex = self
                .vocabulary
                .vertex(table.cell(row, 1))
                .map_err(|error| blame(error, |error| table.invalid(row, error)))?;
            if start[variable as usize].replace(vertex).is_some() {
                return Err(table.invalid(row, format_args!("the variable {name:?} has two starts")));
            }
        }
        Ok(start)
    }

    /// The objective, and the decimal places of its unit.
    fn state(&self, config: &Config, tables: &[WrittenTable]) -> Result<(Objective, u32)> {
        let vertices = self.rows.iter().filter_map(|row| match row.other {
            Other::Vertex(vertex) => Some(vertex),
            Other::Variable(_) => None,
        });
        let weights = self.rows.iter().map(|row| row.shape.weight);
        let weights = Magnitude::of(weights.chain(tables.iter().flat_map(WrittenTable::values)));
        let degree = self.curves.iter().map(Curve::degree).max().unwrap_or(0);
        require_room(config, weights, extent(self.vocabulary.domain, vertices)?, degree)?;
        let row_places = self
            .rows
            .iter()
            .map(|row| row.shape.weight.places() + self.curves[row.shape.curve as usize].places);
        let places = row_places.fold(weights.places, u32::max);
        let measure = self.vocabulary.domain.properties().measure("difference").unwrap_or(Measure::DISTANCE);
        let (mut objective, mut penalties) =
            (Objective::new(self.vocabulary.variables.len()), FxHashMap::default());
        for &Row { variable, ref other, shape, .. } in &self.rows {
            let penalty = match penalties.get(&shape) {
                Some(&known) => known,
                None => {
                    let penalty = self.curves[shape.curve as usize].penalty(
                        measure,
                        shape.weight,
                        1,
                        shape.offset,
                        places,
                    )?;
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

/// Puts a place on a bad name, and leaves a plugin's own failure as it is.
pub(super) fn blame(error: Error, place: impl FnOnce(Error) -> Error) -> Error {
    if error.kind() == lconvex_sdk::ErrorKind::Failed { error } else { place(error) }
}
