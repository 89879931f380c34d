//! The TOML config: what to solve, with which plugins, and how.

mod parse;
mod plugin;
mod section;
mod solver;
#[cfg(test)]
mod tests;
mod value;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lconvex_sdk::{Error, Result};
use unicode_normalization::UnicodeNormalization;

use crate::input::table::Sheet;
use crate::input::{extension, number, text};
use crate::report::Kind;
pub(crate) use lconvex_sdk::suggest::{nearest, suggestion};
pub(crate) use section::Section;
pub(crate) use solver::SolverKeys;
pub(crate) use value::{Data, Place, Value};

const MAX_KEY_DEPTH: usize = 16;
/// A table shorter than this is read to its end, so that even the briefest limit leaves a point to report.
const ROWS_BETWEEN_CHECKS: usize = 1 << 16;

/// A problem and the way to solve it. Files that it names are read when it is solved.
///
/// ```
/// let mut config = lconvex::Config::from_text("problem.kind = 'max-multiflow'")?;
/// config.set("solver.time_limit=10")?;
/// config.set_table("problem.edges", &["u", "v"], [["a", "hub"], ["b", "hub"], ["c", "hub"]])?;
/// config.set_table("problem.terminals", &["node"], [["a"], ["b"], ["c"]])?;
/// # Ok::<(), lconvex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Config {
    place: Place,
    folder: PathBuf,
    entries: Vec<(String, Value)>,
    /// The flag of the solve that is reading this config's files.
    stop: Arc<AtomicBool>,
}

