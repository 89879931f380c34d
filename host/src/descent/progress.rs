//! What a caller sees of a running solve, and what is kept of that for the report.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A longer history is thinned by half.
const MAX_HISTORY: usize = 500;

/// Where a solve stands at the start of an iteration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What the present descent is for, such as `feasibility`.
    pub stage: &'static str,
    /// The scaling phase, counted down: a step spans 2^`phase` edges.
    pub phase: u32,
    /// Counted from 1, over all stages.
    pub iteration: u64,
    /// The stage's objective, roughly and in the user's units.
    pub objective: f64,
    /// In a search, the proved bound on the optimum. The objective is then that of the best solution, or infinite.
    pub bound: Option<f64>,
}

/// A caller's hold on a running solve.
#[derive(Default)]
#[non_exhaustive]
pub struct Monitor {
    /// Raise it to stop the solve, which then reports its best point.
    pub stop: Arc<AtomicBool>,
    /// Called at every iteration.
    pub on_progress: Option<Box<dyn Fn(Progress)>>,
}

/// Evenly spaced samples, and the latest.
#[derive(Default)]
pub(crate) struct History {
    pub samples: Vec<Progress>,
    recorded: u64,
    thinnings: u32,
}

impl History {
    pub fn iterations(&self) -> u64 {
        self.samples.last().map_or(0, |latest| latest.iteration)
    }

    pub fn record(&mut self, progress: Progress) {
        if self.recorded.wrapping_sub(1).trailing_zeros() < self.thinnings {
            self.samples.pop();
        }
        if self.samples.len() == MAX_HISTORY {
            self.thinnings += 1;
            self.samples = self.samples.iter().step_by(2).copied().collect();
        }
        self.recorded += 1;
        self.samples.push(progress);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_is_short_even_and_ends_with_the_latest() {
        let mut history = History::default();
        (1..=100_003).for_each(|iteration| {
            history.record(Progress { stage: "", phase: 0, iteration, objective: 0.0, bound: None })
        });
        let kept: Vec<u64> = history.samples.iter().map(|sample| sample.iteration).collect();
        assert_eq!(kept, (1..100_003).step_by(256).chain([100_003]).collect::<Vec<_>>());
        assert_eq!(history.iterations(), 100_003);
    }
}
