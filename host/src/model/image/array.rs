//! The pixels of an image, with its mask, its weights and its channels.

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Result};

use super::shape::{overlay, place};
use super::weights::Weights;

/// Keeps the difference of two levels within 32 bits.
pub(super) const MAX_LEVEL: i32 = (1 << 30) - 1;
const MAX_PIXELS: usize = 1 << 28;
const MAX_AXES: usize = 32;

/// The type of a pixel in a buffer: `u8`, `i8`, `u16`, `i16`, `u32`, `i32`, `f32` or `f64`.
pub trait Pixel: Sample {}

impl<T: Sample> Pixel for T {}

/// Outside this crate it has no name, and so no further types.
pub trait Sample: Copy + Into<f64> {
    /// `None` for floats. Otherwise the level of white, if the type has one.
    const WHOLE: Option<Option<u16>>;
}

macro_rules! samples {
    ($($($type:ty),*: $whole:expr);*) => {
        $($(impl Sample for $type { const WHOLE: Option<Option<u16>> = $whole; })*)*
    };
}

samples!(u8, i8: Some(Some(255)); u16, i16: Some(Some(65535)); u32, i32: Some(None); f32, f64: None);

/// A signal, a picture, a volume or any other array. Pixels count with the last axis changing fastest, which in a
/// picture is row after row from the top left.
#[derive(Clone, Debug)]
pub struct Image {
    pub(crate) shape: Vec<usize>,
    /// The axes along which pixels are no neighbours.
    pub(crate) channels: Vec<usize>,
    /// In a problem, those of the known pixels are at most [`MAX_LEVEL`] in size.
    pub(crate) levels: Vec<i32>,
    /// The values as they were given, if they are floats, or integers too wide for a level.
    pub(crate) floats: Option<Vec<f64>>,
    /// Whether the values came as integers.
    pub(crate) is_whole: bool,
    /// Whether they are the angles of complex numbers.
    pub(crate) is_angle: bool,
    /// The pixels that are neither masked, nor NaN, nor of weight 0.
    pub(crate) known: FixedBitSet,
    /// The white of its format, such as 255. Floats, wide integers and negative levels have none.
    pub(crate) white: Option<u16>,
    pub(crate) weights: Option<Weights>,
    /// What was rounded.
    pub(crate) notes: Vec<String>,
    /// The header of the NIfTI file that it came from, for a result to keep.
    pub(crate) nifti_header: Option<Vec<u8>>,
    /// Likewise the code, the type and the bytes of each TIFF tag that places it on the earth or gives its scale.
    pub(crate) tiff_tags: Vec<(u16, u16, Vec<u8>)>,
}

impl Image {
    /// An image of a shape such as `[rows, columns]`. A pixel that is NaN is masked.
    pub fn new<T: Pixel>(shape: &[usize], pixels: &[T]) -> Result<Self> {
        Self::from_values(shape, pixels.iter().map(|&pixel| pixel.into()).collect(), T::WHOLE)
    }

    /// The angles, in radians, of complex numbers given as `[real, imaginary]`. A pixel that is 0 is masked.
    pub fn from_complex<T: Pixel>(shape: &[usize], pixels: &[[T; 2]]) -> Result<Self> {
        let angles = pixels.iter().map(|pixel| Self::angle(pixel.map(T::into))).collect();
        Ok(Self { is_angle: true, ..Self::from_values(shape, angles, None)? })
    }

    /// The same on every machine, as the platform's arc tangent is not. Zero and infinity have none.
    pub(crate) fn angle([real, imaginary]: [f64; 2]) -> f64 {
        let has_one = real.is_finite() && imaginary.is_finite() && (real != 0.0 || imaginary != 0.0);
        if has_one { libm::atan2(imaginary, real) } else { f64::NAN }
    }

    /// `whole` is as in [`Sample`].
    pub(crate) fn from_values(shape: &[usize], values: Vec<f64>, whole: Option<Option<u16>>) -> Result<Self> {
        let count = values.len();
        if !(1..=MAX_AXES).contains(&shape.len()) {
            return Err(Error::invalid(format_args!(
                "an image has 1 to {MAX_AXES} axes, not {}",
                shape.len()
            )));
        }
        let size = shape.iter().try_fold(1_usize, |size, &length| size.checked_mul(length));
        if size != Some(count) || !(1..=MAX_PIXELS).contains(&count) {
            let cause =
                format!("{count} pixels do not fill the shape {shape:?}, or are not 1 to {MAX_PIXELS}");
            return Err(Error::invalid(cause));
        }
        let mut known = FixedBitSet::with_capacity(count);
        known.insert_range(..);
        (0..count).filter(|&pixel| values[pixel].is_nan()).for_each(|pixel| known.remove(pixel));
        let mut levels = Vec::new();
        levels.try_reserve_exact(count).map_err(|_| {
            let size = (count * size_of::<i32>()).div_ceil(1 << 20);
            Error::invalid(format_args!("the image needs {size} MiB more memory, which is not available"))
        })?;
        levels.extend(values.iter().map(|&value| value as i32));
        let fits = whole.is_some() && values.iter().all(|value| value.abs() <= MAX_LEVEL.into());
        Ok(Self {
            shape: shape.into(),
            channels: Vec::new(),
            levels,
            floats: (!fits).then_some(values),
            is_whole: whole.is_some(),
            is_angle: false,
            known,
            white: whole.flatten(),
            weights: None,
            notes: Vec::new(),
            nifti_header: None,
            tiff_tags: Vec::new(),
        })
    }

