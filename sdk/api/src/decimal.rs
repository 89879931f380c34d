//! Decimal numbers, taken exactly.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// Exponents past this are typing errors, and would print as pages of zeros.
const MAX_EXPONENT: u32 = 400;

/// An integer times a power of ten: `0.1` is one tenth.
///
/// ```
/// use lconvex_sdk::Decimal;
///
/// let length: Decimal = "1.510E-4".parse()?;
/// assert_eq!((length.places(), length.scaled(8)), (6, Some(15_100)));
/// assert_eq!(length.to_string(), "0.000151");
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    digits: i128,
    places: u32,
}

impl Decimal {
    /// `digits` × 10^−`places`.
    pub fn new(mut digits: i128, mut places: u32) -> Self {
        while places > 0 && digits % 10 == 0 {
            digits /= 10;
            places -= 1;
        }
        Self { digits, places }
    }

    /// The decimal places that the number needs, trailing zeros left out.
    pub fn places(self) -> u32 {
        self.places
    }

    /// Whether the number is below zero.
    pub fn is_negative(self) -> bool {
        self.digits < 0
    }

    /// The number in units of 10^−`places`, if that is whole and fits.
    pub fn scaled(self, places: u32) -> Option<i128> {
        if self.digits == 0 {
            return Some(0);
        }
        self.digits.checked_mul(10_i128.checked_pow(places.checked_sub(self.places)?)?)
    }

    /// The nearest number with at most `places` decimals; halves round away from zero.
    pub fn rounded(self, places: u32) -> Self {
        if self.places <= places {
            return self;
        }
        let Some(unit) = 10_i128.checked_pow(self.places - places) else { return Self::default() };
        let away = (self.digits % unit).abs() >= unit / 2;
        Self::new(self.digits / unit + i128::from(away) * self.digits.signum(), places)
    }
}

impl From<i128> for Decimal {
    fn from(digits: i128) -> Self {
        Self { digits, places: 0 }
    }
}

impl FromStr for Decimal {
    type Err = Error;

    /// Reads `-12`, `0.5`, `.5`, `5.` and `1.5E-4`.
    fn from_str(text: &str) -> Result<Self> {
        let malformed = || Error::invalid(format_args!("{text:?} is not a number"));
        let too_wide =
            || Error::invalid(format_args!("{text:?} does not fit 128-bit arithmetic (38 digits)"));
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().map_err(|_| malformed())?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.len() + fraction.len() == 0
            || !whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit())
        {
            return Err(malformed());
        }
        let fraction = fraction.trim_end_matches('0');
        let size = whole
            .bytes()
            .chain(fraction.bytes())
            .try_fold(0_i128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
            .ok_or_else(too_wide)?;
        let digits = if mantissa.starts_with('-') { -size } else { size };
        let places = fraction.len() as i64 - i64::from(exponent);
        let shift =
            u32::try_from(places.abs()).ok().filter(|&shift| shift <= MAX_EXPONENT).ok_or_else(too_wide)?;
        if places >= 0 {
            Ok(Self::new(digits, shift))
        } else {
            Self::from(digits).scaled(shift).map(Self::from).ok_or_else(too_wide)
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.places as usize;
        let mut text = format!("{:0>width$}", self.digits.unsigned_abs(), width = places + 1);
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        f.pad_integral(self.digits >= 0, "", &text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn reads_and_prints_exactly() {
        let cases = [
            ("0.10", "0.1"),
            ("-.5", "-0.5"),
            ("+5.", "5"),
            ("1e3", "1000"),
            ("120E-3", "0.12"),
            ("-0.0", "0"),
        ];
        for (text, printed) in cases {
            assert_eq!(parse(text).to_string(), printed);
        }
        assert_eq!(parse("27.344285714285714").scaled(15), Some(27_344_285_714_285_714));
        assert_eq!(parse("0.25").scaled(1), None);
    }

    #[test]
    fn refuses_what_is_no_number_or_too_wide() {
        for text in [
            "",
            ".",
            "-",
            "1,5",
            "1e",
            "e1",
            "1.2.3",
            "0x10",
            "nan",
            "--1",
            "1e39",
            "1e-999",
            &"9".repeat(40),
        ] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }

    #[test]
    fn rounds_halves_away_from_zero() {
        for (text, rounded) in
            [("0.25", "0.3"), ("-0.25", "-0.3"), ("0.249", "0.2"), ("1e-60", "0"), ("9.96", "10")]
        {
            assert_eq!(parse(text).rounded(1), parse(rounded));
        }
    }
}
