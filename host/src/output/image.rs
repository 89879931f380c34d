//! A restored image, an unwrapped phase or its regions as PNG, PGM, NPY, TIFF or NIfTI.

use std::io::{self, Write};
use std::path::Path;

use flate2::write::GzEncoder;
use lconvex_sdk::{Error, Result};
use npyz::{AutoSerialize, WriteOptions, WriterBuilder};

use super::picture::{Content, Picture, range};
use crate::formats::image::{Stored, nifti, tiff};
use crate::formats::text::{extension, format_extension};
use crate::model::{Data, Image, Problem, level_value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Png,
    Pgm,
    Npy,
    Tiff,
    Nifti { is_packed: bool },
}

impl Format {
    pub const EXTENSIONS: &str = ".png, .pgm, .npy, .tif, .nii or .nii.gz";

    pub fn of(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "png" => Some(Self::Png),
            "pgm" => Some(Self::Pgm),
            "npy" => Some(Self::Npy),
            "tif" | "tiff" => Some(Self::Tiff),
            last => (format_extension(path) == "nii").then_some(Self::Nifti { is_packed: last == "gz" }),
        }
    }
}

/// Refuses a format that cannot hold the image's shape, or the restored levels.
pub(super) fn check(problem: &Problem, format: Format) -> Result<()> {
    let (image, resolution) = match &problem.data {
        Data::Restoration(given) => (&given.image, Some(given.resolution)),
        Data::Unwrapping(given) => (&given.image, None),
        _ => return Ok(()),
    };
    let shape = &image.shape;
    let refusal = |what: String| {
        Err(Error::invalid(format_args!("this format cannot hold {what}; write .npy or .tif")))
    };
    let fits = match format {
        Format::Png | Format::Pgm => shape.len() == 2 || format == Format::Png && is_colour(image),
        Format::Nifti { .. } => {
            shape.len() <= nifti::MAX_AXES && shape.iter().all(|&length| length <= nifti::MAX_LENGTH)
        }
        Format::Npy | Format::Tiff => true,
    };
    if !fits {
        return refusal(format!("the shape {shape:?}"));
    }
    let (Some(resolution), Format::Png | Format::Pgm) = (resolution, format) else { return Ok(()) };
    if resolution.places() > 0 {
        return refusal(format!("levels of {resolution}"));
    }
    let mut values = image.known.ones().map(|pixel| level_value(resolution)(image.levels[pixel]));
    values
        .find(|&value| !Stored::U16.holds(value))
        .map_or(Ok(()), |level| refusal(format!("the level {level}")))
}

/// Whether it has rows, columns, and three channels after them.
fn is_colour(image: &Image) -> bool {
    matches!((&image.shape[..], &image.channels[..]), ([_, _, 3], [2]))
}

pub(super) fn write(out: &mut dyn Write, picture: &Picture, format: Format) -> io::Result<()> {
    let Picture { input, content, is_whole, values } = picture;
    let (least, most) = range(values);
    let own_white = input.white.filter(|_| *content == Content::Levels);
    let white =
        own_white.into_iter().chain([255, u16::MAX]).find(|&white| least >= 0.0 && most <= white.into());
    // The input's depth if that will do, and else the narrowest type that does.
    let narrowest = |types: &[Stored], nodata: Option<f64>| {
        let holds = |kind: &Stored| [least, most].into_iter().chain(nodata).all(|value| kind.holds(value));
        let is_deep_enough = |kind: &Stored| *kind != Stored::U8 || white <= Some(255);
        types.iter().copied().filter(|_| *is_whole).filter(is_deep_enough).find(holds).unwrap_or(Stored::F64)
    };
    let integers = [Stored::U8, Stored::U16, Stored::I16, Stored::I32];
    match format {
        Format::Npy => match narrowest(&[Stored::U8, Stored::U16, Stored::I32], None) {
            Stored::U8 => write_npy(out, picture, |value| value as u8),
            Stored::U16 => write_npy(out, picture, |value| value as u16),
            Stored::I32 => write_npy(out, picture, |value| value as i32),
            _ => write_npy(out, picture, |value| value),
        },
        Format::Tiff => {
            let tags = if *content == Content::Regions {
                &tiff::georeference(&input.tiff_tags)
            } else {
                &input.tiff_tags
            };
            tiff::write(
                out,
                (&input.shape, &input.channels),
                values,
                narrowest(&integers, tiff::nodata(tags)),
                tags,
            )
        }
        Format::Nifti { is_packed } => {
            let write = |out: &mut dyn Write| {
                nifti::write(
                    out,
                    &input.shape,
                    values,
                    narrowest(&integers, None),
                    input.nifti_header.as_deref(),
                )
            };
            if !is_packed {
                return write(out);
            }
            let mut packed = GzEncoder::new(out, flate2::Compression::fast());
            write(&mut packed).and_then(|()| packed.try_finish())
        }
        Format::Png | Format::Pgm => write_picture(out, picture, white, format),
    }
}

