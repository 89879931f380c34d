//! Quality-guided unwrapping: a start for the descent to repair.
//!
//! Noise is averaged out on the unit circle, where wrapping does no harm, and along the local slope, so that
//! dense fringes survive it. The smoothed phase is integrated along a spanning tree that takes the most
//! reliable pairs of pixels first, and each pixel takes the wrap that brings it nearest to that. If the tree
//! drifts in wide stretches of noise, only its reliable parts are kept, and least squares places those.
//! Floats are fine here: nothing but the running time depends on the start.
//! Invariant: within a cluster, the wraps of each pixel relative to the root are fixed.
//! Complexity: nearly linear in the pixels.
//! Source: the spanning tree is that of Herráez, Burton, Lalor and Gdeisat, Applied Optics 41 (2002).

use std::f32::consts::TAU;
use std::ops::Range;

use lconvex_sdk::{Control, Result};
use num_complex::Complex32;

use super::clusters::{Border, Clusters};
use crate::model::{Image, Stencil, Unwrapping};

/// Reliabilities are sorted into this many classes. Pure noise seldom reaches the second number.
const CLASSES: usize = 64;
const RELIABLE: usize = 38;
/// Branches that are more periods apart than this take the descent longer to mend than least squares takes.
const MAX_DRIFT: u32 = 7;

/// Passes of the 1, 2, 1 filter in each direction: slopes are the noisier, and vary the more slowly.
const SLOPE_PASSES: usize = 6;
const PHASE_PASSES: usize = 2;

const OUTLIER_PASSES: usize = 2;

/// Pixels between two looks at the stop flag.
const BETWEEN_CHECKS: usize = 1 << 14;

/// Two neighbours, and by how much the second's wraps exceed the first's in the smoothed phase.
type Pair = ([u32; 2], i32);

/// Takes the problem's own `slopes`, if it has any.
pub(super) fn wraps(
    unwrapping: &Unwrapping,
    stencil: &Stencil,
    slopes: &[Vec<i32>],
    control: &Control,
) -> Result<Vec<i32>> {
    let (image, period) = (&unwrapping.image, unwrapping.period);
    let (nearest, classes) = smoothed(unwrapping, stencil, slopes, control)?;
    let pairs = |range: Range<usize>| {
        let lists = range
            .rev()
            .flat_map(|class| classes.iter().enumerate().map(move |(axis, own)| (class, axis, &own[class])));
        lists.flat_map(|(class, axis, list)| list.iter().map(move |&pair| (class, axis, pair)))
    };
    let grown = |mut clusters: Clusters, range: Range<usize>| {
        let mut join =
            |(.., ([u, v], rise)): (usize, usize, Pair)| control.check().map(|()| clusters.join(u, v, rise));
        pairs(range).try_for_each(&mut join).map(|()| clusters)
    };
    let clusters = grown(Clusters::new(nearest.len()), RELIABLE..CLASSES)?;
    let mut wraps = grown(clusters.clone(), 0..RELIABLE)?.wraps();
    // A pair that the tree leaves out shows how far two of its branches have drifted apart.
    if pairs(0..RELIABLE)
        .any(|(.., ([u, v], rise))| (wraps[v as usize] - wraps[u as usize]).abs_diff(rise) > MAX_DRIFT)
    {
        let border = |(class, axis, (ends, _)): (usize, usize, Pair)| {
            let [u, v] = ends.map(|end| end as usize);
            let excess = f64::from(image.levels[v] - image.levels[u])
                - f64::from(slopes.get(axis).map_or(0, |slopes| slopes[u]));
            let rise = f64::from(nearest[u]) - f64::from(nearest[v]) - excess / f64::from(period);
            Border { ends, weight: (1 + class).pow(2) as f32, rise: rise as f32 }
        };
        wraps = clusters.settled(pairs(0..RELIABLE).map(border).collect(), control)?;
    }
    wraps.iter_mut().zip(nearest).for_each(|(wraps, nearest)| *wraps += nearest);
    for _ in 0..OUTLIER_PASSES {
        correct_outliers(image, stencil, period.into(), &mut wraps, control)?;
    }
    Ok(wraps)
}

/// The pairs along one axis, by their class of reliability.
type Classes = Vec<Vec<Pair>>;

