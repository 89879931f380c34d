//! An image from its files: its pixels, its channels, its mask and its weights.

use std::path::Path;

use lconvex_sdk::Result;

use super::section::Section;
use super::value::{Data, Value};
use crate::formats::image::{Depth, Raster, Raw};
use crate::model::{Image, Location};

pub(super) const KEYS: [&str; 7] =
    ["image", "raw", "channel_axis", "mask", "mask_raw", "weights", "weights_raw"];

/// The image under its mask and its weights, and where it came from.
pub(super) fn read(problem: &Section, notes: &mut Vec<String>) -> Result<(Image, Location)> {
    let value = problem.get("image").ok_or_else(|| problem.missing("image"))?;
    let (image, file) = match &value.data {
        Data::Image(image) => (Image::clone(image), value.location.clone()),
        _ => from_file(problem, notes)?,
    };
    let (blank, all) = (image.known.count_zeroes(..), image.known.len());
    if image.is_angle && blank > 0 {
        notes.push(format!("{blank} of {all} complex pixels have no angle, as 0 has none, and are masked"));
    }
    let mut image = masked(problem, with_channel_axis(problem, image, notes)?, notes)?;
    if let Some(weights) = companion(problem, "weights", &image, notes)? {
        image = image.weights(&weights).map_err(|cause| problem.invalid("weights", cause))?;
    }
    Ok((image, file))
}

fn from_file(problem: &Section, notes: &mut Vec<String>) -> Result<(Image, Location)> {
    let path = problem.path("image")?.ok_or_else(|| problem.missing("image"))?;
    let mut raster = raster(&path, raw(problem, "raw", None)?, "raw", notes)?;
    let (file, is_angle) = (Location::whole(&path.display().to_string()), raster.imaginary.is_some());
    // A picture with a spare axis stays a picture, unless the config counts on all three.
    if raster.source.is_npy
        && let [height, width, 1] | [1, height, width] = raster.shape[..]
        && !counts_three_axes(problem)?
    {
        raster.shape = vec![height, width];
    }
    let (source, channels) = (std::mem::take(&mut raster.source), raster.channels.clone());
    let image = into_image(raster, Image::angle).map_err(|cause| file.invalid(cause))?;
    Ok((
        Image { channels, is_angle, nifti_header: source.nifti_header, tiff_tags: source.tiff_tags, ..image },
        file,
    ))
}

/// The numbers of a file that has a header. Of complex ones, their magnitudes.
pub(super) fn magnitudes(problem: &Section, file: &Value, notes: &mut Vec<String>) -> Result<Image> {
    if let Data::Image(image) = &file.data {
        return Ok(Image::clone(image));
    }
    let raster = raster(&problem.config.path_of(file)?, None, "", notes)?;
    into_image(raster, magnitude).map_err(|cause| file.invalid(cause))
}

fn magnitude([real, imaginary]: [f64; 2]) -> f64 {
    libm::hypot(real, imaginary)
}

/// The array under a key, whose layout may be under `key_raw`.
fn companion(problem: &Section, key: &str, image: &Image, notes: &mut Vec<String>) -> Result<Option<Image>> {
    if let Some(Value { data: Data::Image(image), .. }) = problem.get(key) {
        return Ok(Some(Image::clone(image)));
    }
    let raw_key = &format!("{key}_raw");
    let Some(path) = problem.path(key)? else {
        return if problem.has(raw_key) { Err(problem.missing(key)) } else { Ok(None) };
    };
    let raster = raster(&path, raw(problem, raw_key, Some(&image.shape))?, raw_key, notes)?;
    into_image(raster, magnitude).map(Some).map_err(|cause| problem.invalid(key, cause))
}

fn masked(problem: &Section, image: Image, notes: &mut Vec<String>) -> Result<Image> {
    let Some(mask) = companion(problem, "mask", &image, notes)? else { return Ok(image) };
    let indices =
        image.overlay(&image.shape, &mask.shape, "mask").map_err(|cause| problem.invalid("mask", cause))?;
    let is_hidden = |at: usize| !mask.known[at] || mask.value(at) == 0.0;
    // Other programs mark the damaged pixels, not the intact ones.
    let (count, all) = ((0..mask.known.len()).filter(|&at| is_hidden(at)).count(), mask.known.len());
    if 2 * count > all {
        notes.push(format!("the mask hides {count} of {all} pixels; zero marks a hidden pixel"));
    }
    image.mask(indices.enumerate().filter(|&(_, at)| is_hidden(at)).map(|(pixel, _)| pixel))
}

