//! Which pixels are neighbours, told by an array's shape and a few offsets.

use std::ops::Range;

use lconvex_sdk::Control;
use multiversion::multiversion;

use super::shape::strides;

/// The way from a pixel to a later neighbour.
#[derive(Clone, Debug)]
pub(crate) struct Offset {
    /// The axes that it crosses, in order, each with +1 or −1. The first has +1.
    pub moves: Vec<(usize, isize)>,
    /// What it adds to a pixel's index.
    pub stride: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Stencil {
    pub shape: Vec<usize>,
    pub strides: Vec<usize>,
    /// One of each two opposite ones. Those across a face come first, from the last axis to the first.
    pub offsets: Vec<Offset>,
    /// The number of those across a face.
    pub faces: usize,
}

impl Stencil {
    /// Joins the pixels that are one apart along at most `order` of the `axes`, and level along all others.
    pub(super) fn new(shape: &[usize], axes: &[usize], order: usize) -> Self {
        let mut all = Vec::from_iter(axes.iter().rev().map(|&axis| vec![(axis, 1)]));
        let mut next = 0;
        while let Some(moves) = all.get(next).filter(|moves| moves.len() < order).cloned() {
            let later = axes.iter().filter(|&&axis| axis > moves[moves.len() - 1].0);
            all.extend(later.flat_map(|&axis| [1, -1].map(|sign| [&moves[..], &[(axis, sign)]].concat())));
            next += 1;
        }
        Self::with_moves(shape, all, axes.len())
    }

    fn with_moves(shape: &[usize], all: Vec<Vec<(usize, isize)>>, faces: usize) -> Self {
        let strides = strides(shape);
        let offset = |moves: Vec<(usize, isize)>| {
            let stride: isize = moves.iter().map(|&(axis, sign)| sign * strides[axis] as isize).sum();
            // It is not positive only across an axis of length 1, where there is no pair.
            Offset { moves, stride: stride.max(1) as usize }
        };
        let offsets = all.into_iter().map(offset).collect();
        Self { shape: shape.into(), strides, offsets, faces }
    }

    /// The same neighbours, in an array that is half as long along each of their axes.
    pub fn halved(&self) -> Self {
        let mut shape = self.shape.clone();
        for axis in self.offsets[..self.faces].iter().map(|face| face.moves[0].0) {
            shape[axis] = shape[axis].div_ceil(2);
        }
        Self::with_moves(&shape, self.offsets.iter().map(|offset| offset.moves.clone()).collect(), self.faces)
    }

    pub fn pixel_count(&self) -> usize {
        self.shape[0] * self.strides[0]
    }

    pub fn pair_count(&self) -> usize {
        let of_offset = |offset: &Offset| {
            let shorten =
                |count, &(axis, _): &(usize, isize)| count / self.shape[axis] * (self.shape[axis] - 1);
            offset.moves.iter().fold(self.pixel_count(), shorten)
        };
        self.offsets.iter().map(of_offset).sum()
    }

