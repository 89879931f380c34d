//! The two problems on an image, from the keys of `[problem]`.

use lconvex_sdk::{Decimal, Result};

use super::array;
use super::functions::Functions;
use super::period;
use super::section::Section;
use super::value::Value;
use crate::model::{Image, Restoration, Smoothing, Unwrapping, Weighted};

const KEYS: [&str; 4] = ["smooth", "smooth_weight", "neighbours", "functions"];

pub(super) fn restoration(problem: &Section, notes: &mut Vec<String>) -> Result<Restoration> {
    problem
        .allow(&[&array::KEYS[..], &KEYS, &["data", "data_weight", "resolution", "pair_weights"]].concat())?;
    let (image, file) = array::read(problem, notes)?;
    let restoration = match problem.number("resolution")? {
        Some(resolution) if resolution.is_negative() || resolution == Decimal::default() => {
            return Err(problem.invalid("resolution", format_args!("{resolution} is not positive")));
        }
        Some(resolution) => Restoration::with_resolution(image, resolution),
        None => Restoration::new(image),
    };
    let mut restoration = restoration.map_err(|cause| file.invalid(cause))?;
    restoration.data = weighted(problem, "data", "square", problem.number("data_weight")?)?;
    smoothing(problem, &restoration.image, &mut restoration.smooth)?;
    let Some(files) = problem.get("pair_weights").map(one_or_more) else { return Ok(restoration) };
    let arrays =
        files.iter().map(|file| array::magnitudes(problem, file, notes)).collect::<Result<Vec<_>>>()?;
    restoration.pair_weights(&arrays).map_err(|cause| problem.invalid("pair_weights", cause))
}

pub(super) fn unwrapping(problem: &Section, notes: &mut Vec<String>) -> Result<Unwrapping> {
    problem.allow(&[&array::KEYS[..], &KEYS, &["period", "slope", "reference", "regions"]].concat())?;
    let (image, file) = array::read(problem, notes)?;
    let period =
        if image.is_angle { period::of_angles(problem)? } else { period::read(problem, &image, notes)? };
    let unwrapping = Unwrapping::new(image, period).map_err(|cause| file.invalid(cause))?;
    let mut unwrapping = unwrapping.regions(problem.flag("regions")? == Some(true));
    smoothing(problem, &unwrapping.image, &mut unwrapping.smooth)?;
    if let Some(slope) = problem.word("slope", &["local", "none"])? {
        unwrapping = unwrapping.local_slope(slope == "local");
    }
    let Some(reference) = problem.get("reference").map(one_or_more) else { return Ok(unwrapping) };
    let index =
        |value: &Value| usize::try_from(value.integer()?).map_err(|_| value.unexpected("an index from 0"));
    let index = reference.iter().map(index).collect::<Result<Vec<_>>>()?;
    unwrapping.reference(&index).map_err(|cause| problem.invalid("reference", cause))
}

fn one_or_more(value: &Value) -> &[Value] {
    value.list().unwrap_or(std::slice::from_ref(value))
}

/// `smooth_weight` is one number, or a list with one for each axis.
fn smoothing(problem: &Section, image: &Image, smoothing: &mut Smoothing) -> Result<()> {
    let list = problem.get("smooth_weight").and_then(|value| value.list().ok());
    let weight = if list.is_some() { None } else { problem.number("smooth_weight")? };
    smoothing.term = weighted(problem, "smooth", "linear", weight)?;
    if let Some(list) = list {
        let weights = list.iter().map(|weight| problem.limit_of(weight)).collect::<Result<Vec<_>>>()?;
        smoothing
            .set_axis_weights(image, &weights)
            .map_err(|cause| problem.invalid("smooth_weight", cause))?;
    }
    let Some(count) = problem.integer("neighbours")? else { return Ok(()) };
    smoothing.set_neighbours(image, count).map_err(|cause| problem.invalid("neighbours", cause))
}

/// The function under `key`, with the weight that was under `key_weight`.
fn weighted(problem: &Section, key: &str, default: &str, weight: Option<Decimal>) -> Result<Weighted> {
    let text = problem.text(key)?.unwrap_or(default);
    let function = Functions::of(problem)?.named(text, |cause| problem.invalid(key, cause))?;
    let weighted = Weighted::new(key, weight.unwrap_or(1.into()), function);
    Ok(Weighted {
        description: format!("{}: the function {text:?} of {key}", problem.location(key)),
        ..weighted.map_err(|cause| problem.invalid(&format!("{key}_weight"), cause))?
    })
}
