//! The work that the search trees have done in one solve, and how much they may do before they give way.
//!
//! Breadth-first trees on a packed network take fewer steps where paths are short, and each step waits less for
//! memory. Where paths are long, or the network is in the cache anyway, they are several times slower. The
//! weights below are fitted to images, road networks and social networks. Only operations are counted, so the
//! choice, and with it the flow, is the same on any machine and on any number of threads.

/// Less work than this is never worth packing the network for.
const ALWAYS_ALLOWED: usize = 10_000;

/// A list of up to this many arcs is that of a grid or a road network, whose neighbours are near in memory.
const SHORT_LIST: usize = 8;

/// What each further arc of a list costs, in steps.
const FAR_ARC: usize = 8;

/// A network of up to this many nodes and arcs stays in the cache, and its steps count 2^−`CACHED_BITS`.
const MAX_CACHED: usize = 1 << 19;
const CACHED_BITS: u32 = 4;

/// Breadth-first trees cost about one pass over the network for this many arcs of a typical path.
const ARCS_PER_PASS: usize = 5;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effort {
    steps: usize,
    far_arcs: usize,
    paths: usize,
    path_arcs: usize,
    /// What breadth-first trees took, if they have been needed in this solve already.
    known_cost: Option<usize>,
}

impl Effort {
    /// No work yet, after breadth-first trees that scanned so many arcs.
    pub fn after_breadth_first(arcs: usize) -> Self {
        Self { known_cost: Some(arcs), ..Self::default() }
    }

    /// Counts a scan that grows a tree. Any method has to do those, so only what packing would save counts.
    #[inline(always)]
    pub fn count_growth(&mut self, arcs: usize) {
        self.far_arcs += arcs.saturating_sub(SHORT_LIST);
    }

    /// Counts a scan that mends a tree.
    #[inline(always)]
    pub fn count_repair(&mut self, arcs: usize) {
        self.steps += arcs;
        self.count_growth(arcs);
    }

    /// Counts a walk towards a root.
    #[inline(always)]
    pub fn count_walk(&mut self, arcs: usize) {
        self.steps += arcs;
    }

    #[inline(always)]
    pub fn count_augmentation(&mut self, arcs: usize) {
        (self.paths, self.path_arcs) = (self.paths + 1, self.path_arcs + arcs);
        self.count_walk(arcs);
    }

    /// Whether it has come to what breadth-first trees would need for a network of `size` nodes and arcs.
    #[inline(always)]
    pub fn is_excessive(&self, size: usize) -> bool {
        let is_cached = size <= MAX_CACHED && self.known_cost.is_none();
        let cost = (self.steps >> if is_cached { CACHED_BITS } else { 0 }) + FAR_ARC * self.far_arcs;
        let estimate = || match self.known_cost {
            // Those trees completed the flow, so running them again gains nothing until new arcs open a path.
            Some(_) if self.paths == 0 => usize::MAX,
            Some(cost) => cost,
            None => size.saturating_mul(self.path_arcs / (ARCS_PER_PASS * self.paths.max(1))),
        };
        cost > ALWAYS_ALLOWED + size && cost > estimate()
    }
}
