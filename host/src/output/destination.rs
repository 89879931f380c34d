//! The files that a solve is to write.

use std::path::{Path, PathBuf};

use lconvex_sdk::{Error, Result};

use super::{atomic, csv, image, inode, json, plot};
use crate::formats::text::extension;
use crate::model::{Kind, Problem};
use crate::report::Report;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Json,
    Csv,
    Image(image::Format),
    Svg,
}

/// A file to be written, checked before the solve.
pub(crate) struct Destination {
    pub path: PathBuf,
    format: Format,
}

impl Destination {
    /// For `--output`. None of the `inputs` may be overwritten.
    pub fn of_result(path: &Path, kind: Kind, inputs: &[PathBuf]) -> Result<Self> {
        let refusal = |cause: &str| Err(Error::invalid(cause).at(path.display()));
        let format = match extension(path).as_str() {
            "json" => Format::Json,
            "csv" => Format::Csv,
            "png" => Format::Image(image::Format::Png),
            "pgm" => Format::Image(image::Format::Pgm),
            "npy" => Format::Image(image::Format::Npy),
            "svg" => return refusal("a picture is written with --plot, not --output"),
            _ => return refusal("an output ends in .json or .csv, or for an image in .png, .pgm or .npy"),
        };
        if matches!(format, Format::Image(_)) && !kind.is_image() {
            return refusal(&format!("{kind} gives no image; write .json or .csv, or draw it with --plot"));
        }
        Self::checked(path, format, inputs)
    }

    /// For `--plot`.
    pub fn of_plot(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        if extension(path) != "svg" {
            return Err(Error::invalid("a plot's name ends in .svg").at(path.display()));
        }
        Self::checked(path, Format::Svg, inputs)
    }

    fn checked(path: &Path, format: Format, inputs: &[PathBuf]) -> Result<Self> {
        if inputs.iter().any(|input| inode::is_same_file(path, input)) {
            return Err(Error::invalid("the config reads this file; write to another").at(path.display()));
        }
        atomic::check(path).map_err(|cause| Error::invalid(unwritable(path, cause)))?;
        Ok(Self { path: path.into(), format })
    }

    /// Refuses, before the solve, a format that cannot hold the problem's solution.
    pub fn check(&self, problem: &Problem) -> Result<()> {
        let Format::Image(format) = self.format else { return Ok(()) };
        image::check(problem, format).map_err(|error| error.at(self.path.display()))
    }

    /// Writes the whole file or leaves the old one. Returns false if there is no solution to write. There is no
    /// `problem` if reading it was stopped.
    pub fn write(&self, problem: Option<&Problem>, report: &Report) -> Result<bool> {
        let written = match (self.format, report.solution()) {
            (Format::Json, _) => atomic::write(&self.path, |out| json::write(out, report)),
            (Format::Svg, _) => {
                let svg = plot::draw(problem, report)?;
                atomic::write(&self.path, |out| out.write_all(svg.as_bytes()))
            }
            (Format::Csv, Some(solution)) => atomic::write(&self.path, |out| csv::write(out, solution)),
            (Format::Image(format), Some(solution)) => {
                let Some(picture) = problem.and_then(|problem| image::Picture::of(problem, solution)) else {
                    return Ok(false);
                };
                atomic::write(&self.path, |out| picture.write(out, format))
            }
            (_, None) => return Ok(false),
        };
        written.map(|()| true).map_err(|cause| Error::failed(unwritable(&self.path, cause)))
    }
}

fn unwritable(path: &Path, cause: std::io::Error) -> String {
    format!("{}: cannot be written: {cause}", path.display())
}
