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

use std::cmp::Reverse;
use std::f32::consts::TAU;
use std::ops::Range;

use lconvex_sdk::{Control, Result};
use num_complex::Complex32;

use super::clusters::{Border, Clusters};
use super::passes::{CHUNK, blurred, each_pair, in_chunks, runs_both_ways};
use crate::model::{Image, Stencil, Unwrapping, each_pixel};

/// Reliabilities are sorted into this many classes. Pure noise seldom reaches the second number.
const CLASSES: u8 = 64;
const RELIABLE: u8 = 39;
/// Branches that are more periods apart than this take the descent longer to mend than least squares takes.
const MAX_DRIFT: u32 = 7;

/// Passes of the 1, 2, 1 filter in each direction: slopes are the noisier, and vary the more slowly.
const SLOPE_PASSES: usize = 6;
const PHASE_PASSES: usize = 2;

const OUTLIER_PASSES: usize = 2;

/// The fewest rows in a band whose reliable pairs are joined by themselves.
const ROWS: usize = 32;

/// How reliable a pair is, from 1 up or 0 if there is none, and by how much its second pixel's wraps exceed the first's in
/// the smoothed phase.
type Pair = (u8, i8);

/// Takes the problem's own `slopes`, if it has any.
pub(super) fn wraps(
    unwrapping: &Unwrapping,
    stencil: &Stencil,
    slopes: &[Vec<i32>],
    control: &Control,
) -> Result<Vec<i32>> {
    let (image, period, count) = (&unwrapping.image, unwrapping.period, stencil.pixel_count());
    let (nearest, pairs) = smoothed(unwrapping, stencil, slopes, control)?;
    let ends = |axis: usize, pixel: u32| [pixel, pixel + stencil.offsets[axis].stride as u32];
    let rise = |axis: usize, pixel: u32| i32::from(pairs[axis][pixel as usize].1);
    // A band fits the cache, and among reliable pairs the order matters little.
    let band = CHUNK.max(ROWS * stencil.offsets[stencil.faces - 1].stride);
    let mut clusters = Clusters::new(count);
    let rests = clusters.in_bands(band, control, |mut band| {
        let mut rest = Vec::new();
        for (axis, pixel) in by_reliability(&pairs, band.pixels()) {
            let (class, ends) = (pairs[axis][pixel as usize].0, ends(axis, pixel));
            match class >= RELIABLE && band.pixels().contains(&(ends[1] as usize)) {
                true => band.join(ends, rise(axis, pixel)),
                false => rest.push((class, axis as u8, pixel)),
            }
        }
        rest
    })?;
    let mut rest = rests.concat();
    drop(rests);
    rest.sort_by_key(|&(class, ..)| Reverse(class));
    let (seams, doubtful) = rest.split_at(rest.partition_point(|&(class, ..)| class >= RELIABLE));
    let grown = |mut clusters: Clusters, list: &[(u8, u8, u32)]| {
        let join = |&(_, axis, pixel): &(u8, u8, u32)| {
            control.check().map(|()| clusters.join(ends(axis.into(), pixel), rise(axis.into(), pixel)))
        };
        list.iter().try_for_each(join).map(|()| clusters)
    };
    let clusters = grown(clusters, seams)?;
    let mut wraps = grown(clusters.clone(), doubtful)?.wraps();
    // A pair that the tree leaves out shows how far two of its branches have drifted apart.
    let has_drifted = doubtful.iter().any(|&(_, axis, pixel)| {
        let [u, v] = ends(axis.into(), pixel).map(|end| wraps[end as usize]);
        (v - u).abs_diff(rise(axis.into(), pixel)) > MAX_DRIFT
    });
    if has_drifted {
        let border = |&(class, axis, pixel): &(u8, u8, u32)| {
            let [u, v] = ends(axis.into(), pixel).map(|end| end as usize);
            let excess = f64::from(image.levels[v] - image.levels[u])
                - f64::from(slopes.get(usize::from(axis)).map_or(0, |slopes| slopes[u]));
            let rise = f64::from(nearest[u]) - f64::from(nearest[v]) - excess / f64::from(period);
            Border { ends: ends(axis.into(), pixel), weight: f32::from(class).powi(2), rise: rise as f32 }
        };
        wraps = clusters.settled(doubtful.iter().map(border).collect(), control)?;
    }
    wraps.iter_mut().zip(nearest).for_each(|(wraps, nearest)| *wraps += nearest);
    (0..OUTLIER_PASSES)
        .try_fold(wraps, |wraps, _| without_outliers(image, stencil, period.into(), &wraps, control))
}

/// The axis and the first pixel of the pairs of some pixels, the most reliable first.
fn by_reliability(pairs: &[Vec<Pair>], pixels: Range<usize>) -> Vec<(usize, u32)> {
    let all = || {
        pairs
            .iter()
            .enumerate()
            .flat_map(|(axis, own)| pixels.clone().map(move |pixel| (axis, pixel, own[pixel].0)))
    };
    let mut places = [0; CLASSES as usize + 2];
    all().for_each(|(.., class)| places[usize::from(CLASSES - class) + 1] += 1);
    (1..places.len()).for_each(|rank| places[rank] += places[rank - 1]);
    let (mut sorted, count) = (vec![(0, 0); pairs.len() * pixels.len()], places[usize::from(CLASSES)]);
    all().for_each(|(axis, pixel, class)| {
        let place = &mut places[usize::from(CLASSES - class)];
        (sorted[*place], *place) = ((axis, pixel as u32), *place + 1);
    });
    sorted.truncate(count);
    sorted
}

