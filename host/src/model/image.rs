//! An image as whole levels with a mask, and the two problems on one.

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Decimal, Error, Result};

use super::function::Function;
use super::number::{self, Number};

/// Keeps the difference of two levels within 32 bits.
const MAX_LEVEL: i32 = (1 << 30) - 1;
/// Keeps the number of terms within 32 bits.
const MAX_PIXELS: usize = 1 << 26;
/// A float phase is rounded to this many levels a period.
const LEVELS_PER_PERIOD: i32 = 1 << 16;

/// The type of a pixel in a buffer: `u8`, `u16`, `i16`, `i32`, `f32` or `f64`.
pub trait Pixel: Sample {}

impl<T: Sample> Pixel for T {}

/// Outside this crate it has no name, and so no further types.
pub trait Sample: Copy + Into<f64> {
    /// `None` for floats. Otherwise the level of white, if the type has one.
    const WHOLE: Option<Option<u16>>;
}

macro_rules! samples {
    ($($type:ty: $whole:expr),*) => {
        $(impl Sample for $type { const WHOLE: Option<Option<u16>> = $whole; })*
    };
}

samples!(u8: Some(Some(255)), u16: Some(Some(65535)), i16: Some(Some(65535)), i32: Some(None), f32: None, f64: None);

/// A grey image. Pixels count row after row from the top left.
#[derive(Clone, Debug)]
pub struct Image {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// In a problem, those of the known pixels are at most [`MAX_LEVEL`] in size.
    pub(crate) levels: Vec<i32>,
    /// The values as they were given, if they are floats.
    pub(crate) floats: Option<Vec<f64>>,
    /// The pixels that are neither masked nor NaN.
    pub(crate) known: FixedBitSet,
    /// The white of its format, such as 255. Floats, wide integers and negative levels have none.
    pub(crate) white: Option<u16>,
}

impl Image {
    /// An image of the shape `[rows, columns]`. A pixel that is NaN is masked.
    pub fn new<T: Pixel>(shape: &[usize], pixels: &[T]) -> Result<Self> {
        let image = Self::truncated(shape, pixels)?;
        let floats = T::WHOLE.is_none().then(|| pixels.iter().map(|&pixel| pixel.into()).collect());
        Ok(Self { floats, white: T::WHOLE.flatten(), ..image })
    }

    /// The same without a copy.
    pub(crate) fn from_floats(shape: &[usize], floats: Vec<f64>) -> Result<Self> {
        let image = Self::truncated(shape, &floats)?;
        Ok(Self { floats: Some(floats), ..image })
    }

    fn truncated<T: Pixel>(shape: &[usize], pixels: &[T]) -> Result<Self> {
        let (&[height, width], count) = (shape, pixels.len()) else {
            return Err(Error::invalid(format_args!("an image has two axes, not the shape {shape:?}")));
        };
        if height.checked_mul(width) != Some(count) || !(1..=MAX_PIXELS).contains(&count) {
            let cause =
                format!("{count} pixels do not fill the shape {shape:?}, or are not 1 to {MAX_PIXELS}");
            return Err(Error::invalid(cause));
        }
        let values = || pixels.iter().map(|&pixel| pixel.into());
        let mut known = FixedBitSet::with_capacity(count);
        known.extend(values().enumerate().filter(|(_, value)| !value.is_nan()).map(|(pixel, _)| pixel));
        let mut levels = Vec::new();
        levels.try_reserve_exact(count).map_err(|_| {
            let size = (count * size_of::<i32>()).div_ceil(1 << 20);
            Error::invalid(format_args!("the image needs {size} MiB more memory, which is not available"))
        })?;
        levels.extend(values().map(|value| value as i32));
        Ok(Self { width, height, levels, floats: None, known, white: None })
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

    /// For integers that came as floats, since they may be too wide for a level. Under the mask, they may stay so.
    pub(crate) fn into_whole(mut self, white: Option<u16>) -> Result<Self> {
        let is_vast = |&pixel: &usize| self.value(pixel).abs() > MAX_LEVEL.into();
        if let Some(pixel) = self.known.ones().find(is_vast) {
            return Err(self.refusal(
                pixel,
                &format!("that is past the limit of ±{MAX_LEVEL}; mask it, or scale the image"),
            ));
        }
        (self.floats, self.white) = (None, white);
        Ok(self)
    }

    /// A pixel as it was given.
    pub(crate) fn value(&self, pixel: usize) -> f64 {
        self.floats.as_ref().map_or(self.levels[pixel].into(), |floats| floats[pixel])
    }

    fn refusal(&self, pixel: usize, remedy: &str) -> Error {
        let (row, column, value) = (pixel / self.width, pixel % self.width, self.value(pixel));
        Error::invalid(format_args!("row {row}, column {column} holds {value:?}: {remedy}"))
    }

    /// Sets the level of each known pixel from its value, or refuses the value with the `remedy`.
    fn set_levels(&mut self, remedy: &str, level: impl Fn(f64) -> Option<f64>) -> Result<()> {
        for pixel in 0..self.levels.len() {
            self.levels[pixel] =
                match level(self.value(pixel)).filter(|level| level.abs() <= f64::from(MAX_LEVEL)) {
                    Some(level) if self.known[pixel] || self.floats.is_none() => level as i32,
                    _ if !self.known[pixel] => 0,
                    _ => return Err(self.refusal(pixel, remedy)),
                };
        }
        self.white = self.white.filter(|_| self.levels.iter().all(|&level| level >= 0));
        Ok(())
    }
}

/// A function with its weight.
#[derive(Clone, Debug)]
pub(crate) struct Weighted {
    pub function: Function,
    pub weight: Decimal,
    /// Where it was written, and what it is.
    pub description: String,
}

impl Weighted {
    pub fn new(role: &str, weight: impl Number, function: Function) -> Result<Self> {
        function.validate()?;
        let description = format!("the function \"{function}\" of {role}");
        Ok(Self { function, weight: number::weight(weight)?, description })
    }

