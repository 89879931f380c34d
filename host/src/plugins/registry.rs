//! Finds plugins: in the config's folders, on `LCONVEX_PLUGIN_PATH`, beside the binary, and inside it.
//!
//! Loading a library runs its code, so no folder is searched that the user or the installer did not name.

use std::cell::OnceCell;
use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};
use std::{env, fmt};

use lconvex_sdk::handle::{Kind, PluginHandle};
use lconvex_sdk::suggest::nearest;
use lconvex_sdk::{Error, Result};

use super::bundled::{BUNDLED, is_bundled};
use super::{installation, library};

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

    /// Of two plugins that agree in this, one hides the other.
    fn key(&self) -> (Kind, &str) {
        (self.handle.kind(), self.name())
    }
}

/// A library on the search path. Checking its ABI takes a moment, so it is loaded when first needed.
struct Entry {
    path: PathBuf,
    /// Whether it is the installation's own library of a plugin that is also built in.
    is_bundled: bool,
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

/// The plugins that can be found. Of two with one kind and name, the earlier on the search path wins.
pub(crate) struct Registry {
    entries: Vec<Entry>,
    /// What on the search path cannot be read, or is not to be trusted.
    refused: Vec<Error>,
}

impl Registry {
    /// Searches `folders` first.
    pub fn discover(folders: &[PathBuf]) -> Self {
        let variable = env::var_os("LCONVEX_PLUGIN_PATH").unwrap_or_default();
        // An empty entry would mean the working directory.
        let named =
            folders.iter().cloned().chain(env::split_paths(&variable)).filter(|f| !f.as_os_str().is_empty());
        let mut registry = Self::built_in();
        for folder in named {
            match library::all_in(&folder) {
                Ok(paths) => paths.into_iter().for_each(|path| registry.add(false, path)),
                Err(cause) => registry.refused.push(Error::invalid(cause).at(folder.display())),
            }
        }
        for found in installation::libraries() {
            match found {
                Ok(path) => registry.add(is_bundled(&path), path),
                Err(error) => registry.refused.push(error),
            }
        }
        registry.refused.iter().for_each(|error| log::warn!("skipped {error}"));
        registry
    }

    /// Only the plugins inside the binary, which no library can stand in for.
    pub fn built_in() -> Self {
        Self { entries: Vec::new(), refused: Vec::new() }
    }

    fn add(&mut self, is_bundled: bool, path: PathBuf) {
        if self.entries.iter().all(|entry| entry.path != path) {
            self.entries.push(Entry { path, is_bundled, loaded: OnceCell::new() });
        }
    }

    /// Every plugin that no other hides, by kind and name.
    pub fn all(&self) -> Vec<Installed> {
        let mut plugins: Vec<Installed> = self.in_order().collect();
        plugins.sort_by(|a, b| a.key().cmp(&b.key()));
        plugins.dedup_by(|later, first| later.key() == first.key());
        plugins
    }

    /// Where the plugins are that one of [`all`](Self::all) hides. A bundled plugin's library and its built-in
    /// copy count as one.
    pub fn hidden_by(&self, plugin: &Installed) -> Vec<Origin> {
        let is_namesake = |other: &Installed| other.key() == plugin.key();
        let has_library =
            self.entries.iter().any(|entry| entry.is_bundled && entry.plugin().is_some_and(is_namesake));
        let hidden = self.in_order().filter(is_namesake).skip(1).map(|other| other.origin);
        hidden.filter(|origin| !(has_library && *origin == Origin::BuiltIn)).collect()
    }

    /// Why each file or folder on the search path that gave no plugin was skipped.
    pub fn skipped(&self) -> Vec<Error> {
        let broken = self.entries.iter().filter_map(|entry| entry.outcome().as_ref().err());
        self.refused.iter().chain(broken).cloned().collect()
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

    /// The plugin of that kind and name, and failing that a namesake of the other kind.
    pub fn find_as(&self, kind: Kind, wanted: &str) -> Result<Installed> {
        self.in_order().find(|plugin| plugin.key() == (kind, wanted)).map_or_else(|| self.find(wanted), Ok)
    }

    /// The plugin of that name. If both kinds have one, the last on the search path says which kind is meant,
    /// so that neither hides a bundled plugin of the other.
    pub fn find(&self, wanted: &str) -> Result<Installed> {
        let namesakes: Vec<Installed> = self.in_order().filter(|plugin| plugin.name() == wanted).collect();
        let kind = namesakes.last().map(|last| last.handle.kind());
        namesakes.into_iter().find(|plugin| Some(plugin.handle.kind()) == kind).ok_or_else(|| {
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
