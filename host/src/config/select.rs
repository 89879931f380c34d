//! From a [`Sheet`] to the columns that a problem or a plugin asked for.

use std::borrow::Cow;

use lconvex_sdk::suggest::{nearest, suggestion};
use lconvex_sdk::{Column, Error, Result, Table};

use super::rules::Rules;
use crate::formats::table::{Numbers, Sheet, exact};

/// Columns of several tables of one problem, so that a heading given for them may suit only one.
const SHARED_COLUMNS: [&str; 2] = ["weight", "function"];

/// Exactly these columns, in this order, with defaults filled in.
///
/// A numeric cell parses as a `Decimal` and is rounded to `problem.decimals`, or is `inf`, or is
/// empty because that is its default.
pub(super) fn select(sheet: &Sheet, columns: &[Column], rules: &Rules) -> Result<Table> {
    let mut defaults = columns.iter().map(|column| default_of(column, rules)).collect::<Result<Vec<_>>>()?;
    let targets = assign_headings(sheet, columns, rules)?;
    for (target, default) in defaults.iter().enumerate() {
        review_column(sheet, &targets, target, &columns[target], default.is_some(), rules)?;
    }
    let is_numeric = |heading: usize| targets[heading].is_some_and(|to| columns[to].numeric);
    let numbers = Numbers::of(sheet, is_numeric, rules.decimal_mark, rules.decimals);
    for (heading, cell) in &sheet.defaults {
        if let Some(target) = targets[*heading].filter(|_| !cell.is_empty()) {
            let value = if columns[target].numeric { numbers.normalise(cell) } else { Ok(cell.into()) };
            defaults[target] = Some(value.map_err(|cause| cause.at(&sheet.source))?.into_owned());
        }
    }
    let mut table = Table::new(&sheet.source, columns.len());
    let mut cells = vec![Cow::Borrowed(""); columns.len()];
    for row in 0..sheet.row_count() {
        rules.section.config.check_stop(row)?;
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
        exact(text, rules.decimals).map(Some).map_err(|error| error.at(&value.location))
    } else {
        Ok(Some(text.into()))
    }
}

/// For each heading of the sheet, the column that it fills.
fn assign_headings(sheet: &Sheet, columns: &[Column], rules: &Rules) -> Result<Vec<Option<usize>>> {
    let headings = sheet.headings();
    let fault = |cause: String| Err(Error::invalid(cause).at(sheet.header_location()));
    let mut targets: Vec<Option<usize>> = vec![None; headings.len()];
    for (target, column) in columns.iter().enumerate() {
        let fixed =
            headings[..sheet.fixed_headings].iter().position(|heading| column.heading == heading.as_str());
        let positions = fixed.map_or_else(|| rules.positions(column, headings), |position| vec![position]);
        if positions.len() > 1 && sheet.header_line.is_some() {
            return fault(format!("two columns are headed {:?}", headings[positions[0]]));
        }
        for position in positions {
            if let Some(other) = targets[position].replace(target) {
                let (heading, other) = (&headings[position], &columns[other].heading);
                return fault(format!("{heading:?} cannot be both {other} and {}", column.heading));
            }
        }
    }
    Ok(targets)
}

/// Fails if a column is needed and absent, and warns of an ignored heading that may have been meant for it.
fn review_column(
    sheet: &Sheet,
    targets: &[Option<usize>],
    target: usize,
    column: &Column,
    has_default: bool,
    rules: &Rules,
) -> Result<()> {
    let (name, mapped) = (column.heading.as_str(), rules.mapped(column)?);
    let wanted = mapped.unwrap_or(name);
    let headings = sheet.headings().iter().map(String::as_str);
    let unused = || headings.clone().zip(targets).filter(|(_, to)| to.is_none()).map(|(heading, _)| heading);
    let misspelt = nearest(wanted, unused());
    if targets.contains(&Some(target)) {
        // Each inline row spells its own keys, so one may be wrong where the others are right.
        if let Some(near) = misspelt.filter(|_| sheet.is_inline) {
            log::warn!("{}: the key {near:?} is ignored; did you mean {wanted:?}?", sheet.header_location());
        }
        return Ok(());
    }
    let with_unit = unused().find(|heading| wanted.len() > 1 && heading.to_lowercase().starts_with(wanted));
    let is_needed = !has_default || (mapped.is_some() && !SHARED_COLUMNS.contains(&name));
    if is_needed && (sheet.row_count() > 0 || sheet.header_line.is_some()) {
        let hint = suggestion(wanted, headings.clone().filter(|heading| !heading.is_empty()));
        let remedy = format!("name it with columns = {{ {name} = {:?} }}", with_unit.unwrap_or("HEADING"));
        let cause = format_args!("there is no column {wanted:?} ({remedy}){hint}");
        return Err(Error::invalid(cause).at(sheet.header_location()));
    }
    if let Some(near) = misspelt.or(with_unit) {
        let remedy = format!("if it is the {name}, set columns = {{ {name} = {near:?} }}");
        log::warn!("{}: the column {near:?} is ignored; {remedy}", sheet.header_location());
    }
    Ok(())
}
