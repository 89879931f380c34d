//! How a TIFF image is cut into strips or tiles.

use lconvex_sdk::{Error, Result};
use tiff::tags::Tag;

use super::directory::Directory;
use crate::formats::image::raster::{MAX_PIXELS, damaged};

/// The pixels to decode, with those by which tiles overhang the image's right edge.
const MAX_PADDED_PIXELS: u64 = 4 * MAX_PIXELS;

/// Strips or tiles: left to right, top to bottom, and then plane after plane.
pub(super) struct Chunks {
    pub name: &'static str,
    pub size: (usize, usize),
    /// Those in each chunk: all, or one.
    pub channels: usize,
    /// The offset and the length of each in the file.
    pub spans: Vec<(u64, u64)>,
}

impl Chunks {
    pub fn of(
        tags: &Directory,
        (width, height): (usize, usize),
        channels: usize,
        pages: usize,
    ) -> Result<Self> {
        let (width, height) = (width as u64, height as u64);
        let (name, columns, rows, places) = match tags.number(Tag::TileWidth)? {
            Some(columns) => {
                ("tile", columns, tags.required(Tag::TileLength)?, [Tag::TileOffsets, Tag::TileByteCounts])
            }
            None => {
                let rows = tags.number(Tag::RowsPerStrip)?.unwrap_or(height).min(MAX_PIXELS / width);
                ("strip", width, rows, [Tag::StripOffsets, Tag::StripByteCounts])
            }
        };
        if !(1..=MAX_PIXELS).contains(&columns.saturating_mul(rows)) {
            return Err(Error::invalid(format_args!(
                "the header claims {name}s of {columns} × {rows} pixels; the limit is 1 to {MAX_PIXELS}"
            )));
        }
        let padded =
            (width.next_multiple_of(columns) * height).saturating_mul((pages * channels.div_ceil(4)) as u64);
        if padded > MAX_PADDED_PIXELS {
            return Err(Error::invalid(format_args!(
                "tiles of {columns} × {rows} pad the image to {padded} pixels, more than the limit of \
                 {MAX_PADDED_PIXELS}"
            )));
        }
        let planes = if tags.number(Tag::PlanarConfiguration)? == Some(2) { channels } else { 1 };
        let count = (width.div_ceil(columns) * height.div_ceil(rows)) as usize * planes;
        let (offsets, mut lengths) = (tags.numbers(places[0])?, tags.numbers(places[1])?);
        if offsets.len() != count || lengths.len() != count {
            return Err(damaged(format_args!("it does not list the {count} {name}s that its size needs")));
        }
        // Some writers leave the length of a lone strip open.
        if lengths == [0] {
            lengths[0] = u64::MAX;
        }
        let spans = offsets.into_iter().zip(lengths).collect();
        Ok(Self { name, size: (columns as usize, rows as usize), channels: channels / planes, spans })
    }
}
