//! Finds plugins: in the config's folders, on `LCONVEX_PLUGIN_PATH`, beside the binary, and inside it.
//!
//! Loading a library runs its code, so no folder is searched that the user or the installer did not name.

use std::cell::OnceCell;
use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use lconvex_sdk::handle::{Kind, PluginHandle};
use lconvex_sdk::suggest::nearest;
use lconvex_sdk::{Error, Result};

use super::bundled::BUNDLED;
use super::library;

/// Where a plugin's code is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Library(PathBuf),
    /// Linked into the host, and entered through the same ABI.
    BuiltIn,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Library(path) => path.display().fmt(f),
            Self::BuiltIn => f.pad("built-in"),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Installed {
    pub handle: PluginHandle,
    pub origin: Origin,
}

impl Installed {
    pub fn load(path: &Path) -> Result<Self> {
        let handle = library::load(path).map_err(|error| error.at(path.display()))?;
        Ok(Self { handle, origin: Origin::Library(path.to_owned()) })
    }

    pub fn name(&self) -> &str {
        &self.handle.description().name
    }
}

/// A library on the search path. Checking its ABI takes a moment, so it is loaded when first needed.
struct Entry {
    path: PathBuf,
    loaded: OnceCell<Result<Installed>>,
}

impl Entry {
    fn plugin(&self) -> Option<&Installed> {
        self.outcome().as_ref().ok()
    }

    fn outcome(&self) -> &Result<Installed> {
        self.loaded
            .get_or_init(|| Installed::load(&self.path).inspect_err(|error| log::warn!("skipped {error}")))
    }
}

/// The plugins that can be found. Of two with one name, the earlier on the search path wins.
pub(crate) struct Registry {
    entries: Vec<Entry>,
    /// Folders of the search path that cannot be read.
    unreadable: Vec<Error>,
}

impl Registry {
    /// Searches `folders` first.
    pub fn discover(folders: &[PathBuf]) -> Self {
        let variable = env::var_os("LCONVEX_PLUGIN_PATH").unwrap_or_default();
        // An empty entry would mean the working directory.
        let named =
            folders.iter().cloned().chain(env::split_paths(&variable)).filter(|f| !f.as_os_str().is_empty());
        let (mut paths, mut unreadable) = (Vec::new(), Vec::new());
        for folder in named {
            match libraries_in(&folder) {
                Ok(found) => paths.extend(found),
                Err(cause) => unreadable.push(Error::invalid(cause).at(folder.display())),
            }
        }
        unreadable.iter().for_each(|error| log::warn!("skipped {error}"));
        paths.extend(installed_libraries());
        Self {
            entries: paths.into_iter().map(|path| Entry { path, loaded: OnceCell::new() }).collect(),
            unreadable,
        }
    }

    /// Only the plugins inside the binary, which no library can stand in for.
    pub fn built_in() -> Self {
        Self { entries: Vec::new(), unreadable: Vec::new() }
    }

    /// Every plugin that is not hidden by another of its name, by kind and name.
    pub fn all(&self) -> Vec<Installed> {
        let mut plugins: Vec<Installed> = Vec::new();
        for plugin in self.in_order() {
            if plugins.iter().all(|known| known.name() != plugin.name()) {
                plugins.push(plugin);
            }
        }
        plugins.sort_by(|a, b| (a.handle.kind(), a.name()).cmp(&(b.handle.kind(), b.name())));
        plugins
    }

    /// Why each file or folder on the search path that gave no plugin was skipped.
    pub fn skipped(&self) -> Vec<Error> {
        let broken = self.entries.iter().filter_map(|entry| entry.outcome().as_ref().err());
        self.unreadable.iter().chain(broken).cloned().collect()
    }

    fn in_order(&self) -> impl Iterator<Item = Installed> {
        let built_in = BUNDLED.iter().filter_map(|bundled| (bundled.enter)().ok());
        let libraries = self.entries.iter().filter_map(Entry::plugin).cloned();
        libraries.chain(built_in.map(|handle| Installed { handle, origin: Origin::BuiltIn }))
    }

    /// Whether the user means a library, not a plugin's name.
    pub fn is_path(text: &str) -> bool {
        let path = Path::new(text);
        path.components().count() > 1 || path.extension().is_some_and(|extension| extension == DLL_EXTENSION)
    }

    /// The plugin of that name, or the library at that path.
    pub fn find_or_load(&self, text: &str) -> Result<Installed> {
        if Self::is_path(text) { Installed::load(Path::new(text)) } else { self.find(text) }
    }

    /// The plugin of that name.
    pub fn find(&self, wanted: &str) -> Result<Installed> {
        self.in_order().find(|plugin| plugin.name() == wanted).ok_or_else(|| {
            let plugins = self.all();
            let hint = match nearest(wanted, plugins.iter().map(Installed::name)) {
                Some(name) => format!("did you mean {name:?}?"),
                None => "give the path of its library, or a name from `lconvex plugins list`".into(),
            };
            Error::invalid(format_args!("no plugin is called {wanted:?}; {hint}"))
        })
    }

    /// All minimizers, those of the highest priority first.
    pub fn minimizers(&self) -> Vec<Installed> {
        let mut minimizers = self.all();
        minimizers.retain(|plugin| plugin.handle.kind() == Kind::Minimizer);
        minimizers.sort_by_key(|plugin| std::cmp::Reverse(plugin.handle.description().priority));
        minimizers
    }
}

fn libraries_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == DLL_EXTENSION));
    paths.sort();
    Ok(paths)
}

/// The top folder of the release archive, if the binary is in one.
pub(super) fn archive_root() -> Option<PathBuf> {
    Some(binary_folder()?.parent()?.into())
}

fn binary_folder() -> Option<PathBuf> {
    Some(env::current_exe().and_then(fs::canonicalize).ok()?.parent()?.into())
}

/// A release archive keeps its libraries in `lib/lconvex`, and Cargo keeps a checkout's in `deps`.
fn installed_libraries() -> Vec<PathBuf> {
    let Some(folder) = binary_folder() else { return Vec::new() };
    let archive = archive_root().and_then(|root| libraries_in(&root.join("lib").join("lconvex")).ok());
    let checkout = BUNDLED.iter().map(|bundled| folder.join("deps").join(bundled.file_name()));
    archive.into_iter().flatten().chain(checkout.filter(|path| path.is_file())).collect()
}
