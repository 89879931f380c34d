//! How a problem is to be solved.

use std::time::Duration;

use super::plugin::Plugin;

/// The keys of a config's `[solver]` and `[minimizer]`. Start from the default, and assign to its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Descend on coarser graphs first.
    pub scaling: bool,
    /// Repeat a move as far as it pays.
    pub long_steps: bool,
    /// Stop after this long, with the best solution so far.
    pub time_limit: Option<Duration>,
    /// Likewise, after so many iterations.
    pub max_iterations: Option<u64>,
    /// The most threads to use. Results do not depend on it.
    pub threads: u32,
    /// Descend on an objective that is not L-convex, and report a local minimum.
    pub allow_nonconvex: bool,
    /// On an NP-hard problem, search until objective − bound ≤ `gap` × |objective|. 0 proves the optimum, and
    /// infinity takes the first bound.
    pub gap: Option<f64>,
    /// Keep the certificate however large it is.
    pub certificate: bool,
    /// Each takes over when the one before it declines. With none, all that can be found are tried.
    pub minimizers: Vec<Plugin>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            scaling: true,
            long_steps: true,
            time_limit: None,
            max_iterations: None,
            threads: std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32),
            allow_nonconvex: false,
            gap: None,
            certificate: false,
            minimizers: Vec::new(),
        }
    }
}
