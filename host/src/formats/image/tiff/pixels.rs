//! The samples of one TIFF directory, gathered from its strips or tiles.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Result};
use tiff::tags::Tag;

use super::chunks::Chunks;
use super::compression::Compression;
use super::directory::Directory;
use super::row::RowCoding;
use crate::formats::image::raster::{checked_shape, damaged, reserved, several, zeroed};
use crate::formats::image::sample::{Format, SampleType, word};

/// Up to red, green, blue and alpha, the samples may turn out to be one grey.
const MAX_COLOURS: u64 = 4;
const IMAGE_DEPTH: Tag = Tag::Unknown(32997);

pub(super) struct Pixels {
    pub size: (usize, usize),
    pub channels: usize,
    /// Of a complex sample, the type of each part.
    pub sample_type: SampleType,
    /// 2 if the samples are complex, and else 1.
    pub parts: usize,
    /// The pixels of the strips or tiles that a sparse file leaves out. Their samples are 0.
    pub absent: FixedBitSet,
    /// Pixel after pixel, each sample in whole bytes, little-endian.
    bytes: Vec<u8>,
}

impl Pixels {
    /// Reads one of so many pages.
    pub fn read(tags: &Directory, pages: usize) -> Result<Self> {
        let channels = tags.number(Tag::SamplesPerPixel)?.unwrap_or(1);
        let bands = Some(channels).filter(|channels| !(1..=MAX_COLOURS).contains(channels));
        let shape = checked_shape(
            [tags.required(Tag::ImageLength)?, tags.required(Tag::ImageWidth)?].into_iter().chain(bands),
        )?;
        if let Some(slices @ 2..) = tags.number(IMAGE_DEPTH)? {
            return Err(several(format_args!("{slices} slices in one page")));
        }
        let (size, channels, (sample_type, parts)) =
            ((shape[1], shape[0]), channels as usize, sample_type(tags)?);
        let chunks = Chunks::of(tags, size, channels, pages)?;
        let bytes = zeroed(size.0 * size.1 * channels * parts * sample_type.bits.div_ceil(8))?;
        let absent = FixedBitSet::with_capacity(size.0 * size.1);
        let mut pixels = Self { size, channels, sample_type, parts, absent, bytes };
        pixels.gather(&chunks, tags)?;
        Ok(pixels)
    }

    /// Of a complex sample, the real part.
    pub fn value(&self, pixel: usize, channel: usize) -> f64 {
        self.part(pixel, channel, 0)
    }

    pub fn part(&self, pixel: usize, channel: usize, part: usize) -> f64 {
        let (index, bits) = (
            (pixel * self.channels + channel) * self.parts + part,
            self.sample_type.bits.next_multiple_of(8),
        );
        self.sample_type.value(word(&self.bytes, index, bits, false))
    }

    fn gather(&mut self, chunks: &Chunks, tags: &Directory) -> Result<()> {
        let (compression, coding) = (Compression::of(tags)?, RowCoding::of(tags, self.sample_type)?);
        // `FillOrder` 2 reverses the bits of each stored byte, beneath any compression but JPEG.
        let is_reversed =
            tags.number(Tag::FillOrder)? == Some(2) && !matches!(compression, Compression::Jpeg { .. });
        // The words of one pixel in a chunk.
        let cell = chunks.channels * self.parts;
        let ((width, height), sample_bytes) = (self.size, self.sample_type.bits.div_ceil(8));
        let row_bytes = (chunks.size.0 * cell * self.sample_type.bits).div_ceil(8);
        let mut buffer = zeroed(row_bytes * chunks.size.1.min(height))?;
        let mut words = reserved(chunks.size.0.min(width) * cell)?;
        let (across, down) = (width.div_ceil(chunks.size.0), height.div_ceil(chunks.size.1));
        for (index, &(offset, length)) in chunks.spans.iter().enumerate() {
            let (left, top) = (index % across * chunks.size.0, index / across % down * chunks.size.1);
            let (columns, rows) = (chunks.size.0.min(width - left), chunks.size.1.min(height - top));
            let starts = (top..top + rows).map(|row| row * width + left);
            if offset == 0 || length == 0 {
                starts.for_each(|start| self.absent.insert_range(start..start + columns));
                continue;
            }
            let data = tags.file.bytes.get(offset as usize..).unwrap_or_default();
            let (mut data, buffer) =
                (Cow::from(&data[..data.len().min(length as usize)]), &mut buffer[..rows * row_bytes]);
            if is_reversed {
                data.to_mut().iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            }
            let expanded = compression.expand(&data, chunks.size, row_bytes, buffer);
            expanded.map_err(|cause| damaged(format_args!("{} {index}: {cause}", chunks.name)))?;
            let plane = index / (across * down);
            for (start, row) in starts.zip(buffer.chunks_exact_mut(row_bytes)) {
                words.resize(columns * cell, 0);
                coding.decode(row, cell, &mut words);
                let target = &mut self.bytes[(start * self.channels + plane) * self.parts * sample_bytes..];
                for (pixel, words) in
                    target.chunks_mut(self.channels * self.parts * sample_bytes).zip(words.chunks(cell))
                {
                    for (sample, word) in pixel.chunks_exact_mut(sample_bytes).zip(words) {
                        sample.copy_from_slice(&word.to_le_bytes()[..sample_bytes]);
                    }
                }
            }
        }
        Ok(())
    }
}

/// With the number of parts that a sample has.
fn sample_type(tags: &Directory) -> Result<(SampleType, usize)> {
    let bits = tags.number(Tag::BitsPerSample)?.unwrap_or(1);
    let unsupported = |what: String| {
        Error::invalid(format_args!("the image holds {what}; save integers, float32 or float64"))
    };
    let (format, parts) = match tags.number(Tag::SampleFormat)?.unwrap_or(1) {
        1 | 4 => (Format::Unsigned, 1),
        2 => (Format::Signed, 1),
        3 => (Format::Float, 1),
        5 => (Format::Signed, 2),
        6 => (Format::Float, 2),
        other => return Err(unsupported(format!("samples of format {other}"))),
    };
    if parts == 2 && tags.number(Tag::Predictor)?.is_some_and(|predictor| predictor != 1) {
        return Err(Error::invalid(
            "complex samples are not read under a predictor; save the image without one",
        ));
    }
    // Writers disagree on the byte order of the sizes between the usual ones.
    let is_usual = |bits: usize| !matches!(bits, 24 | 40 | 48 | 56) && (parts == 1 || bits.is_multiple_of(8));
    let sample_type = SampleType::new(format, bits as usize / parts).filter(|part| is_usual(part.bits));
    Ok((sample_type.ok_or_else(|| unsupported(format!("samples of {bits} bits")))?, parts))
}
