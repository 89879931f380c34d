//! A report for people and for other programs.

mod atomic;
mod csv;
pub(crate) mod image;
pub(crate) mod json;
pub(crate) mod summary;
pub(crate) mod text;

use std::path::{Path, PathBuf};

use lconvex_sdk::{Error, Result};

use crate::input::extension;
use crate::report::Report;
use crate::{Config, plot};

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
    /// For `--output`.
    pub fn of_result(path: &Path, config: &Config) -> Result<Self> {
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
        let kind = config.kind()?;
        if let Format::Image(format) = format {
            if !kind.is_image() {
                return refusal(&format!(
                    "{kind} gives no image; write .json or .csv, or draw it with --plot"
                ));
            }
            image::check(config, format).map_err(|error| error.at(path.display()))?;
        }
        Self::checked(path, format, config)
    }

    /// For `--plot`.
    pub fn of_plot(path: &Path, config: &Config) -> Result<Self> {
        if extension(path) != "svg" {
            return Err(Error::invalid("a plot's name ends in .svg").at(path.display()));
        }
        Self::checked(path, Format::Svg, config)
    }

    fn checked(path: &Path, format: Format, config: &Config) -> Result<Self> {
        if let Ok(existing) = path.canonicalize() {
            let is_same = |input: &PathBuf| input.canonicalize().is_ok_and(|input| input == existing);
            if config.named_files()?.iter().any(is_same) {
                return Err(Error::invalid("the config reads this file; write to another").at(path.display()));
            }
        }
        atomic::check(path).map_err(|cause| Error::invalid(unwritable(path, cause)))?;
        Ok(Self { path: path.into(), format })
    }

    /// Writes the whole file or leaves the old one. Returns false if there is no solution to write.
    pub fn write(&self, config: &Config, report: &Report) -> Result<bool> {
        let written = match (self.format, report.solution()) {
            (Format::Json, _) => atomic::write(&self.path, |out| json::write(out, report)),
            (Format::Svg, _) => {
                let svg = plot::draw(config, report)?;
                atomic::write(&self.path, |out| out.write_all(svg.as_bytes()))
            }
            (Format::Csv, Some(solution)) => atomic::write(&self.path, |out| csv::write(out, solution)),
            (Format::Image(format), Some(solution)) => {
                let picture = image::Picture::of(config, solution)?;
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
