//! TIFF 6.0, BigTIFF and the conventions of GDAL, ImageJ, OME and tifffile.
//!
//! The `tiff` crate's decoder is not used: it has no palettes, masks, packed samples, `FillOrder` or sparse tiles,
//! inverts floats, loses the end of some LZW tiles, and needs C for ZSTD. The codecs come from their own crates.

mod chunks;
mod compression;
mod directory;
mod page;
mod pixels;
mod row;
mod stack;
mod write;

use lconvex_sdk::Result;
use tiff::tags::Tag;
pub(crate) use write::{georeference, nodata, write};

use self::directory::{Directory, File, Role};
use self::pixels::Pixels;
use super::raster::{Raster, checked_shape, damaged, several};

/// The pixel's size and its unit; GeoTIFF's scale, tie points, matrix and keys; GDAL's two; rational polynomials.
const KEPT: [u16; 12] = [282, 283, 296, 33550, 33922, 34264, 34735, 34736, 34737, 42112, 42113, 50844];

pub(super) fn decode(file: &[u8]) -> Result<Raster> {
    let directories = File::new(file).directories()?;
    let with_role =
        |wanted| Vec::from_iter(directories.iter().filter(|entry| entry.0 == wanted).map(|entry| &entry.1));
    let (pages, masks) = match with_role(Role::Page) {
        // The file is an overview or a mask that was saved by itself.
        pages if pages.is_empty() => (vec![&directories[0].1], Vec::new()),
        pages => (pages, with_role(Role::Mask)),
    };
    if !masks.is_empty() && masks.len() != pages.len() {
        return Err(damaged(format_args!("it has {} masks for {} pages", masks.len(), pages.len())));
    }
    let page = |index: usize| {
        let mask = masks.get(index).map(|mask| Pixels::read(mask, pages.len())).transpose()?;
        page::decode(&Pixels::read(pages[index], pages.len())?, mask.as_ref(), pages[index])
    };
    let description = pages[0].text(Tag::ImageDescription).unwrap_or_default();
    let mut raster = match pages.len() {
        1 if stack::is_truncated(&description) => return Err(several("several frames under one directory")),
        1 => page(0)?,
        count => {
            require_alike(&pages)?;
            stack::joined((0..count).map(page).collect::<Result<_>>()?, &description)?
        }
    };
    raster.source.tiff_tags = KEPT.into_iter().filter_map(|code| pages[0].native(code)).collect();
    Ok(raster)
}

/// Checks a stack before any of it is decoded.
fn require_alike(pages: &[&Directory]) -> Result<()> {
    let layout = |page: &Directory| {
        let tags =
            [Tag::ImageLength, Tag::ImageWidth, Tag::SamplesPerPixel, Tag::BitsPerSample, Tag::SampleFormat];
        tags.into_iter().map(|tag| Ok(page.number(tag)?.unwrap_or(1))).collect::<Result<Vec<_>>>()
    };
    let first = layout(pages[0])?;
    for (index, page) in pages.iter().enumerate() {
        if layout(page)? != first {
            return Err(stack::unlike(index));
        }
    }
    let samples = Some(first[2]).filter(|&samples| samples > 1);
    checked_shape([pages.len() as u64, first[0], first[1]].into_iter().chain(samples)).map(drop)
}

/// A JPEG's Exif data are a TIFF directory too.
pub(super) fn orientation_note(exif: &[u8]) -> Option<String> {
    page::orientation_note(&File::new(exif).directories().ok()?[0].1)
}
