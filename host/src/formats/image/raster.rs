//! An image file's samples as they are stored, and the checks that all formats share.

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Result};

/// 8192 × 8192.
const MAX_PIXELS: u64 = 1 << 26;
/// Keeps the difference of two levels within 32 bits.
const MAX_LEVEL: i32 = (1 << 30) - 1;

#[derive(Debug, PartialEq)]
pub(crate) struct Raster {
    pub width: usize,
    pub height: usize,
    pub white: Option<u16>,
    pub samples: Samples,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Samples {
    Whole(Vec<i32>),
    Real(Vec<f64>),
}

impl Samples {
    pub fn whole<T: Into<i128>>(values: impl IntoIterator<Item = T>) -> Result<Self> {
        let level = |value: T| match value.into() {
            value if value.abs() <= MAX_LEVEL.into() => Ok(value as i32),
            value => Err(Error::invalid(format_args!("the level {value} is past the limit of ±{MAX_LEVEL}"))),
        };
        values.into_iter().map(level).collect::<Result<_>>().map(Self::Whole)
    }

    pub fn real<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Self {
        Self::Real(values.into_iter().map(Into::into).collect())
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Whole(levels) => levels.len(),
            Self::Real(values) => values.len(),
        }
    }

    pub fn pixels_where(&self, holds: impl Fn(f64) -> bool) -> FixedBitSet {
        let mut pixels = FixedBitSet::with_capacity(self.len());
        match self {
            Self::Whole(levels) => pixels.extend((0..levels.len()).filter(|&at| holds(levels[at].into()))),
            Self::Real(values) => pixels.extend((0..values.len()).filter(|&at| holds(values[at]))),
        }
        pixels
    }
}

/// The width and height, if they are within the limit. Call it before allocating.
pub(super) fn checked_size(width: u64, height: u64) -> Result<(usize, usize)> {
    match width.saturating_mul(height) {
        0 => Err(Error::invalid("the image has no pixels")),
        1..=MAX_PIXELS => Ok((width as usize, height as usize)),
        _ => Err(Error::invalid(format_args!(
            "the header claims {width} × {height} pixels, more than the limit of {MAX_PIXELS}"
        ))),
    }
}

/// The grey of pixels that have 1 to 4 channels. Colour and alpha are fine as long as they say nothing.
pub(super) fn grey<T: Copy + PartialEq + Into<i128>>(
    samples: &[T],
    channels: usize,
    opaque: T,
) -> Result<Samples> {
    for pixel in samples.chunks_exact(channels) {
        if channels >= 3 && (pixel[0] != pixel[1] || pixel[0] != pixel[2]) {
            return Err(colour());
        }
        if channels.is_multiple_of(2) && pixel[channels - 1] != opaque {
            return Err(Error::invalid(
                "the image has transparent pixels; flatten it, and give them as `mask`",
            ));
        }
    }
    Samples::whole(samples.iter().copied().step_by(channels))
}

pub(super) fn colour() -> Error {
    Error::invalid(
        "this is a colour image; convert it to grey, as with `magick IN -colorspace Gray OUT.png`, or solve \
         each channel on its own",
    )
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!("the image cannot be decoded: {cause}"))
}
