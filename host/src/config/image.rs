//! The two problems on an image, from the keys of `[problem]`.

use std::path::Path;

use lconvex_sdk::{Decimal, Result};

use super::functions::Functions;
use super::period;
use super::section::Section;
use crate::formats::image::{Depth, Raster};
use crate::model::{Image, Location, Restoration, Unwrapping, Weighted};

const KEYS: [&str; 4] = ["image", "mask", "smooth", "functions"];

pub(super) fn restoration(problem: &Section, notes: &mut Vec<String>) -> Result<Restoration> {
    problem.allow(&[KEYS, ["data", "data_weight", "smooth_weight", "neighbours"]].concat())?;
    let (image, file) = image(problem, notes)?;
    let restoration = Restoration {
        data: weighted(problem, "data", "square")?,
        smooth: weighted(problem, "smooth", "linear")?,
        ..Restoration::new(image).map_err(|cause| file.invalid(cause))?
    };
    let neighbours = problem.integer("neighbours")?.unwrap_or(4);
    restoration.neighbours(neighbours).map_err(|cause| problem.invalid("neighbours", cause))
}

pub(super) fn unwrapping(problem: &Section, notes: &mut Vec<String>) -> Result<Unwrapping> {
    problem.allow(&[&KEYS[..], &["period"]].concat())?;
    let (image, file) = image(problem, notes)?;
    let period = period::read(problem, &image, notes)?;
    let unwrapping = Unwrapping::new(image, period).map_err(|cause| file.invalid(cause))?;
    Ok(Unwrapping { smooth: weighted(problem, "smooth", "linear")?, ..unwrapping })
}

/// The image under its mask, and its file.
fn image(problem: &Section, notes: &mut Vec<String>) -> Result<(Image, Location)> {
    let path = problem.path("image")?.ok_or_else(|| problem.missing("image"))?;
    let Raster { width, height, depth, values, mut missing, .. } = raster(&path, notes)?;
    if let Some(path) = problem.path("mask")? {
        let mask = raster(&path, notes)?;
        if (mask.width, mask.height) != (width, height) {
            let sizes = format!("the mask is {} × {}, the image {width} × {height}", mask.width, mask.height);
            return Err(problem.invalid("mask", sizes));
        }
        let mut hidden = mask.missing;
        hidden.extend((0..values.len()).filter(|&at| mask.values[at] == 0.0 || mask.values[at].is_nan()));
        // Other programs mark the damaged pixels, not the intact ones.
        let (count, all) = (hidden.count_ones(..), hidden.len());
        if 2 * count > all {
            notes.push(format!("the mask hides {count} of {all} pixels; zero marks a hidden pixel"));
        }
        missing.union_with(&hidden);
    }
    let file = Location::whole(&path.display().to_string());
    let image = Image::from_floats(&[height, width], values).map_err(|cause| file.invalid(cause))?;
    let image = image.mask(missing.ones())?;
    match depth {
        Depth::Whole(white) => Ok((image.into_whole(white).map_err(|cause| file.invalid(cause))?, file)),
        Depth::Float => Ok((image, file)),
    }
}

/// Reads a file, and passes on its notes under its name.
fn raster(path: &Path, notes: &mut Vec<String>) -> Result<Raster> {
    let (raster, name) = (Raster::read(path)?, path.file_name().unwrap_or_default().display());
    notes.extend(raster.notes.iter().map(|note| format!("{name}: {note}")));
    Ok(raster)
}

/// The function under `key`, with the weight under `key_weight`.
fn weighted(problem: &Section, key: &str, default: &str) -> Result<Weighted> {
    let (text, weight_key) = (problem.text(key)?.unwrap_or(default), format!("{key}_weight"));
    let function = Functions::of(problem)?.named(text, |cause| problem.invalid(key, cause))?;
    let weight = problem.number(&weight_key)?.unwrap_or(Decimal::from(1));
    let weighted =
        Weighted::new(key, weight, function).map_err(|cause| problem.invalid(&weight_key, cause))?;
    Ok(Weighted {
        description: format!("{}: the function {text:?} of {key}", problem.location(key)),
        ..weighted
    })
}
