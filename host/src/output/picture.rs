//! An image's result in the unit of its input.

use crate::model::{Data, Image, Problem, level_value};
use crate::report::{Grid, Solution};

pub(crate) struct Picture<'a> {
    pub input: &'a Image,
    pub content: Content,
    /// Whether the values are integers by their nature, and not by chance.
    pub is_whole: bool,
    /// NaN where the mask leaves a pixel out. Whole levels are exact.
    pub values: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Levels,
    /// With the levels in one period.
    Phase(i32),
    Regions,
}

impl<'a> Picture<'a> {
    pub fn of(problem: &'a Problem, solution: &Solution) -> Option<Self> {
        match (&problem.data, solution) {
            (Data::Restoration(given), Solution::Pixels(grid)) => {
                let value = level_value(grid.resolution);
                Self::new(&given.image, Content::Levels, grid, |_, level| value(level))
            }
            (Data::Unwrapping(given), Solution::Wraps(grid)) => {
                let value = |pixel, wraps| given.image.value(pixel) + given.given_period * f64::from(wraps);
                Self::new(&given.image, Content::Phase(given.period), grid, value)
            }
            _ => None,
        }
    }

    pub(super) fn of_regions(problem: &'a Problem, regions: &Grid) -> Option<Self> {
        let Data::Unwrapping(given) = &problem.data else { return None };
        Self::new(&given.image, Content::Regions, regions, |_, label| label.into())
    }

    fn new(
        input: &'a Image,
        content: Content,
        grid: &Grid,
        value: impl Fn(usize, i32) -> f64,
    ) -> Option<Self> {
        let values = grid
            .cells
            .iter()
            .enumerate()
            .map(|(pixel, cell)| cell.map_or(f64::NAN, |cell| value(pixel, cell)));
        let fits = grid.fills(&input.shape);
        let is_whole = !matches!(content, Content::Phase(_)) && grid.resolution.places() == 0;
        fits.then(|| Self { input, content, is_whole, values: values.collect() })
    }
}

/// The least and the greatest value that is not NaN.
pub(super) fn range<'a>(values: impl IntoIterator<Item = &'a f64>) -> (f64, f64) {
    let extend = |(least, most): (f64, f64), value: &f64| (least.min(*value), most.max(*value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), extend)
}
