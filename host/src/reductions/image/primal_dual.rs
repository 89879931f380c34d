//! The accelerated primal-dual method: a start for the descent to repair, and a flow for its minimizer.
//!
//! Problem: minimise a restoration's objective over the reals. Under a square data term that is strongly convex, so a few
//! dozen iterations come within a grey level, and save the descent its coarse phases. If they do not, the same problem at
//! [half the size](super::multigrid) gives a better start, and the bands of pixels that still move go on alone. Floats are
//! fine here: nothing but the running time depends on the start.
//! Invariant: the step sizes of a pair and of its pixels multiply to no more than the gradient's norm allows.
//! Complexity: a bounded number of passes over the pixels. Under strong convexity, the distance to the minimizer falls as
//! one over their number.
//! Source: Chambolle and Pock, J. Math. Imaging Vis. 40 (2011), Algorithm 2; Pock and Chambolle, ICCV 2011, for the step
//! sizes that differ between pixels.

use lconvex_sdk::Control;
use multiversion::multiversion;

use super::aligned::Aligned;
use super::force::Force;
use super::multigrid::Coarse;
use super::relaxed::Relaxed;
use super::sweep::{BAND, Iterates};

/// Iterations between two looks at how far the levels still move.
const ROUND: usize = 16;
/// The rounds that show whether the problem is an easy one.
const TRIAL: usize = 4;
/// The most work after those, in rounds over all pixels: where each pixel is held by a square term, and elsewhere.
const BUDGETS: [usize; 2] = [96, 24];
/// The most rounds over however few pixels.
const MAX_ROUNDS: usize = 400;
/// After so many rounds, a band rests while it moves less than this fraction of the furthest move.
const SETTLING: (usize, f32) = (6, 0.05);

/// Iterations are cheaper than steps of the descent until the error is about so many levels: under square smoothing, under
/// other smoothing, and where that leaves wide flat regions, across which a flow is slow to mend.
const NEAR_ENOUGH: [f32; 3] = [3.0, 1.3, 0.4];
/// With a greater error after the trial, and more pixels than this, half the size is solved first. That is only an
/// approximation, so this share of the error may stay.
const FAR: f32 = 8.0;
const FEW_PIXELS: usize = 256;
const COARSE_ERROR: f32 = 0.004;
const SLOWEST_DECAY: f32 = 0.95;

/// How fast the steps shrink. Up to 1 is safe; less measured faster.
const ACCELERATION: f32 = 0.4;
/// The first step after a start from half the size.
const RESTART: f32 = 0.1;

/// A level stalls about this fraction of its size away from where it should be: a step is lost in rounding.
const RESOLUTION: f32 = 2e-5;

/// Where smoothing makes neighbours equal, levels are rounded down unless they are this near the next. A flat region that
/// straddles a threshold is torn, and at this threshold one step up mends that with no flow to send.
const ROUNDING: f32 = 0.1;

pub(super) struct Approximation {
    pub levels: Vec<i32>,
    /// The force in each pair, by offset and pixel.
    pub flows: Vec<i64>,
    /// An estimate of how far off the worst level is.
    pub error: f32,
}

/// The user's objective has so many `units` to 1. If it is stopped, it returns what it has got to.
pub(super) fn solve(problem: Relaxed, units: f64, control: &Control) -> Approximation {
    let largest = problem.given.iter().map(|level| level.abs().to_bits() as i32).max().unwrap_or(0);
    let stall = f32::from_bits(largest as u32) * RESOLUTION;
    let (Iterates { levels, duals, .. }, error) = converge(&problem, stall, control);
    let (unit, rounding) =
        (problem.unit * units, if matches!(problem.smooth, Force::Square) { 0.5 } else { ROUNDING });
    drop(problem);
    Approximation {
        levels: rounded(&levels, rounding),
        flows: flows(&duals, unit, control),
        error: error.max(stall),
    }
}

/// With an estimate of the error, which need not fall below `tolerance`.
fn converge<'a>(problem: &'a Relaxed, tolerance: f32, control: &Control) -> (Iterates<'a>, f32) {
    let (mut iterates, mut step) = (Iterates::new(problem), 1.0);
    let is_square = matches!(problem.smooth, Force::Square);
    let mut goal = tolerance.max(NEAR_ENOUGH[usize::from(!is_square)]);
    let error = iterate(&mut iterates, &mut step, TRIAL, goal, control);
    if error < goal {
        return (iterates, error);
    }
    // Only under a square data term does the mean of a cell stand for its pixels.
    if error > FAR
        && matches!(problem.data, Force::Square)
        && (FEW_PIXELS..problem.given.len()).contains(&problem.stencil.halved().pixel_count())
    {
        let coarse = Coarse::of(problem);
        coarse.interpolate(
            &converge(&coarse.problem, tolerance.max(error * COARSE_ERROR), control).0,
            &mut iterates,
        );
        (step, goal) = (RESTART, if is_square { goal } else { tolerance.max(NEAR_ENOUGH[2]) });
    }
    let is_held = is_square || (matches!(problem.data, Force::Square) && !problem.weights.contains(&0.0));
    let error = iterate(&mut iterates, &mut step, BUDGETS[usize::from(!is_held)], goal, control);
    (iterates, error)
}

