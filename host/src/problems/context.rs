//! What every kind of problem needs: its plugins, the descent, and the bookkeeping of the report.

use std::time::Instant;

use lconvex_sdk::handle::{DomainHandle, Kind as PluginKind, PluginHandle};
use lconvex_sdk::{Control, Error, ErrorKind, Options, Result};

use super::width::with_remedy;
use crate::config::Section;
use crate::descent::{Candidate, Minimizers, Settings, Solver};
use crate::plugins::{Plugin, Registry};
use crate::report::{Report, Sample, Seconds, Status};
use crate::{Config, Monitor};

pub(crate) struct Context<'a> {
    pub config: &'a Config,
    pub registry: Registry,
    pub solver: Solver<'a>,
    /// The plugin that the problem was stated on.
    pub domain_name: String,
    pub notes: Vec<String>,
    started: Instant,
    read: Option<Instant>,
}

impl<'a> Context<'a> {
    pub fn new(config: &'a Config, monitor: &'a Monitor, control: Control<'a>) -> Result<Self> {
        let started = Instant::now();
        let (registry, keys) = (Registry::discover(&config.plugin_paths()?), config.solver()?);
        let with_defaults = |plugin: Plugin| Candidate { plugin: plugin.handle, options: Options::default() };
        let referees = Registry::built_in().minimizers().into_iter().map(with_defaults).collect();
        let section = config.section("minimizer")?;
        let candidates = match named_plugin(config, &section, &registry, PluginKind::Minimizer)? {
            Some(Plugin { handle, .. }) => {
                vec![Candidate { options: section.options(handle.description())?, plugin: handle }]
            }
            None => {
                section.allow(&["plugin"])?;
                registry.minimizers().into_iter().map(with_defaults).collect()
            }
        };
        let settings = Settings {
            scaling: keys.scaling,
            long_steps: keys.long_steps,
            max_iterations: keys.max_iterations,
        };
        let solver = Solver::new(settings, Minimizers::new(candidates, referees, control), monitor);
        Ok(Self {
            config,
            registry,
            solver,
            domain_name: String::new(),
            notes: Vec::new(),
            started,
            read: None,
        })
    }

    /// Starts the clock of `seconds.solve`: everything is read, and every plugin loaded.
    pub fn start_solving(&mut self, domain_name: &str) {
        self.domain_name = domain_name.into();
        self.read = Some(Instant::now());
    }

    /// Completes a kind's report. Work that was interrupted before it had anything to show is `stopped`.
    pub fn finish(self, report: Result<Report>) -> Result<Report> {
        let mut report = match report {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                Report::new(self.config.kind()?, Status::Stopped(None))
            }
            report => report.map_err(|error| with_remedy(self.config, error))?,
        };
        let read = self.read.unwrap_or_else(Instant::now);
        report.seconds = Seconds {
            read: (read - self.started).as_secs_f64(),
            solve: read.elapsed().as_secs_f64(),
            minimizer: self.solver.minimizers.spent().as_secs_f64(),
        };
        report.domain = self.domain_name;
        report.minimizer = self.solver.minimizers.name().into();
        report.iterations = self.solver.iterations();
        report
            .notes
            .splice(..0, self.notes.into_iter().chain(self.solver.minimizers.notes().iter().cloned()));
        report.history = self.solver.history.samples.into_iter().map(Sample::of).collect();
        Ok(report)
    }
}

/// The plugin that a section names, by its name or by the path of its library.
fn named_plugin(
    config: &Config,
    section: &Section,
    registry: &Registry,
    kind: PluginKind,
) -> Result<Option<Plugin>> {
    let Some(value) = section.get("plugin") else { return Ok(None) };
    let plugin = match value.text()? {
        text if Registry::is_path(text) => Plugin::load(&config.path_of(value)?),
        name => registry.find(name),
    };
    let plugin = plugin.map_err(|error| error.at(&value.place))?;
    if plugin.handle.kind() != kind {
        return Err(value.invalid(format_args!(
            "{} is a {} plugin, not a {kind}",
            plugin.name(),
            plugin.handle.kind()
        )));
    }
    Ok(Some(plugin))
}

/// The domain that the config describes in full.
pub(super) fn users_domain(config: &Config, registry: &Registry) -> Result<DomainHandle> {
    let (plugin, options) = users_domain_settings(config, registry)?;
    plugin.open_domain(&options)
}

/// What [`users_domain`] opens.
pub(super) fn users_domain_settings(config: &Config, registry: &Registry) -> Result<(PluginHandle, Options)> {
    let section = config.section("domain")?;
    let Some(plugin) = named_plugin(config, &section, registry, PluginKind::Domain)? else {
        let plugins = registry.all();
        let domains = plugins.iter().filter(|plugin| plugin.handle.kind() == PluginKind::Domain);
        let names = domains.map(Plugin::name).collect::<Vec<_>>().join(", ");
        return Err(Error::invalid(format_args!("{}; the domains are {names}", section.missing("plugin"))));
    };
    section.options(plugin.handle.description()).map(|options| (plugin.handle, options))
}

/// The plugin for a kind that builds its own graph through `keys`: the config's, or else the `usual` one.
pub(super) fn domain_plugin(
    config: &Config,
    registry: &Registry,
    usual: &str,
    keys: &[&str],
) -> Result<Plugin> {
    let section = config.section("domain")?;
    let plugin = match named_plugin(config, &section, registry, PluginKind::Domain)? {
        Some(plugin) => plugin,
        None => registry.find(usual)?,
    };
    section.allow(&["plugin"])?;
    let settings = &plugin.handle.description().settings;
    match keys.iter().find(|&&key| settings.iter().all(|setting| setting.key != key)) {
        Some(key) => {
            let cause =
                format!("{} is stated on {usual}; {} has no key {key:?}", config.kind()?, plugin.name());
            Err(section.invalid("plugin", cause))
        }
        None => Ok(plugin),
    }
}
