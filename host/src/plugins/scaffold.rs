//! Writes the crate of a new plugin.

use std::path::Path;
use std::{fs, io};

use lconvex_sdk::{Error, Result};
use toml::Value;

const SDK: &str = "lconvex-sdk";

/// Cargo or rustc would take a crate of one of these names for something else.
const RESERVED: &[&str] =
    &["alloc", "core", "crate", "lconvex-sdk", "proc-macro", "self", "std", "super", "test"];

/// The plugin to start from.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Template {
    /// A graph for variables to take their values in
    Domain,
    /// A solver of the descent's local problems
    Minimizer,
}

/// Writes the crate into a new folder `name`, or else nothing.
pub(crate) fn write(name: &str, template: Template, sdk: Option<&str>) -> Result<()> {
    check_name(name)?;
    let source = match template {
        Template::Domain => include_str!("../../templates/domain.rs"),
        Template::Minimizer => include_str!("../../templates/minimizer.rs"),
    };
    let manifest = manifest(name, &sdk.map_or_else(|| Ok(own_sdk()), named_sdk)?);
    let folder = Path::new(name);
    let cannot_write = |cause: io::Error| Error::invalid(format_args!("{name}: cannot be created: {cause}"));
    fs::create_dir(folder).map_err(cannot_write)?;
    let files = [("Cargo.toml", &manifest[..]), (".gitignore", "target/\n"), ("src/lib.rs", source)];
    let written = fs::create_dir(folder.join("src"))
        .and_then(|()| files.iter().try_for_each(|(file, text)| fs::write(folder.join(file), text)));
    written.map_err(|cause| {
        // The first failure is the one to report.
        let _ = fs::remove_dir_all(folder);
        cannot_write(cause)
    })
}

fn check_name(name: &str) -> Result<()> {
    let is_allowed = |letter: char| matches!(letter, 'a'..='z' | '0'..='9' | '-' | '_');
    if !name.starts_with(|first: char| first.is_ascii_lowercase()) || !name.chars().all(is_allowed) {
        let rule = "a plugin's name has only a to z, digits, - and _, and starts with a letter";
        return Err(Error::invalid(format_args!("{name:?}: {rule}")));
    }
    if RESERVED.contains(&name.replace('_', "-").as_str()) {
        return Err(Error::invalid(format_args!("{name:?} cannot be the name of a plugin's crate")));
    }
    Ok(())
}

fn manifest(name: &str, dependency: &str) -> String {
    format!(
        r#"[package]
name = "{name}"
version = "0.1.0"
edition = "2024"

[lib]
crate-type = ["cdylib"]

[dependencies]
{SDK} = {dependency}

# A workspace of its own, so that it builds wherever it is put.
[workspace]
"#
    )
}

/// The dependency that `--sdk` asks for.
fn named_sdk(location: &str) -> Result<String> {
    if location.contains("://") {
        return Ok(format!("{{ git = {} }}", Value::from(location)));
    }
    sdk_in(Path::new(location)).ok_or_else(|| {
        let expected =
            "the folder of lconvex-sdk, a checkout of lconvex, or a git URL such as ssh://HOST/PATH";
        Error::invalid(format_args!("--sdk {location}: expected {expected}"))
    })
}

/// The SDK of the release archive, or of the checkout that this binary was built from, or the published one.
fn own_sdk() -> String {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().map(Path::to_owned);
    let found =
        [super::installation::archive_root(), checkout].into_iter().flatten().find_map(|root| sdk_in(&root));
    found.unwrap_or_else(|| Value::from(env!("CARGO_PKG_VERSION")).to_string())
}

/// A path dependency, if `folder` is the SDK, a checkout or a release archive.
fn sdk_in(folder: &Path) -> Option<String> {
    [folder.into(), folder.join("sdk"), folder.join("sdk").join("api")].into_iter().find_map(|candidate| {
        let manifest: toml::Table = fs::read_to_string(candidate.join("Cargo.toml")).ok()?.parse().ok()?;
        let path = Value::from(candidate.canonicalize().ok()?.to_str()?);
        (manifest.get("package")?.get("name")?.as_str()? == SDK).then(|| format!("{{ path = {path} }}"))
    })
}
