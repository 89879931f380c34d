//! The pages of a TIFF as one array, with the axes that tifffile gives it.

use lconvex_sdk::{Error, Result};

use crate::formats::image::raster::{Raster, checked_shape, reserved};

/// The axes of a stack before those of a page, each with whether it is one of channels.
type Axes = Vec<(usize, bool)>;

/// ImageJ and tifffile may give a stack only the directory of its first frame.
pub(super) fn is_truncated(description: &str) -> bool {
    imagej_count(description, "images") > Some(1) || description.contains("\"truncated\": true")
}

/// Joins two or more pages. The `description` of the first may arrange them along several axes.
pub(super) fn joined(mut pages: Vec<Raster>, description: &str) -> Result<Raster> {
    // A colour page that happens to be grey has come without its channels.
    if let Some(coloured) = pages.iter().find(|page| !page.channels.is_empty()) {
        let (count, is_planar) = (coloured.shape[coloured.channels[0]], coloured.channels == [0]);
        let in_colour = |page: Raster| match page.channels.is_empty() && page.imaginary.is_none() {
            true => {
                let greys = page.values.clone();
                page.with_channels(count, is_planar, |pixel, _| greys[pixel])
            }
            false => Ok(page),
        };
        checked_shape([pages.len(), coloured.values.len()].map(|length| length as u64))?;
        pages = pages.into_iter().map(in_colour).collect::<Result<_>>()?;
    }
    let (count, mut pages) = (pages.len(), pages.into_iter());
    let mut stack = pages.next().ok_or_else(|| Error::invalid("the file has no page"))?;
    let (size, first) = (stack.values.len(), std::mem::take(&mut stack.values));
    stack.values = reserved(size * count)?;
    stack.values.extend(first);
    stack.missing.grow(size * count);
    for (index, page) in (1..).zip(pages) {
        if page.shape != stack.shape {
            return Err(unlike(index));
        }
        stack.values.extend(page.values);
        stack.imaginary.iter_mut().zip(page.imaginary).for_each(|(all, own)| all.extend(own));
        stack.missing.extend(page.missing.ones().map(|pixel| index * size + pixel));
        stack.notes.extend(Vec::from_iter(page.notes.into_iter().filter(|note| !stack.notes.contains(note))));
    }
    let fills =
        |axes: &Axes| axes.iter().try_fold(1_usize, |all, axis| all.checked_mul(axis.0)) == Some(count);
    let stated = [shaped(description, &mut stack), imagej(description), ome(description)];
    let axes = stated.into_iter().flatten().find(fills).unwrap_or(vec![(count, false)]);
    let own_channels = stack.channels.iter().map(|axis| axis + axes.len());
    stack.channels = (0..axes.len()).filter(|&axis| axes[axis].1).chain(own_channels).collect();
    stack.shape.splice(..0, axes.iter().map(|axis| axis.0));
    Ok(stack)
}

pub(super) fn unlike(page: usize) -> Error {
    Error::invalid(format_args!(
        "page {page}, counted from 0, differs from the first in its size or its samples, so the pages are no \
         stack; save the one to solve as a file of its own"
    ))
}

/// tifffile's `{"shape": [2, 3, 4, 5]}`: the axes that it has before those of a page.
fn shaped(description: &str, page: &mut Raster) -> Option<Axes> {
    let mut document: serde_json::Value = serde_json::from_str(description).ok()?;
    let shape: Vec<usize> = serde_json::from_value(document.get_mut("shape")?.take()).ok()?;
    let with_spare_axis = [&page.shape[..], &[1]].concat();
    if !shape.ends_with(&page.shape) && shape.ends_with(&with_spare_axis) {
        page.shape = with_spare_axis;
    }
    // A page may have lost an axis, if its colours were grey.
    let before = shape.strip_suffix(&page.shape[..]).or(shape.get(..shape.len().checked_sub(3)?))?;
    Some(before.iter().map(|&length| (length, false)).collect())
}

fn imagej_count(description: &str, key: &str) -> Option<usize> {
    let mut lines = description.strip_prefix("ImageJ=")?.lines();
    lines.find_map(|line| line.strip_prefix(key)?.strip_prefix('=')?.trim().parse().ok())
}

fn imagej(description: &str) -> Option<Axes> {
    let axis = |key| Some((imagej_count(description, key).filter(|&length| length > 1)?, key == "channels"));
    Some(["frames", "slices", "channels"].into_iter().filter_map(axis).collect())
}

/// OME lists its axes from the fastest.
fn ome(description: &str) -> Option<Axes> {
    let attribute = |name: &str| description.split_once(&format!(" {name}=\""))?.1.split('"').next();
    let axis = |letter: char| Some((attribute(&format!("Size{letter}"))?.parse().ok()?, letter == 'C'));
    let letters = attribute("DimensionOrder")?.strip_prefix("XY")?.chars().rev();
    Some(letters.filter_map(axis).filter(|axis| axis.0 > 1).collect())
}
