//! The keys that steer the table reader, and which heading they give each column.

use lconvex_sdk::{Column, Result};

use super::journal::Journal;
use super::section::Section;
use super::value::Value;
use crate::formats::number::DecimalMark;

/// The columns of all problems' tables, and of a domain's edges.
const COLUMNS: [&str; 15] = [
    "u", "v", "cost", "capacity", "node", "demand", "x", "y", "label", "variable", "vertex", "weight",
    "function", "offset", "length",
];

/// `columns`, `defaults`, `decimals` and `decimal_mark`, as they apply to one section's tables.
pub(super) struct Rules<'a> {
    pub section: Section<'a>,
    pub journal: &'a Journal,
    pub decimals: Option<u32>,
    pub decimal_mark: Option<DecimalMark>,
    /// The section's own, then the problem's.
    columns: [Section<'a>; 2],
    defaults: [Section<'a>; 2],
}

impl<'a> Rules<'a> {
    pub fn of(section: &Section<'a>, journal: &'a Journal) -> Result<Self> {
        let problem = section.config.section("problem")?;
        let both = |key| -> Result<_> {
            problem.section(key)?.allow(&COLUMNS)?;
            Ok([section.section(key)?, problem.section(key)?])
        };
        let mark = |word| if word == "," { DecimalMark::Comma } else { DecimalMark::Point };
        Ok(Self {
            section: section.clone(),
            journal,
            decimals: section.config.decimals()?,
            decimal_mark: problem.word("decimal_mark", &[".", ","])?.map(mark),
            columns: both("columns")?,
            defaults: both("defaults")?,
        })
    }

    /// The heading that `columns` gives the column.
    pub fn mapped(&self, column: &Column) -> Result<Option<&'a str>> {
        self.columns.iter().find_map(|section| section.get(&column.heading)).map(Value::text).transpose()
    }

    /// The value that `defaults` gives the column.
    pub fn default(&self, column: &str) -> Option<&'a Value> {
        self.defaults.iter().find_map(|section| section.get(column))
    }

    /// The headings that stand for the column: those under the first of its names that occurs.
    pub fn positions(&self, column: &Column, headings: &[impl AsRef<str>]) -> Vec<usize> {
        let mapped = self.mapped(column).ok().flatten();
        let names =
            mapped.into_iter().chain([column.heading.as_str()]).chain(aliases(&column.heading).to_vec());
        let positions_of = |name: &str| {
            let name = folded(name);
            (0..headings.len()).filter(|&index| folded(headings[index].as_ref()) == name).collect::<Vec<_>>()
        };
        names.map(positions_of).find(|positions| !positions.is_empty()).unwrap_or_default()
    }
}

fn aliases(column: &str) -> &'static [&'static str] {
    match column {
        "u" => &["source", "from"],
        "v" => &["target", "to"],
        "node" => &["terminal"],
        "x" => &["longitude", "lon"],
        "y" => &["latitude", "lat"],
        _ => &[],
    }
}

/// A heading without its case, its spacing, and the `#` of a commented header.
pub(super) fn folded(heading: &str) -> String {
    let words = heading.trim_start_matches('#').split(|c: char| c.is_whitespace() || c == '_');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").to_lowercase()
}
