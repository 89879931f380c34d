//! The accelerated primal-dual method: a start for the descent to repair.
//!
//! Problem: minimise a restoration's objective over the reals. Under a square data term that is strongly
//! convex, so a few dozen iterations come within a grey level or two, and save the descent its coarse phases.
//! Holes and other data terms take longer, so there the bands of pixels that still move go on alone. Floats
//! are fine here: nothing but the running time depends on the start.
//! Invariant: the step sizes of a pair and of its pixels multiply to no more than the gradient's norm allows.
//! Complexity: a bounded number of passes over the pixels. Under strong convexity, the distance to the
//! minimizer falls as one over their number.
//! Source: Chambolle and Pock, J. Math. Imaging Vis. 40 (2011), Algorithm 2; Pock and Chambolle, ICCV 2011, for
//! the step sizes that differ between pixels.

use std::ops::Range;

use lconvex_sdk::Control;

use super::force::{Force, Law, Spring};
use super::relaxed::Relaxed;

/// Iterations between two looks at how far the levels still move.
const ROUND: usize = 16;
/// The rounds that all pixels take part in.
const FULL_ROUNDS: usize = 6;
/// The most work, in rounds over all pixels, and the most rounds over however few.
const BUDGET: usize = 32;
const MAX_ROUNDS: usize = 400;
/// A band rests while it moves less than this fraction of the furthest move.
const SETTLED: f32 = 0.05;

/// Iterations are cheaper than the steps of the descent until the error is about this many levels.
const NEAR_ENOUGH: f32 = 2.0;
const SLOWEST_DECAY: f32 = 0.95;

/// How fast the steps shrink. Up to 1 is safe; less measured faster.
const ACCELERATION: f32 = 0.4;

/// A level stalls about this fraction of its size away from where it should be: a step is lost in rounding.
const RESOLUTION: f32 = 2e-5;

/// Pixels per job.
const BAND: usize = 1 << 12;

pub(super) struct Approximation {
    pub levels: Vec<i32>,
    /// An estimate of how far off the worst of them is.
    pub error: f32,
}

/// If it is stopped, it returns the levels that it has got to.
pub(super) fn levels(problem: &Relaxed, control: &Control) -> Approximation {
    let mut iterates = Iterates::new(problem);
    let bands = iterates.is_active.len();
    let mut budget = bands * if problem.is_quick { FULL_ROUNDS } else { BUDGET };
    let (mut drift, mut error) = (0.0_f32, 0.0);
    for round in 1..=MAX_ROUNDS {
        let drifts = iterates.round(control);
        let last_drift = std::mem::replace(&mut drift, drifts.iter().copied().fold(0.0, f32::max));
        // As if the drift went on shrinking at the rate of this round.
        error = drift / (1.0 - (drift / last_drift).min(SLOWEST_DECAY));
        budget = budget.saturating_sub(iterates.is_active.iter().filter(|&&is_active| is_active).count());
        if error < NEAR_ENOUGH || budget == 0 {
            break;
        }
        if round >= FULL_ROUNDS {
            iterates.narrow(&drifts, drift * SETTLED);
        }
    }
    let largest = problem.given.iter().map(|level| level.abs()).fold(0.0, f32::max);
    let levels = iterates.levels.iter().map(|level| (level + 0.5_f32.copysign(*level)) as i32).collect();
    Approximation { levels, error: error.max(largest * RESOLUTION) }
}