impl Config {
    /// Reads a config file. The files that it names are relative to its folder.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (source, folder) = (path.display().to_string(), path.parent().unwrap_or(Path::new("")));
        text::read(path).and_then(|toml| Self::parse(&toml, &source, folder)).map_err(|error| {
            if extension(path) == "toml" || !path.is_file() {
                return error;
            }
            Error::invalid(format_args!("{error}; a config is a TOML file, which names the tables or images"))
        })
    }

    /// Reads a config from TOML text. The files that it names are relative to the working directory.
    pub fn from_text(toml: &str) -> Result<Self> {
        Self::parse(toml, "config", Path::new(""))
    }

    fn parse(toml: &str, source: &str, folder: &Path) -> Result<Self> {
        Ok(Self {
            place: Place::whole(source),
            folder: folder.into(),
            entries: parse::document(toml, source)?,
            stop: Arc::default(),
        })
    }

    /// Overrides one key, as in `solver.scaling=false`. The value is TOML; a text needs no quotes.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let Some((key, text)) = assignment.split_once('=') else {
            let example = "such as solver.scaling=false";
            return Err(Error::invalid(format_args!("--set {assignment}: expected KEY=VALUE, {example}")));
        };
        let place = Place::whole(&format!("--set {}", key.trim()));
        self.insert(key, parse::override_value(text.trim(), &place)?)
    }

    /// Gives a key, such as `problem.edges`, a table held in memory. An empty cell takes its default.
    pub fn set_table(
        &mut self,
        key: &str,
        headings: &[&str],
        rows: impl IntoIterator<Item: IntoIterator<Item: Display>>,
    ) -> Result<()> {
        let sheet = Sheet::from_rows(key, headings, rows)?;
        self.insert(key, Value { place: Place::whole(key), data: Data::Rows(Arc::new(sheet)) })
    }

    /// Sets a key to a text as it is, on behalf of a command-line flag.
    pub(crate) fn set_text(&mut self, key: &str, text: &str, flag: &str) -> Result<()> {
        self.insert(key, Value { place: Place::whole(flag), data: Data::Text(text.into()) })
    }

    fn insert(&mut self, key: &str, value: Value) -> Result<()> {
        let parts: Vec<&str> = key.split('.').map(str::trim).collect();
        if parts.contains(&"") || parts.len() > MAX_KEY_DEPTH {
            return Err(value.invalid("expected a key such as solver.scaling"));
        }
        let mut entries = &mut self.entries;
        for (depth, &part) in (1..).zip(&parts) {
            let index = entries.iter().position(|(name, _)| name == part).unwrap_or_else(|| {
                let section = Value { place: value.place.clone(), data: Data::Keys(Vec::new()) };
                entries.push((part.into(), section));
                entries.len() - 1
            });
            if depth == parts.len() {
                entries[index].1 = value;
                break;
            }
            let Data::Keys(inner) = &mut entries[index].1.data else {
                return Err(value.invalid(format_args!("{part} is not a section")));
            };
            entries = inner;
        }
        Ok(())
    }

    /// The same config, whose long tables are abandoned once `stop` is raised.
    pub(crate) fn stopped_by(&self, stop: &Arc<AtomicBool>) -> Self {
        Self { stop: stop.clone(), ..self.clone() }
    }

    /// For a reader to call at each row.
    #[inline]
    pub(crate) fn check_stop(&self, row: usize) -> Result<()> {
        let is_due = (row + 1).is_multiple_of(ROWS_BETWEEN_CHECKS);
        if is_due && self.stop.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }

    fn root(&self) -> Section<'_> {
        Section { config: self, name: String::new(), place: &self.place, entries: &self.entries }
    }

    /// `problem`, `domain` or `minimizer`. Fails if the config has a section that does not exist.
    pub(crate) fn section(&self, name: &str) -> Result<Section<'_>> {
        self.root().allow(&["problem", "domain", "minimizer", "solver", "plugins"])?;
        self.root().section(name)
    }

    pub(crate) fn problem(&self) -> Result<Section<'_>> {
        self.section("problem")
    }

    pub(crate) fn kind(&self) -> Result<Kind> {
        let problem = self.problem()?;
        let names: Vec<&str> =
            Kind::ALL.iter().map(|kind| kind.name()).chain([Kind::ZERO_EXTENSION]).collect();
        problem.word("kind", &names)?.and_then(Kind::named).ok_or_else(|| {
            Error::invalid(format_args!("{}; the kinds are {}", problem.missing("kind"), names.join(", ")))
        })
    }

    pub(crate) fn solver(&self) -> Result<SolverKeys> {
        SolverKeys::read(&self.section("solver")?)
    }

    /// The folders of `[plugins] paths`.
    pub(crate) fn plugin_paths(&self) -> Result<Vec<PathBuf>> {
        let plugins = self.section("plugins")?;
        plugins.allow(&["paths"])?;
        plugins.list("paths")?.unwrap_or_default().iter().map(|value| self.path_of(value)).collect()
    }

    /// `problem.decimals`: the places to which every number is rounded first.
    pub(crate) fn decimals(&self) -> Result<Option<u32>> {
        let places = self.problem()?.integer_in("decimals", 0, number::MAX_DIGITS.into())?;
        Ok(places.map(|places| places as u32))
    }

    /// Every text of the problem and the domain, taken as a file's name.
    pub(crate) fn named_files(&self) -> Result<Vec<PathBuf>> {
        let values = self.problem()?.entries().chain(self.section("domain")?.entries());
        Ok(values.filter_map(|(_, value)| self.path_of(value).ok()).collect())
    }

    /// The file that a value names. It is relative to the config; one given by an override may also be
    /// relative to the working directory, where the shell completed it.
    pub(crate) fn path_of(&self, value: &Value) -> Result<PathBuf> {
        let written = value.text()?;
        let beside_config = self.folder.join(written);
        // Texts are composed when read, but the file system may hold the name's accents apart.
        let decomposed = self.folder.join(written.nfd().collect::<String>());
        let typed_here = value.place.line.is_none().then(|| written.into());
        let mut candidates = [beside_config.clone(), decomposed].into_iter().chain(typed_here);
        Ok(candidates.find(|path| path.exists()).unwrap_or(beside_config))
    }
}