    /// Those of some pixels that have a neighbour at an offset, as runs of consecutive ones.
    pub fn runs<'a>(
        &'a self,
        pixels: Range<usize>,
        offset: &'a Offset,
    ) -> impl Iterator<Item = Range<usize>> + 'a {
        let (&(last, sign), earlier) = offset.moves.split_last().expect("an offset moves");
        let (stride, length) = (self.strides[last], self.strides[last] * self.shape[last]);
        let (skipped, cut) = if sign > 0 { (0, stride) } else { (stride, 0) };
        let starts = (pixels.start / length * length..pixels.end).step_by(length);
        starts
            .filter(move |&start| self.allows(start, earlier, 1))
            .map(move |start| (start + skipped).max(pixels.start)..(start + length - cut).min(pixels.end))
            .filter(|run| !run.is_empty())
    }

    /// Whether the moves, or with a `direction` of −1 their opposites, keep a pixel inside.
    #[inline]
    fn allows(&self, pixel: usize, moves: &[(usize, isize)], direction: isize) -> bool {
        moves.iter().all(|&(axis, sign)| {
            let (stride, length) = (self.strides[axis] as u32, self.shape[axis] as u32);
            pixel as u32 / stride % length != if sign == direction { length - 1 } else { 0 }
        })
    }

    /// Visits all of a pixel's neighbours.
    #[inline]
    pub fn around(&self, pixel: usize, mut visit: impl FnMut(usize)) {
        for Offset { moves, stride } in &self.offsets {
            if self.allows(pixel, moves, -1) {
                visit(pixel - stride);
            }
            if self.allows(pixel, moves, 1) {
                visit(pixel + stride);
            }
        }
    }

    /// Averages over a Gaussian window along each axis that has neighbours, with zeros outside. Each sum is
    /// taken in one order, so every machine agrees on the result.
    pub fn blurred(&self, mut values: Vec<f32>, deviation: f32, control: &Control) -> Vec<f32> {
        let height =
            |distance: u16| libm::expf(-f32::from(distance * distance) / (2.0 * deviation * deviation));
        let heights = Vec::from_iter((0..=(3.0 * deviation) as u16).map(height));
        let total = 2.0 * heights.iter().sum::<f32>() - heights[0];
        self.convolve(&mut values, &Vec::from_iter(heights.iter().map(|height| height / total)), control);
        values
    }

    /// The `kernel` is symmetric, and given from its centre outwards.
    fn convolve(&self, values: &mut Vec<f32>, kernel: &[f32], control: &Control) {
        /// Few enough pixels to stay in the first-level cache.
        const PIECE: usize = 2048;
        const PIECES_PER_JOB: usize = 16;
        let mut sums = vec![0.0; values.len()];
        for Offset { moves, stride } in &self.offsets[..self.faces] {
            let length = stride * self.shape[moves[0].0];
            let jobs = (0..).step_by(PIECES_PER_JOB * PIECE).zip(sums.chunks_mut(PIECES_PER_JOB * PIECE));
            control.map(jobs, |(mut first, mut rest): (usize, &mut [f32])| {
                while !rest.is_empty() {
                    let (line, start) = (&values[first / length * length..][..length], first % length);
                    let sums =
                        rest.split_off_mut(..PIECE.min(length - start).min(rest.len())).unwrap_or_default();
                    sums.fill(0.0);
                    for (distance, &weight) in (0..length).step_by(*stride).zip(kernel) {
                        add_scaled(sums, line.get(start + distance..).unwrap_or_default(), weight);
                        if let (1.., Some(sums)) = (distance, sums.get_mut(distance.saturating_sub(start)..))
                        {
                            add_scaled(sums, &line[start.saturating_sub(distance)..], weight);
                        }
                    }
                    first += sums.len();
                }
            });
            std::mem::swap(values, &mut sums);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A random stencil, and by how much two pixels differ along each axis.
    fn any(
        random: &mut fastrand::Rng,
    ) -> (Stencil, Vec<usize>, usize, impl Fn(usize, usize) -> Vec<usize> + use<>) {
        let shape = Vec::from_iter((0..random.usize(1..5)).map(|_| random.usize(1..5)));
        let (axes, order) =
            (Vec::from_iter((0..shape.len()).filter(|_| random.u8(..4) > 0)), random.usize(1..5));
        let stencil = Stencil::new(&shape, &axes, order);
        let strides = strides(&shape);
        let apart = move |u: usize, v: usize| {
            strides
                .iter()
                .zip(&shape)
                .map(|(step, length)| (u / step % length).abs_diff(v / step % length))
                .collect()
        };
        (stencil, axes, order, apart)
    }

    #[test]
    fn pairs_are_the_pixels_that_touch() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (stencil, axes, order, apart) = any(&mut random);
            let touch = |&[u, v]: &[usize; 2]| {
                let gaps = apart(u, v);
                let is_near = |(axis, &gap)| gap <= usize::from(axes.contains(&axis));
                gaps.iter().enumerate().all(is_near) && gaps.iter().sum::<usize>() <= order
            };
            let count = stencil.pixel_count();
            let expected =
                Vec::from_iter((0..count).flat_map(|u| (u + 1..count).map(move |v| [u, v])).filter(touch));
            let (mut pairs, mut both_ways) = (Vec::new(), Vec::new());
            for offset in &stencil.offsets {
                pairs.extend(stencil.runs(0..count, offset).flatten().map(|u| [u, u + offset.stride]));
            }
            (0..count).for_each(|u| stencil.around(u, |v| both_ways.push([u.min(v), u.max(v)])));
            pairs.sort_unstable();
            both_ways.sort_unstable();
            assert_eq!((&pairs, stencil.pair_count()), (&expected, expected.len()), "{stencil:?}");
            assert_eq!(both_ways, Vec::from_iter(expected.iter().flat_map(|&pair| [pair; 2])));
        }
    }

    #[test]
    fn a_blur_is_the_product_of_its_kernels() {
        let (mut random, kernel) = (fastrand::Rng::with_seed(2), [4.0, 2.0, 1.0]);
        for _ in 0..100 {
            let (stencil, axes, _, apart) = any(&mut random);
            let values = Vec::from_iter((0..stencil.pixel_count()).map(|_| f32::from(random.u8(..9))));
            let weight = |(axis, gap): (usize, usize)| match axes.contains(&axis) {
                true => kernel.get(gap).copied().unwrap_or(0.0),
                false => f32::from(gap == 0),
            };
            let share =
                |u, v: usize| values[v] * apart(u, v).into_iter().enumerate().map(weight).product::<f32>();
            let mut blurred = values.clone();
            stencil.convolve(&mut blurred, &kernel, &Control::default());
            let expected = (0..values.len()).map(|u| (0..values.len()).map(|v| share(u, v)).sum::<f32>());
            assert_eq!(blurred, Vec::from_iter(expected));
        }
    }
}
