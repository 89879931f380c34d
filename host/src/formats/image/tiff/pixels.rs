//! The samples of one TIFF directory, gathered from its strips or tiles.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Result};
use tiff::tags::Tag;

use super::chunks::Chunks;
use super::compression::Compression;
use super::directory::Directory;
use super::row::RowCoding;
use crate::formats::image::raster::{checked_size, damaged, reserved, several, zeroed};
use crate::formats::image::sample::{Format, SampleType, word};

/// Red, green, blue and alpha.
const MAX_CHANNELS: u64 = 4;
const IMAGE_DEPTH: Tag = Tag::Unknown(32997);

pub(super) struct Pixels {
    pub size: (usize, usize),
    pub channels: usize,
    pub sample_type: SampleType,
    /// The pixels of the strips or tiles that a sparse file leaves out. Their samples are 0.
    pub absent: FixedBitSet,
    /// Pixel after pixel, each sample in whole bytes, little-endian.
    bytes: Vec<u8>,
}

impl Pixels {
    pub fn read(tags: &Directory) -> Result<Self> {
        let size = checked_size(tags.required(Tag::ImageWidth)?, tags.required(Tag::ImageLength)?)?;
        if let Some(slices @ 2..) = tags.number(IMAGE_DEPTH)? {
            return Err(several(format_args!("{slices} slices")));
        }
        let channels = match tags.number(Tag::SamplesPerPixel)?.unwrap_or(1) {
            channels @ 1..=MAX_CHANNELS => channels as usize,
            bands => return Err(several(format_args!("{bands} bands"))),
        };
        let sample_type = sample_type(tags)?;
        let chunks = Chunks::of(tags, size, channels)?;
        let bytes = zeroed(size.0 * size.1 * channels * sample_type.bits.div_ceil(8))?;
        let absent = FixedBitSet::with_capacity(size.0 * size.1);
        let mut pixels = Self { size, channels, sample_type, absent, bytes };
        pixels.gather(&chunks, tags)?;
        Ok(pixels)
    }

    pub fn value(&self, pixel: usize, channel: usize) -> f64 {
        let bits = self.sample_type.bits.next_multiple_of(8);
        self.sample_type.value(word(&self.bytes, pixel * self.channels + channel, bits, false))
    }

    fn gather(&mut self, chunks: &Chunks, tags: &Directory) -> Result<()> {
        let (compression, coding) = (Compression::of(tags)?, RowCoding::of(tags, self.sample_type)?);
        let file = in_fill_order(&compression, tags)?;
        let ((width, height), sample_bytes) = (self.size, self.sample_type.bits.div_ceil(8));
        let row_bytes = (chunks.size.0 * chunks.channels * self.sample_type.bits).div_ceil(8);
        let mut buffer = zeroed(row_bytes * chunks.size.1.min(height))?;
        let mut words = reserved(chunks.size.0.min(width) * chunks.channels)?;
        let (across, down) = (width.div_ceil(chunks.size.0), height.div_ceil(chunks.size.1));
        for (index, &(offset, length)) in chunks.spans.iter().enumerate() {
            let (left, top) = (index % across * chunks.size.0, index / across % down * chunks.size.1);
            let (columns, rows) = (chunks.size.0.min(width - left), chunks.size.1.min(height - top));
            let starts = (top..top + rows).map(|row| row * width + left);
            if offset == 0 || length == 0 {
                starts.for_each(|start| self.absent.insert_range(start..start + columns));
                continue;
            }
            let data = file.get(offset as usize..).unwrap_or_default();
            let (data, buffer) = (&data[..data.len().min(length as usize)], &mut buffer[..rows * row_bytes]);
            let expanded = compression.expand(data, chunks.size, row_bytes, buffer);
            expanded.map_err(|cause| damaged(format_args!("{} {index}: {cause}", chunks.name)))?;
            let plane = index / (across * down);
            for (start, row) in starts.zip(buffer.chunks_exact_mut(row_bytes)) {
                words.resize(columns * chunks.channels, 0);
                coding.decode(row, chunks.channels, &mut words);
                let target = &mut self.bytes[(start * self.channels + plane) * sample_bytes..];
                let samples = target.chunks_exact_mut(sample_bytes).step_by(self.channels / chunks.channels);
                for (sample, word) in samples.zip(&words) {
                    sample.copy_from_slice(&word.to_le_bytes()[..sample_bytes]);
                }
            }
        }
        Ok(())
    }
}

fn sample_type(tags: &Directory) -> Result<SampleType> {
    let bits = tags.number(Tag::BitsPerSample)?.unwrap_or(1);
    let unsupported = |what: String| {
        let remedy = "save integers, float32 or float64 (for a complex field, its angle)";
        Error::invalid(format_args!("the image holds {what}; {remedy}"))
    };
    let format = match tags.number(Tag::SampleFormat)?.unwrap_or(1) {
        1 | 4 => Format::Unsigned,
        2 => Format::Signed,
        3 => Format::Float,
        5 | 6 => return Err(unsupported("complex numbers".into())),
        other => return Err(unsupported(format!("samples of format {other}"))),
    };
    // Writers disagree on the byte order of the sizes between the usual ones.
    let sample_type = SampleType::new(format, bits as usize).filter(|_| !matches!(bits, 24 | 40 | 48 | 56));
    sample_type.ok_or_else(|| unsupported(format!("samples of {bits} bits")))
}

/// `FillOrder` 2 reverses the bits of each stored byte, beneath any compression but JPEG.
fn in_fill_order<'a>(compression: &Compression, tags: &Directory<'a>) -> Result<Cow<'a, [u8]>> {
    let file = tags.file.bytes;
    if tags.number(Tag::FillOrder)? != Some(2) || matches!(compression, Compression::Jpeg { .. }) {
        return Ok(file.into());
    }
    let mut reversed = reserved(file.len())?;
    reversed.extend(file.iter().map(|byte| byte.reverse_bits()));
    Ok(reversed.into())
}
