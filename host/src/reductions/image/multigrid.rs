//! A restoration at half the size, and its solution as a start at the full size.
//!
//! Problem: a force travels a pixel an iteration, so heavy smoothing and wide holes take thousands of them. Here each
//! *cell* of two pixels along every axis becomes one pixel, and a difference between cells counts as two of half the size.
//! Invariant: the flow across a face of a cell is the same at both sizes, so no force is lost in between.
//! Complexity: linear in the pairs.
//! Source: the cascadic multigrid of Bornemann and Deuflhard, Numer. Math. 75 (1996).

use super::aligned::Aligned;
use super::relaxed::Relaxed;
use super::sweep::Iterates;
use crate::model::Stencil;

pub(super) struct Coarse {
    pub problem: Relaxed,
    /// For each pixel.
    cells: Vec<u32>,
}

impl Coarse {
    pub fn of(fine: &Relaxed) -> Self {
        let stencil = fine.stencil.halved();
        let (cells, count) = (cells(&fine.stencil, &stencil), stencil.pixel_count());
        let share = 0.5_f32
            .powi(fine.stencil.shape.iter().zip(&stencil.shape).filter(|(a, b)| a != b).count() as i32);
        let entry = |array: &[f32], pixel: usize| array[pixel.min(array.len() - 1)];
        // A cell at the end of an axis may lack pixels, which count as 0.
        let means = |value: &dyn Fn(usize) -> f32| {
            let mut means = vec![0.0; count];
            cells.iter().enumerate().for_each(|(pixel, &cell)| means[cell as usize] += share * value(pixel));
            means
        };
        let (sizes, weights) = (means(&|_| 1.0), means(&|pixel| entry(&fine.weights, pixel)));
        let say = |pixel: usize| match weights[cells[pixel] as usize] {
            0.0 => 1.0 / sizes[cells[pixel] as usize],
            total => entry(&fine.weights, pixel) / total,
        };
        let (smooth, factor) = fine.smooth.stretched();
        // The weakest pair stands for a cell's, so that an edge that stops the smoothing still does.
        let weakest = |(offset, own): (_, &Vec<f32>)| {
            let mut least = vec![own.iter().copied().fold(0.0, f32::max); count];
            for pixel in fine.stencil.runs(0..own.len(), offset).flatten() {
                least[cells[pixel] as usize] = own[pixel].min(least[cells[pixel] as usize]);
            }
            least.iter().zip(&sizes).map(|(least, size)| least * size * factor).collect()
        };
        let problem = Relaxed {
            given: Aligned::of(&means(&|pixel| say(pixel) * fine.given[pixel])),
            smooth,
            is_uniform: fine.is_uniform && sizes.iter().all(|&size| size == 1.0),
            pair_weights: fine.stencil.offsets.iter().zip(&fine.pair_weights).map(weakest).collect(),
            inertia: means(&|pixel| entry(&fine.inertia, pixel) / 2.0),
            growth: means(&|pixel| entry(&fine.growth, pixel)),
            weights,
            stencil,
            ..*fine
        };
        Self { problem, cells }
    }

    /// Sets the fine iterates from those of this problem.
    pub fn interpolate(&self, coarse: &Iterates, fine: &mut Iterates) {
        let (stencil, cell) = (&fine.problem.stencil, |pixel: usize| self.cells[pixel] as usize);
        fine.levels.iter_mut().enumerate().for_each(|(pixel, level)| *level = coarse.levels[cell(pixel)]);
        for (index, (offset, duals)) in stencil.offsets.iter().zip(&mut fine.duals).enumerate() {
            let (theirs, stride) = (&coarse.duals[index], self.problem.stencil.offsets[index].stride);
            for pixel in stencil.runs(0..self.cells.len(), offset).flatten() {
                // A pair within a cell lies halfway between two of the cell's own.
                let back = if cell(pixel + offset.stride) == cell(pixel) + stride { 0 } else { stride };
                duals[pixel] =
                    theirs[cell(pixel)] + cell(pixel).checked_sub(back).map_or(0.0, |from| theirs[from]);
            }
        }
        fine.restart();
    }
}

fn cells(fine: &Stencil, coarse: &Stencil) -> Vec<u32> {
    let mut cells = vec![0];
    for ((&length, &halved), &stride) in fine.shape.iter().zip(&coarse.shape).zip(&coarse.strides) {
        let along = |before: &u32| {
            let before = *before;
            (0..length).map(move |at| before + ((at >> u32::from(halved != length)) * stride) as u32)
        };
        cells = cells.iter().flat_map(along).collect();
    }
    cells
}
