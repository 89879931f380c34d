//! How much of a value is lost by the digits that a file gives it.

/// Numbers with fewer significant digits were typed, and are exact.
const ROUNDED_DIGITS: i32 = 3;
/// A factor with so many digits shows how it was printed, whatever the rest of the file has.
const TELLING_DIGITS: i32 = 5;

/// The most digits among some numbers. A program prints either so many significant digits or down to a
/// fixed place, and may drop trailing zeros.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Precision {
    significant: i32,
    decimals: i32,
}

impl Precision {
    /// Of `mantissa` × 10^`exponent`.
    pub fn of(mantissa: &str, exponent: i16) -> Self {
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
        let fraction = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        Self { significant: digits.count() as i32, decimals: fraction as i32 - i32::from(exponent) }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            significant: self.significant.max(other.significant),
            decimals: self.decimals.max(other.decimals),
        }
    }

    /// The precision of a factor within a file.
    pub fn within(self, file: Self) -> Self {
        if self.significant >= TELLING_DIGITS { self } else { file }
    }

    /// How far the logarithm of `mantissa` × 10^`exponent` may be from that of the number before it was printed.
    pub fn uncertainty(self, mantissa: f64, exponent: i16) -> f64 {
        if self.significant < ROUNDED_DIGITS {
            return 0.0;
        }
        // Only exactly rounded operations, so that every machine agrees.
        let (mut leading, mut place) = (mantissa, i32::from(exponent));
        while leading >= 10.0 {
            (leading, place) = (leading / 10.0, place + 1);
        }
        while leading < 1.0 {
            (leading, place) = (leading * 10.0, place - 1);
        }
        let digits = self.significant.min(place + 1 + self.decimals).min(17);
        let half_unit = (1..digits).fold(0.5, |unit, _| unit / 10.0);
        half_unit / (leading - half_unit)
    }
}