/// The wraps that bring each pixel nearest to the smoothed phase, and the pairs along each axis.
fn smoothed(
    unwrapping: &Unwrapping,
    stencil: &Stencil,
    slopes: &[Vec<i32>],
    control: &Control,
) -> Result<(Vec<i32>, Vec<Classes>)> {
    let (image, period) = (&unwrapping.image, unwrapping.period);
    let (pixels, axes) = (0..image.levels.len(), 0..stencil.faces);
    let turns = |pixel: usize| image.levels[pixel].rem_euclid(period) as f32 / period as f32;
    let trust = |pixel: usize| {
        image.weights.as_ref().map_or(1.0, |all| (all.units[pixel] as f32 / all.median as f32).min(1.0))
    };
    let on_circle = |pixel| {
        if image.known[pixel] { Complex32::cis(TAU * turns(pixel)) * trust(pixel) } else { Complex32::ZERO }
    };
    let mut phases: Vec<Complex32> = pixels.clone().map(on_circle).collect();
    let rotations = |axis: usize| match slopes.get(axis) {
        Some(slopes) => {
            Ok(slopes.iter().map(|&slope| Complex32::cis(TAU * slope as f32 / period as f32)).collect())
        }
        None => rotations(stencil, &phases, axis, control),
    };
    let rotations = control.map(axes.clone(), rotations).into_iter().collect::<Result<Vec<_>>>()?;
    blur(stencil, &mut phases, PHASE_PASSES, control, |value, axis, pixel, ahead| {
        value * if ahead { rotations[axis][pixel] } else { rotations[axis][pixel].conj() }
    })?;
    let (smooth, coherence): (Vec<f32>, Vec<f32>) =
        phases.iter().map(|mean| (mean.arg() / TAU, mean.norm_sqr().sqrt())).unzip();

    let by_reliability = |axis: usize| {
        let mut classes: Classes = vec![Vec::new(); CLASSES];
        for_pairs(stencil, axis, control, |u, v| {
            if image.known[u] && image.known[v] {
                let slope = slopes.get(axis).map(|slopes| slopes[u] as f32 / period as f32);
                let rise = smooth[u] + slope.unwrap_or_else(|| rotations[axis][u].arg() / TAU) - smooth[v];
                let reliability = coherence[u].min(coherence[v]) * (1.0 - 2.0 * (rise - rise.round()).abs());
                classes[((reliability * CLASSES as f32) as usize).min(CLASSES - 1)]
                    .push(([u as u32, v as u32], rise.round() as i32));
            }
        })?;
        Ok(classes)
    };
    let classes = control.map(axes, by_reliability).into_iter().collect::<Result<_>>()?;
    let nearest =
        |pixel: usize| (smooth[pixel] - turns(pixel)).round() as i32 - image.levels[pixel].div_euclid(period);
    Ok((pixels.map(nearest).collect(), classes))
}

/// Moves each pixel by a period if that brings it nearer to the mean of its neighbours. Left to the descent, a
/// lone outlier would have flow cross the whole image.
fn correct_outliers(
    image: &Image,
    stencil: &Stencil,
    period: i64,
    wraps: &mut [i32],
    control: &Control,
) -> Result<()> {
    for pixel in image.known.ones() {
        control.check()?;
        let phase = |pixel: usize| i64::from(image.levels[pixel]) + period * i64::from(wraps[pixel]);
        let (mut count, mut rise) = (0, 0_i64);
        stencil.around(pixel, |next| {
            if image.known[next] {
                (count, rise) = (count + 1, rise + phase(next) - phase(pixel));
            }
        });
        if 2 * rise.abs() > count * period {
            wraps[pixel] += rise.signum() as i32;
        }
    }
    Ok(())
}

/// The rotation that takes each pixel's phase to that of its neighbour at an offset.
fn rotations(
    stencil: &Stencil,
    phases: &[Complex32],
    axis: usize,
    control: &Control,
) -> Result<Vec<Complex32>> {
    let mut rotations = vec![Complex32::ZERO; phases.len()];
    for_pairs(stencil, axis, control, |u, v| rotations[u] = phases[v] * phases[u].conj())?;
    blur(stencil, &mut rotations, SLOPE_PASSES, control, |value, _, _, _| value)?;
    rotations.iter_mut().for_each(|mean| *mean /= mean.norm_sqr().sqrt().max(f32::MIN_POSITIVE));
    Ok(rotations)
}

/// Averages each value with its neighbours. `carry` takes a value along an axis, over the pair that starts
/// at a pixel, ahead or back.
fn blur(
    stencil: &Stencil,
    values: &mut Vec<Complex32>,
    passes: usize,
    control: &Control,
    carry: impl Fn(Complex32, usize, usize, bool) -> Complex32,
) -> Result<()> {
    let mut means = Vec::with_capacity(values.len());
    for axis in (0..passes).flat_map(|_| 0..stencil.faces) {
        means.clear();
        means.extend(values.iter().map(|value| value * 0.5));
        for_pairs(stencil, axis, control, |u, v| {
            means[u] += carry(values[v], axis, u, false) * 0.25;
            means[v] += carry(values[u], axis, u, true) * 0.25;
        })?;
        std::mem::swap(values, &mut means);
    }
    Ok(())
}

/// The axes are numbered as the stencil's offsets are.
fn for_pairs(
    stencil: &Stencil,
    axis: usize,
    control: &Control,
    mut visit: impl FnMut(usize, usize),
) -> Result<()> {
    let (offset, count) = (&stencil.offsets[axis], stencil.pixel_count());
    for first in (0..count).step_by(BETWEEN_CHECKS) {
        control.check()?;
        for run in stencil.runs(first..count.min(first + BETWEEN_CHECKS), offset) {
            run.for_each(|pixel| visit(pixel, pixel + offset.stride));
        }
    }
    Ok(())
}
