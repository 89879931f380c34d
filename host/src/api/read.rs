//! A config as a problem and its settings, with the plugins that it names.

use lconvex_sdk::handle::{Kind as PluginKind, PluginHandle};
use lconvex_sdk::{Error, ErrorKind, Options, Result};

use super::memory;
use crate::config::{Config, Journal, Section};
use crate::model::width::{MAX_DIGITS, too_wide};
use crate::model::{Plugin, Problem, Settings, abridged};
use crate::plugins::{Installed, Registry};
use crate::reductions::{self, usual_domain};

/// The bits that a recommended rounding leaves free.
const ADVISED_BITS: u32 = 16;

impl Config {
    /// Reads every file that the config names, and loads its plugins.
    pub fn read(&self) -> Result<(Problem, Settings)> {
        let registry = self.registry()?;
        let settings = self.read_settings(&registry)?;
        Ok((self.read_problem(&registry).map_err(|error| with_advice(self, error))?, settings))
    }

    pub(super) fn registry(&self) -> Result<Registry> {
        self.kind().and_then(|_| Ok(Registry::discover(&self.plugin_paths()?)))
    }

    pub(super) fn read_settings(&self, registry: &Registry) -> Result<Settings> {
        let (settings, section) = (self.settings()?, self.section("minimizer")?);
        let minimizers = match named_plugin(&section, registry, PluginKind::Minimizer)? {
            Some(handle) => {
                vec![Plugin { options: section.options(handle.description(), &Journal::default())?, handle }]
            }
            None => {
                section.allow(&["plugin"])?;
                registry
                    .minimizers()
                    .into_iter()
                    .map(|found| Plugin::new(found.handle, Options::default()))
                    .collect()
            }
        };
        Ok(Settings { minimizers, ..settings })
    }

    pub(super) fn read_problem(&self, registry: &Registry) -> Result<Problem> {
        let (kind, section, journal) = (self.kind()?, self.section("domain")?, Journal::default());
        let named = named_plugin(&section, registry, PluginKind::Domain)?;
        memory::require_to_read(&self.named_files()?)?;
        let Some((usual, keys)) = usual_domain(kind) else {
            let handle = named.ok_or_else(|| no_domain(&section, registry))?;
            return self.problem(
                Plugin { options: section.options(handle.description(), &journal)?, handle },
                journal,
            );
        };
        let handle = named
            .map_or_else(|| registry.find_as(PluginKind::Domain, usual).map(|found| found.handle), Ok)?;
        section.allow(&["plugin"])?;
        let (name, settings) = (&handle.description().name, &handle.description().settings);
        match keys.iter().find(|&&key| settings.iter().all(|setting| setting.key != key)) {
            Some(key) => {
                Err(section
                    .invalid("plugin", format!("{kind} is stated on {usual}; {name} has no key {key:?}")))
            }
            None => self.problem(Plugin::new(handle, Options::default()), journal),
        }
    }
}

/// The plugin that a section names, by its name or by the path of its library.
fn named_plugin(section: &Section, registry: &Registry, kind: PluginKind) -> Result<Option<PluginHandle>> {
    let Some(value) = section.get("plugin") else { return Ok(None) };
    let find = || {
        let found = match value.text()? {
            text if Registry::is_path(text) => Installed::load(&section.config.path_of(value)?),
            name => registry.find_as(kind, name),
        };
        found.map(|found| found.handle).map_err(|error| error.at(&value.location))
    };
    match value.plugin().cloned().map_or_else(find, Ok)? {
        found if found.kind() == kind => Ok(Some(found)),
        found => Err(value.invalid(format_args!(
            "{} is a {} plugin, not a {kind}",
            found.description().name,
            found.kind()
        ))),
    }
}

fn no_domain(section: &Section, registry: &Registry) -> Error {
    let plugins = registry.all();
    let domains = plugins.iter().filter(|plugin| plugin.handle.kind() == PluginKind::Domain);
    let names = domains.map(Installed::name).collect::<Vec<_>>().join(", ");
    Error::invalid(format_args!("{}; the domains are {names}", section.missing("plugin")))
}

/// Turns an overflow into the `problem.decimals` that would fit. Of other bad input, long quotations are cut.
pub(crate) fn with_advice(config: &Config, error: Error) -> Error {
    match (error.kind(), config.kind(), config.section("problem")) {
        // A network is measured before its solve, and refused there with its own advice.
        (ErrorKind::Overflow, Ok(kind), _) if kind.is_network() => Error::invalid(format_args!(
            "{error}; round the input with problem.decimals, or state it in larger units"
        )),
        (ErrorKind::Overflow, _, Ok(problem)) => {
            too_wide(finest_fit(config)).at(problem.location("decimals"))
        }
        (ErrorKind::Invalid, ..) => Error::invalid(abridged(error.to_string())),
        _ => error,
    }
}

/// The input may have been too wide even to be read, so it is read again under coarser roundings.
fn finest_fit(config: &Config) -> Option<u32> {
    let registry = config.registry().ok()?;
    let size = |config: &Config| reductions::size(&config.read_problem(&registry)?);
    let size_under = |decimals: u32| {
        let mut rounded = config.clone();
        rounded.set(&format!("problem.decimals={decimals}")).and_then(|()| size(&rounded))
    };
    // The input overflowed as it is, whatever the estimate says of it.
    let limit = size(config).unwrap_or(f64::INFINITY).min(2_f64.powi(126)) / f64::from(1 << ADVISED_BITS);
    let roundings: Vec<u32> = (0..=config.decimals().ok()?.unwrap_or(MAX_DIGITS)).collect();
    let narrow_enough = roundings.partition_point(|&decimals| match size_under(decimals) {
        Ok(size) => size <= limit,
        // Rounding too far can spoil an input in other ways, as by making a length zero.
        Err(error) => error.kind() != ErrorKind::Overflow,
    });
    roundings[..narrow_enough].last().copied().filter(|&decimals| size_under(decimals).is_ok())
}
