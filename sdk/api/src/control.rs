//! How the host steers a running minimizer.

use std::sync::atomic::{AtomicBool, Ordering};

use abi_stable::StableAbi;

use crate::{Error, Result};

/// The stop flag and the thread budget of one solve.
#[repr(C)]
#[derive(Clone, Copy, Debug, StableAbi)]
pub struct Control<'a> {
    stop: &'a AtomicBool,
    threads: u32,
}

impl<'a> Control<'a> {
    /// Work stops once `stop` is raised, and uses at most `threads` threads.
    pub fn new(stop: &'a AtomicBool, threads: u32) -> Self {
        Self { stop, threads: threads.max(1) }
    }

    /// Fails once the user has asked to stop. It is one load: call it at least every few milliseconds.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.stop.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// How many threads may run at once. Results must not depend on it.
    pub fn threads(&self) -> usize {
        self.threads as usize
    }
}

impl Default for Control<'_> {
    /// One thread that is never stopped.
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self::new(&NEVER, 1)
    }
}
