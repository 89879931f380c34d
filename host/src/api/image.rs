//! An image's result as numbers in the image's own unit.

use crate::model::Problem;
use crate::output::Picture;
use crate::report::Report;

impl Problem {
    /// The restored image or the unwrapped phase, in the order and the unit of the given pixels. It is NaN
    /// where an unwrapping is masked. There is none unless the report has a solution of this image's kind and
    /// shape.
    pub fn image(&self, report: &Report) -> Option<Vec<f64>> {
        Picture::of(self, report.solution()?).map(|picture| picture.values)
    }
}
