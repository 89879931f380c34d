//! Denoising and inpainting.

use lconvex_sdk::{Decimal, Error, Result};

use super::array::{Image, MAX_LEVEL};
use super::levels::{Unit, power_of_ten, thousandth};
use super::smoothing::{Smoothing, Weighted};
use super::stencil::{Offset, Stencil};
use super::weights::Weights;
use crate::model::function::Function;
use crate::model::number::{self, Number};

/// Denoising and inpainting: the levels that stay nearest to the known pixels, and to their neighbours.
///
/// ```
/// use lconvex::Problem;
/// use lconvex::model::{Function, Image, Restoration};
///
/// let image = Image::new(&[3], &[1.0, 9.0, 1.0])?.weights(&Image::new(&[3], &[1_u8, 2, 1])?)?;
/// let problem = Problem::from(Restoration::with_resolution(image, 0.5)?.smooth(3, Function::Linear)?);
/// let report = problem.solve()?;
/// assert_eq!(problem.image(&report), Some(vec![2.5, 7.5, 2.5]));
/// assert_eq!(report.objective(), Some(39.into()));
/// # Ok::<(), lconvex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Restoration {
    pub(crate) image: Image,
    /// What one level is in the image's own unit.
    pub(crate) resolution: Decimal,
    pub(crate) data: Weighted,
    pub(crate) smooth: Smoothing,
    /// None, one for all offsets, or one for each axis other than the channels'. A pair's is at its first pixel.
    pair_weights: Vec<Weights>,
}

impl Restoration {
    /// With a square data term and linear smoothing, both of weight 1, between pixels that share a face.
    ///
    /// Whole numbers have the resolution 1. Other floats are rounded to the greatest power of ten that leaves
    /// them at least 1,000 levels, and the result has a note of that.
    pub fn new(mut image: Image) -> Result<Self> {
        let is_level = |value: f64| value.fract() == 0.0 && value.abs() <= MAX_LEVEL.into();
        if image.is_whole || image.known.ones().all(|pixel| is_level(image.value(pixel))) {
            return Self::with_resolution(image, 1);
        }
        let [least, most] = image.extremes();
        let resolution = power_of_ten(thousandth(if most > least { most - least } else { most.abs() }));
        image.notes.push(format!("the resolution is taken as {resolution}; problem.resolution sets another"));
        Self::with_resolution(image, resolution)
    }

    /// The same, with levels that are multiples of `resolution`. The image is rounded to them.
    pub fn with_resolution(mut image: Image, resolution: impl Number) -> Result<Self> {
        let resolution = number::finite(number::not_negative(resolution, "resolution")?, "resolution")?;
        if resolution == Decimal::default() {
            return Err(Error::invalid("the resolution must be positive"));
        }
        let (unit, has_levels) = (Unit::of(resolution), image.floats.is_none() && resolution == 1.into());
        let is_moved = |&pixel: &usize| !unit.divides_single(image.value(pixel));
        let moved = if has_levels { 0 } else { image.known.ones().filter(is_moved).count() };
        if moved > 0 {
            image.notes.push(format!(
                "the image was rounded to multiples of {resolution}, which moved {moved} of its pixels"
            ));
        }
        let remedy = format!(
            "that is past the limit of ±{MAX_LEVEL} levels of {resolution}; mask it, or set a coarser resolution"
        );
        if !has_levels {
            image.set_levels(&remedy, |value| unit.count(value))?;
        }
        let has_white = resolution == 1.into() && image.levels.iter().min() >= Some(&0);
        (image.floats, image.white) = (None, image.white.filter(|_| has_white));
        let (data, smooth) = (Weighted::new("data", 1, Function::Square)?, Smoothing::new()?);
        let mut restoration = Self { image, resolution, data, smooth, pair_weights: Vec::new() };
        // The start is drawn from all levels, and one under the mask may be vast.
        let [darkest, brightest] = restoration.range();
        restoration.image.levels.iter_mut().for_each(|level| *level = (*level).clamp(darkest, brightest));
        Ok(restoration)
    }

    /// Charges each known pixel for the distance from its given level, times its own [weight](Image::weights).
    pub fn data(self, weight: impl Number, function: Function) -> Result<Self> {
        Ok(Self { data: Weighted::new("data", weight, function)?, ..self })
    }

