//! Iterations of the [primal-dual method](super::primal_dual), several to one pass over the memory.
//!
//! Problem: an iteration does a few operations for each number that it reads, so by itself it waits for memory. Here each
//! iteration follows the one before it through the pixels, as closely as their pairs allow. Threads take a region each,
//! and every iteration keeps further from its ends; a second pass then fills in the wedges around those ends.
//! Invariant: the result is that of one iteration after another, on any processor and any number of threads.
//! Complexity: linear in the pairs and the iterations.
//! Source: the trapezoids of Frigo and Strumpen, "Cache oblivious stencil computations", ICS 2005.

use std::ops::Range;

use lconvex_sdk::Control;
use multiversion::multiversion;

use super::aligned::Aligned;
use super::force::{Force, Law, Spring};
use super::relaxed::Relaxed;

/// Pixels that rest or move together.
pub(super) const BAND: usize = 1 << 12;
/// Pixels that an iteration takes at once: few enough for the first-level cache.
const PIECE: usize = 1 << 10;
/// Ranges begin and end at multiples of this, which leaves vector loops no remainder.
const LANES: usize = 64;
/// The fewest pixels in a region, and the number of regions that deeper passes must leave.
const REGION: usize = 1 << 14;
const REGIONS: usize = 4;

pub(super) struct Iterates<'a> {
    pub problem: &'a Relaxed,
    pub levels: Aligned,
    /// The levels, carried on a little in the direction that they last moved.
    ahead: Aligned,
    /// For each offset, the pull of each pixel's neighbour there. It stays 0 where there is none.
    pub duals: Vec<Aligned>,
    /// For each band.
    pub is_active: Vec<bool>,
}

/// The iterates of the pixels from `first` on that one thread has.
struct Window<'a> {
    problem: &'a Relaxed,
    is_active: &'a [bool],
    first: usize,
    levels: &'a mut [f32],
    ahead: &'a mut [f32],
    duals: Vec<&'a mut [f32]>,
}

/// Calls a kernel for the law of a force, and for arrays that have an entry for each pixel or one for all.
macro_rules! dispatch {
    ($problem:expr, $force:ident, $kernel:ident($($argument:expr),*)) => {
        match ($problem.$force, $problem.is_uniform) {
            (Force::Square, true) => $kernel::<_, false>(Spring, $($argument),*),
            (Force::Square, false) => $kernel::<_, true>(Spring, $($argument),*),
            (Force::OneKnot(law), true) => $kernel::<_, false>(law, $($argument),*),
            (Force::OneKnot(law), false) => $kernel::<_, true>(law, $($argument),*),
            (Force::Knots(law), true) => $kernel::<_, false>(law, $($argument),*),
            (Force::Knots(law), false) => $kernel::<_, true>(law, $($argument),*),
        }
    };
}

impl<'a> Iterates<'a> {
    pub fn new(problem: &'a Relaxed) -> Self {
        let Relaxed { given, stencil, .. } = problem;
        let duals = stencil.offsets.iter().map(|_| Aligned::zeros(given.len())).collect();
        let is_active = vec![true; given.len().div_ceil(BAND)];
        Self { problem, levels: Aligned::of(given), ahead: Aligned::of(given), duals, is_active }
    }

    /// Goes on from the present levels, which have been set anew.
    pub fn restart(&mut self) {
        self.ahead.copy_from_slice(&self.levels);
        self.is_active.fill(true);
    }

    /// Does an iteration for each of `steps`: the step size of a pixel whose growth is 1, and the momentum.
    pub fn advance(&mut self, steps: &[[f32; 2]], control: &Control) {
        let count = self.levels.len();
        let strides = self.problem.stencil.offsets.iter().map(|offset| offset.stride);
        let lag = strides.filter(|&stride| stride < count).max().unwrap_or(1).next_multiple_of(LANES);
        let depth = (count / (2 * REGIONS * lag)).saturating_sub(1).clamp(1, steps.len());
        let regions = (count / REGION.max(2 * (depth + 1) * lag)).max(1);
        let regions = if regions > 1 { regions & !1 } else { 1 };
        let length = count / regions / LANES * LANES;
        let starts = Vec::from_iter((0..regions).map(|region| region * length));
        let around = Vec::from_iter(starts[1..].iter().map(|start| start - (depth + 1) * lag));
        for steps in steps.chunks(depth) {
            control.map(self.windows(&starts), |mut window| {
                let (first, end) = (window.first, window.first + window.levels.len());
                let from = |lags: usize| if first == 0 { 0 } else { first + lags * lag };
                let to = |lags: usize| if end == count { end } else { end - lags * lag };
                window.sweep(steps, lag, |i| [from(i)..to(i + 1), from(i + 1)..to(i + 1)]);
            });
            control.map(self.windows(&around).into_iter().zip(&starts[1..]), |(mut window, &middle)| {
                let from = |i: usize| middle - (i + 1) * lag;
                window.sweep(steps, lag, |i| [from(i)..middle + i * lag, from(i)..middle + (i + 1) * lag]);
            });
        }
    }

