//! From a [`Sheet`] to the columns that a problem or a plugin asked for.

use std::borrow::Cow;

use lconvex_sdk::suggest::{nearest, suggestion};
use lconvex_sdk::{Column, Error, Result, Table};

use super::rules::{Rules, folded};
use super::unused;
use crate::formats::table::{Numbers, Sheet, UNLIMITED, exact, is_missing};
use crate::model::abridged;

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
    sheet.notes.iter().for_each(|note| rules.journal.note(note.clone()));
    let is_numeric = |heading: usize| targets[heading].is_some_and(|to| columns[to].numeric);
    let numbers = Numbers::of(sheet, is_numeric, rules.decimal_mark, rules.decimals);
    for (heading, cell) in &sheet.defaults {
        if let Some(target) = targets[*heading].filter(|_| !cell.is_empty()) {
            let value = if columns[target].numeric { numbers.normalise(cell) } else { Ok(cell.into()) };
            let value = value.map_err(|cause| cause.at(&sheet.source))?;
            if !value.is_empty() {
                defaults[target] = Some(value.into_owned());
            }
        }
    }
    let mut table = Table::new(&sheet.source, columns.len());
    let mut cells = vec![Cow::Borrowed(""); columns.len()];
    let (mut gaps, mut largest_float, mut missing_name) = (vec![0; columns.len()], None, None);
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
                if !sheet.is_inline && columns[target].default.is_none() && is_missing(cell) {
                    missing_name.get_or_insert((row, cell));
                }
                cell.into()
            };
            if cells[target] == UNLIMITED && cell.starts_with(|c: char| c.is_ascii_digit()) {
                largest_float.get_or_insert(cell);
            }
        }
        for (((cell, default), column), gaps) in cells.iter_mut().zip(&defaults).zip(columns).zip(&mut gaps) {
            if cell.is_empty() {
                *gaps += 1;
                let no_value = || sheet.invalid(row, format_args!("the row has no {}", column.heading));
                *cell = default.as_deref().ok_or_else(no_value)?.into();
            }
        }
        table.push(sheet.line(row), &cells);
    }
    if let Some((row, cell)) = missing_name {
        let place = format!("{}:{}", sheet.source, sheet.line(row));
        rules
            .journal
            .note(format!("{place}: {cell:?} is taken as a name, though it may mean that one is missing"));
    }
    if sheet.row_count() == 0 && sheet.header_line.is_some() {
        rules.journal.note(format!("{}: the table has a header, but no rows", sheet.source));
    }
    if let Some(cell) = largest_float {
        rules.journal.note(format!("{}: the largest float, {cell:?}, is taken as unlimited", sheet.source));
    }
    for (target, column) in columns.iter().enumerate().filter(|&(at, column)| column.numeric && gaps[at] > 0)
    {
        let default = defaults[target].as_deref().unwrap_or_default();
        note_default(sheet, &targets, target, column, (default, gaps[target]), rules);
    }
    Ok(table)
}

/// Says that `count` rows took a default, where the sheet suggests that they were meant to have a number.
fn note_default(
    sheet: &Sheet,
    targets: &[Option<usize>],
    target: usize,
    column: &Column,
    (default, count): (&str, usize),
    rules: &Rules,
) {
    let (name, source, rows) = (column.heading.as_str(), &sheet.source, sheet.row_count());
    if !targets.contains(&Some(target)) {
        let unused = unused::numeric_columns(sheet, |heading| targets[heading].is_some());
        let Some(first) = unused.first() else { return };
        rules.journal.note(format!(
            "{source}: every {name} is the default, {default}, and the numbers under {} are unused; to take such \
             weights, set columns = {{ {name} = {first:?} }}",
            unused::listed(&unused)
        ));
    } else if count < rows || sheet.header_line.is_some() {
        let by_file = sheet.defaults.iter().any(|&(heading, _)| targets[heading] == Some(target));
        if !sheet.is_inline && !by_file && rules.default(name).is_none() {
            rules.journal.note(format!(
                "{source}: {count} of {rows} rows have no {name}, and take the default, {default}"
            ));
        }
    }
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
    let with_unit = unused().find(|heading| wanted.len() > 1 && heading.to_lowercase().starts_with(wanted));
    let absence = || {
        let hint = suggestion(wanted, headings.clone().filter(|heading| !heading.is_empty()));
        let remedy = format!("name it with columns = {{ {name} = {:?} }}", with_unit.unwrap_or("HEADING"));
        Error::invalid(format_args!("there is no column {wanted:?} ({remedy}){hint}"))
            .at(sheet.header_location())
    };
    let has_headings = sheet.row_count() > 0 || sheet.header_line.is_some();
    let is_fixed = targets[..sheet.fixed_headings].contains(&Some(target));
    if mapped.is_some() && !is_fixed && has_headings {
        let is_there = headings.clone().any(|heading| folded(heading) == folded(wanted));
        rules.journal.look_for(name, wanted, (!is_there).then(absence));
    }
    if targets.contains(&Some(target)) {
        // Each inline row spells its own keys, so one may be wrong where the others are right.
        if let Some(near) = misspelt.filter(|_| sheet.is_inline) {
            log::warn!("{}: the key {near:?} is ignored; did you mean {wanted:?}?", sheet.header_location());
        }
        return Ok(());
    }
    let is_needed = !has_default || (mapped.is_some() && !SHARED_COLUMNS.contains(&name));
    if is_needed && has_headings {
        return Err(absence());
    }
    if let Some(near) = misspelt.or(with_unit) {
        let remedy = format!("if it is the {name}, set columns = {{ {name} = {near:?} }}");
        log::warn!(
            "{}: {}",
            sheet.header_location(),
            abridged(format!("the column {near:?} is ignored; {remedy}"))
        );
    }
    Ok(())
}