fn write_picture(
    out: &mut dyn Write,
    picture: &Picture,
    white: Option<u16>,
    format: Format,
) -> io::Result<()> {
    let (white, levels) = match (picture.content, white) {
        (Content::Phase(period), _) => (u16::MAX, phase_levels(picture, period)),
        (_, Some(white)) => (white, picture.values.clone()),
        (_, None) => return Err(io::Error::other("the levels do not fit 16 bits; write .npy")),
    };
    let bytes = if white <= 255 { Stored::U8 } else { Stored::U16 }.encode(levels.into_iter(), true);
    let (height, width) = (picture.input.shape[0], picture.input.shape[1]);
    if format == Format::Pgm {
        return write!(out, "P5\n{width} {height}\n{white}\n").and_then(|()| out.write_all(&bytes));
    }
    let colours = if is_colour(picture.input) { Colours::Rgb } else { Colours::Grey };
    write_png(out, (width, height), colours, &bytes)
}

/// The phase in 16 bits, with 0 kept for masked pixels. Whole levels are shifted by whole periods if
/// that fits; anything else is stretched over the range.
fn phase_levels(Picture { input, values, .. }: &Picture, period: i32) -> Vec<f64> {
    let (least, most) = range(values);
    let (floor, white) = (if input.known.is_full() { 0.0 } else { 1.0 }, f64::from(u16::MAX));
    let period = f64::from(period);
    let (mut shift, mut scale) = (((floor - least) / period).ceil() * period, 1.0);
    if !input.is_whole || most + shift > white {
        scale = if most > least { (white - floor) / (most - least) } else { 1.0 };
        shift = floor - least * scale;
        log::warn!("the phase, from {least} to {most}, is scaled to fit 16 bits; .npy keeps it as it is");
    }
    values
        .iter()
        .map(|value| if value.is_nan() { 0.0 } else { (value * scale + shift).round().clamp(0.0, white) })
        .collect()
}

fn write_npy<T: AutoSerialize>(
    out: &mut dyn Write,
    picture: &Picture,
    convert: fn(f64) -> T,
) -> io::Result<()> {
    let shape = Vec::from_iter(picture.input.shape.iter().map(|&length| length as u64));
    let mut writer = WriteOptions::new().default_dtype().shape(&shape).writer(out).begin_nd()?;
    writer.extend(picture.values.iter().copied().map(convert))?;
    writer.finish()
}

/// What the samples of a PNG are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Colours<'a> {
    Grey,
    Rgb,
    Palette(&'a [u8]),
}

/// `bytes` holds one or two for each sample.
pub(super) fn write_png(
    out: &mut dyn Write,
    (width, height): (usize, usize),
    colours: Colours,
    bytes: &[u8],
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, width as u32, height as u32);
    let samples = width * height * if colours == Colours::Rgb { 3 } else { 1 };
    encoder.set_depth(if bytes.len() > samples { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
    match colours {
        Colours::Grey => {}
        Colours::Rgb => encoder.set_color(png::ColorType::Rgb),
        Colours::Palette(palette) => {
            encoder.set_color(png::ColorType::Indexed);
            encoder.set_palette(palette);
        }
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}
