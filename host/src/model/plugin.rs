//! A plugin with its settings.

use lconvex_sdk::handle::{DomainHandle, PluginHandle};
use lconvex_sdk::{Options, Result};

/// A domain or a minimizer, with the options to open it with.
#[derive(Clone, Debug)]
pub struct Plugin {
    pub(crate) handle: PluginHandle,
    pub(crate) options: Options,
}

impl Plugin {
    /// A plugin that is linked into the program: `export_plugin!` gives it a function `plugin()`.
    pub fn new(handle: PluginHandle, options: Options) -> Self {
        Self { handle, options }
    }

    pub(crate) fn open_domain(&self) -> Result<DomainHandle> {
        self.handle.open_domain(&self.options)
    }

    /// The same plugin, as the integers between two bounds.
    pub(crate) fn between(&self, [min, max]: [impl Into<i128>; 2]) -> Self {
        let options = Options::default().with_text("min", min.into()).with_text("max", max.into());
        Self::new(self.handle.clone(), options)
    }

    pub(crate) fn name(&self) -> &str {
        &self.handle.description().name
    }
}
