//! An image file's pixels, and the checks that all formats share.

use std::fmt::Display;

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Result};

use super::sample::Depth;

/// 8192 × 8192.
pub(super) const MAX_PIXELS: u64 = 1 << 26;

#[derive(Debug, PartialEq)]
pub(crate) struct Raster {
    pub width: usize,
    pub height: usize,
    pub depth: Depth,
    /// Row after row.
    pub values: Vec<f64>,
    /// The pixels that the file itself marks as holding no data.
    pub missing: FixedBitSet,
    /// Where the file could be read in another way, how it was.
    pub notes: Vec<String>,
}

impl Raster {
    /// Asks for each pixel's value in turn.
    pub(super) fn new(
        (width, height): (usize, usize),
        depth: Depth,
        mut value: impl FnMut(usize) -> Result<f64>,
    ) -> Result<Self> {
        let mut values = reserved(width * height)?;
        for pixel in 0..width * height {
            values.push(value(pixel)?);
        }
        let missing = FixedBitSet::with_capacity(values.len());
        Ok(Self { width, height, depth, values, missing, notes: Vec::new() })
    }

    pub(super) fn present(&self) -> impl Iterator<Item = usize> {
        self.missing.zeroes()
    }

    /// Marks the transparent pixels as missing. No grey level can stand for a translucent one.
    pub(super) fn apply_alpha(&mut self, opaque: f64, alpha: impl Fn(usize) -> f64) -> Result<()> {
        for pixel in 0..self.values.len() {
            let alpha = alpha(pixel);
            if alpha == 0.0 {
                self.missing.insert(pixel);
            } else if alpha != opaque && !self.missing[pixel] {
                let (row, column) = (pixel / self.width, pixel % self.width);
                return Err(Error::invalid(format_args!(
                    "row {row}, column {column} is partly transparent (alpha {alpha} of {opaque}); flatten the \
                     image, or make each pixel opaque or fully transparent"
                )));
            }
        }
        Ok(())
    }

    /// The values are the red channel. Colour is fine as long as it says nothing.
    pub(super) fn require_grey(&self, green_and_blue: impl Fn(usize) -> [f64; 2]) -> Result<()> {
        let same = |a: f64, b: f64| a == b || a.is_nan() && b.is_nan();
        let is_grey = |pixel| green_and_blue(pixel).into_iter().all(|other| same(other, self.values[pixel]));
        if self.present().all(is_grey) { Ok(()) } else { Err(colour()) }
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

pub(super) fn zeroed(count: usize) -> Result<Vec<u8>> {
    let mut bytes = reserved(count)?;
    bytes.resize(count, 0);
    Ok(bytes)
}

pub(super) fn colour() -> Error {
    Error::invalid(
        "this is a colour image; convert it to grey, as with `magick IN -colorspace Gray OUT.png`, or solve \
         each channel on its own",
    )
}

/// For a file with more than one image, such as "3 pages".
pub(super) fn several(images: impl Display) -> Error {
    Error::invalid(format_args!("the file has {images}; save the one to solve as a file of its own"))
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::invalid(format_args!("the image cannot be decoded: {cause}"))
}
