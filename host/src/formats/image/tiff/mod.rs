//! TIFF 6.0, BigTIFF and GDAL's conventions, with one page.
//!
//! The `tiff` crate's decoder is not used: it has no palettes, masks, packed samples, `FillOrder` or sparse tiles,
//! inverts floats, loses the end of some LZW tiles, and needs C for ZSTD. The codecs come from their own crates.

mod chunks;
mod compression;
mod directory;
mod page;
mod pixels;
mod row;

use lconvex_sdk::Result;
use tiff::tags::Tag;

use self::directory::{File, Role};
use self::pixels::Pixels;
use super::raster::{Raster, damaged, several};

pub(super) fn decode(file: &[u8]) -> Result<Raster> {
    let directories = File::new(file).directories()?;
    let with_role =
        |wanted| directories.iter().filter(move |(role, _)| *role == wanted).map(|entry| &entry.1);
    let pages = with_role(Role::Page).count();
    if pages > 1 {
        return Err(several(format_args!("{pages} pages")));
    }
    // Without a page, the file is an overview or a mask that was saved by itself.
    let mask = match with_role(Role::Mask).filter(|_| pages == 1).collect::<Vec<_>>()[..] {
        [] => None,
        [mask] => Some(Pixels::read(mask)?),
        _ => return Err(damaged("its one page has several masks")),
    };
    let tags = with_role(Role::Page).next().unwrap_or(&directories[0].1);
    if is_stack(&tags.text(Tag::ImageDescription).unwrap_or_default()) {
        return Err(several("a stack of frames"));
    }
    page::decode(&Pixels::read(tags)?, mask.as_ref(), tags)
}

/// ImageJ and tifffile may give a stack only the directory of its first frame.
fn is_stack(description: &str) -> bool {
    let images = description.lines().find_map(|line| line.strip_prefix("images=")?.parse::<u64>().ok());
    description.starts_with("ImageJ=") && images > Some(1) || description.contains("\"truncated\": true")
}
