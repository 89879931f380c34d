//! The plugins that ship with lconvex. This is the only place where the host names their crates.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;
use std::sync::OnceLock;

use lconvex_sdk::Result;
use lconvex_sdk::handle::PluginHandle;

pub(super) struct Bundled {
    /// The crate's name, which is also the symbol that its library exports.
    pub symbol: &'static str,
    /// Enters the copy that is linked into the host, because `cargo install` ships no libraries.
    pub enter: fn() -> Result<PluginHandle>,
}

/// Whether a library is called as that of a bundled plugin is.
pub(super) fn is_bundled(path: &Path) -> bool {
    let symbol = || path.file_name()?.to_str()?.strip_prefix(DLL_PREFIX)?.strip_suffix(DLL_SUFFIX);
    symbol().is_some_and(|symbol| BUNDLED.iter().any(|bundled| bundled.symbol == symbol))
}

macro_rules! bundled {
    ($($name:ident),* $(,)?) => {
        &[$(Bundled {
            symbol: stringify!($name),
            // Checking the ABI takes longer than a small solve, so it is done once.
            enter: || {
                static ENTERED: OnceLock<Result<PluginHandle>> = OnceLock::new();
                ENTERED.get_or_init($name::plugin).clone()
            },
        }),*]
    };
}

/// A library is entered by the first of these symbols that it has. That of `any-graph` has three.
pub(super) const BUNDLED: &[Bundled] = bundled![
    lconvex_any_graph,
    lconvex_tree_grid,
    lconvex_twisted_tree_grid,
    lconvex_integer_lattice,
    lconvex_oriented_modular,
    lconvex_euclidean_building,
    lconvex_network_flow,
    lconvex_submodular_flow,
    lconvex_basic_lp,
];
