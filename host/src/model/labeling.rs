//! A sum of terms over variables that each take a vertex of a domain.

use std::fmt::Display;

use indexmap::IndexSet;
use lconvex_sdk::{Decimal, Error, Result, Variable};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::function::Function;
use super::location::Location;
use super::names::Names;
use super::network::Sites;
use super::number::{self, Number};
use super::plugin::Plugin;

/// Variables that each take a vertex of a domain, and terms whose sum is to be least.
///
/// Variables and vertices are known by how they print. The domain is opened, and the vertices are looked up
/// in it, when the problem is solved.
///
/// ```
/// use lconvex::Problem;
/// use lconvex::model::{Function, Labeling, Plugin};
///
/// let mut labeling = Labeling::new(Plugin::integers(0..=24)?);
/// labeling.add_anchor("load", 8, 3, &Function::Square)?.add_anchor("leave", 9, 1, &Function::Linear)?;
/// labeling.add_link("leave", "load", 2, 1, &Function::at_least())?; // at least two hours later
/// assert_eq!(Problem::from(labeling).solve()?.objective(), Some(1.into()));
/// # Ok::<(), lconvex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Labeling {
    pub(crate) domain: Plugin,
    pub(crate) variables: Names,
    pub(crate) vertices: Names,
    /// Where each vertex was first named.
    pub(crate) vertex_locations: Vec<Location>,
    /// Each with the name that a config gave it.
    pub(crate) functions: IndexSet<(Function, Option<String>), FxBuildHasher>,
    pub(crate) pair_costs: IndexSet<PairCost, FxBuildHasher>,
    pub(crate) anchors: Vec<PairTerm>,
    pub(crate) links: Vec<PairTerm>,
    pub(crate) tables: Vec<Table>,
    /// The table that rows are added to, and the one that holds each variable's costs.
    latest_table: Option<usize>,
    cost_tables: FxHashMap<Variable, usize>,
    /// For some first variables, the vertex to start at.
    pub(crate) start: Vec<Option<u32>>,
    /// Where some vertices or variables are, by their names. Only a plot needs that.
    pub(crate) sites: Option<Result<(Names, Sites)>>,
    /// Where the terms that are now being added were written.
    pub(crate) here: Location,
}

/// `weight` × `function`(distance), or with an offset `function`(|u − v − `offset`|).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PairCost {
    pub weight: Decimal,
    pub function: usize,
    pub offset: i128,
}

/// An anchor, whose ends are a variable and a vertex, or a link of two variables.
#[derive(Clone, Debug)]
pub(crate) struct PairTerm {
    pub ends: [u32; 2],
    pub cost: usize,
    pub location: Location,
}

/// A term that is given by its values. `None` is infinite.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// Where it was written, and what it is.
    pub description: String,
    pub scope: Vec<Variable>,
    pub rows: Vec<(SmallVec<[u32; 2]>, Option<Decimal>, Location)>,
    pub default: Option<Decimal>,
}

impl Labeling {
    /// No terms yet.
    pub fn new(domain: Plugin) -> Self {
        let (variables, vertices, vertex_locations, functions, pair_costs) = Default::default();
        let (anchors, links, tables, latest_table, cost_tables, start, sites, here) = Default::default();
        Self {
            domain,
            variables,
            vertices,
            vertex_locations,
            functions,
            pair_costs,
            anchors,
            links,
            tables,
            latest_table,
            cost_tables,
            start,
            sites,
            here,
        }
    }

    /// Adds `weight` × `function`(the distance from the variable to the vertex).
    pub fn add_anchor(
        &mut self,
        variable: impl Display,
        vertex: impl Display,
        weight: impl Number,
        function: &Function,
    ) -> Result<&mut Self> {
        let function = self.add_function(function.clone(), None)?;
        self.add_pair([&variable.to_string(), &vertex.to_string()], None, weight, function)
    }

    /// Adds `weight` × `function`(the distance between two variables). On the integers that distance is
    /// |u − v − `offset`|; on other domains the offset must be 0.
    pub fn add_link(
        &mut self,
        u: impl Display,
        v: impl Display,
        offset: i128,
        weight: impl Number,
        function: &Function,
    ) -> Result<&mut Self> {
        let function = self.add_function(function.clone(), None)?;
        self.add_pair([&u.to_string(), &v.to_string()], Some(offset), weight, function)
    }

    /// Adds a term on the variables of `scope`, which is `default` except where [`add_row`](Self::add_row)
    /// says otherwise.
    pub fn add_table(&mut self, scope: &[impl Display], default: impl Number) -> Result<&mut Self> {
        let names: Vec<String> = scope.iter().map(ToString::to_string).collect();
        let scope: Vec<Variable> = names.iter().map(|name| self.variables.intern(name)).collect();
        if (1..scope.len()).any(|index| scope[..index].contains(&scope[index])) {
            return Err(Error::invalid("a scope lists each variable once"));
        }
        let description = self.here.before(format_args!("the table on {}", names.join(", ")));
        self.tables.push(Table { description, scope, rows: Vec::new(), default: default.exact()? });
        self.latest_table = Some(self.tables.len() - 1);
        Ok(self)
    }