struct Iterates<'a> {
    problem: &'a Relaxed<'a>,
    levels: Vec<f32>,
    /// The levels, carried on a little in the direction that they last moved.
    ahead: Vec<f32>,
    /// For each offset, the pull of each pixel's neighbour there. It stays 0 where there is none.
    duals: Vec<Vec<f32>>,
    /// For each band.
    is_active: Vec<bool>,
    /// The step size of a pixel whose growth is 1.
    step: f32,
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
    fn new(problem: &'a Relaxed) -> Self {
        let (given, offsets) = (&problem.given, problem.stencil.offsets.len());
        let (duals, is_active) =
            (vec![vec![0.0; given.len()]; offsets], vec![true; given.len().div_ceil(BAND)]);
        Self { problem, levels: given.clone(), ahead: given.clone(), duals, is_active, step: 1.0 }
    }

    /// Returns how far a level has moved in each band.
    fn round(&mut self, control: &Control) -> Vec<f32> {
        let bands = self.levels.chunks(BAND).zip(&self.is_active);
        let before = Vec::from_iter(
            bands.map(|(band, &is_active)| if is_active { band.to_vec() } else { Vec::new() }),
        );
        for _ in (0..ROUND).take_while(|_| control.check().is_ok()) {
            self.dual_ascent(control);
            self.primal_descent(control);
        }
        let drift = |(old, new): (&Vec<f32>, &[f32])| {
            old.iter().zip(new).map(|(old, new)| (old - new).abs()).fold(0.0, f32::max)
        };
        before.iter().zip(self.levels.chunks(BAND)).map(drift).collect()
    }

    /// Leaves active only the bands that drift more than this, and those that they have pairs with.
    fn narrow(&mut self, drifts: &[f32], settled: f32) {
        let moves = |band: Option<usize>| {
            band.and_then(|band| drifts.get(band)).is_some_and(|&drift| drift > settled)
        };
        let strides = self.problem.stencil.offsets.iter().map(|offset| offset.stride);
        let reaches = strides.flat_map(|stride| [0, stride / BAND, stride.div_ceil(BAND)]);
        for (band, is_active) in self.is_active.iter_mut().enumerate() {
            *is_active =
                reaches.clone().any(|reach| moves(band.checked_sub(reach)) || moves(Some(band + reach)));
        }
    }

    fn dual_ascent(&mut self, control: &Control) {
        let Self { problem, ref ahead, ref is_active, step, .. } = *self;
        let bands = self.duals.iter_mut().enumerate().flat_map(|(index, duals)| {
            duals
                .chunks_mut(BAND)
                .enumerate()
                .filter(|(band, _)| is_active[*band])
                .map(move |band| (index, band))
        });
        control.map(bands, |(index, (band, duals))| {
            let first = band * BAND;
            for run in problem.stencil.runs(first..first + duals.len(), &problem.stencil.offsets[index]) {
                let duals = &mut duals[run.start - first..run.end - first];
                dispatch!(problem, smooth, ascend(problem, index, run, step, ahead, duals));
            }
        });
    }

    fn primal_descent(&mut self, control: &Control) {
        let Self { problem, ref duals, ref is_active, step, .. } = *self;
        let momentum = 1.0 / (1.0 + 2.0 * ACCELERATION * step).sqrt();
        let bands = self.levels.chunks_mut(BAND).zip(self.ahead.chunks_mut(BAND)).enumerate();
        control.map(bands.filter(|(band, _)| is_active[*band]), |(band, (levels, ahead))| {
            dispatch!(problem, data, descend(problem, band * BAND, [step, momentum], duals, levels, ahead));
        });
        self.step *= momentum;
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

/// A function of its own, where the compiler sees that nothing overlaps and uses vector instructions.
#[inline(never)]
fn ascend<L: Law, const EACH: bool>(
    law: L,
    problem: &Relaxed,
    offset: usize,
    run: Range<usize>,
    step: f32,
    ahead: &[f32],
    duals: &mut [f32],
) {
    let (first, stride, count) = (run.start, problem.stencil.offsets[offset].stride, duals.len());
    let (own, others) = (first..first + count, first + stride..first + stride + count);
    // The two step sizes may multiply to one over twice the number of a pixel's neighbours.
    let rate = 1.0 / (4.0 * problem.stencil.offsets.len() as f32 * step);
    let weight = entries::<EACH>(&problem.pair_weights[offset], own.clone());
    let slowness =
        [slowness::<EACH>(problem, own.clone(), step), slowness::<EACH>(problem, others.clone(), step)];
    let (own, others) = (&ahead[own], &ahead[others]);
    for at in 0..count {
        let rate = rate * if slowness[0](at) < slowness[1](at) { slowness[0](at) } else { slowness[1](at) };
        duals[at] = law.dual(duals[at] + rate * (own[at] - others[at]), rate, weight(at));
    }
}

#[inline(never)]
fn descend<L: Law, const EACH: bool>(
    law: L,
    problem: &Relaxed,
    first: usize,
    [step, momentum]: [f32; 2],
    duals: &[Vec<f32>],
    levels: &mut [f32],
    ahead: &mut [f32],
) {
    let count = levels.len();
    let (given, ahead) = (&problem.given[first..first + count], &mut ahead[..count]);
    let weight = entries::<EACH>(&problem.weights, first..first + count);
    let slowness = slowness::<EACH>(problem, first..first + count, step);
    // For the moment `ahead` holds how the data and the neighbours pull each pixel.
    (0..count).for_each(|at| ahead[at] = law.attraction(given[at], weight(at)));
    for (offset, duals) in problem.stencil.offsets.iter().zip(duals) {
        ahead.iter_mut().zip(&duals[first..]).for_each(|(pull, dual)| *pull -= dual);
        let later = &mut ahead[offset.stride.saturating_sub(first).min(count)..];
        later
            .iter_mut()
            .zip(&duals[first.saturating_sub(offset.stride)..])
            .for_each(|(pull, dual)| *pull += dual);
    }
    for at in 0..count {
        let change = law.change(levels[at], given[at], ahead[at], step / slowness(at), weight(at));
        levels[at] += change;
        ahead[at] = levels[at] + momentum * change;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::model::{Function, Image, Restoration};

    #[test]
    fn a_stop_keeps_the_levels_so_far() {
        let image = Image::new(&[1, 2], &[0, 90]).and_then(Restoration::new);
        let restoration = image.and_then(|restoration| restoration.smooth(20, Function::Linear)).unwrap();
        for (is_stopped, expected) in [(false, [10, 80]), (true, [0, 90])] {
            let (stop, stencil) = (AtomicBool::new(is_stopped), restoration.stencil());
            let smoothed = levels(&Relaxed::of(&restoration, &stencil).unwrap(), &Control::new(&stop, 1));
            assert_eq!(smoothed.levels, expected);
        }
    }
}
