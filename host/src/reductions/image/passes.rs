//! Passes over the pixels and their pairs, on all threads.

use std::ops::Range;

use lconvex_sdk::{Control, Result};
use num_complex::Complex32;

use crate::model::{Offset, Stencil};

/// Pixels per job.
pub(super) const CHUNK: usize = 1 << 14;

/// Averages each value with its neighbours. `carry` takes a value along an axis, over the pair that starts
/// at a pixel, ahead or back.
pub(super) fn blurred(
    stencil: &Stencil,
    mut values: Vec<Complex32>,
    passes: usize,
    control: &Control,
    carry: impl Fn(Complex32, usize, usize, bool) -> Complex32 + Sync,
) -> Result<Vec<Complex32>> {
    let mut spare = vec![Complex32::ZERO; values.len()];
    for axis in (0..passes).flat_map(|_| 0..stencil.faces) {
        let offset = &stencil.offsets[axis];
        let means = in_chunks(spare, control, |pixels, means| {
            means.iter_mut().zip(&values[pixels.clone()]).for_each(|(mean, value)| *mean = value * 0.5);
            for (run, ahead) in runs_both_ways(stencil, offset, pixels.clone()) {
                let from = if ahead { run.start - offset.stride } else { run.start + offset.stride };
                let means = &mut means[run.start - pixels.start..run.end - pixels.start];
                for ((mean, &value), first) in
                    means.iter_mut().zip(&values[from..]).zip(from.min(run.start)..)
                {
                    *mean += carry(value, axis, first, ahead) * 0.25;
                }
            }
        })?;
        (spare, values) = (values, means);
    }
    Ok(values)
}

/// The runs of some pixels that have a neighbour at an offset, and then with `true` those that are one.
pub(super) fn runs_both_ways<'a>(
    stencil: &'a Stencil,
    offset: &'a Offset,
    pixels: Range<usize>,
) -> impl Iterator<Item = (Range<usize>, bool)> + 'a {
    let stride = offset.stride;
    let seconds =
        stencil.runs(pixels.start.saturating_sub(stride)..pixels.end.saturating_sub(stride), offset);
    let seconds = seconds.map(move |run| (run.start + stride..run.end + stride, true));
    stencil.runs(pixels, offset).map(|run| (run, false)).chain(seconds)
}

/// A value for each pixel's pair along an axis, or the default where it has none. Axes are numbered as offsets are.
pub(super) fn each_pair<T: Clone + Default + Send>(
    stencil: &Stencil,
    axis: usize,
    control: &Control,
    value: impl Fn([usize; 2]) -> T + Sync,
) -> Result<Vec<T>> {
    let offset = &stencil.offsets[axis];
    in_chunks(vec![T::default(); stencil.pixel_count()], control, |pixels, values| {
        for run in stencil.runs(pixels.clone(), offset) {
            run.for_each(|pixel| values[pixel - pixels.start] = value([pixel, pixel + offset.stride]));
        }
    })
}

pub(super) fn in_chunks<T: Send>(
    mut array: Vec<T>,
    control: &Control,
    work: impl Fn(Range<usize>, &mut [T]) + Sync,
) -> Result<Vec<T>> {
    let job =
        |(first, chunk): (usize, &mut [T])| control.check().map(|()| work(first..first + chunk.len(), chunk));
    control
        .map((0..).step_by(CHUNK).zip(array.chunks_mut(CHUNK)), job)
        .into_iter()
        .collect::<Result<()>>()?;
    Ok(array)
}
