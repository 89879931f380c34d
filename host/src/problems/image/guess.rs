//! A first unwrapping, for the descent to repair.
//!
//! Noise is averaged out on the unit circle, where wrapping does no harm. The smoothed phase is integrated
//! along a spanning tree that takes the most reliable pairs of pixels first (Herráez, Burton, Lalor and
//! Gdeisat, Applied Optics 41, 2002), and each pixel takes the wrap that brings it nearest to that. Floats
//! are fine here: nothing but the running time depends on the guess.

use std::f32::consts::TAU;

use super::{FOUR_NEIGHBOURS, neighbour_pairs};
use crate::input::image::Image;

/// Reliabilities are sorted into this many classes.
const CLASSES: usize = 256;

pub(super) fn wraps(image: &Image) -> Vec<i32> {
    let turns: Vec<f32> = image
        .levels
        .iter()
        .map(|level| level.rem_euclid(image.period) as f32 / image.period as f32)
        .collect();
    let on_circle =
        |pixel: usize| if image.known[pixel] { (TAU * turns[pixel]).sin_cos().into() } else { [0.0; 2] };
    let means = blurred(image, (0..turns.len()).map(on_circle).collect());
    let smooth: Vec<f32> = means.iter().map(|[sine, cosine]| sine.atan2(*cosine) / TAU).collect();
    let coherence: Vec<f32> =
        means.iter().map(|[sine, cosine]| (sine * sine + cosine * cosine).sqrt()).collect();

    let mut classes: Vec<Vec<[u32; 2]>> = vec![Vec::new(); CLASSES];
    for pair in neighbour_pairs(image, FOUR_NEIGHBOURS)
        .filter(|pair| pair.iter().all(|&pixel| image.known[pixel as usize]))
    {
        let [u, v] = pair.map(|pixel| pixel as usize);
        let jump = smooth[v] - smooth[u];
        let reliability = coherence[u].min(coherence[v]) * (1.0 - 2.0 * (jump - jump.round()).abs());
        classes[((reliability * CLASSES as f32) as usize).min(CLASSES - 1)].push(pair);
    }
    let mut regions =
        Regions((0..turns.len() as u32).map(|pixel| Member { parent: pixel, shift: 0, size: 1 }).collect());
    for [u, v] in classes.into_iter().rev().flatten() {
        regions.join(u, v, (smooth[u as usize] - smooth[v as usize]).round() as i32);
    }
    let nearest = |pixel: usize| {
        let whole_periods = image.levels[pixel].div_euclid(image.period);
        regions.root(pixel as u32).1 + (smooth[pixel] - turns[pixel]).round() as i32 - whole_periods
    };
    (0..turns.len()).map(nearest).collect()
}

/// The mean over 3 × 3 pixels, with the weights 1, 2, 1 each way.
fn blurred(image: &Image, mut values: Vec<[f32; 2]>) -> Vec<[f32; 2]> {
    for (step, size) in [(1, image.width), (image.width, image.height)] {
        let mean = |pixel: usize| {
            let at = pixel / step % size;
            let (before, after) =
                (if at > 0 { pixel - step } else { pixel }, if at + 1 < size { pixel + step } else { pixel });
            [0, 1].map(|part| (values[before][part] + 2.0 * values[pixel][part] + values[after][part]) / 4.0)
        };
        values = (0..values.len()).map(mean).collect();
    }
    values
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