    /// The decimal places of its values.
    pub fn places(&self) -> u32 {
        self.weight.places() + self.function.places(1.into())
    }
}

/// Denoising and inpainting: the levels that stay nearest to the known pixels, and to their neighbours.
///
/// ```
/// use lconvex::Problem;
/// use lconvex::model::{Function, Image, Restoration};
///
/// let image = Image::new(&[1, 3], &[10_u8, 90, 10])?;
/// let problem = Problem::from(Restoration::new(image)?.smooth(20, Function::Linear)?);
/// assert_eq!(problem.solve()?.objective(), Some(2600.into())); // at 20, 70, 20
/// # Ok::<(), lconvex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Restoration {
    pub(crate) image: Image,
    pub(crate) data: Weighted,
    pub(crate) smooth: Weighted,
    pub(crate) has_diagonals: bool,
}

impl Restoration {
    /// With a square data term and linear smoothing, both of weight 1, among 4 neighbours.
    pub fn new(mut image: Image) -> Result<Self> {
        let remedy = "restoration works on whole grey levels within ±2³⁰; scale and round the image, as in \
                      numpy.rint(image * 255).astype('uint8')";
        image.set_levels(remedy, |value| (value.fract() == 0.0).then_some(value))?;
        image.floats = None;
        let (data, smooth) =
            (Weighted::new("data", 1, Function::Square)?, Weighted::new("smooth", 1, Function::Linear)?);
        let mut restoration = Self { image, data, smooth, has_diagonals: false };
        // The start is drawn from all levels, and one under the mask may be vast.
        let [darkest, brightest] = restoration.range();
        restoration.image.levels.iter_mut().for_each(|level| *level = (*level).clamp(darkest, brightest));
        Ok(restoration)
    }

    /// Charges each known pixel for the distance from its given level.
    pub fn data(self, weight: impl Number, function: Function) -> Result<Self> {
        Ok(Self { data: Weighted::new("data", weight, function)?, ..self })
    }

    /// Charges each two neighbours for their difference.
    pub fn smooth(self, weight: impl Number, function: Function) -> Result<Self> {
        Ok(Self { smooth: Weighted::new("smooth", weight, function)?, ..self })
    }

    /// Gives a pixel 4 or 8 neighbours.
    pub fn neighbours(self, count: i128) -> Result<Self> {
        match count {
            4 | 8 => Ok(Self { has_diagonals: count == 8, ..self }),
            _ => Err(Error::invalid(format_args!("a pixel has 4 or 8 neighbours, not {count}"))),
        }
    }

    /// The darkest and the brightest level that a pixel may take.
    pub(crate) fn range(&self) -> [i32; 2] {
        let known = || self.image.known.ones().map(|pixel| self.image.levels[pixel]);
        let given = || [known().min(), known().max()].map(|end| end.unwrap_or(0));
        self.image.white.map_or_else(given, |white| [0, white.into()])
    }
}

/// Phase unwrapping: the whole periods to add to the pixels so that neighbours differ least.
#[derive(Clone, Debug)]
pub struct Unwrapping {
    pub(crate) image: Image,
    /// The levels in one period.
    pub(crate) period: i32,
    /// The period in the unit of the pixels as they were given.
    pub(crate) given_period: f64,
    pub(crate) smooth: Weighted,
}

impl Unwrapping {
    /// With linear smoothing. The period is in the image's own unit, such as 2π for radians. Floats are rounded
    /// to 65,536 levels a period.
    pub fn new(mut image: Image, period: f64) -> Result<Self> {
        let is_whole = period.fract() == 0.0 && period <= MAX_LEVEL.into();
        if !(period.is_normal() && period > 0.0 && (is_whole || image.floats.is_some())) {
            let rule = format!("is positive, and for whole levels a whole number up to {MAX_LEVEL}");
            return Err(Error::invalid(format_args!("a period {rule}; {period} is not")));
        }
        let levels = if image.floats.is_some() { LEVELS_PER_PERIOD } else { period as i32 };
        let remedy = "that is no wrapped phase; mask it, or make it NaN";
        image.set_levels(remedy, |value| Some((value / period * f64::from(levels)).round()))?;
        Ok(Self {
            image,
            period: levels,
            given_period: period,
            smooth: Weighted::new("smooth", 1, Function::Linear)?,
        })
    }

    /// Charges each two neighbours by this function of their difference.
    pub fn smooth(self, function: Function) -> Result<Self> {
        Ok(Self { smooth: Weighted::new("smooth", 1, function)?, ..self })
    }
}