/// The wraps that bring each pixel nearest to the smoothed phase, and each pixel's pair along each axis.
fn smoothed(
    unwrapping: &Unwrapping,
    stencil: &Stencil,
    slopes: &[Vec<i32>],
    control: &Control,
) -> Result<(Vec<i32>, Vec<Vec<Pair>>)> {
    let (image, period, count) = (&unwrapping.image, unwrapping.period, stencil.pixel_count());
    let turns = |pixel: usize| image.levels[pixel].rem_euclid(period) as f32 / period as f32;
    let trust = |pixel: usize| {
        image.weights.as_ref().map_or(1.0, |all| (all.units[pixel] as f32 / all.median as f32).min(1.0))
    };
    let phases = each_pixel(count, control, |pixel| {
        if image.known[pixel] { Complex32::cis(TAU * turns(pixel)) * trust(pixel) } else { Complex32::ZERO }
    });
    let rotations = |axis: usize| match slopes.get(axis) {
        Some(slopes) => {
            Ok(each_pixel(count, control, |pixel| Complex32::cis(TAU * slopes[pixel] as f32 / period as f32)))
        }
        None => rotations(stencil, &phases, axis, control),
    };
    let rotations = (0..stencil.faces).map(rotations).collect::<Result<Vec<_>>>()?;
    let phases = blurred(stencil, phases, PHASE_PASSES, control, |value, axis, pixel, ahead| {
        value * if ahead { rotations[axis][pixel] } else { rotations[axis][pixel].conj() }
    })?;
    let polar =
        each_pixel(count, control, |pixel| (phases[pixel].arg() / TAU, phases[pixel].norm_sqr().sqrt()));
    let pair = |axis: usize, [u, v]: [usize; 2]| {
        let slope = slopes.get(axis).map(|slopes| slopes[u] as f32 / period as f32);
        let rise = polar[u].0 + slope.unwrap_or_else(|| rotations[axis][u].arg() / TAU) - polar[v].0;
        let reliability =
            polar[u].1.min(polar[v].1) * (1.0 - 2.0 * (rise - nearest_whole(rise) as f32).abs());
        let class = ((reliability * f32::from(CLASSES)) as u8).min(CLASSES - 1) + 1;
        (class * u8::from(image.known[u] && image.known[v]), nearest_whole(rise) as i8)
    };
    let pairs = (0..stencil.faces).map(|axis| each_pair(stencil, axis, control, |ends| pair(axis, ends)));
    let nearest =
        |pixel: usize| nearest_whole(polar[pixel].0 - turns(pixel)) - image.levels[pixel].div_euclid(period);
    Ok((each_pixel(count, control, nearest), pairs.collect::<Result<_>>()?))
}

/// `round` is a call on most processors.
#[inline(always)]
fn nearest_whole(value: f32) -> i32 {
    (value + 0.5_f32.copysign(value)) as i32
}

/// Moves each pixel that is over half a period from the mean of its neighbours by one period towards it.
fn without_outliers(
    image: &Image,
    stencil: &Stencil,
    period: i64,
    wraps: &[i32],
    control: &Control,
) -> Result<Vec<i32>> {
    let phase = |pixel: usize| i64::from(image.levels[pixel]) + period * i64::from(wraps[pixel]);
    in_chunks(vec![0; wraps.len()], control, |pixels, moved| {
        let mut sums = vec![(0, 0_i64); pixels.len()];
        for offset in &stencil.offsets {
            for (run, ahead) in runs_both_ways(stencil, offset, pixels.clone()) {
                for (pixel, sum) in run.clone().zip(&mut sums[run.start - pixels.start..]) {
                    let next = if ahead { pixel - offset.stride } else { pixel + offset.stride };
                    if image.known[next] {
                        *sum = (sum.0 + 1, sum.1 + phase(next) - phase(pixel));
                    }
                }
            }
        }
        for ((moved, &wraps), (count, rise)) in moved.iter_mut().zip(&wraps[pixels]).zip(sums) {
            *moved = wraps + rise.signum() as i32 * i32::from(2 * rise.abs() > count * period);
        }
    })
}

/// The rotation that takes each pixel's phase to that of its neighbour along an axis.
fn rotations(
    stencil: &Stencil,
    phases: &[Complex32],
    axis: usize,
    control: &Control,
) -> Result<Vec<Complex32>> {
    let turns = each_pair(stencil, axis, control, |[u, v]| phases[v] * phases[u].conj())?;
    in_chunks(blurred(stencil, turns, SLOPE_PASSES, control, |value, _, _, _| value)?, control, |_, means| {
        means.iter_mut().for_each(|mean| *mean /= mean.norm_sqr().sqrt().max(f32::MIN_POSITIVE));
    })
}
