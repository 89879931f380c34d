//! The section `[problem]`, whatever its kind.

use std::path::PathBuf;

use lconvex_sdk::{Error, Result};

use super::document::Config;
use super::{image, labeling, network};
use crate::model::{Input, Kind, Plugin, Problem};

impl Config {
    pub(crate) fn kind(&self) -> Result<Kind> {
        let (problem, names) =
            (self.section("problem")?, Vec::from_iter(Kind::spellings().map(|kind| kind.0)));
        let word = problem.word("kind", &names)?;
        Kind::spellings().find(|kind| Some(kind.0) == word).map(|kind| kind.1).ok_or_else(|| {
            Error::invalid(format_args!("{}; the kinds are {}", problem.missing("kind"), names.join(", ")))
        })
    }

    /// Reads every file that the problem names. `domain` is the plugin that it is stated on.
    pub(crate) fn problem(&self, domain: Plugin) -> Result<Problem> {
        let (section, kind, mut notes) = (self.section("problem")?, self.kind()?, Vec::new());
        let mut problem = match kind.input() {
            Input::Labeling => labeling::read(&section, domain.clone())?.into(),
            Input::Restoration => image::restoration(&section, &mut notes)?.into(),
            Input::Unwrapping => image::unwrapping(&section, &mut notes)?.into(),
            _ => network::read(&section, kind, &mut notes)?,
        };
        problem.notes.splice(..0, notes);
        problem.domain = (kind.input() != Input::Labeling).then_some(domain);
        Ok(Problem { location: section.location.clone(), ..problem })
    }

    /// Every text of the problem and the domain, taken as a file's name.
    pub(crate) fn named_files(&self) -> Result<Vec<PathBuf>> {
        let values = self.section("problem")?.entries().chain(self.section("domain")?.entries());
        Ok(values.filter_map(|(_, value)| self.path_of(value).ok()).collect())
    }
}
