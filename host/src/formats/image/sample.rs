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

/// A type that results are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stored {
    U8,
    U16,
    I16,
    I32,
    F32,
    F64,
}

impl Stored {
    pub(super) fn sample_type(self) -> SampleType {
        let (format, bits) = match self {
            Self::U8 => (Format::Unsigned, 8),
            Self::U16 => (Format::Unsigned, 16),
            Self::I16 => (Format::Signed, 16),
            Self::I32 => (Format::Signed, 32),
            Self::F32 => (Format::Float, 32),
            Self::F64 => (Format::Float, 64),
        };
        SampleType { format, bits }
    }

    /// Whether it holds the value exactly.
    pub fn holds(self, value: f64) -> bool {
        self == Self::F64
            || self.sample_type().value(self.word(value) & self.sample_type().all_ones()) == value
    }

    fn word(self, value: f64) -> u64 {
        match self {
            Self::F32 => (value as f32).to_bits().into(),
            Self::F64 => value.to_bits(),
            _ => value as i64 as u64,
        }
    }

    pub fn encode(self, values: impl Iterator<Item = f64>, is_big_endian: bool) -> Vec<u8> {
        let size = self.sample_type().bits / 8;
        let mut bytes = Vec::with_capacity(values.size_hint().0 * size);
        for word in values.map(|value| self.word(value)) {
            match is_big_endian {
                true => bytes.extend_from_slice(&word.to_be_bytes()[8 - size..]),
                false => bytes.extend_from_slice(&word.to_le_bytes()[..size]),
            }
        }
        bytes
    }
}