    /// Gives the latest table a value at one vertex for each of its variables.
    pub fn add_row(&mut self, vertices: &[impl Display], value: impl Number) -> Result<&mut Self> {
        let vertices: SmallVec<_> = vertices.iter().map(|name| self.vertex(&name.to_string())).collect();
        let table = self.latest_table.ok_or_else(|| Error::invalid("there is no table yet"))?;
        let table = &mut self.tables[table];
        if vertices.len() != table.scope.len() {
            let count = table.scope.len();
            let cause = format_args!("a row has {count} vertices, one for each variable, and then a value");
            return Err(Error::invalid(cause));
        }
        table.rows.push((vertices, value.exact()?, self.here.clone()));
        Ok(self)
    }

    /// Charges a variable for taking a vertex. It can then take only the vertices that it has a cost for.
    pub fn add_cost(
        &mut self,
        variable: impl Display,
        vertex: impl Display,
        cost: impl Number,
    ) -> Result<&mut Self> {
        let (name, cost) = (variable.to_string(), cost.exact()?);
        let (variable, vertex) = (self.variables.intern(&name), self.vertex(&vertex.to_string()));
        let table = *self.cost_tables.entry(variable).or_insert_with(|| {
            let description = self.here.before(format_args!("the table of the costs of {name:?}"));
            self.tables.push(Table { description, scope: vec![variable], rows: Vec::new(), default: None });
            self.tables.len() - 1
        });
        self.tables[table].rows.push((smallvec![vertex], cost, self.here.clone()));
        Ok(self)
    }

    /// Has the descent begin with a variable, which a term has named, at this vertex.
    pub fn set_start(&mut self, variable: impl Display, vertex: impl Display) -> Result<&mut Self> {
        let (name, vertex) = (variable.to_string(), self.vertex(&vertex.to_string()));
        let variable = self.variables.find(&name).ok_or_else(|| {
            Error::invalid(format_args!(
                "no term has the variable {name:?}{}",
                self.variables.suggestion(&name)
            ))
        })?;
        self.start.resize(self.variables.len(), None);
        match self.start[variable as usize].replace(vertex) {
            Some(_) => Err(Error::invalid(format_args!("the variable {name:?} has two starts"))),
            None => Ok(self),
        }
    }

    pub(crate) fn add_function(&mut self, function: Function, name: Option<&str>) -> Result<usize> {
        function.validate().map(|()| self.functions.insert_full((function, name.map(String::from))).0)
    }

    /// A link has an offset, and an anchor none.
    pub(crate) fn add_pair(
        &mut self,
        [first, second]: [&str; 2],
        offset: Option<i128>,
        weight: impl Number,
        function: usize,
    ) -> Result<&mut Self> {
        let cost = PairCost { weight: number::weight(weight)?, function, offset: offset.unwrap_or(0) };
        let first = self.variables.intern(first);
        let second = if offset.is_some() { self.variables.intern(second) } else { self.vertex(second) };
        let (cost, location) = (self.pair_costs.insert_full(cost).0, self.here.clone());
        let terms = if offset.is_some() { &mut self.links } else { &mut self.anchors };
        terms.push(PairTerm { ends: [first, second], cost, location });
        Ok(self)
    }

    fn vertex(&mut self, name: &str) -> u32 {
        let vertex = self.vertices.intern(name);
        self.vertex_locations.resize_with(self.vertices.len(), || self.here.clone());
        vertex
    }

    pub(crate) fn function(&self, cost: &PairCost) -> &Function {
        &self.functions[cost.function].0
    }

    /// The anchors, and then the links, each with whether it is a link.
    pub(crate) fn pair_terms(&self) -> impl Iterator<Item = (&PairTerm, bool)> {
        self.anchors.iter().map(|term| (term, false)).chain(self.links.iter().map(|term| (term, true)))
    }

    /// The decimal places of its values, if every edge has this length. They fix the unit of a certificate.
    pub(crate) fn places(&self, edge: Decimal) -> u32 {
        let of_functions: Vec<u32> =
            self.functions.iter().map(|(function, _)| function.places(edge)).collect();
        let pairs = self.pair_costs.iter().map(|cost| cost.weight.places() + of_functions[cost.function]);
        let values =
            self.tables.iter().flat_map(|table| table.rows.iter().map(|row| row.1).chain([table.default]));
        pairs.chain(values.flatten().map(Decimal::places)).max().unwrap_or(0)
    }

    /// Says where an anchor or a link was written, and what it is.
    pub(crate) fn describe_pair(&self, (term, is_link): (&PairTerm, bool)) -> String {
        let (noun, joint, names) =
            if is_link { ("link", "and", &self.variables) } else { ("anchor", "at", &self.vertices) };
        let (first, second) = (&self.variables[term.ends[0]], &names[term.ends[1]]);
        let (function, name) = &self.functions[self.pair_costs[term.cost].function];
        let name = name.clone().unwrap_or_else(|| function.to_string());
        term.location
            .before(format_args!("the {noun} of {first:?} {joint} {second:?} with the function {name:?}"))
    }

    /// The same for the term of this number in a certificate: anchors, links, then tables, without constants.
    pub(crate) fn describe(&self, term: usize) -> String {
        let pairs = || self.pair_terms().filter(|(term, is_link)| !is_link || term.ends[0] != term.ends[1]);
        let table = || self.tables.iter().filter(|table| !table.scope.is_empty()).nth(term - pairs().count());
        let described = pairs().nth(term).map(|pair| self.describe_pair(pair));
        described.or_else(|| Some(table()?.description.clone())).unwrap_or_default()
    }
}
