//! A restored or unwrapped image as PNG, PGM or NPY.

use std::io::{self, Write};

use lconvex_sdk::{Error, Result};
use npyz::{AutoSerialize, WriteOptions, WriterBuilder};

use crate::model::{Data, Image, Problem, Restoration};
use crate::report::Solution;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Png,
    Pgm,
    Npy,
}

/// Refuses a format that cannot hold the restored levels.
pub(super) fn check(problem: &Problem, format: Format) -> Result<()> {
    let (Data::Restoration(Restoration { image, .. }), Format::Png | Format::Pgm) = (&problem.data, format)
    else {
        return Ok(());
    };
    match image.known.ones().map(|pixel| image.levels[pixel]).find(|&level| u16::try_from(level).is_err()) {
        Some(level) => {
            Err(Error::invalid(format_args!("this format cannot hold the level {level}; write .npy")))
        }
        None => Ok(()),
    }
}

/// The result in the units of the input.
pub(super) struct Picture<'a> {
    pub input: &'a Image,
    /// The levels in one period, if it is a phase.
    pub period: Option<i32>,
    /// NaN where the mask leaves a pixel out. Whole levels are exact.
    pub values: Vec<f64>,
}

impl<'a> Picture<'a> {
    pub fn of(problem: &'a Problem, solution: &Solution) -> Option<Self> {
        let (Solution::Pixels(grid) | Solution::Wraps(grid)) = solution else { return None };
        let cells = grid.cells.iter().map(|cell| cell.map_or(f64::NAN, f64::from));
        match &problem.data {
            Data::Restoration(given) => {
                Some(Self { input: &given.image, period: None, values: cells.collect() })
            }
            Data::Unwrapping(given) => {
                let input = &given.image;
                let values =
                    cells.enumerate().map(|(pixel, wraps)| input.value(pixel) + given.given_period * wraps);
                Some(Self { input, period: Some(given.period), values: values.collect() })
            }
            _ => None,
        }
    }

    pub(super) fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        let is_phase = self.period.is_some();
        let within = |top: u16| self.values.iter().all(|value| (0.0..=top.into()).contains(value));
        let own_white = self.input.white.into_iter().chain([255, u16::MAX]).find(|&white| within(white));
        let (white, levels) = match (format, own_white) {
            (Format::Npy, _) if is_phase => return self.write_npy(out, |value| value),
            (Format::Npy, Some(..=255)) => return self.write_npy(out, |value| value as u8),
            (Format::Npy, Some(_)) => return self.write_npy(out, |value| value as u16),
            (Format::Npy, None) => return self.write_npy(out, |value| value as i32),
            _ if is_phase => (u16::MAX, self.phase_levels()),
            (_, Some(white)) => (white, self.values.iter().map(|&value| value as u16).collect()),
            (_, None) => return Err(io::Error::other("the levels do not fit 16 bits; write .npy")),
        };
        let bytes: Vec<u8> = match white {
            ..=255 => levels.iter().map(|&level| level as u8).collect(),
            _ => levels.iter().flat_map(|level| level.to_be_bytes()).collect(),
        };
        let Image { width, height, .. } = *self.input;
        if format == Format::Pgm {
            return write!(out, "P5\n{width} {height}\n{white}\n").and_then(|()| out.write_all(&bytes));
        }
        write_png(out, (width, height), None, &bytes)
    }

    /// The phase in 16 bits, with 0 kept for masked pixels. Whole levels are shifted by whole periods if
    /// that fits; anything else is stretched over the range.
    fn phase_levels(&self) -> Vec<u16> {
        let (least, most) = range(&self.values);
        let (floor, white) = (if self.input.known.is_full() { 0.0 } else { 1.0 }, f64::from(u16::MAX));
        let period = f64::from(self.period.unwrap_or(1));
        let (mut shift, mut scale) = (((floor - least) / period).ceil() * period, 1.0);
        if self.input.floats.is_some() || most + shift > white {
            scale = if most > least { (white - floor) / (most - least) } else { 1.0 };
            shift = floor - least * scale;
            log::warn!("the phase, from {least} to {most}, is scaled to fit 16 bits; .npy keeps it as it is");
        }
        self.values
            .iter()
            .map(|value| if value.is_nan() { 0 } else { (value * scale + shift).round() as u16 })
            .collect()
    }

    fn write_npy<T: AutoSerialize>(&self, out: &mut dyn Write, convert: fn(f64) -> T) -> io::Result<()> {
        let shape = [self.input.height as u64, self.input.width as u64];
        let mut writer = WriteOptions::new().default_dtype().shape(&shape).writer(out).begin_nd()?;
        writer.extend(self.values.iter().copied().map(convert))?;
        writer.finish()
    }
}

/// The least and the greatest value that is not NaN.
pub(super) fn range<'a>(values: impl IntoIterator<Item = &'a f64>) -> (f64, f64) {
    let extend = |(least, most): (f64, f64), value: &f64| (least.min(*value), most.max(*value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), extend)
}

/// `bytes` holds one or two for each pixel: its grey level, or its index in the palette.
pub(super) fn write_png(
    out: &mut dyn Write,
    (width, height): (usize, usize),
    palette: Option<&[u8]>,
    bytes: &[u8],
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, width as u32, height as u32);
    encoder.set_depth(if bytes.len() > width * height {
        png::BitDepth::Sixteen
    } else {
        png::BitDepth::Eight
    });
    if let Some(palette) = palette {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}
