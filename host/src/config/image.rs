//! The two problems on an image, from the keys of `[problem]`.

use std::f64::consts::TAU;

use lconvex_sdk::{Decimal, Result};

use super::functions::Functions;
use super::section::Section;
use crate::formats::image::{Raster, Samples};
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
    let period = period(problem, &image, notes)?;
    let unwrapping = Unwrapping::new(image, period).map_err(|cause| file.invalid(cause))?;
    Ok(Unwrapping { smooth: weighted(problem, "smooth", "linear")?, ..unwrapping })
}

/// The image under its mask, and its file.
fn image(problem: &Section, notes: &mut Vec<String>) -> Result<(Image, Location)> {
    let path = problem.path("image")?.ok_or_else(|| problem.missing("image"))?;
    let (Raster { width, height, white, samples }, file) = (Raster::read(&path)?, path.display().to_string());
    let mut image = match samples {
        Samples::Whole(levels) => Image { white, ..Image::new(&[height, width], &levels)? },
        Samples::Real(values) => Image::new(&[height, width], &values)?,
    };
    if let Some(path) = problem.path("mask")? {
        let mask = Raster::read(&path)?;
        if (mask.width, mask.height) != (width, height) {
            let sizes = format!("the mask is {} × {}, the image {width} × {height}", mask.width, mask.height);
            return Err(problem.invalid("mask", sizes));
        }
        let hidden = mask.samples.pixels_where(|value| value == 0.0 || value.is_nan());
        // Other programs mark the damaged pixels, not the intact ones.
        let (count, all) = (hidden.count_ones(..), hidden.len());
        if 2 * count > all {
            notes.push(format!("the mask hides {count} of {all} pixels; zero marks a hidden pixel"));
        }
        image = image.mask(hidden.ones())?;
    }
    Ok((image, Location::whole(&file)))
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

/// Unless the config says otherwise, floats are radians and whole levels wrap at their depth.
fn period(problem: &Section, image: &Image, notes: &mut Vec<String>) -> Result<f64> {
    if image.floats.is_some() {
        let Some(text) = problem.text("period")? else { return Ok(TAU) };
        let period = text.parse().ok().filter(|period: &f64| period.is_normal() && *period > 0.0);
        return period.ok_or_else(|| {
            problem.invalid("period", format_args!("expected a positive number, found {text:?}"))
        });
    }
    if let Some(period) = problem.integer_in("period", 1, (1 << 30) - 1)? {
        return Ok(period as f64);
    }
    let no_depth = || problem.invalid("period", "needed, since the image is not of 8 or 16 bits");
    let white = f64::from(image.white.ok_or_else(no_depth)?);
    let period = if white < 256.0 { 256.0 } else { 65536.0 };
    if white + 1.0 != period {
        notes.push(format!("the period is taken as {period}, though the image's white is {white}"));
    }
    Ok(period)
}
