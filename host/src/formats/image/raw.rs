//! Files with no header, as radar processors write them.

use lconvex_sdk::{Error, Result};

use super::dense::Dense;
use super::raster::{Raster, checked_shape};
use super::sample::Format::{self, Float, Signed, Unsigned};
use super::sample::SampleType;

/// NumPy's names, and GDAL's for complex integers, with the bits of each part and whether there are two.
const TYPES: [(&str, Format, usize, bool); 11] = [
    ("uint8", Unsigned, 8, false),
    ("int8", Signed, 8, false),
    ("uint16", Unsigned, 16, false),
    ("int16", Signed, 16, false),
    ("uint32", Unsigned, 32, false),
    ("int32", Signed, 32, false),
    ("float32", Float, 32, false),
    ("float64", Float, 64, false),
    ("complex64", Float, 32, true),
    ("complex128", Float, 64, true),
    ("cint16", Signed, 16, true),
];

/// What such a file does not say of itself.
pub(crate) struct Raw<'a> {
    /// One of [`Raw::types`].
    pub sample_type: &'a str,
    pub is_big_endian: bool,
    /// The lengths of the axes. Without the first, it is as long as the file allows.
    pub first: Option<u64>,
    pub others: Vec<u64>,
}

impl Raw<'_> {
    pub fn types() -> [&'static str; 11] {
        TYPES.map(|entry| entry.0)
    }

    fn layout(&self) -> Result<Dense> {
        let entry = TYPES.into_iter().find(|entry| entry.0 == self.sample_type);
        let (_, format, bits, is_complex) = entry.ok_or_else(|| Error::invalid("the type is unknown"))?;
        let (sample_type, is_big_endian) = (SampleType { format, bits }, self.is_big_endian);
        Ok(Dense { sample_type, is_complex, is_big_endian, is_fortran: false })
    }

    /// The shape of a file of this length, which it must fill exactly.
    pub(super) fn shape(&self, length: u64) -> Result<Vec<usize>> {
        let slice = self.others.iter().copied().fold(self.layout()?.bytes_each() as u64, u64::saturating_mul);
        let first = self.first.unwrap_or(length / slice.max(1));
        if first.saturating_mul(slice) != length {
            let lengths =
                Vec::from_iter(self.first.iter().chain(&self.others).map(u64::to_string)).join(" × ");
            let (kind, rows) = (self.sample_type, if self.first.is_none() { "whole rows of " } else { "" });
            return Err(Error::invalid(format_args!(
                "its {length} bytes are not {rows}{lengths} pixels of {kind}"
            )));
        }
        checked_shape([first].into_iter().chain(self.others.iter().copied()))
    }

    pub(super) fn decode(&self, file: &[u8]) -> Result<Raster> {
        self.layout()?.decode(&self.shape(file.len() as u64)?, file)
    }
}
