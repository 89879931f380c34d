//! Quality-guided unwrapping: a start for the descent to repair.
//!
//! Noise is averaged out on the unit circle, where wrapping does no harm, and along the local slope, so that
//! dense fringes survive it. The smoothed phase is integrated along a spanning tree that takes the most
//! reliable pairs of pixels first, and each pixel takes the wrap that brings it nearest to that. Floats are fine
//! here: nothing but the running time depends on the start.
//! Invariant: within a region, the wraps of each pixel relative to the root are fixed.
//! Complexity: nearly linear in the pixels.
//! Source: the spanning tree is that of Herráez, Burton, Lalor and Gdeisat, Applied Optics 41 (2002).

use std::f32::consts::TAU;

use lconvex_sdk::{Control, Result};
use num_complex::Complex32;

use super::grid::around;
use crate::model::Image;

/// Reliabilities are sorted into this many classes.
const CLASSES: usize = 64;

/// Passes of the 1, 2, 1 filter in each direction: slopes are the noisier, and vary the more slowly.
const SLOPE_PASSES: usize = 6;
const PHASE_PASSES: usize = 2;

const OUTLIER_PASSES: usize = 2;

pub(super) fn wraps(image: &Image, period: i32, control: &Control) -> Result<Vec<i32>> {
    let pixels = 0..image.levels.len();
    let turns = |pixel: usize| image.levels[pixel].rem_euclid(period) as f32 / period as f32;
    let on_circle =
        |pixel| if image.known[pixel] { Complex32::cis(TAU * turns(pixel)) } else { Complex32::ZERO };
    let mut phases: Vec<Complex32> = pixels.clone().map(on_circle).collect();
    let slopes = control
        .map([0, 1], |axis| slopes(image, &phases, axis, control))
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    blur(image, &mut phases, PHASE_PASSES, control, |value, axis, pixel, ahead| {
        value * if ahead { slopes[axis][pixel] } else { slopes[axis][pixel].conj() }
    })?;
    let (smooth, coherence): (Vec<f32>, Vec<f32>) =
        phases.iter().map(|mean| (mean.arg() / TAU, mean.norm_sqr().sqrt())).unzip();

    let by_reliability = |axis: usize| {
        let mut classes: Vec<Vec<([u32; 2], i32)>> = vec![Vec::new(); CLASSES];
        for_pairs(image, axis, control, |u, v| {
            if image.known[u] && image.known[v] {
                let rise = smooth[u] + slopes[axis][u].arg() / TAU - smooth[v];
                let reliability = coherence[u].min(coherence[v]) * (1.0 - 2.0 * (rise - rise.round()).abs());
                classes[((reliability * CLASSES as f32) as usize).min(CLASSES - 1)]
                    .push(([u as u32, v as u32], rise.round() as i32));
            }
        })?;
        Ok(classes)
    };
    let classes = control.map([0, 1], by_reliability).into_iter().collect::<Result<Vec<_>>>()?;
    let mut regions =
        Regions(pixels.clone().map(|pixel| Member { parent: pixel as u32, shift: 0, size: 1 }).collect());
    for &([u, v], rise) in
        (0..CLASSES).rev().flat_map(|class| classes.iter().flat_map(move |axis| &axis[class]))
    {
        control.check()?;
        regions.join(u, v, rise);
    }
    let nearest = |pixel: usize| {
        let whole_periods = image.levels[pixel].div_euclid(period);
        regions.root(pixel as u32).1 + (smooth[pixel] - turns(pixel)).round() as i32 - whole_periods
    };
    let mut wraps: Vec<i32> = pixels.map(nearest).collect();
    for _ in 0..OUTLIER_PASSES {
        correct_outliers(image, period.into(), &mut wraps, control)?;
    }
    Ok(wraps)
}

