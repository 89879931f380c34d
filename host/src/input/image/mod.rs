//! The image of `image-restoration` and `phase-unwrapping`, as whole levels with a mask.

mod npy;
mod pgm;
mod png;
mod raster;
mod tiff;

use std::f64::consts::TAU;

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Result};

use crate::config::{Config, Section};
use crate::report::Kind;
use raster::{MAX_LEVEL, Raster, Samples};

/// A float phase is rounded to this many levels a period.
const LEVELS_PER_PERIOD: i32 = 1 << 16;

/// A grey image. Pixels count row after row from the top left.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub width: usize,
    pub height: usize,
    /// At most 2^30 in size; 0 where the file has NaN.
    pub levels: Vec<i32>,
    /// The pixels that are neither masked nor NaN.
    pub known: FixedBitSet,
    /// The white of the file's format, such as 255. Floats, wide integers and negative levels have none.
    pub white: Option<u16>,
    /// The levels in one period of a phase image; 0 in restoration.
    pub period: i32,
    /// For a phase image of floats: its values as they were, and its period in their unit.
    pub floats: Option<(Vec<f64>, f64)>,
    /// What the user should know about how the image was read.
    pub notes: Vec<String>,
}

impl Image {
    /// Reads `image`, `mask` and, for `phase-unwrapping`, `period`.
    pub fn read(config: &Config) -> Result<Self> {
        let problem = config.problem()?;
        let path = problem.path("image")?.ok_or_else(|| problem.missing("image"))?;
        let Raster { width, height, white, samples } = Raster::read(&path)?;
        let mut image = Self {
            width,
            height,
            levels: Vec::new(),
            known: samples.pixels_where(|value| !value.is_nan()),
            white,
            period: 0,
            floats: None,
            notes: Vec::new(),
        };
        image.apply_mask(&problem)?;
        let in_file = |error: Error| error.at(path.display());
        match (samples, config.kind()? == Kind::PhaseUnwrapping) {
            (Samples::Whole(levels), false) => image.levels = levels,
            (Samples::Whole(levels), true) => {
                (image.levels, image.period) = (levels, image.period(&problem)?)
            }
            (Samples::Real(values), false) => image.levels = image.whole_levels(&values).map_err(in_file)?,
            (Samples::Real(values), true) => {
                image.quantise(values, float_period(&problem)?).map_err(in_file)?
            }
        }
        image.white = image.white.filter(|_| image.levels.iter().all(|&level| level >= 0));
        Ok(image)
    }

    fn apply_mask(&mut self, problem: &Section) -> Result<()> {
        let Some(path) = problem.path("mask")? else { return Ok(()) };
        let Raster { width, height, samples, .. } = Raster::read(&path)?;
        if (width, height) != (self.width, self.height) {
            let sizes = format!("the mask is {width} × {height}, the image {} × {}", self.width, self.height);
            return Err(problem.invalid("mask", sizes));
        }
        let kept = samples.pixels_where(|value| value != 0.0 && !value.is_nan());
        // Other programs mark the damaged pixels, not the intact ones.
        let hidden = kept.count_zeroes(..);
        if 2 * hidden > kept.len() {
            let count = kept.len();
            self.notes.push(format!("the mask hides {hidden} of {count} pixels; zero marks a hidden pixel"));
        }
        self.known.intersect_with(&kept);
        Ok(())
    }

    fn period(&mut self, problem: &Section) -> Result<i32> {
        if let Some(period) = problem.integer_in("period", 1, MAX_LEVEL as u64)? {
            return Ok(period as i32);
        }
        let no_depth = || problem.invalid("period", "needed, since the image is not of 8 or 16 bits");
        let white = i32::from(self.white.ok_or_else(no_depth)?);
        let period = if white < 256 { 256 } else { 65536 };
        if white + 1 != period {
            self.notes.push(format!("the period is taken as {period}, though the image's white is {white}"));
        }
        Ok(period)
    }

    fn whole_levels(&self, values: &[f64]) -> Result<Vec<i32>> {
        let remedy = "restoration works on whole grey levels; scale and round the image, as in \
                      numpy.rint(image * 255).astype('uint8')";
        self.convert(values, remedy, |value| (value.fract() == 0.0).then_some(value))
    }

    fn quantise(&mut self, values: Vec<f64>, period: f64) -> Result<()> {
        let level = |value: f64| Some((value / period * f64::from(LEVELS_PER_PERIOD)).round());
        self.levels = self.convert(&values, "that is no wrapped phase; mask it, or make it NaN", level)?;
        (self.period, self.floats) = (LEVELS_PER_PERIOD, Some((values, period)));
        self.notes.push(format!(
            "the phase was rounded to {LEVELS_PER_PERIOD} levels a period, and the objective counts those levels"
        ));
        Ok(())
    }

    fn convert(&self, values: &[f64], remedy: &str, level: impl Fn(f64) -> Option<f64>) -> Result<Vec<i32>> {
        let mut levels = vec![0; values.len()];
        for pixel in self.known.ones() {
            let (value, row, column) = (values[pixel], pixel / self.width, pixel % self.width);
            let refusal =
                || Error::invalid(format_args!("row {row}, column {column} holds {value:?}: {remedy}"));
            let in_range = level(value).filter(|level| level.abs() <= f64::from(MAX_LEVEL));
            levels[pixel] = in_range.ok_or_else(refusal)? as i32;
        }
        Ok(levels)
    }
}

/// Floats are radians, unless `period` says otherwise.
fn float_period(problem: &Section) -> Result<f64> {
    let Some(text) = problem.text("period")? else { return Ok(TAU) };
    let period = text.parse().ok().filter(|period: &f64| period.is_normal() && *period > 0.0);
    period
        .ok_or_else(|| problem.invalid("period", format_args!("expected a positive number, found {text:?}")))
}
