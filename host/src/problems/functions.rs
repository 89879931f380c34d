//! The functions that a config can name: the built-in ones and those of `[problem.functions]`.

use lconvex_sdk::{Cost, Decimal, Error, Measure, Result};

use crate::config::{Section, Value, suggestion};
use crate::input::number::parse_limit;
use crate::objective::{Function, Penalty};

const BUILT_IN: [&str; 4] = ["linear", "square", "hinge", "within"];
/// The number of edges that a limit allows if they have no length.
const OUT_OF_REACH: i128 = i128::MAX / 4;

/// A function of the number of edges between two vertices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Curve {
    function: Function,
    /// What one edge counts for in the function's argument.
    stretch: i128,
    /// Its values count units of 10^−`places`.
    pub places: u32,
}

impl Curve {
    pub fn is_linear(&self) -> bool {
        self.function == Function::Linear
    }

    /// The power of its argument that it grows as.
    pub fn degree(&self) -> usize {
        match self.function {
            Function::Square => 2,
            Function::Within(_) => 0,
            _ => 1,
        }
    }

    /// `weight` × this function of `period` × measure − `offset`, in units of 10^−`places`.
    pub fn penalty(
        &self,
        measure: Measure,
        weight: Decimal,
        period: i128,
        offset: i128,
        places: u32,
    ) -> Result<Penalty> {
        let fit = |number: Option<i128>| number.ok_or_else(Error::overflow);
        Ok(Penalty {
            measure,
            function: self.function.clone(),
            weight: units(weight, places - self.places)?,
            stretch: fit(self.stretch.checked_mul(period))?,
            offset: fit(self.stretch.checked_mul(offset))?,
        })
    }
}

pub(super) struct Functions<'a> {
    section: Section<'a>,
    /// The length of every edge.
    edge: Decimal,
    decimals: Option<u32>,
}

impl<'a> Functions<'a> {
    pub fn read(config: &'a crate::Config, edge: Decimal) -> Result<Self> {
        let section = config.problem()?.section("functions")?;
        if let Some((name, value)) = section.entries().find(|(name, _)| BUILT_IN.contains(name)) {
            return Err(value.invalid(format_args!("the function {name} is built in; choose another name")));
        }
        Ok(Self { section, edge, decimals: config.decimals()? })
    }

    /// The function written as `text`. `locate` says where a bad one was written.
    pub fn curve(&self, text: &str, locate: impl Fn(Error) -> Error) -> Result<Curve> {
        if let Some(values) = self.section.get(text) {
            return self.listed(text, values);
        }
        let (name, argument) = text.split_once(' ').map_or((text, ""), |(name, rest)| (name, rest.trim()));
        let name = name.to_ascii_lowercase();
        let threshold = || match parse_limit(argument, self.decimals) {
            Ok(Some(number)) if !number.is_negative() => Ok(number),
            _ => Err(locate(Error::invalid(format_args!(
                "{text:?} needs a number that is not negative, as in \"{name} 2\""
            )))),
        };
        let (edge, places) = (self.edge, self.edge.places());
        Ok(match (name.as_str(), argument) {
            ("linear", "") => Curve { function: Function::Linear, stretch: units(edge, places)?, places },
            ("square", "") => {
                Curve { function: Function::Square, stretch: units(edge, places)?, places: 2 * places }
            }
            ("hinge", _) => {
                let knee = threshold()?;
                let places = places.max(knee.places());
                Curve {
                    function: Function::Hinge(units(knee, places)?),
                    stretch: units(edge, places)?,
                    places,
                }
            }
            ("within", _) => {
                let limit = threshold()?;
                let places = places.max(limit.places());
                let edges = units(limit, places)?.checked_div(units(edge, places)?).unwrap_or(OUT_OF_REACH);
                Curve { function: Function::Within(edges), stretch: 1, places: 0 }
            }
            _ => {
                let known = BUILT_IN.into_iter().chain(self.section.entries().map(|(name, _)| name));
                let hint = suggestion(&name, known);
                return Err(locate(Error::invalid(format_args!("unknown function {text:?}{hint}"))));
            }
        })
    }

    fn listed(&self, name: &str, list: &Value) -> Result<Curve> {
        let numbers =
            list.list()?.iter().map(|value| self.section.limit_of(value)).collect::<Result<Vec<_>>>()?;
        let [Some(_), .., _] = numbers[..] else {
            return Err(list.invalid(format_args!(
                "the function {name} needs at least two values, and a finite first one"
            )));
        };
        let places = numbers.iter().flatten().map(|number| number.places()).max().unwrap_or(0);
        let values = numbers.iter().map(|&number| cost(number, places)).collect::<Result<_>>()?;
        let only_whole = || {
            list.invalid(format_args!(
                "the function {name} has values at whole distances, but an edge is {} long",
                self.edge
            ))
        };
        Ok(Curve {
            function: Function::Values(values),
            stretch: self.edge.scaled(0).ok_or_else(only_whole)?,
            places,
        })
    }
}

/// A number, or `None` for infinity, in units of 10^−`places`.
pub(super) fn cost(number: Option<Decimal>, places: u32) -> Result<Cost> {
    number.map_or(Ok(Cost::INFINITE), |number| Cost::new(units(number, places)?))
}

fn units(number: Decimal, places: u32) -> Result<i128> {
    number.scaled(places).ok_or_else(Error::overflow)
}
