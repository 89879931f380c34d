//! The local slope of the fringes, which is part of what an unwrapping's terms are.
//!
//! Problem: estimate how much the true phase rises between two neighbours. Each pair gives a turn on the unit
//! circle, where wrapping does no harm. The estimate is the direction of a weighted sum of the turns of the
//! pairs around it: over a wide window, unless a narrow one differs from that by more than noise explains.
//! Invariant: every machine gets the same integers. Only IEEE's basic operations are used, each sum in one order,
//! and the functions of `libm`, which are built from them. A change here makes stored results fail to verify.
//! Complexity: some 150 operations for each pair and axis.

use std::f32::consts::{PI, TAU};

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Control, Result};

use super::array::Image;
use super::shape::each_pixel;
use super::stencil::{Offset, Stencil};

/// The standard deviations of the windows, in pixels. The wide one is taken over the narrow one's sums.
const NARROW: f32 = 1.5;
const WIDE: f32 = 3.5;
/// The window over which those two are compared.
const COMPARED: f32 = 5.0;
/// As their squared difference grows from this to that many times the noise's share, the narrow window takes
/// over.
const TAKEOVER: [f32; 2] = [1.5, 2.0];
/// A weight counts for at most this many times the median, which keeps its fourth power finite.
const HEAVIEST: f32 = 1000.0;
/// A smaller image is worked to its end, so that even the briefest limit leaves a solution to report.
const MIN_STOPPED: usize = 1 << 20;

/// For each offset and each pixel, in levels.
pub(super) fn estimate(
    image: &Image,
    period: i32,
    stencil: &Stencil,
    control: &Control,
) -> Result<Vec<Vec<i32>>> {
    let on_circle = |pixel: usize| {
        let weight = image.weights.as_ref().map_or(1.0, |all| all.units[pixel] as f32 / all.median as f32);
        let (sine, cosine) =
            libm::sincosf(TAU * (image.levels[pixel].rem_euclid(period) as f32 / period as f32));
        if image.known[pixel] { [cosine, sine].map(|part| part * weight.min(HEAVIEST)) } else { [0.0; 2] }
    };
    let phases = each_pixel(image.levels.len(), control, on_circle);
    let of_offsets = stencil.offsets.iter().map(|offset| {
        let mut slopes = directions(&phases, stencil, offset, control)?;
        continue_past_half_a_period(&mut slopes, stencil);
        Ok(each_pixel(slopes.len(), control, |pixel| (slopes[pixel] / TAU * period as f32).round() as i32))
    });
    of_offsets.collect()
}

/// The slopes at one offset, from −π to π.
fn directions(
    phases: &[[f32; 2]],
    stencil: &Stencil,
    offset: &Offset,
    control: &Control,
) -> Result<Vec<f32>> {
    let stop = if phases.len() < MIN_STOPPED { &Control::default() } else { control };
    let blurred = |values, deviation| stop.check().map(|()| stencil.blurred(values, deviation, control));
    let each = |value: &(dyn Fn(usize) -> f32 + Sync)| each_pixel(phases.len(), control, value);
    let square =
        |[real, imaginary]: &[Vec<f32>; 2], at: usize| real[at] * real[at] + imaginary[at] * imaginary[at];
    let mut turns = [vec![0.0; phases.len()], vec![0.0; phases.len()]];
    for pixel in stencil.runs(0..phases.len(), offset).flatten() {
        let ([a, b], [c, d]) = (phases[pixel], phases[pixel + offset.stride]);
        (turns[0][pixel], turns[1][pixel]) = (a * c + b * d, a * d - b * c);
    }
    let power = blurred(each(&|at| square(&turns, at)), NARROW)?;
    let size = blurred(each(&|at| square(&turns, at).sqrt()), NARROW)?;
    let both = |[real, imaginary]: [Vec<f32>; 2], deviation| {
        blurred(real, deviation).and_then(|real| Ok([real, blurred(imaginary, deviation)?]))
    };
    let narrow = both(turns, NARROW)?;
    let wide = both(narrow.clone(), WIDE)?;
    // Half of the turns' scatter is across their sum, and the window divides that by its effective number of
    // pixels.
    let share = (0..stencil.faces).fold(0.5, |share, _| share / (2.0 * PI.sqrt() * NARROW));
    let scatter =
        |at: usize| 1.0 - (square(&narrow, at) / (size[at] * size[at]).max(f32::MIN_POSITIVE)).min(1.0);
    let noise = blurred(each(&|at| share * power[at] * scatter(at)), COMPARED)?;
    drop((power, size));
    // The squared distance by which the narrow sum must move to point as the wide one does.
    let difference = |at: usize| {
        let along = narrow[0][at] * wide[0][at] + narrow[1][at] * wide[1][at];
        let length = square(&narrow, at).sqrt();
        2.0 * length * (length - along / square(&wide, at).sqrt().max(f32::MIN_POSITIVE))
    };
    let difference = blurred(each(&difference), COMPARED)?;
    Ok(each(&|at| {
        let ratio = difference[at] / noise[at].max(f32::MIN_POSITIVE);
        let trust = ((ratio - TAKEOVER[0]) / (TAKEOVER[1] - TAKEOVER[0])).clamp(0.0, 1.0);
        let [real, imaginary] = [0, 1].map(|part| trust * narrow[part][at] + (1.0 - trust) * wide[part][at]);
        libm::atan2f(imaginary, real)
    }))
}

/// A flank that grows steeper than half a period a pixel seems to turn over and fall. So a steep patch gains
/// a period if nearly all of its rim joins on smoothly that way.
fn continue_past_half_a_period(slopes: &mut [f32], stencil: &Stencil) {
    const STEEP: f32 = PI / 2.0;
    /// The most that the slope changes from one pixel to the next, where it does so smoothly.
    const SMOOTH: f32 = 0.8;
    let (mut is_seen, mut patch, mut turned) =
        (FixedBitSet::with_capacity(slopes.len()), Vec::new(), Vec::new());
    for first in (0..slopes.len()).filter(|&pixel| slopes[pixel].abs() > STEEP) {
        let (sign, mut rim, mut joined, mut done) = (slopes[first].signum(), 0_u64, 0, 0);
        patch.clear();
        patch.extend((!is_seen.put(first)).then_some(first));
        while let Some(&pixel) = patch.get(done) {
            stencil.around(pixel, |next| {
                if sign * slopes[next] <= STEEP {
                    rim += 1;
                    joined += u64::from((slopes[pixel] - slopes[next]).abs() > TAU - SMOOTH);
                } else if !is_seen.put(next) {
                    patch.push(next);
                }
            });
            done += 1;
        }
        if 4 * joined > 3 * rim {
            turned.extend_from_slice(&patch);
        }
    }
    turned.into_iter().for_each(|pixel| slopes[pixel] -= TAU.copysign(slopes[pixel]));
}
