//! `lconvex plugins`.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};

use lconvex_sdk::{Column, Result, SettingKind};
use serde::Serialize;

use super::arguments::PluginsCommand;
use super::conformance::Launch;
use super::exit::Exit;
use super::{conformance, terminal};
use crate::output::json;
use crate::output::text::{columns, printable};
use crate::plugins::scaffold::{self, Template};
use crate::plugins::{Installed, Registry};

#[derive(Serialize)]
struct Listing<'a> {
    name: &'a str,
    kind: String,
    version: &'a str,
    origin: String,
    summary: &'a str,
    /// The origins of the plugins that it hides.
    hides: Vec<String>,
}

impl<'a> Listing<'a> {
    fn of(plugin: &'a Installed) -> Self {
        let description = plugin.handle.description();
        Self {
            name: &description.name,
            kind: plugin.handle.kind().to_string(),
            version: &description.version,
            origin: plugin.origin.to_string(),
            summary: &description.summary,
            hides: Vec::new(),
        }
    }
}

pub(super) fn run(command: &PluginsCommand, launch: Launch) -> Result<Exit> {
    if matches!(command, PluginsCommand::List { json: false }) {
        // The list itself says what was skipped; elsewhere the registry's warnings do.
        log::set_max_level(log::LevelFilter::Error);
    }
    let registry = || Registry::discover(&[]);
    match command {
        PluginsCommand::List { json } => list(&registry(), *json)?,
        PluginsCommand::Info { plugin } => info(&registry().find_or_load(plugin)?)?,
        PluginsCommand::Test(arguments) => return conformance::run(arguments, launch),
        PluginsCommand::New { name, kind, sdk } => new(name, *kind, sdk.as_deref())?,
    }
    Ok(Exit::Success)
}

fn new(name: &str, template: Template, sdk: Option<&str>) -> Result<()> {
    scaffold::write(name, template, sdk)?;
    let library = format!("target/release/{DLL_PREFIX}{}{DLL_SUFFIX}", name.replace('-', "_"));
    terminal::print(|out| {
        writeln!(out, "Wrote {name}/src/lib.rs. To build and test it:\n")?;
        writeln!(out, "  cd {name}\n  cargo build --release\n  lconvex plugins test {library}")
    })
}

fn list(registry: &Registry, as_json: bool) -> Result<()> {
    let plugins = registry.all();
    let hidden_by = |plugin| registry.hidden_by(plugin).iter().map(ToString::to_string).collect();
    let listings: Vec<Listing> =
        plugins.iter().map(|plugin| Listing { hides: hidden_by(plugin), ..Listing::of(plugin) }).collect();
    if as_json {
        return terminal::print(|out| json::write(out, &listings));
    }
    let rows = listings.iter().map(|Listing { name, kind, version, origin, hides, .. }| {
        let hides = if hides.is_empty() { String::new() } else { format!(" (hides {})", hides.join(", ")) };
        vec![name.to_string(), kind.clone(), version.to_string(), format!("{origin}{hides}")]
    });
    let headings = ["name", "kind", "version", "origin"].map(String::from).to_vec();
    let table = columns("<<<<", [headings].into_iter().chain(rows));
    let skipped: String =
        registry.skipped().iter().map(|why| terminal::line(format_args!("skipped {why}"))).collect();
    terminal::print(|out| write!(out, "{table}{skipped}"))
}

fn info(plugin: &Installed) -> Result<()> {
    let Listing { name, kind, version, origin, summary, .. } = Listing::of(plugin);
    let settings = &plugin.handle.description().settings;
    terminal::print(|out| {
        for line in [format!("{name} {version}, a {kind}"), summary.into(), format!("origin: {origin}")] {
            writeln!(out, "{}", printable(&line))?;
        }
        if settings.is_empty() {
            return writeln!(out, "\nIt takes no keys.");
        }
        writeln!(out, "\nKeys of [{kind}]:")?;
        for setting in settings {
            writeln!(out, "  {}", printable(&format!("{}: {}", setting.key, value_of(&setting.kind))))?;
            writeln!(out, "      {}", printable(&setting.help))?;
        }
        Ok(())
    })
}

fn value_of(kind: &SettingKind) -> String {
    let column = |column: &Column| match column.default.as_ref().into_option() {
        Some(default) => format!("[{} = {default}]", column.heading),
        None => column.heading.to_string(),
    };
    match kind {
        SettingKind::Flag => "true or false".into(),
        SettingKind::Integer => "a whole number".into(),
        SettingKind::Text => "a text".into(),
        SettingKind::Word(words) => {
            words.iter().map(|word| format!("\"{word}\"")).collect::<Vec<_>>().join(" or ")
        }
        SettingKind::List => "a list of names".into(),
        SettingKind::Table(columns) => {
            format!("a table of {}", columns.iter().map(column).collect::<Vec<_>>().join(", "))
        }
    }
}
