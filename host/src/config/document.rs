//! A config's keys and values, as written and as overridden.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lconvex_sdk::handle::PluginHandle;
use lconvex_sdk::{Error, Result};
use unicode_normalization::UnicodeNormalization;

use super::parse;
use super::value::{Data, Value};
use crate::formats::table::Sheet;
use crate::formats::text::{self, extension};
use crate::model::{Image, Location};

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
    pub(super) location: Location,
    folder: PathBuf,
    pub(super) entries: Vec<(String, Value)>,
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
            location: Location::whole(source),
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
        let location = Location::whole(&format!("--set {}", key.trim()));
        self.insert(key, parse::override_value(text.trim(), &location)?)
    }

    /// Sets one key to a value in TOML. Messages name the key alone.
    pub fn set_toml(&mut self, key: &str, value: &str) -> Result<()> {
        self.insert(key, parse::override_value(value, &Location::whole(key))?)
    }

    /// Gives a key, such as `problem.image`, an array held in memory. Only `problem.pair_weights` takes several.
    pub fn set_images(&mut self, key: &str, images: impl IntoIterator<Item = Image>) -> Result<()> {
        let value = |data| Value { location: Location::whole(key), data };
        let values = Vec::from_iter(images.into_iter().map(|image| value(Data::Image(Arc::new(image)))));
        self.insert(
            key,
            <[Value; 1]>::try_from(values).map_or_else(|all| value(Data::List(all)), |[one]| one),
        )
    }

    /// Gives `domain.plugin` or `minimizer.plugin` a plugin that is linked into the program.
    pub fn set_plugin(&mut self, key: &str, plugin: PluginHandle) -> Result<()> {
        self.insert(key, Value { location: Location::whole(key), data: Data::Plugin(plugin) })
    }

    /// Gives a key, such as `problem.edges`, a table held in memory. An empty cell takes its default.
    pub fn set_table(
        &mut self,
        key: &str,
        headings: &[&str],
        rows: impl IntoIterator<Item: IntoIterator<Item: Display>>,
    ) -> Result<()> {
        let sheet = Sheet::from_rows(key, headings, rows)?;
        self.insert(key, Value { location: Location::whole(key), data: Data::Rows(Arc::new(sheet)) })
    }

    /// Sets a key to a text as it is, on behalf of a command-line flag.
    pub(crate) fn set_text(&mut self, key: &str, text: &str, flag: &str) -> Result<()> {
        self.insert(key, Value { location: Location::whole(flag), data: Data::Text(text.into()) })
    }

    fn insert(&mut self, key: &str, value: Value) -> Result<()> {
        let parts: Vec<&str> = key.split('.').map(str::trim).collect();
        if parts.contains(&"") || parts.len() > MAX_KEY_DEPTH {
            return Err(value.invalid("expected a key such as solver.scaling"));
        }
        // A bare key is no place for the other keys of its section.
        let location = if *value.location.source == *key { &self.location } else { &value.location }.clone();
        let mut entries = &mut self.entries;
        for (depth, &part) in (1..).zip(&parts) {
            let index = entries.iter().position(|(name, _)| name == part).unwrap_or_else(|| {
                let section = Value { location: location.clone(), data: Data::Keys(Vec::new()) };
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
    pub(super) fn check_stop(&self, row: usize) -> Result<()> {
        let is_due = (row + 1).is_multiple_of(ROWS_BETWEEN_CHECKS);
        if is_due { self.check_stop_now() } else { Ok(()) }
    }

    pub(super) fn check_stop_now(&self) -> Result<()> {
        if self.stop.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// The file that a value names. It is relative to the config; one given by an override may also be
    /// relative to the working directory, where the shell completed it.
    pub(crate) fn path_of(&self, value: &Value) -> Result<PathBuf> {
        let written = value.text()?;
        let beside_config = self.folder.join(written);
        // Texts are composed when read, but the file system may hold the name's accents apart.
        let decomposed = self.folder.join(written.nfd().collect::<String>());
        let typed_here = value.location.line.is_none().then(|| written.into());
        let mut candidates = [beside_config.clone(), decomposed].into_iter().chain(typed_here);
        Ok(candidates.find(|path| path.exists()).unwrap_or(beside_config))
    }
}
