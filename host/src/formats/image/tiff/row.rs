//! How the samples lie in a decompressed row of a TIFF.

use lconvex_sdk::Result;
use tiff::tags::Tag;

use super::directory::Directory;
use crate::formats::image::raster::damaged;
use crate::formats::image::sample::{Format, SampleType, word};

enum Predictor {
    None,
    /// Differences of samples.
    Horizontal,
    /// Differences of bytes, which are sorted by significance (TIFF Technical Note 3).
    FloatingPoint,
}

pub(super) struct RowCoding {
    sample_type: SampleType,
    is_big_endian: bool,
    predictor: Predictor,
}

impl RowCoding {
    pub fn of(tags: &Directory, sample_type: SampleType) -> Result<Self> {
        let predictor = match (tags.number(Tag::Predictor)?.unwrap_or(1), sample_type) {
            (1, _) => Predictor::None,
            (2, SampleType { bits: 8 | 16 | 32 | 64, .. }) => Predictor::Horizontal,
            (3, SampleType { format: Format::Float, .. }) => Predictor::FloatingPoint,
            (code, SampleType { bits, .. }) => {
                return Err(damaged(format_args!(
                    "predictor {code} does not suit its samples of {bits} bits"
                )));
            }
        };
        Ok(Self { sample_type, is_big_endian: tags.file.is_big_endian, predictor })
    }

    /// Sets `words` to the row's first samples, in their low bits.
    pub fn decode(&self, row: &mut [u8], channels: usize, words: &mut [u64]) {
        let bits = self.sample_type.bits;
        if let Predictor::FloatingPoint = self.predictor {
            (channels..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - channels]));
            for (index, word) in words.iter_mut().enumerate() {
                let bytes = row[index..].iter().step_by(row.len() * 8 / bits);
                *word = bytes.fold(0, |word, &byte| word << 8 | u64::from(byte));
            }
            return;
        }
        (0..words.len()).for_each(|index| words[index] = word(row, index, bits, self.is_big_endian));
        if let Predictor::Horizontal = self.predictor {
            (channels..words.len()).for_each(|at| words[at] = words[at].wrapping_add(words[at - channels]));
        }
    }
}
