//! How the host steers a running minimizer.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use abi_stable::StableAbi;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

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

    /// Does each job, on as many threads as allowed, and returns the results in the order of the jobs.
    pub fn map<J: Send, R: Send>(
        &self,
        jobs: impl IntoIterator<Item = J>,
        work: impl Fn(J) -> R + Sync,
    ) -> Vec<R> {
        let jobs: Vec<J> = jobs.into_iter().collect();
        let helpers = self.threads().min(jobs.len()).saturating_sub(1);
        let Some(pool) = (helpers > 0).then(|| pool_of(self.threads() - 1)).flatten() else {
            return jobs.into_iter().map(work).collect();
        };
        let mut results: Vec<Option<R>> = jobs.iter().map(|_| None).collect();
        let queue = Mutex::new(jobs.into_iter().zip(&mut results));
        let next = || queue.lock().ok()?.next();
        let worker = || std::iter::from_fn(next).for_each(|(job, result)| *result = Some(work(job)));
        // The caller works too. A parallel iterator would put it to sleep, and waking it delays every short pass.
        pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| worker()));
            worker();
        });
        results.into_iter().flatten().collect()
    }
}

/// Threads that outlive the call, if the system grants them. A new thread tends to start on its parent's
/// core, and to wait there for longer than a pass over the terms takes.
fn pool_of(threads: usize) -> Option<Arc<ThreadPool>> {
    static POOL: Mutex<(u32, Option<Arc<ThreadPool>>)> = Mutex::new((0, None));
    let (process, pool) = &mut *POOL.lock().ok()?;
    if std::mem::replace(process, std::process::id()) != *process {
        // After a fork its threads are gone, and it would wait for them for ever.
        std::mem::forget(pool.take());
    }
    if pool.as_ref().is_none_or(|pool| pool.current_num_threads() != threads) {
        *pool = ThreadPoolBuilder::new().num_threads(threads).build().ok().map(Arc::new);
    }
    pool.clone()
}

impl Default for Control<'_> {
    /// One thread that is never stopped.
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self::new(&NEVER, 1)
    }
}