    /// Charges each two neighbours for their difference.
    pub fn smooth(mut self, weight: impl Number, function: Function) -> Result<Self> {
        self.smooth.term = Weighted::new("smooth", weight, function)?;
        Ok(self)
    }

    /// In place of the weight of [`smooth`](Self::smooth), one for each axis other than the channels'. A diagonal
    /// takes the least of those that it crosses.
    pub fn axis_weights(mut self, weights: &[impl Number]) -> Result<Self> {
        self.smooth.set_axis_weights(&self.image, weights).map(|()| self)
    }

    /// Gives a pixel 4 or 8 neighbours in a picture, and 6, 18 or 26 in a volume.
    pub fn neighbours(mut self, count: i128) -> Result<Self> {
        self.smooth.set_neighbours(&self.image, count)?;
        self.unless_diagonals_lack_weights()
    }

    /// Multiplies the charge of each pair, so that smoothing can stop at known edges. Either there is an
    /// array for each axis other than the channels', which is one shorter than the image along that axis. Or
    /// there is one of the image's shape, in which each pair takes the entry of its first pixel.
    pub fn pair_weights(mut self, arrays: &[Image]) -> Result<Self> {
        let (axes, given) = (self.image.axes(), arrays.len());
        if given != 1 && given != axes.len() {
            let cause = format!(
                "the pair weights are one array, or one for each of {} axes, not {given}",
                axes.len()
            );
            return Err(Error::invalid(cause));
        }
        self.pair_weights.clear();
        for (array, &axis) in arrays.iter().zip(&axes) {
            let (mut covered, mut name) = (self.image.shape.clone(), String::from("pair weights"));
            if given == axes.len() && self.image.overlay(&covered, &array.shape, &name).is_err() {
                covered[axis] = (covered[axis] - 1).max(1);
                name += &format!(" along axis {axis}");
            }
            let (weights, note) = self.image.weights_from(array, &covered, &name)?;
            self.image.notes.extend(note.filter(|note| !self.image.notes.contains(note)));
            self.pair_weights.push(weights);
        }
        self.unless_diagonals_lack_weights()
    }

    fn unless_diagonals_lack_weights(self) -> Result<Self> {
        if self.smooth.has_diagonals() && self.pair_weights.len() > 1 {
            return Err(Error::invalid(
                "pair weights for each axis leave the diagonals without; give one array for all",
            ));
        }
        Ok(self)
    }

    /// The darkest and the brightest level that a pixel may take.
    pub(crate) fn range(&self) -> [i32; 2] {
        let known = || self.image.known.ones().map(|pixel| self.image.levels[pixel]);
        let given = || [known().min(), known().max()].map(|end| end.unwrap_or(0));
        self.image.white.map_or_else(given, |white| [0, white.into()])
    }

    pub(crate) fn stencil(&self) -> Stencil {
        self.smooth.stencil(&self.image)
    }

    /// Whether it has an array of weights, for pixels or for pairs.
    pub(crate) fn is_weighted(&self) -> bool {
        self.image.weights.is_some() || !self.pair_weights.is_empty()
    }

    /// Those of the pairs at an offset, if they have any.
    pub(crate) fn weights_at(&self, offset: &Offset) -> Option<&Weights> {
        let earlier_axes =
            offset.moves[0].0 - self.image.channels.iter().filter(|&&axis| axis < offset.moves[0].0).count();
        self.pair_weights.get(earlier_axes).or(self.pair_weights.first())
    }

    /// The weight of a data term, for each unit of its pixel's weight.
    pub(crate) fn data_weight(&self) -> Result<Decimal> {
        Weights::times(self.image.weights.as_ref(), self.data.weight)
    }

    /// For each offset, the weight of a pair's term, for each unit of its pair weight.
    pub(crate) fn smooth_weights(&self, stencil: &Stencil) -> Result<Vec<Decimal>> {
        let weight = |offset| Weights::times(self.weights_at(offset), self.smooth.weight(offset));
        stencil.offsets.iter().map(weight).collect()
    }

    /// The decimal places of the objective. They fix the unit of a certificate.
    pub(crate) fn places(&self, stencil: &Stencil) -> Result<u32> {
        let of_weights = self.smooth_weights(stencil)?.into_iter().map(Decimal::places).max().unwrap_or(0);
        let of_data = self.data_weight()?.places() + self.data.function.places(self.resolution);
        Ok(of_data.max(of_weights + self.smooth.term.function.places(self.resolution)))
    }
}
