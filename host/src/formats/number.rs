//! Numbers as configs and spreadsheets write them.

use std::borrow::Cow;

use lconvex_sdk::{Decimal, Error, Result};

/// The decimal digits that 128 bits hold.
const MAX_DIGITS: u32 = 38;

/// Marks that only ever group thousands.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A number rounded to `decimals` places, or `None` for infinity.
pub(crate) fn parse_limit(text: &str, decimals: Option<u32>) -> Result<Option<Decimal>> {
    let unsigned = text.strip_prefix('+').unwrap_or(text);
    if ["inf", "infinity", "unlimited", "∞"].iter().any(|word| unsigned.eq_ignore_ascii_case(word)) {
        return Ok(None);
    }
    let number = match text.parse::<Decimal>() {
        Ok(number) => number,
        Err(_) if is_largest_float(unsigned) => return Ok(None),
        Err(error) => shortened(text, decimals, error)?,
    };
    Ok(Some(decimals.map_or(number, |places| number.rounded(places))))
}

/// Whether it is the largest float of 64 or 32 bits, to any number of digits. Programs write that for no limit.
fn is_largest_float(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    // Fewer digits round the number up, past what a float holds, so a tenth of it is read.
    let tenth = exponent
        .parse::<i16>()
        .ok()
        .and_then(|power| format!("{mantissa}e{}", i32::from(power) - 1).parse().ok());
    tenth.is_some_and(|tenth: f64| (1e307..=1.8e307).contains(&tenth) || (3.4e37..=3.403e37).contains(&tenth))
}

/// Reads a fraction that is too long to hold, as far as rounding to `decimals` needs it.
fn shortened(text: &str, decimals: Option<u32>, error: Error) -> Result<Decimal> {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let Some((whole, fraction)) = text.split_once('.') else { return Err(error) };
    let whole_digits = whole.strip_prefix(['+', '-']).unwrap_or(whole);
    let room = (MAX_DIGITS as usize).saturating_sub(whole_digits.len());
    if !digits(whole_digits) || !digits(fraction) || room == 0 {
        return Err(error);
    }
    match decimals {
        Some(places) if (places as usize) < room => {
            format!("{whole}.{}", &fraction[..fraction.len().min(room)]).parse()
        }
        _ => Err(Error::invalid(format_args!("{error}; set problem.decimals = {}", (room - 1).min(9)))),
    }
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// The mark that a cell proves to be in use. `1,5` and `1.234,5` do; `1,234` and `12` do not.
    pub fn proved_by(cell: &str) -> Option<Self> {
        if !cell.contains(['.', ',']) {
            return None;
        }
        let reads = |mark: Self| mark.plain(cell).is_some_and(|plain| plain.parse::<f64>().is_ok());
        match (reads(Self::Point), reads(Self::Comma)) {
            (true, false) => Some(Self::Point),
            (false, true) => Some(Self::Comma),
            _ => None,
        }
    }

    /// The cell with a decimal point and no grouping, or `None` if it is not written with this mark.
    pub fn plain(self, cell: &str) -> Option<Cow<'_, str>> {
        if self == Self::Point && cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
            return Some(cell.into());
        }
        let (sign, unsigned) = cell.strip_prefix(['-', '−']).map_or(("", cell), |rest| ("-", rest));
        let (whole, fraction) = unsigned.split_once(self.character()).unwrap_or((unsigned, ""));
        let is_grouping = |c: char| c == self.other().character() || GROUPING.contains(&c);
        let grouping = whole.chars().find(|&c| is_grouping(c));
        let mut groups = whole.split(|c| Some(c) == grouping);
        let first = groups.next().unwrap_or_default();
        let grouped = first.len() < whole.len();
        let well_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        if (grouped && !well_grouped) || fraction.contains(is_grouping) {
            return None;
        }
        let point = if whole.len() < unsigned.len() { "." } else { "" };
        Some(format!("{sign}{}{point}{fraction}", whole.replace(is_grouping, "")).into())
    }
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn only_unambiguous_cells_prove_a_mark() {
        for cell in ["1,5", "0,125", "1.234,5", "1234,567", "1.234.567", "-1,5E-3"] {
            assert_eq!(DecimalMark::proved_by(cell), Some(Comma), "{cell}");
        }
        for cell in ["1.5", "1,234.5", "1,234,567", "1 234.567"] {
            assert_eq!(DecimalMark::proved_by(cell), Some(Point), "{cell}");
        }
        for cell in ["12", "1,234", "1.234", "1,2,3", "n.a."] {
            assert_eq!(DecimalMark::proved_by(cell), None, "{cell}");
        }
        assert_eq!(Comma.plain("−1.234,5").unwrap(), "-1234.5");
    }

    #[test]
    fn a_fraction_too_long_to_hold_can_still_be_rounded() {
        let long = format!("2.{}", "6".repeat(60));
        assert_eq!(parse_limit(&long, Some(2)), Ok(Some(Decimal::new(267, 2))));
        assert!(parse_limit(&long, None).unwrap_err().to_string().contains("problem.decimals = 9"));
    }
}
