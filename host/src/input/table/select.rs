//! From a [`Sheet`] to the columns that a problem or a plugin asked for.

use std::borrow::Cow;

use lconvex_sdk::{Column, Error, Result, Table};

use super::{Notation, Rules, Sheet, UNLIMITED};
use crate::config::{nearest, suggestion};
use crate::input::number::{DecimalMark, parse_limit};

/// Columns of several tables of one problem, so that a heading given for them may suit only one.
const SHARED_COLUMNS: [&str; 2] = ["weight", "function"];
/// A plain number this short fits, and needs no second look.
const PLAIN_DIGITS: usize = 30;

/// Exactly these columns, in this order, with defaults filled in.
///
/// A numeric cell parses as a `Decimal` and is rounded to `problem.decimals`, or is [`UNLIMITED`], or is
/// empty because that is its default.
pub(crate) fn select(sheet: &Sheet, columns: &[Column], rules: &Rules) -> Result<Table> {
    let mut defaults = columns.iter().map(|column| default_of(column, rules)).collect::<Result<Vec<_>>>()?;
    let targets = assign_headings(sheet, columns, &defaults, rules)?;
    let numbers = Numbers::of(sheet, |heading| targets[heading].is_some_and(|to| columns[to].numeric), rules);
    for (heading, cell) in &sheet.defaults {
        if let Some(target) = targets[*heading].filter(|_| !cell.is_empty()) {
            let value = if columns[target].numeric { numbers.normalise(cell) } else { Ok(cell.into()) };
            defaults[target] = Some(value.map_err(|cause| cause.at(&sheet.source))?.into_owned());
        }
    }
    let mut table = Table::new(&sheet.source, columns.len());
    let mut cells = vec![Cow::Borrowed(""); columns.len()];
    for row in 0..sheet.row_count() {
        rules.config.check_stop(row)?;
        cells.fill(Cow::Borrowed(""));
        for (heading, cell) in sheet.cells(row) {
            let Some(target) = targets[heading] else { continue };
            let name = &sheet.headings()[heading];
            if !cells[target].is_empty() {
                return Err(sheet.invalid(row, format_args!("{name} is given twice")));
            }
            cells[target] = if columns[target].numeric {
                numbers.normalise(cell).map_err(|cause| sheet.invalid(row, cause.at(name)))?
            } else {
                cell.into()
            };
        }
        for ((cell, default), column) in cells.iter_mut().zip(&defaults).zip(columns) {
            if cell.is_empty() {
                let no_value = || sheet.invalid(row, format_args!("the row has no {}", column.heading));
                *cell = default.as_deref().ok_or_else(no_value)?.into();
            }
        }
        table.push(sheet.line(row), &cells);
    }
    Ok(table)
}

fn default_of(column: &Column, rules: &Rules) -> Result<Option<String>> {
    let Some(value) = rules.default(&column.heading) else {
        return Ok(column.default.as_ref().map(ToString::to_string).into());
    };
    let text = value.text()?;
    if column.numeric {
        exact(text, rules.decimals).map(Some).map_err(|error| error.at(&value.place))
    } else {
        Ok(Some(text.into()))
    }
}

fn exact(text: &str, decimals: Option<u32>) -> Result<String> {
    Ok(parse_limit(text, decimals)?.map_or(UNLIMITED.into(), |number| number.to_string()))
}