/// Until the error is below the `goal`, or the work is that of so many rounds over all pixels. Returns the error.
fn iterate(iterates: &mut Iterates, step: &mut f32, rounds: usize, goal: f32, control: &Control) -> f32 {
    let (mut before, mut budget) = (iterates.levels.to_vec(), iterates.is_active.len() * rounds);
    let (mut drift, mut error) = (0.0_f32, 0.0);
    for round in (1..=MAX_ROUNDS).take_while(|_| control.check().is_ok()) {
        let steps: [[f32; 2]; ROUND] = std::array::from_fn(|_| {
            let momentum = 1.0 / (1.0 + 2.0 * ACCELERATION * *step).sqrt();
            let own = *step;
            *step *= momentum;
            [own, momentum]
        });
        iterates.advance(&steps, control);
        let bands = before.chunks_mut(BAND).zip(iterates.levels.chunks(BAND)).zip(&iterates.is_active);
        let drifts = Vec::from_iter(
            bands.map(|((old, new), &is_active)| if is_active { catch_up(old, new) } else { 0.0 }),
        );
        let last_drift = std::mem::replace(&mut drift, drifts.iter().copied().fold(0.0, f32::max));
        // As if the drift went on shrinking at the rate of this round, or as the force that drives it.
        error = drift / (1.0 - (drift / last_drift).min(SLOWEST_DECAY)).min(ROUND as f32 * *step);
        budget = budget.saturating_sub(iterates.is_active.iter().filter(|&&is_active| is_active).count());
        if error < goal || budget == 0 {
            log::debug!("{round} rounds on {} pixels leave an error of about {error}", before.len());
            break;
        }
        if round >= SETTLING.0 {
            narrow(iterates, &drifts, drift * SETTLING.1);
        }
    }
    error
}

#[multiversion(targets("x86_64+avx2"))]
fn rounded(levels: &[f32], rounding: f32) -> Vec<i32> {
    levels.iter().map(|level| (level + rounding).floor() as i32).collect()
}

/// Copies the levels, and returns the furthest that one had moved.
#[multiversion(targets("x86_64+avx2"))]
fn catch_up(old: &mut [f32], new: &[f32]) -> f32 {
    // Sizes are in the order of their bits, whose maximum takes vector instructions.
    let furthest = old.iter().zip(new).map(|(old, new)| (old - new).abs().to_bits() as i32).max();
    old.copy_from_slice(new);
    f32::from_bits(furthest.unwrap_or(0) as u32)
}

/// Leaves active only the bands that drift more than this, and those that they have pairs with.
fn narrow(iterates: &mut Iterates, drifts: &[f32], settled: f32) {
    let moves =
        |band: Option<usize>| band.and_then(|band| drifts.get(band)).is_some_and(|&drift| drift > settled);
    let strides = iterates.problem.stencil.offsets.iter().map(|offset| offset.stride);
    let reaches = strides.flat_map(|stride| [0, stride / BAND, stride.div_ceil(BAND)]);
    for (band, is_active) in iterates.is_active.iter_mut().enumerate() {
        *is_active = reaches.clone().any(|reach| moves(band.checked_sub(reach)) || moves(Some(band + reach)));
    }
}

fn flows(duals: &[Aligned], unit: f64, control: &Control) -> Vec<i64> {
    let count = duals.first().map_or(1, |duals| duals.len());
    let mut flows = vec![0; count * duals.len()];
    let bands = flows
        .chunks_mut(count)
        .zip(duals)
        .flat_map(|(flows, duals)| flows.chunks_mut(BAND).zip(duals.chunks(BAND)));
    control.map(bands, |(flows, duals)| {
        for (flow, &dual) in flows.iter_mut().zip(duals) {
            *flow = (f64::from(dual) * unit + 0.5_f64.copysign(dual.into())) as i64;
        }
    });
    flows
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
            let smoothed = solve(Relaxed::of(&restoration, &stencil).unwrap(), 1.0, &Control::new(&stop, 1));
            assert_eq!(smoothed.levels, expected);
        }
    }
}