    /// From each of the increasing `starts` to the next, or to the end.
    fn windows(&mut self, starts: &[usize]) -> Vec<Window<'_>> {
        fn tail<'a>(rest: &mut &'a mut [f32], first: usize) -> &'a mut [f32] {
            rest.split_off_mut(first..).unwrap_or_default()
        }
        let (problem, is_active) = (self.problem, &self.is_active[..]);
        let (mut levels, mut ahead) = (&mut self.levels[..], &mut self.ahead[..]);
        let mut duals = Vec::from_iter(self.duals.iter_mut().map(|duals| &mut duals[..]));
        let window = |&first: &usize| {
            let duals = duals.iter_mut().map(|duals| tail(duals, first)).collect();
            Window {
                problem,
                is_active,
                first,
                levels: tail(&mut levels, first),
                ahead: tail(&mut ahead, first),
                duals,
            }
        };
        let mut windows = Vec::from_iter(starts.iter().rev().map(window));
        windows.reverse();
        windows
    }
}

impl Window<'_> {
    /// Each iteration has its `ranges`: the pixels whose duals it updates, and those whose levels.
    fn sweep(&mut self, steps: &[[f32; 2]], lag: usize, ranges: impl Fn(usize) -> [Range<usize>; 2]) {
        let (problem, is_active, last) = (self.problem, self.is_active, steps.len() - 1);
        for front in (ranges(0)[0].start..ranges(last)[1].end + last * lag).step_by(PIECE) {
            for (iteration, &step) in steps.iter().enumerate() {
                let [from, to] = [front, front + PIECE].map(|end| end.saturating_sub(iteration * lag));
                let [duals, levels] = ranges(iteration).map(|range| {
                    let (from, to) = (from.max(range.start), to.min(range.end));
                    let border = to.min((from / BAND + 1) * BAND);
                    let pieces = [from..border, border..to].into_iter();
                    pieces.filter(|piece| piece.start < piece.end && is_active[piece.start / BAND])
                });
                duals.for_each(|pixels| dispatch!(problem, smooth, ascend(self, pixels, step[0])));
                levels.for_each(|pixels| dispatch!(problem, data, descend(self, pixels, step)));
            }
        }
    }
}

/// The entries of some pixels, by their place among those.
#[inline(always)]
fn entries<const EACH: bool>(array: &[f32], pixels: Range<usize>) -> impl Fn(usize) -> f32 {
    let (first, own) = (array[0], if EACH { &array[pixels] } else { array });
    move |at| if EACH { own[at] } else { first }
}

