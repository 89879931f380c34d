//! The plugins that ship with lconvex. This is the only place where the host names their crates.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};

use lconvex_sdk::Result;
use lconvex_sdk::handle::PluginHandle;

pub(super) struct Bundled {
    /// The crate's name, which is also the symbol that its library exports.
    pub symbol: &'static str,
    /// Enters the copy that is linked into the host, because `cargo install` ships no libraries.
    pub enter: fn() -> Result<PluginHandle>,
}

impl Bundled {
    pub fn file_name(&self) -> String {
        format!("{DLL_PREFIX}{}{DLL_SUFFIX}", self.symbol)
    }
}

macro_rules! bundled {
    ($($name:ident),* $(,)?) => {
        &[$(Bundled { symbol: stringify!($name), enter: $name::plugin }),*]
    };
}

pub(super) const BUNDLED: &[Bundled] = bundled![
    lconvex_tree_grid,
    lconvex_twisted_tree_grid,
    lconvex_integer_lattice,
    lconvex_oriented_modular,
    lconvex_euclidean_building,
    lconvex_network_flow,
    lconvex_submodular_flow,
    lconvex_basic_lp,
];
