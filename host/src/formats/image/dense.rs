//! Numbers that follow each other without gaps, as in NPY, NIfTI and files with no header.

use lconvex_sdk::Result;

use super::raster::{Raster, damaged, filled};
use super::sample::{SampleType, word};

#[derive(Clone, Copy, Debug)]
pub(super) struct Dense {
    /// Of a complex number, the type of each part.
    pub sample_type: SampleType,
    pub is_complex: bool,
    pub is_big_endian: bool,
    /// Whether the first axis changes fastest.
    pub is_fortran: bool,
}

impl Dense {
    pub fn bytes_each(self) -> usize {
        (self.sample_type.bits / 8) << usize::from(self.is_complex)
    }

    /// Reads the start of `bytes`. The shape has been checked.
    pub fn decode(self, shape: &[usize], bytes: &[u8]) -> Result<Raster> {
        let count: usize = shape.iter().product();
        if bytes.len() < count * self.bytes_each() {
            return Err(damaged("the file ends early"));
        }
        let stored_at = |pixel: usize| {
            let reverse = |(rest, at), length: &usize| (rest / length, at * length + rest % length);
            if self.is_fortran { shape.iter().rev().fold((pixel, 0), reverse).1 } else { pixel }
        };
        let part = |pixel: usize, part: usize| {
            let index = (stored_at(pixel) << usize::from(self.is_complex)) + part;
            Ok(self.sample_type.value(word(bytes, index, self.sample_type.bits, self.is_big_endian)))
        };
        let imaginary = self.is_complex.then(|| filled(count, |pixel| part(pixel, 1))).transpose()?;
        Ok(Raster { imaginary, ..Raster::new(shape, self.sample_type.depth(), |pixel| part(pixel, 0))? })
    }
}