/// The common step size over that of each of some pixels.
#[inline(always)]
fn slowness<const EACH: bool>(problem: &Relaxed, pixels: Range<usize>, step: f32) -> impl Fn(usize) -> f32 {
    let (inertia, growth) =
        (entries::<EACH>(&problem.inertia, pixels.clone()), entries::<EACH>(&problem.growth, pixels));
    move |at| growth(at) + inertia(at) * step
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn ascend<L: Law, const EACH: bool>(law: L, window: &mut Window, pixels: Range<usize>, step: f32) {
    let Window { problem, first, .. } = *window;
    // The two step sizes may multiply to one over twice the number of a pixel's neighbours.
    let rate = 1.0 / (4.0 * window.duals.len() as f32 * step);
    for (index, (offset, duals)) in problem.stencil.offsets.iter().zip(&mut window.duals).enumerate() {
        let own = pixels.start..pixels.end.min(problem.given.len().saturating_sub(offset.stride));
        if own.is_empty() {
            continue;
        }
        let (others, count) = (own.start + offset.stride..own.end + offset.stride, own.len());
        let weight = entries::<EACH>(&problem.pair_weights[index], own.clone());
        let slowness = [&own, &others].map(|pixels| slowness::<EACH>(problem, pixels.clone(), step));
        let [here, there] = [&own, &others].map(|pixels| &window.ahead[pixels.start - first..][..count]);
        let duals = &mut duals[own.start - first..][..count];
        for at in 0..count {
            let rate =
                rate * if slowness[0](at) < slowness[1](at) { slowness[0](at) } else { slowness[1](at) };
            duals[at] = law.dual(duals[at] + rate * (here[at] - there[at]), rate, weight(at));
        }
        // Undoing the pairs that do not exist is quicker than stopping for them.
        let mut done = own.start;
        for run in problem.stencil.runs(own.clone(), offset).chain(std::iter::once(own.end..own.end)) {
            duals[done - own.start..run.start - own.start].fill(0.0);
            done = run.end;
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn descend<L: Law, const EACH: bool>(
    law: L,
    window: &mut Window,
    pixels: Range<usize>,
    [step, momentum]: [f32; 2],
) {
    let whole = pixels.start + pixels.len() / LANES * LANES;
    for first in (pixels.start..whole).step_by(LANES) {
        descend_at::<L, EACH, LANES>(law, window, first, [step, momentum]);
    }
    for pixel in whole..pixels.end {
        descend_at::<L, EACH, 1>(law, window, pixel, [step, momentum]);
    }
}

/// Updates `N` pixels, whose pulls stay in registers.
#[inline(always)]
fn descend_at<L: Law, const EACH: bool, const N: usize>(
    law: L,
    window: &mut Window,
    pixel: usize,
    [step, momentum]: [f32; 2],
) {
    let (problem, first) = (window.problem, pixel - window.first);
    let (given, weight) =
        (block::<N>(&problem.given, pixel), entries::<EACH>(&problem.weights, pixel..pixel + N));
    let slowness = slowness::<EACH>(problem, pixel..pixel + N, step);
    let mut pulls = [0.0; N];
    for at in 0..N {
        pulls[at] = law.attraction(given[at], weight(at));
    }
    for (offset, duals) in problem.stencil.offsets.iter().zip(&window.duals) {
        let outs = block::<N>(duals, first);
        if let Some(from) = first.checked_sub(offset.stride) {
            let ins = block::<N>(duals, from);
            for at in 0..N {
                pulls[at] += ins[at] - outs[at];
            }
        } else {
            let ins = edge_block::<N>(duals, offset.stride - first);
            for at in 0..N {
                pulls[at] += ins[at] - outs[at];
            }
        }
    }
    let (mut levels, mut ahead) = (block::<N>(window.levels, first), [0.0; N]);
    for at in 0..N {
        let change = law.change(levels[at], given[at], pulls[at], step / slowness(at), weight(at));
        levels[at] += change;
        ahead[at] = levels[at] + momentum * change;
    }
    window.levels[first..][..N].copy_from_slice(&levels);
    window.ahead[first..][..N].copy_from_slice(&ahead);
}

#[inline(always)]
fn block<const N: usize>(array: &[f32], first: usize) -> [f32; N] {
    *array[first..].first_chunk().expect("a block lies within its array")
}

/// The block that begins so far before the array, with zeros there.
#[inline(never)]
fn edge_block<const N: usize>(array: &[f32], before: usize) -> [f32; N] {
    let mut block = [0.0; N];
    block[before.min(N)..].copy_from_slice(&array[..N.saturating_sub(before)]);
    block
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Function, Image, Restoration};

    #[test]
    fn regions_and_wedges_give_what_whole_passes_do() {
        let mut random = fastrand::Rng::with_seed(4);
        for shape in [&[301, 230][..], &[70_001], &[40, 41, 43]] {
            let levels = Vec::from_iter((0..shape.iter().product()).map(|_: usize| random.u8(..)));
            let image = Image::new(shape, &levels).and_then(|image| image.mask([7]));
            let restoration =
                image.and_then(Restoration::new).and_then(|it| it.smooth(90, Function::Linear)).unwrap();
            let problem = Relaxed::of(&restoration, &restoration.stencil()).unwrap();
            let (steps, [mut tiled, mut plain]) =
                ([[0.3, 0.9]; 7], [(); 2].map(|()| Iterates::new(&problem)));
            tiled.advance(&steps, &Control::default());
            for step in steps {
                let whole = &mut plain.windows(&[0])[0];
                dispatch!(problem, smooth, ascend(whole, 0..levels.len(), step[0]));
                dispatch!(problem, data, descend(whole, 0..levels.len(), step));
            }
            assert!(
                tiled.levels[..] == plain.levels[..] && plain.levels[..] != problem.given[..],
                "{shape:?}"
            );
        }
    }
}
