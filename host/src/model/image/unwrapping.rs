//! Phase unwrapping.

use lconvex_sdk::{Control, Decimal, Error, Result};

use super::array::{Image, MAX_LEVEL};
use super::shape::{place, strides};
use super::slope;
use super::smoothing::{Smoothing, Weighted};
use super::stencil::Stencil;
use super::weights::Weights;
use crate::model::function::Function;
use crate::model::number::Number;

/// A float phase is rounded to this many levels a period.
const LEVELS_PER_PERIOD: i32 = 1 << 16;

/// Phase unwrapping: the whole periods to add to the pixels so that neighbours differ least. Where the image has
/// [weights](Image::weights), a pair weighs the product of its two.
///
/// ```
/// use lconvex::Problem;
/// use lconvex::model::{Image, Unwrapping};
///
/// let degrees = Image::new(&[5], &[0_u16, 100, 200, 300, 40])?;
/// let coherence = Image::new(&[5], &[0.9, 0.8, 0.9, 0.7, 0.9])?;
/// let problem = Problem::from(Unwrapping::new(degrees.weights(&coherence)?, 360.0)?.reference(&[4])?);
/// assert_eq!(problem.image(&problem.solve()?), Some(vec![-360.0, -260.0, -160.0, -60.0, 40.0]));
/// # Ok::<(), lconvex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Unwrapping {
    pub(crate) image: Image,
    /// The levels in one period.
    pub(crate) period: i32,
    /// The period in the unit of the pixels as they were given.
    pub(crate) given_period: f64,
    pub(crate) smooth: Smoothing,
    pub(crate) has_local_slope: bool,
    /// The pixels whose wraps are 0: at most one in each channel.
    pub(crate) references: Vec<usize>,
    pub(crate) wants_regions: bool,
}

impl Unwrapping {
    /// With linear smoothing between pixels that share a face. The period is in the image's own unit, such as 2π
    /// for radians. Floats are rounded to 65,536 levels a period.
    pub fn new(mut image: Image, period: f64) -> Result<Self> {
        let is_whole = period.fract() == 0.0 && period <= MAX_LEVEL.into();
        if !(period.is_normal() && period > 0.0 && (is_whole || !image.is_whole)) {
            let rule = format!("is positive, and for whole levels a whole number up to {MAX_LEVEL}");
            return Err(Error::invalid(format_args!("a period {rule}; {period} is not")));
        }
        let levels = if image.is_whole { period as i32 } else { LEVELS_PER_PERIOD };
        let remedy = "that is no wrapped phase; mask it, or make it NaN";
        image.set_levels(remedy, |value| (value / period * f64::from(levels)).round())?;
        if !image.is_whole {
            image.notes.push(format!(
                "the phase was rounded to {levels} levels a period, and the objective counts those levels"
            ));
        }
        Ok(Self {
            has_local_slope: image.weights.is_some(),
            image,
            period: levels,
            given_period: period,
            smooth: Smoothing::new()?,
            references: Vec::new(),
            wants_regions: false,
        })
    }

    /// Charges each two neighbours by this function of their difference.
    pub fn smooth(mut self, function: Function) -> Result<Self> {
        self.smooth.term = Weighted::new("smooth", 1, function)?;
        Ok(self)
    }

    /// Weighs the pairs along each axis other than the channels'. A diagonal takes the least weight that it
    /// crosses.
    pub fn axis_weights(mut self, weights: &[impl Number]) -> Result<Self> {
        self.smooth.set_axis_weights(&self.image, weights).map(|()| self)
    }

    /// Gives a pixel 4 or 8 neighbours in a picture, and 6, 18 or 26 in a volume.
    pub fn neighbours(mut self, count: i128) -> Result<Self> {
        self.smooth.set_neighbours(&self.image, count).map(|()| self)
    }

    /// Whether a pair is charged only for its departure from the slope of the fringes around it, and not for its
    /// whole difference. By default it is if the image has weights.
    pub fn local_slope(self, has_local_slope: bool) -> Self {
        Self { has_local_slope, ..self }
    }

    /// Whether to find the [regions](crate::Report::regions) within which the wraps can be trusted.
    pub fn regions(self, wants_regions: bool) -> Self {
        Self { wants_regions, ..self }
    }

    /// Gives no wraps to the pixel at this index, such as `[row, column]`. An index that leaves out the channels'
    /// axis names a pixel in each channel.
    pub fn reference(self, index: &[usize]) -> Result<Self> {
        let Image { shape, channels, known, .. } = &self.image;
        let is_full = index.len() == shape.len();
        let (axes, strides) =
            (if is_full { (0..shape.len()).collect() } else { self.image.axes() }, strides(shape));
        if index.len() != axes.len() || axes.iter().zip(index).any(|(&axis, &at)| at >= shape[axis]) {
            return Err(Error::invalid(format_args!(
                "the shape {shape:?} has no pixel {index:?}; indices count from 0"
            )));
        }
        let mut references =
            vec![axes.iter().zip(index).map(|(&axis, at)| at * strides[axis]).sum::<usize>()];
        for &axis in channels.iter().filter(|_| !is_full) {
            let (length, stride) = (shape[axis], strides[axis]);
            references =
                references.iter().flat_map(|pixel| (0..length).map(move |at| pixel + at * stride)).collect();
        }
        match references.iter().find(|&&pixel| !known[pixel]) {
            Some(&pixel) => {
                Err(Error::invalid(format_args!("{} is masked, and so has no wraps", place(shape, pixel))))
            }
            None => Ok(Self { references, ..self }),
        }
    }

    pub(crate) fn stencil(&self) -> Stencil {
        self.smooth.stencil(&self.image)
    }

    /// For each offset, the weight of a pair's term, for each unit of the product of its pixels' weights.
    pub(crate) fn smooth_weights(&self, stencil: &Stencil) -> Result<Vec<Decimal>> {
        let weights = self.image.weights.as_ref();
        let weight = |offset| Weights::times(weights, Weights::times(weights, self.smooth.weight(offset))?);
        stencil.offsets.iter().map(weight).collect()
    }

    /// The decimal places of the objective. They fix the unit of a certificate.
    pub(crate) fn places(&self, stencil: &Stencil) -> Result<u32> {
        let of_weights = self.smooth_weights(stencil)?.into_iter().map(Decimal::places).max().unwrap_or(0);
        Ok(of_weights + self.smooth.term.function.places(1.into()))
    }

    /// For each offset and each pixel, the levels by which the phase is expected to rise from there to the
    /// neighbour. Without a local slope that is 0, and the list is empty.
    pub(crate) fn slopes(&self, stencil: &Stencil, control: &Control) -> Result<Vec<Vec<i32>>> {
        if self.has_local_slope {
            slope::estimate(&self.image, self.period, stencil, control)
        } else {
            Ok(Vec::new())
        }
    }
}
