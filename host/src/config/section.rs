//! Typed access to one section of a config.

use std::fmt::Display;
use std::path::PathBuf;

use lconvex_sdk::suggest::suggestion;
use lconvex_sdk::{Decimal, Error, Result};

use super::document::Config;
use super::value::Value;
use crate::formats::number;
use crate::model::Location;
use crate::model::width::MAX_DIGITS;

/// The keys of `[problem]` that every kind takes.
const COMMON_PROBLEM_KEYS: [&str; 5] = ["kind", "columns", "defaults", "decimals", "decimal_mark"];

pub(super) const SOLVER_KEYS: [&str; 8] = [
    "scaling",
    "long_steps",
    "time_limit",
    "max_iterations",
    "threads",
    "allow_nonconvex",
    "gap",
    "certificate",
];

impl Config {
    /// A top-level section. Fails if the config has one that does not exist.
    pub(crate) fn section(&self, name: &str) -> Result<Section<'_>> {
        let root =
            Section { config: self, name: String::new(), location: &self.location, entries: &self.entries };
        root.allow(&["problem", "domain", "minimizer", "solver", "plugins"])?;
        root.section(name)
    }

    /// `problem.decimals`: the places to which every number is rounded first.
    pub(crate) fn decimals(&self) -> Result<Option<u32>> {
        let places = self.section("problem")?.integer_in("decimals", 0, MAX_DIGITS.into())?;
        Ok(places.map(|places| places as u32))
    }
}

/// A section of a config. One that was left out has no keys.
#[derive(Clone)]
pub(crate) struct Section<'a> {
    pub config: &'a Config,
    pub(super) name: String,
    pub(super) location: &'a Location,
    pub(super) entries: &'a [(String, Value)],
}

impl<'a> Section<'a> {
    pub fn entries(&self) -> impl Iterator<Item = (&'a str, &'a Value)> + use<'a> {
        self.entries.iter().map(|(key, value)| (key.as_str(), value))
    }

    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.entries().find(|&(name, _)| name == key).map(|(_, value)| value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// Where the key was written, or the section if it is absent.
    pub fn location(&self, key: &str) -> &'a Location {
        self.get(key).map_or(self.location, |value| &value.location)
    }

    /// The key with its section, as in `solver.scaling`.
    pub fn full_name(&self, key: &str) -> String {
        if self.name.is_empty() { key.into() } else { format!("{}.{key}", self.name) }
    }

    /// An error that names the key and its line.
    pub fn invalid(&self, key: &str, cause: impl Display) -> Error {
        Location::whole(&self.place(key)).invalid(cause)
    }

    /// The key's line and its name.
    pub fn place(&self, key: &str) -> String {
        let (location, name) = (self.location(key), self.full_name(key));
        // An override's location already names its key.
        if location.source.ends_with(&name) { location.to_string() } else { location.before(name) }
    }

    /// The error for a required key that is absent.
    pub fn missing(&self, key: &str) -> Error {
        self.location.invalid(format_args!("{} is missing", self.full_name(key)))
    }

    /// Refuses every key but these. In `[problem]`, the keys common to all kinds are allowed too.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        let common: &[&str] = if self.name == "problem" { &COMMON_PROBLEM_KEYS } else { &[] };
        let known = || keys.iter().chain(common).copied();
        let Some((key, value)) = self.entries().find(|&(key, _)| known().all(|known| known != key)) else {
            return Ok(());
        };
        let hint = if SOLVER_KEYS.contains(&key) {
            format!("; did you mean \"solver.{key}\"?")
        } else if self.name.is_empty() && value.keys().is_err() {
            "; every key belongs in a section, such as [problem]".into()
        } else {
            suggestion(key, known())
        };
        Err(value.invalid(format_args!("unknown key {:?}{hint}", self.full_name(key))))
    }

    fn typed<T>(&self, key: &str, read: impl FnOnce(&'a Value) -> Result<T>) -> Result<Option<T>> {
        let with_key = |error| Error::invalid(format_args!("{error} (for {})", self.full_name(key)));
        self.get(key).map(read).transpose().map_err(with_key)
    }

    pub fn text(&self, key: &str) -> Result<Option<&'a str>> {
        self.typed(key, Value::text)
    }

    /// A text that must be one of `choices`.
    pub fn word(&self, key: &str, choices: &[&str]) -> Result<Option<&'a str>> {
        match self.text(key)? {
            Some(word) if !choices.contains(&word) => {
                let hint = suggestion(word, choices.iter().copied());
                Err(self.invalid(key, format_args!("unknown value {word:?}{hint}")))
            }
            word => Ok(word),
        }
    }

    pub fn flag(&self, key: &str) -> Result<Option<bool>> {
        self.typed(key, Value::flag)
    }

    pub fn integer(&self, key: &str) -> Result<Option<i128>> {
        self.typed(key, Value::integer)
    }

    /// A whole number from `least` to `most`.
    pub fn integer_in(&self, key: &str, least: u64, most: u64) -> Result<Option<u64>> {
        let in_range = |number: i128| {
            let bounded = u64::try_from(number).ok().filter(|number| (least..=most).contains(number));
            bounded.ok_or_else(|| self.invalid(key, format_args!("{number} is not from {least} to {most}")))
        };
        self.integer(key)?.map(in_range).transpose()
    }

    /// A finite number, rounded to `problem.decimals`.
    pub fn number(&self, key: &str) -> Result<Option<Decimal>> {
        self.typed(key, |value| self.limit_of(value)?.ok_or_else(|| value.unexpected("a finite number")))
    }

    /// A number anywhere in the config, rounded to `problem.decimals`. `inf` gives `None`.
    pub fn limit_of(&self, value: &Value) -> Result<Option<Decimal>> {
        let text = value.text().map_err(|_| value.unexpected("a number"))?;
        number::parse_limit(text, self.config.decimals()?).map_err(|error| error.at(&value.location))
    }

    pub fn list(&self, key: &str) -> Result<Option<&'a [Value]>> {
        self.typed(key, Value::list)
    }

    /// A file's name, relative to the config.
    pub fn path(&self, key: &str) -> Result<Option<PathBuf>> {
        self.typed(key, |value| self.config.path_of(value))
    }

    /// A section inside this one; it is empty if absent.
    pub fn section(&self, key: &str) -> Result<Section<'a>> {
        let entries = self.typed(key, Value::keys)?.unwrap_or_default();
        Ok(Self { config: self.config, name: self.full_name(key), location: self.location(key), entries })
    }

    /// The sections written as `[[section.key]]`.
    pub fn sections(&self, key: &str) -> Result<Vec<Section<'a>>> {
        let section = |value: &'a Value| {
            let (name, entries) = (self.full_name(key), value.keys()?);
            Ok(Self { config: self.config, name, location: &value.location, entries })
        };
        self.list(key)?.unwrap_or_default().iter().map(section).collect()
    }
}
