//! From a cell, in whatever notation its sheet uses, to a plain decimal number.

use std::borrow::Cow;

use lconvex_sdk::{Error, Result};

use super::sheet::{Notation, Sheet};
use crate::formats::number::{DecimalMark, parse_limit};

/// How a selected table writes infinity.
pub(crate) const UNLIMITED: &str = "inf";

/// A plain number this short fits, and needs no second look.
const PLAIN_DIGITS: usize = 30;

/// Whether the cell is how R, pandas, igraph or a spreadsheet writes that a number is missing.
pub(crate) fn is_missing(cell: &str) -> bool {
    matches!(cell, "NA" | "<NA>" | "N/A" | "n/a" | "#N/A" | "NaN" | "nan" | "None" | "NULL" | "null")
}

/// Whether the cell is a number under either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    let reads = |mark: DecimalMark| {
        mark.plain(cell).is_some_and(|plain| plain.parse::<f64>().is_ok_and(|x| !x.is_nan()))
    };
    reads(DecimalMark::Point) || reads(DecimalMark::Comma)
}

/// Reads the numbers of one sheet.
pub(crate) struct Numbers {
    notation: Notation,
    /// The mark, and what shows that it is in use.
    mark: Option<(DecimalMark, String)>,
    decimals: Option<u32>,
}

impl Numbers {
    pub fn of(
        sheet: &Sheet,
        is_numeric: impl Fn(usize) -> bool,
        mark: Option<DecimalMark>,
        decimals: Option<u32>,
    ) -> Self {
        let proof_in = |row| {
            sheet.cells(row).filter(|&(heading, _)| is_numeric(heading)).find_map(|(_, cell)| {
                Some((DecimalMark::proved_by(cell)?, format!("{cell:?} on line {}", sheet.line(row))))
            })
        };
        let mark = match (sheet.notation, mark) {
            (Notation::Fixed, _) => None,
            (_, Some(mark)) => Some((mark, "problem.decimal_mark".into())),
            (_, None) => (0..sheet.row_count()).find_map(proof_in),
        };
        Self { notation: sheet.notation, mark, decimals }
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

    /// The cell as a plain number, or empty if it is missing.
    pub fn normalise<'a>(&self, cell: &'a str) -> Result<Cow<'a, str>> {
        if self.is_ready(cell) {
            return Ok(cell.into());
        }
        if is_missing(cell) {
            return Ok("".into());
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

/// A plain number, rounded, as a selected table holds it.
pub(crate) fn exact(text: &str, decimals: Option<u32>) -> Result<String> {
    Ok(parse_limit(text, decimals)?.map_or(UNLIMITED.into(), |number| number.to_string()))
}
