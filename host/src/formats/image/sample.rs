//! How a number is stored, and how samples are packed into bytes.

use half::f16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Unsigned,
    Signed,
    Float,
}

/// An integer of 1 to 64 bits, or a float of 16, 32 or 64.
#[derive(Clone, Copy, Debug)]
pub(super) struct SampleType {
    pub format: Format,
    pub bits: usize,
}

/// What an image's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    /// With the level of white, if there are at most 16 bits.
    Whole(Option<u16>),
    Float,
}

impl SampleType {
    pub fn new(format: Format, bits: usize) -> Option<Self> {
        let is_known = matches!((format, bits), (Format::Float, 16 | 32 | 64))
            || format != Format::Float && (1..=64).contains(&bits);
        is_known.then_some(Self { format, bits })
    }

    pub fn all_ones(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    pub fn depth(self) -> Depth {
        match self.format {
            Format::Float => Depth::Float,
            _ => Depth::Whole(self.all_ones().try_into().ok()),
        }
    }

    /// The number that the low bits of a word stand for. It is exact far past the limit on levels.
    pub fn value(self, word: u64) -> f64 {
        match (self.format, self.bits) {
            (Format::Unsigned, _) => word as f64,
            (Format::Signed, bits) => ((word << (64 - bits)) as i64 >> (64 - bits)) as f64,
            (Format::Float, 16) => f16::from_bits(word as u16).into(),
            (Format::Float, 32) => f32::from_bits(word as u32).into(),
            (Format::Float, _) => f64::from_bits(word),
        }
    }
}

/// The sample at an index of a row. One that is not of whole bytes has its highest bit first in either order.
pub(super) fn word(row: &[u8], index: usize, bits: usize, is_big_endian: bool) -> u64 {
    let (start, end) = (index * bits, (index + 1) * bits);
    let bytes = row[start / 8..end.div_ceil(8)].iter();
    let append = |word: u128, &byte: &u8| word << 8 | u128::from(byte);
    let is_reversed = !is_big_endian && bits.is_multiple_of(8);
    let word = if is_reversed { bytes.rfold(0, append) } else { bytes.fold(0, append) };
    (word >> (end.next_multiple_of(8) - end)) as u64 & u64::MAX >> (64 - bits)
}