/// For each heading of the sheet, the column that it fills.
fn assign_headings(
    sheet: &Sheet,
    columns: &[Column],
    defaults: &[Option<String>],
    rules: &Rules,
) -> Result<Vec<Option<usize>>> {
    let headings = sheet.headings();
    let fault = |cause: String| Err(Error::invalid(cause).at(sheet.header_place()));
    let mut targets: Vec<Option<usize>> = vec![None; headings.len()];
    let mut absent = Vec::new();
    for (target, column) in columns.iter().enumerate() {
        let fixed =
            headings[..sheet.fixed_headings].iter().position(|heading| column.heading == heading.as_str());
        let positions = fixed.map_or_else(|| rules.positions(column, headings), |position| vec![position]);
        if positions.len() > 1 && sheet.header_line.is_some() {
            return fault(format!("two columns are headed {:?}", headings[positions[0]]));
        }
        if positions.is_empty() {
            absent.push(target);
        }
        for position in positions {
            if let Some(other) = targets[position].replace(target) {
                let (heading, other) = (&headings[position], &columns[other].heading);
                return fault(format!("{heading:?} cannot be both {other} and {}", column.heading));
            }
        }
    }
    let unused =
        || headings.iter().zip(&targets).filter(|(_, to)| to.is_none()).map(|(name, _)| name.as_str());
    for target in absent {
        let (name, mapped) = (columns[target].heading.as_str(), rules.mapped(&columns[target])?);
        let wanted = mapped.unwrap_or(name);
        let needed = defaults[target].is_none() || (mapped.is_some() && !SHARED_COLUMNS.contains(&name));
        if needed && (sheet.row_count() > 0 || sheet.header_line.is_some()) {
            let hint =
                suggestion(wanted, headings.iter().map(String::as_str).filter(|name| !name.is_empty()));
            let remedy = format!("name it with columns = {{ {name} = \"HEADING\" }}");
            return fault(format!("there is no column {wanted:?} ({remedy}){hint}"));
        }
        let with_unit = |heading: &&str| wanted.len() > 1 && heading.to_lowercase().starts_with(wanted);
        if let Some(near) = nearest(wanted, unused()).or_else(|| unused().find(with_unit)) {
            let remedy = format!("if it is the {name}, set columns = {{ {name} = {near:?} }}");
            log::warn!("{}: the column {near:?} is ignored; {remedy}", sheet.header_place());
        }
    }
    Ok(targets)
}

/// How one sheet writes its numbers.
struct Numbers {
    notation: Notation,
    /// The mark, and what shows that it is in use.
    mark: Option<(DecimalMark, String)>,
    decimals: Option<u32>,
}

impl Numbers {
    fn of(sheet: &Sheet, is_numeric: impl Fn(usize) -> bool, rules: &Rules) -> Self {
        let proof_in = |row| {
            sheet.cells(row).filter(|&(heading, _)| is_numeric(heading)).find_map(|(_, cell)| {
                Some((DecimalMark::proved_by(cell)?, format!("{cell:?} on line {}", sheet.line(row))))
            })
        };
        let mark = match (sheet.notation, rules.decimal_mark) {
            (Notation::Fixed, _) => None,
            (_, Some(mark)) => Some((mark, "problem.decimal_mark".into())),
            (_, None) => (0..sheet.row_count()).find_map(proof_in),
        };
        Self { notation: sheet.notation, mark, decimals: rules.decimals }
    }

    /// Whether the cell is already a `Decimal` that needs no rounding, as nearly all cells are.
    fn is_ready(&self, cell: &str) -> bool {
        let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
        let is_plain = match &cell.as_bytes()[digits..] {
            [] => true,
            [b'.', fraction @ ..] => {
                let reads_points = self
                    .mark
                    .as_ref()
                    .map_or(self.notation == Notation::Fixed, |mark| mark.0 == DecimalMark::Point);
                let is_short = self.decimals.is_none_or(|places| fraction.len() <= places as usize);
                reads_points && is_short && fraction.iter().all(u8::is_ascii_digit)
            }
            _ => false,
        };
        is_plain && digits > 0 && cell.len() <= PLAIN_DIGITS
    }

    fn normalise<'a>(&self, cell: &'a str) -> Result<Cow<'a, str>> {
        if self.is_ready(cell) {
            return Ok(cell.into());
        }
        let not_a_number = || Error::invalid(format_args!("{cell:?} is not a number"));
        let plain = match &self.mark {
            _ if self.notation == Notation::Fixed => cell.into(),
            Some((mark, proof)) => mark.plain(cell).ok_or_else(|| match DecimalMark::proved_by(cell) {
                Some(_) => Error::invalid(format_args!("{cell:?} has another decimal mark than {proof}")),
                None => not_a_number(),
            })?,
            None => {
                let plain = DecimalMark::Point.plain(cell).ok_or_else(not_a_number)?;
                let doubtful = cell.contains(',') || self.notation == Notation::Semicolons;
                let other = DecimalMark::Comma.plain(cell).filter(|other| doubtful && *other != plain);
                if let Some(other) = other {
                    return Err(Error::invalid(format_args!(
                        "{cell:?} is ambiguous: it is {plain} with problem.decimal_mark = \".\" and {other} \
                         with problem.decimal_mark = \",\"; set one"
                    )));
                }
                plain
            }
        };
        exact(&plain, self.decimals).map(Cow::Owned)
    }
}