fn with_channel_axis(problem: &Section, image: Image, notes: &mut Vec<String>) -> Result<Image> {
    match problem.text("channel_axis")? {
        Some("none") => Ok(Image { channels: Vec::new(), ..image }),
        Some(_) => {
            let axis = problem.integer("channel_axis")?.unwrap_or(0).clamp(i32::MIN.into(), i32::MAX.into());
            image.channel_axis(axis as isize).map_err(|cause| problem.invalid("channel_axis", cause))
        }
        None => {
            notes.extend(image.channels.iter().filter(|&&axis| image.shape[axis] > 1).map(|axis| {
                let (shape, count) = (&image.shape, image.shape[*axis]);
                format!("axis {axis} of the shape {shape:?} holds {count} channels, which are solved independently")
            }));
            Ok(image)
        }
    }
}

fn counts_three_axes(problem: &Section) -> Result<bool> {
    let lists_three =
        |key| problem.get(key).and_then(|value| value.list().ok()).is_some_and(|list| list.len() == 3);
    let has_depth = matches!(problem.integer("neighbours")?, Some(6 | 18 | 26));
    Ok(has_depth
        || problem.has("channel_axis")
        || ["smooth_weight", "pair_weights", "reference"].into_iter().any(lists_three))
}

/// Reads a file, and passes on its notes under its name.
fn raster(path: &Path, layout: Option<Raw>, raw_key: &str, notes: &mut Vec<String>) -> Result<Raster> {
    let (raster, name) =
        (Raster::read(path, layout.as_ref(), raw_key)?, path.file_name().unwrap_or_default().display());
    notes.extend(Vec::from_iter(
        raster.notes.iter().map(|note| format!("{name}: {note}")).filter(|note| !notes.contains(note)),
    ));
    Ok(raster)
}

/// `real` says what a complex number stands for.
fn into_image(raster: Raster, real: fn([f64; 2]) -> f64) -> Result<Image> {
    let Raster { shape, depth, mut values, imaginary, missing, .. } = raster;
    let whole = match (depth, &imaginary) {
        (Depth::Whole(white), None) => Some(white),
        _ => None,
    };
    for (value, imaginary) in values.iter_mut().zip(imaginary.unwrap_or_default()) {
        *value = real([*value, imaginary]);
    }
    Image::from_values(&shape, values, whole)?.mask(missing.ones())
}

/// The layout under a key, if there is one. It needs no size if it is of the `usual` shape.
fn raw<'a>(problem: &Section<'a>, key: &str, usual: Option<&[usize]>) -> Result<Option<Raw<'a>>> {
    if !problem.has(key) {
        return Ok(None);
    }
    let raw = problem.section(key)?;
    raw.allow(&["type", "width", "shape", "byte_order"])?;
    let sample_type = raw.word("type", &Raw::types())?.ok_or_else(|| raw.missing("type"))?;
    let is_big_endian = raw.word("byte_order", &["little", "big"])? == Some("big");
    let length = |value: &Value| u64::try_from(value.integer()?).map_err(|_| value.unexpected("a length"));
    let shape: Vec<u64> = match (raw.integer_in("width", 1, u32::MAX.into())?, raw.list("shape")?, usual) {
        (Some(_), Some(_), _) => return Err(raw.invalid("shape", "give either this or width")),
        (Some(width), ..) => {
            return Ok(Some(Raw { sample_type, is_big_endian, first: None, others: vec![width] }));
        }
        (_, Some(shape), _) => shape.iter().map(length).collect::<Result<_>>()?,
        (.., Some(shape)) => shape.iter().map(|&length| length as u64).collect(),
        _ => return Err(raw.missing("width")),
    };
    let (&first, others) = shape.split_first().ok_or_else(|| raw.invalid("shape", "it has no axis"))?;
    Ok(Some(Raw { sample_type, is_big_endian, first: Some(first), others: others.into() }))
}