    /// Leaves out the pixels of these indices.
    pub fn mask(mut self, hidden: impl IntoIterator<Item = usize>) -> Result<Self> {
        for pixel in hidden {
            if pixel >= self.levels.len() {
                return Err(Error::invalid(format_args!("the image has no pixel {pixel} to mask")));
            }
            self.known.remove(pixel);
        }
        Ok(self)
    }

    /// Has the slices along an axis solved independently, as colours are. The last axis is also −1.
    pub fn channel_axis(self, axis: isize) -> Result<Self> {
        let count = self.shape.len() as isize;
        if !(-count..count).contains(&axis) || count == 1 {
            let remedy = if count == 1 { "it needs a second axis" } else { "they count from 0" };
            let cause =
                format!("the shape {:?} cannot have its channels on axis {axis}; {remedy}", self.shape);
            return Err(Error::invalid(cause));
        }
        Ok(Self { channels: vec![axis.rem_euclid(count) as usize], ..self })
    }

    /// Says how far each pixel can be trusted. One of weight 0 or NaN is masked. The weights have the image's
    /// shape, or that of one channel once the [channels](Self::channel_axis) are set.
    ///
    /// Floats with many digits are rounded, to four digits in their median, and the result has a note of that.
    pub fn weights(mut self, weights: &Self) -> Result<Self> {
        let (weights, note) = self.weights_from(weights, &self.shape, "weights")?;
        self.notes.extend(note);
        (0..weights.units.len()).filter(|&at| weights.units[at] == 0).for_each(|at| self.known.remove(at));
        Ok(Self { weights: Some(weights), ..self })
    }

    /// A weight for each pixel, from an array that covers so much of the image, and a note if they were rounded.
    pub(super) fn weights_from(
        &self,
        array: &Self,
        covered: &[usize],
        name: &str,
    ) -> Result<(Weights, Option<String>)> {
        let indices = self.overlay(covered, &array.shape, name)?;
        let is_weight = |&pixel: &usize| (0.0..=Weights::GREATEST).contains(&array.value(pixel));
        if let Some(pixel) = array.known.ones().find(|pixel| !is_weight(pixel)) {
            let fault = if array.value(pixel) < 0.0 { "negative" } else { "infinite, or past 10³⁰" };
            return Err(array.refusal(pixel, &format!("none of the {name} may be {fault}")));
        }
        let values = Vec::from_iter(indices.map(|at| if array.known[at] { array.value(at) } else { 0.0 }));
        let (weights, is_exact) = Weights::of(&values);
        let note = format!("the {name} were rounded to multiples of {}", weights.unit);
        Ok((weights, (!is_exact).then_some(note)))
    }

    /// For each pixel, its index in an array of this shape, which is `name` in messages.
    pub(crate) fn overlay(
        &self,
        covered: &[usize],
        array: &[usize],
        name: &str,
    ) -> Result<impl Iterator<Item = usize> + use<>> {
        overlay(&self.shape, &self.channels, covered, array).ok_or_else(|| {
            let of_channel = Vec::from_iter(self.axes().into_iter().map(|axis| covered[axis]));
            let other = if self.channels.is_empty() { String::new() } else { format!(" or {of_channel:?}") };
            Error::invalid(format_args!("the {name} must have the shape {covered:?}{other}, not {array:?}"))
        })
    }

    /// The axes other than the channels'.
    pub(crate) fn axes(&self) -> Vec<usize> {
        (0..self.shape.len()).filter(|axis| !self.channels.contains(axis)).collect()
    }

    /// A pixel as it was given.
    pub(crate) fn value(&self, pixel: usize) -> f64 {
        self.floats.as_ref().map_or(self.levels[pixel].into(), |floats| floats[pixel])
    }

    /// The least and the greatest of the finite known values, or zeros.
    pub(crate) fn extremes(&self) -> [f64; 2] {
        let values = || self.known.ones().map(|pixel| self.value(pixel)).filter(|value| value.is_finite());
        [f64::min, f64::max].map(|end| values().reduce(end).unwrap_or(0.0))
    }

    fn refusal(&self, pixel: usize, remedy: &str) -> Error {
        let (place, value) = (place(&self.shape, pixel), self.value(pixel));
        Error::invalid(format_args!("{place} holds {value:?}: {remedy}"))
    }

    /// Sets the level of each known pixel from its value, or refuses the value with the `remedy`.
    pub(super) fn set_levels(&mut self, remedy: &str, level: impl Fn(f64) -> f64) -> Result<()> {
        for pixel in 0..self.levels.len() {
            let level = level(self.value(pixel));
            self.levels[pixel] = match level.abs() <= MAX_LEVEL.into() {
                true if self.known[pixel] || self.is_whole => level as i32,
                _ if !self.known[pixel] => 0,
                _ => return Err(self.refusal(pixel, remedy)),
            };
        }
        self.white = self.white.filter(|_| self.levels.iter().all(|&level| level >= 0));
        Ok(())
    }
}