/// Moves each pixel by a period if that brings it nearer to the mean of its neighbours. Left to the descent, a
/// lone outlier would have flow cross the whole image.
fn correct_outliers(image: &Image, period: i64, wraps: &mut [i32], control: &Control) -> Result<()> {
    for pixel in image.known.ones() {
        control.check()?;
        let phase = |pixel: usize| i64::from(image.levels[pixel]) + period * i64::from(wraps[pixel]);
        let known = around(image, pixel).filter(|&next| image.known[next]);
        let (count, rise) =
            known.fold((0, 0), |(count, rise), next| (count + 1, rise + phase(next) - phase(pixel)));
        if 2 * rise.abs() > count * period {
            wraps[pixel] += rise.signum() as i32;
        }
    }
    Ok(())
}

/// The rotation that takes each pixel's phase to that of the next one to the right (axis 0) or below.
fn slopes(image: &Image, phases: &[Complex32], axis: usize, control: &Control) -> Result<Vec<Complex32>> {
    let mut slopes = vec![Complex32::ZERO; phases.len()];
    for_pairs(image, axis, control, |u, v| slopes[u] = phases[v] * phases[u].conj())?;
    blur(image, &mut slopes, SLOPE_PASSES, control, |value, _, _, _| value)?;
    slopes.iter_mut().for_each(|mean| *mean /= mean.norm_sqr().sqrt().max(f32::MIN_POSITIVE));
    Ok(slopes)
}

/// Averages each value with its neighbours. `carry` takes a value along an axis, over the pair that starts
/// at a pixel, ahead or back.
fn blur(
    image: &Image,
    values: &mut Vec<Complex32>,
    passes: usize,
    control: &Control,
    carry: impl Fn(Complex32, usize, usize, bool) -> Complex32,
) -> Result<()> {
    let mut means = Vec::with_capacity(values.len());
    for axis in (0..2 * passes).map(|pass| pass % 2) {
        means.clear();
        means.extend(values.iter().map(|value| value * 0.5));
        for_pairs(image, axis, control, |u, v| {
            means[u] += carry(values[v], axis, u, false) * 0.25;
            means[v] += carry(values[u], axis, u, true) * 0.25;
        })?;
        std::mem::swap(values, &mut means);
    }
    Ok(())
}

fn for_pairs(
    image: &Image,
    axis: usize,
    control: &Control,
    mut visit: impl FnMut(usize, usize),
) -> Result<()> {
    let [right, down] = [1 - axis, axis];
    for row in (0..image.height - down).map(|y| y * image.width) {
        control.check()?;
        (row..row + image.width - right).for_each(|pixel| visit(pixel, pixel + right + down * image.width));
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Member {
    parent: u32,
    /// Its wraps less those of its parent.
    shift: i32,
    size: u32,
}

/// Disjoint sets of pixels whose wraps are fixed relative to each other.
struct Regions(Vec<Member>);

impl Regions {
    /// A pixel's root, and its wraps less the root's.
    fn root(&mut self, mut pixel: u32) -> (u32, i32) {
        let mut total = 0;
        loop {
            let Member { parent, shift, .. } = self.0[pixel as usize];
            if parent == pixel {
                return (pixel, total);
            }
            let above = self.0[parent as usize];
            (self.0[pixel as usize].parent, self.0[pixel as usize].shift) =
                (above.parent, shift + above.shift);
            (pixel, total) = (above.parent, total + shift + above.shift);
        }
    }

    /// Gives `v` `rise` more wraps than `u`, unless the two are already tied.
    fn join(&mut self, u: u32, v: u32, rise: i32) {
        let ((a, above_a), (b, above_b)) = (self.root(u), self.root(v));
        if a != b {
            let shift = above_a + rise - above_b;
            let (small, large, shift) = if self.0[b as usize].size <= self.0[a as usize].size {
                (b, a, shift)
            } else {
                (a, b, -shift)
            };
            self.0[large as usize].size += self.0[small as usize].size;
            (self.0[small as usize].parent, self.0[small as usize].shift) = (large, shift);
        }
    }
}
