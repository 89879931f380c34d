//! The files that a solve is to write.

use std::path::{Path, PathBuf};

use lconvex_sdk::{Error, Result};

use super::picture::Picture;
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
    /// The regions, as an image or else as CSV.
    Regions(Option<image::Format>),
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
            "svg" => return refusal("a picture is written with --plot, not --output"),
            _ => match image::Format::of(path) {
                Some(format) => Format::Image(format),
                None => {
                    return refusal(&format!(
                        "an output ends in .json or .csv, or for an image in {}",
                        image::Format::EXTENSIONS
                    ));
                }
            },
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

    /// For either of those.
    pub fn of_any(path: &Path, kind: Kind) -> Result<Self> {
        if extension(path) == "svg" { Self::of_plot(path, &[]) } else { Self::of_result(path, kind, &[]) }
    }

    /// For `--regions`.
    pub fn of_regions(path: &Path, kind: Kind, inputs: &[PathBuf]) -> Result<Self> {
        let refusal = match image::Format::of(path) {
            _ if kind != Kind::PhaseUnwrapping => {
                format!("{kind} has no regions; --regions is for phase-unwrapping")
            }
            None if extension(path) != "csv" => {
                format!("a file of regions ends in .csv, {}", image::Format::EXTENSIONS)
            }
            format => return Self::checked(path, Format::Regions(format), inputs),
        };
        Err(Error::invalid(refusal).at(path.display()))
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
        let (Format::Image(format) | Format::Regions(Some(format))) = self.format else { return Ok(()) };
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
                let Some(picture) = problem.and_then(|problem| Picture::of(problem, solution)) else {
                    return Ok(false);
                };
                atomic::write(&self.path, |out| image::write(out, &picture, format))
            }
            (Format::Regions(format), _) => {
                let Some((problem, regions)) = problem.zip(report.regions.as_ref()) else { return Ok(false) };
                atomic::write(&self.path, |out| match format.zip(Picture::of_regions(problem, regions)) {
                    Some((format, picture)) => image::write(out, &picture, format),
                    None => csv::write_grid(out, regions),
                })
            }
            (_, None) => return Ok(false),
        };
        written.map(|()| true).map_err(|cause| Error::failed(unwritable(&self.path, cause)))
    }
}

fn unwritable(path: &Path, cause: std::io::Error) -> String {
    format!("{}: cannot be written: {cause}", path.display())
}
