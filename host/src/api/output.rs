//! A result as an array, a plot or a file.

use std::path::Path;

use lconvex_sdk::{Error, Result};

use crate::model::{Data, Problem};
use crate::output::{Destination, Picture, plot};
use crate::report::Report;

impl Problem {
    /// The restored image or the unwrapped phase, in the order and the unit of the given pixels. It is NaN
    /// where an unwrapping is masked. There is none unless the report has a solution of this image's kind and
    /// shape.
    pub fn image(&self, report: &Report) -> Option<Vec<f64>> {
        Picture::of(self, report.solution()?).map(|picture| picture.values)
    }

    /// The period of an unwrapping, in the unit of its pixels.
    pub fn period(&self) -> Option<f64> {
        if let Data::Unwrapping(unwrapping) = &self.data { Some(unwrapping.given_period) } else { None }
    }

    /// A drawing of the result, in SVG.
    pub fn plot(&self, report: &Report) -> Result<String> {
        plot::draw(Some(self), report)
    }

    /// Writes the whole file or none: the result document, a table, an image or the plot, by the path's extension.
    pub fn write(&self, report: &Report, path: impl AsRef<Path>) -> Result<()> {
        let destination = Destination::of_any(path.as_ref(), self.kind)?;
        destination.check(self)?;
        match destination.write(Some(self), report)? {
            true => Ok(()),
            false => Err(Error::invalid("there is no solution to write").at(path.as_ref().display())),
        }
    }
}
