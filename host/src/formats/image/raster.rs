//! An image file's pixels, and the checks that all formats share.

use std::fmt::Display;

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Result};

use super::sample::Depth;

/// 16384 × 16384.
pub(super) const MAX_PIXELS: u64 = 1 << 28;

#[derive(Debug, PartialEq)]
pub(crate) struct Raster {
    pub shape: Vec<usize>,
    /// The axes that the file says are colours, bands or times.
    pub channels: Vec<usize>,
    pub depth: Depth,
    /// The last axis changes fastest. Of complex numbers, these are the real parts.
    pub values: Vec<f64>,
    pub imaginary: Option<Vec<f64>>,
    /// The pixels that the file itself marks as holding no data.
    pub missing: FixedBitSet,
    /// Where the file could be read in another way, how it was.
    pub notes: Vec<String>,
    pub source: Source,
}

/// What a result that is written in the same format keeps of the file.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Source {
    pub is_npy: bool,
    pub nifti_header: Option<Vec<u8>>,
    /// The code, the type and the native bytes of each.
    pub tiff_tags: Vec<(u16, u16, Vec<u8>)>,
}

impl Raster {
    /// Asks for each pixel's value in turn. The shape has been [checked](checked_shape).
    pub(super) fn new(
        shape: &[usize],
        depth: Depth,
        value: impl FnMut(usize) -> Result<f64>,
    ) -> Result<Self> {
        let values = filled(shape.iter().product(), value)?;
        let missing = FixedBitSet::with_capacity(values.len());
        let (channels, imaginary, notes, source) = Default::default();
        Ok(Self { shape: shape.into(), channels, depth, values, imaginary, missing, notes, source })
    }

    /// A picture whose samples are grey or red, green and blue, and then perhaps an alpha of which this is
    /// opaque.
    pub(super) fn of_picture(
        shape: &[usize],
        white: u16,
        channels: usize,
        sample: impl Fn(usize, usize) -> f64,
    ) -> Result<Self> {
        let mut raster = Self::new(shape, Depth::Whole(Some(white)), |pixel| Ok(sample(pixel, 0)))?;
        if channels.is_multiple_of(2) {
            raster.apply_alpha(white.into(), |pixel| sample(pixel, channels - 1))?;
        }
        if channels < 3 || raster.is_grey(&sample) {
            Ok(raster)
        } else {
            raster.with_channels(3, false, sample)
        }
    }

    pub(super) fn present(&self) -> impl Iterator<Item = usize> {
        self.missing.zeroes()
    }

    /// Marks the transparent pixels of a picture as missing. No level can stand for a translucent one.
    pub(super) fn apply_alpha(&mut self, opaque: f64, alpha: impl Fn(usize) -> f64) -> Result<()> {
        for pixel in 0..self.values.len() {
            let alpha = alpha(pixel);
            if alpha == 0.0 {
                self.missing.insert(pixel);
            } else if alpha != opaque && !self.missing[pixel] {
                let (row, column) = (pixel / self.shape[1], pixel % self.shape[1]);
                return Err(Error::invalid(format_args!(
                    "row {row}, column {column} is partly transparent (alpha {alpha} of {opaque}); flatten the \
                     image, or make each pixel opaque or fully transparent"
                )));
            }
        }
        Ok(())
    }

    /// Whether the first three samples of each pixel that is present are equal.
    pub(super) fn is_grey(&self, sample: impl Fn(usize, usize) -> f64) -> bool {
        let same = |a: f64, b: f64| a == b || a.is_nan() && b.is_nan();
        self.present().all(|pixel| (1..3).all(|channel| same(sample(pixel, channel), sample(pixel, 0))))
    }

    /// Gives a picture an axis of channels: the last, or if it `is_planar` the first. `sample` takes a pixel
    /// and a channel.
    pub(super) fn with_channels(
        self,
        count: usize,
        is_planar: bool,
        sample: impl Fn(usize, usize) -> f64,
    ) -> Result<Self> {
        let (mut shape, axis) = (self.shape.clone(), if is_planar { 0 } else { self.shape.len() });
        shape.insert(axis, count);
        checked_shape(shape.iter().map(|&length| length as u64))?;
        let (pixels, all) = (self.values.len(), self.values.len() * count);
        let split = |at: usize| if is_planar { (at % pixels, at / pixels) } else { (at / count, at % count) };
        let values = filled(all, |at| Ok(sample(split(at).0, split(at).1)))?;
        let mut missing = FixedBitSet::with_capacity(all);
        missing.extend((0..all).filter(|&at| self.missing[split(at).0]));
        Ok(Self { shape, channels: vec![axis], values, missing, ..self })
    }
}

/// The shape, if it is within the limit. Call it before allocating.
pub(super) fn checked_shape(lengths: impl IntoIterator<Item = u64>) -> Result<Vec<usize>> {
    let lengths = Vec::from_iter(lengths);
    match lengths.iter().copied().fold(1, u64::saturating_mul) {
        0 => Err(Error::invalid("the image has no pixels")),
        1..=MAX_PIXELS => Ok(lengths.into_iter().map(|length| length as usize).collect()),
        _ => {
            let size = Vec::from_iter(lengths.iter().map(u64::to_string)).join(" × ");
            Err(Error::invalid(format_args!(
                "the header claims {size} pixels, more than the limit of {MAX_PIXELS}"
            )))
        }
    }
}

/// Room for as many items as a header asks for, if the system has it.
pub(super) fn reserved<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| {
        let size = count.saturating_mul(size_of::<T>()).div_ceil(1 << 20);
        Error::invalid(format_args!(
            "decoding the image needs {size} MiB more memory, which is not available"
        ))
    })?;
    Ok(items)
}

pub(super) fn filled(count: usize, mut value: impl FnMut(usize) -> Result<f64>) -> Result<Vec<f64>> {
    let mut values = reserved(count)?;
    for at in 0..count {
        values.push(value(at)?);
    }
    Ok(values)
}

pub(super) fn zeroed(count: usize) -> Result<Vec<u8>> {
    let mut bytes = reserved(count)?;
    bytes.resize(count, 0);
    Ok(bytes)
}

/// For a file with more than one image, such as "3 frames".
pub(super) fn several(images: impl Display) -> Error {
    Error::invalid(format_args!(
        "the file has {images}; save the one to solve as a file of its own, or all as one NPY array or TIFF stack"
    ))
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::invalid(format_args!("the image cannot be decoded: {cause}"))
}
