//! Writes an array as uncompressed TIFF, in a way that GDAL and tifffile give the same axes again.

use std::io::{self, Cursor, Write};

use tiff::encoder::TiffEncoder;
use tiff::tags::{Tag, Type};
use tiff::{Directory, TiffResult};

use super::page::GDAL_METADATA;
use crate::formats::image::sample::{Format, Stored};

const STRIP_BYTES: usize = 1 << 16;

type Entry = (u16, u16, Vec<u8>);

/// The last two axes are a page's, unless `channels` are its samples: on the last axis, or on the first of three.
/// Each page gets the input's `tags`, which are a code, a type and native bytes. NaN becomes their nodata value.
pub(crate) fn write(
    out: &mut dyn Write,
    (shape, channels): (&[usize], &[usize]),
    values: &[f64],
    stored: Stored,
    tags: &[Entry],
) -> io::Result<()> {
    let (tags, nodata) = retagged(tags, values, stored);
    let (page, planes) = match *shape {
        [.., height, width, samples] if channels.contains(&(shape.len() - 1)) => {
            ([height, width, samples], 1)
        }
        [planes, height, width] if channels == [0] => ([height, width, 1], planes),
        [.., height, width] => ([height, width, 1], 1),
        _ => ([1, values.len(), 1], 1),
    };
    // The encoder must seek, which a pipe cannot.
    let mut file = Cursor::new(Vec::new());
    let description = (shape.len() != 2).then(|| format!("{{\"shape\": {shape:?}}}"));
    Pages { page, planes, stored, nodata, tags, description }
        .encode(&mut file, values)
        .map_err(io::Error::other)?;
    out.write_all(file.get_ref())
}

/// The nodata value among the tags.
pub(crate) fn nodata(tags: &[Entry]) -> Option<f64> {
    text_of(tags, Tag::GdalNodata)?.trim().parse().ok()
}

fn text_of(tags: &[Entry], tag: Tag) -> Option<String> {
    let bytes = &tags.iter().find(|entry| entry.0 == tag.to_u16())?.2;
    Some(String::from_utf8_lossy(bytes).trim_end_matches('\0').into())
}

fn text_entry(tag: Tag, text: &str) -> Entry {
    (tag.to_u16(), Type::ASCII.to_u16(), format!("{text}\0").into())
}

/// The input's tags as they hold for the result, and its nodata value.
fn retagged(tags: &[Entry], values: &[f64], stored: Stored) -> (Vec<Entry>, f64) {
    let mut nodata = nodata(tags).filter(|&nodata| stored.holds(nodata));
    if let Some(taken) = nodata.take_if(|nodata| values.contains(nodata)) {
        log::warn!("a pixel of the result is {taken}, so the TIFF does not keep that as its nodata value");
    }
    let nodata = nodata.or(values.iter().any(|value| value.is_nan()).then_some(f64::NAN));
    let metadata = text_of(tags, GDAL_METADATA).map(|text| {
        // GDAL would take the input's statistics for the result's.
        Vec::from_iter(text.lines().filter(|line| !line.trim().starts_with("<Item name=\"STATISTICS_")))
            .join("\n")
    });
    let mut tags = georeference(tags);
    tags.extend(metadata.map(|text| text_entry(GDAL_METADATA, &text)));
    tags.extend(nodata.map(|nodata| {
        text_entry(Tag::GdalNodata, format!("{nodata:?}").to_lowercase().trim_end_matches(".0"))
    }));
    (tags, nodata.unwrap_or(f64::NAN))
}

/// Only those that say where the pixels are, for an array of other numbers than the input's.
pub(crate) fn georeference(tags: &[Entry]) -> Vec<Entry> {
    let is_about_values = |code: u16| [Tag::GdalNodata, GDAL_METADATA].iter().any(|tag| tag.to_u16() == code);
    tags.iter().filter(|entry| !is_about_values(entry.0)).cloned().collect()
}

struct Pages {
    /// Rows, columns, and the samples of a pixel in one plane.
    page: [usize; 3],
    planes: usize,
    stored: Stored,
    nodata: f64,
    tags: Vec<Entry>,
    description: Option<String>,
}

impl Pages {
    fn encode(&self, file: &mut Cursor<Vec<u8>>, values: &[f64]) -> TiffResult<()> {
        let ([height, width, interleaved], sample_type) = (self.page, self.stored.sample_type());
        let (row, samples) = (width * interleaved, interleaved * self.planes);
        let rows_per_strip = (STRIP_BYTES / (row * sample_type.bits / 8)).clamp(1, height);
        let colours = if samples == 3 && sample_type.format == Format::Unsigned { 3 } else { 1 };
        let format: u16 = match sample_type.format {
            Format::Unsigned => 1,
            Format::Signed => 2,
            Format::Float => 3,
        };
        let (mut encoder, mut description) = (TiffEncoder::new(file)?, self.description.as_deref());
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        let strips = self.planes * height.div_ceil(rows_per_strip);
        for page in 0..values.len() / (height * row * self.planes) {
            let mut directory = encoder.image_directory()?;
            // Under its own description, tifffile takes the pixels of all pages to follow each other.
            if page == 0 {
                for strip in values.chunks(height * row).flat_map(|plane| plane.chunks(rows_per_strip * row))
                {
                    let samples = strip.iter().map(|&value| if value.is_nan() { self.nodata } else { value });
                    let bytes = self.stored.encode(samples, cfg!(target_endian = "big"));
                    offsets.push(u32::try_from(directory.write_data(&bytes[..])?)?);
                    lengths.push(u32::try_from(bytes.len())?);
                }
                // What follows must start on an even byte.
                if lengths.iter().sum::<u32>() % 2 == 1 {
                    directory.write_data(0_u8)?;
                }
            }
            directory.write_tag(Tag::ImageWidth, u32::try_from(width)?)?;
            directory.write_tag(Tag::ImageLength, u32::try_from(height)?)?;
            directory.write_tag(Tag::SamplesPerPixel, u16::try_from(samples)?)?;
            directory.write_tag(Tag::BitsPerSample, &vec![sample_type.bits as u16; samples][..])?;
            directory.write_tag(Tag::SampleFormat, &vec![format; samples][..])?;
            directory.write_tag(Tag::Compression, 1_u16)?;
            directory.write_tag(Tag::PhotometricInterpretation, if colours == 3 { 2_u16 } else { 1 })?;
            directory.write_tag(Tag::PlanarConfiguration, if self.planes > 1 { 2_u16 } else { 1 })?;
            directory.write_tag(Tag::RowsPerStrip, u32::try_from(rows_per_strip)?)?;
            directory.write_tag(Tag::StripOffsets, &offsets[page * strips..][..strips])?;
            directory.write_tag(Tag::StripByteCounts, &lengths[page * strips..][..strips])?;
            if samples > colours {
                directory.write_tag(Tag::ExtraSamples, &vec![0_u16; samples - colours][..])?;
            }
            let description = description.take().map(|text| text_entry(Tag::ImageDescription, text));
            let mut kept = Directory::empty();
            for (code, kind, bytes) in self.tags.iter().chain(&description) {
                let entry =
                    directory.write_entry_bytes(Type::from_u16(*kind).unwrap_or(Type::UNDEFINED), bytes)?;
                kept.extend([(Tag::from_u16_exhaustive(*code), entry)]);
                if bytes.len() % 2 == 1 && bytes.len() > 4 {
                    directory.write_data(0_u8)?;
                }
            }
            directory.extend_from(&kept);
            directory.finish()?;
        }
        Ok(())
    }
}
