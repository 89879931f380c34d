//! The section `[problem]`, whatever its kind.

use std::path::PathBuf;

use lconvex_sdk::{Error, Result};

use super::document::Config;
use super::journal::Journal;
use super::{image, labeling, network};
use crate::model::{Input, Kind, Plugin, Problem, abridged};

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
    pub(crate) fn problem(&self, domain: Plugin, journal: Journal) -> Result<Problem> {
        let (section, kind, mut notes) = (self.section("problem")?, self.kind()?, Vec::new());
        let mut problem = match kind.input() {
            Input::Labeling => labeling::read(&section, domain.clone(), &journal)?.into(),
            Input::Restoration => image::restoration(&section, &mut notes)?.into(),
            Input::Unwrapping => image::unwrapping(&section, &mut notes)?.into(),
            _ => network::read(&section, kind, &journal)?,
        };
        // Only a picture reads the sites, and it reports their faults itself.
        let entries =
            section.section("columns")?.entries().filter(|(key, _)| !["x", "y", "label"].contains(key));
        for (column, _) in entries.filter(|(column, _)| !journal.has_looked_for(column)) {
            notes.push(format!("problem.columns.{column} has no effect: this problem reads no such column"));
        }
        problem.notes.splice(..0, journal.close()?.into_iter().chain(notes).map(abridged));
        problem.domain = (kind.input() != Input::Labeling).then_some(domain);
        Ok(Problem { location: section.location.clone(), ..problem })
    }

    /// Every text of the problem and the domain, taken as a file's name.
    pub(crate) fn named_files(&self) -> Result<Vec<PathBuf>> {
        let values = self.section("problem")?.entries().chain(self.section("domain")?.entries());
        let values = values.flat_map(|(key, value)| match value.list() {
            Ok(files) if key == "pair_weights" => files,
            _ => std::slice::from_ref(value),
        });
        Ok(values.filter_map(|value| self.path_of(value).ok()).collect())
    }
}
