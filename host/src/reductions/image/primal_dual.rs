//! The accelerated primal-dual method: a start for the descent to repair.
//!
//! Problem: minimise a square data term plus linear or square smoothing, over the reals. That is strongly
//! convex, so a few dozen iterations come within a grey level or two, and save the descent its coarse phases.
//! Floats are fine here: nothing but the running time depends on the start.
//! Invariant: the product of the two step sizes stays within what the gradient's norm allows.
//! Complexity: at most 96 passes over the pixels. The distance to the minimizer falls as one over their number.
//! Source: Chambolle and Pock, J. Math. Imaging Vis. 40 (2011), Algorithm 2.

use lconvex_sdk::Control;

use crate::model::width::approximately;
use crate::model::{Function, Image, Restoration};

/// Iterations between two looks at how far the levels still move.
const ROUND: usize = 16;
const MAX_ROUNDS: usize = 6;

/// Iterations are cheaper than the steps of the descent until the error is about this many levels.
const NEAR_ENOUGH: f32 = 2.0;
const SLOWEST_DECAY: f32 = 0.95;

/// How fast the steps shrink. Up to 1 is safe; less measured faster.
const ACCELERATION: f32 = 0.4;

/// A level stalls about this fraction of its size away from where it should be: a step is lost in rounding.
const RESOLUTION: f32 = 2e-5;

/// Rows per job.
const BAND: usize = 64;

pub(super) struct Approximation {
    pub levels: Vec<i32>,
    /// An estimate of how far off the worst of them is.
    pub error: f32,
}

/// None unless every pixel is known, `data` is a square, and `smooth` is linear or a square. If it is
/// stopped, it returns the levels that it has got to.
pub(super) fn levels(
    Restoration { image, data, smooth, .. }: &Restoration,
    steps: &[[isize; 2]],
    control: &Control,
) -> Option<Approximation> {
    let weight = (approximately(smooth.weight) / approximately(data.weight)) as f32;
    let is_suited = matches!(smooth.function, Function::Linear | Function::Square)
        && data.function == Function::Square
        && weight.is_normal()
        && image.known.is_full();
    if !is_suited {
        return None;
    }
    let mut iterates = Iterates::new(image, steps, &smooth.function, weight);
    let (mut drift, mut error) = (0.0_f32, 0.0);
    for _ in 0..MAX_ROUNDS {
        let before = iterates.levels.clone();
        for _ in (0..ROUND).take_while(|_| control.check().is_ok()) {
            iterates.dual_ascent(control);
            iterates.primal_descent(control);
        }
        let moves = before.iter().zip(&iterates.levels).map(|(old, new)| (old - new).abs());
        let last_drift = std::mem::replace(&mut drift, moves.fold(0.0, f32::max));
        // As if the drift went on shrinking at the rate of this round.
        error = drift / (1.0 - (drift / last_drift).min(SLOWEST_DECAY));
        if error < NEAR_ENOUGH {
            break;
        }
    }
    let largest = image.levels.iter().map(|level| level.unsigned_abs()).max().unwrap_or(0);
    let levels = iterates.levels.iter().map(|level| (level + 0.5_f32.copysign(*level)) as i32).collect();
    Some(Approximation { levels, error: error.max(largest as f32 * RESOLUTION) })
}

/// The iterates, for the objective scaled so that its data term is half the square.
struct Iterates<'a> {
    width: usize,
    steps: &'a [[isize; 2]],
    given: Vec<f32>,
    levels: Vec<f32>,
    /// The levels, carried on a little in the direction that they last moved.
    ahead: Vec<f32>,
    /// The dual variables: row by row, for each step, the pull of each pixel's neighbour at that step.
    duals: Vec<f32>,
    /// A linear term limits a dual, and a square one yields to it.
    limit: f32,
    compliance: f32,
    primal_step: f32,
}

impl<'a> Iterates<'a> {
    fn new(image: &Image, steps: &'a [[isize; 2]], smooth: &Function, weight: f32) -> Self {
        let given: Vec<f32> = image.levels.iter().map(|&level| level as f32).collect();
        let (limit, compliance) =
            if *smooth == Function::Linear { (weight / 2.0, 0.0) } else { (f32::MAX, 1.0 / weight) };
        Self {
            width: image.width,
            steps,
            duals: vec![0.0; given.len() * steps.len()],
            levels: given.clone(),
            ahead: given.clone(),
            given,
            limit,
            compliance,
            primal_step: 1.0,
        }
    }

    fn dual_ascent(&mut self, control: &Control) {
        let (width, steps, ahead, limit) = (self.width, self.steps, &self.ahead, self.limit);
        // The two step sizes may multiply to one over twice the number of a pixel's neighbours.
        let rate = 1.0 / (4.0 * steps.len() as f32 * self.primal_step);
        let kept = 1.0 / (1.0 + rate * self.compliance);
        let bands = (0..).step_by(BAND).zip(self.duals.chunks_mut(BAND * steps.len() * width));
        control.map(bands, |(first_row, band): (usize, _)| {
            for (index, duals) in band.chunks_mut(width).enumerate() {
                let (row, step) = (first_row + index / steps.len(), steps[index % steps.len()]);
                let [from, to] = columns(step);
                let Some(others) = ahead.chunks(width).nth(row + step[1] as usize) else { continue };
                ascend_row(
                    &mut duals[from..],
                    [&ahead[row * width + from..], &others[to..]],
                    [rate, kept, limit],
                );
            }
        });
    }

    fn primal_descent(&mut self, control: &Control) {
        let (width, steps, given, rate) = (self.width, self.steps, &self.given, self.primal_step);
        let momentum = 1.0 / (1.0 + 2.0 * ACCELERATION * rate).sqrt();
        let duals = |row: usize, step: usize| &self.duals[(row * steps.len() + step) * width..][..width];
        let bands = self.levels.chunks_mut(BAND * width).zip(self.ahead.chunks_mut(BAND * width));
        control.map((0..).step_by(BAND).zip(bands), |(first_row, (levels, ahead)): (usize, _)| {
            for (row, (levels, ahead)) in
                (first_row..).zip(levels.chunks_mut(width).zip(ahead.chunks_mut(width)))
            {
                // For the moment `ahead` holds where the data and the neighbours pull each pixel to.
                ahead.copy_from_slice(&given[row * width..][..width]);
                for (index, &step) in steps.iter().enumerate() {
                    let [from, to] = columns(step);
                    ahead.iter_mut().zip(duals(row, index)).for_each(|(aim, pull)| *aim -= pull);
                    if let Some(above) = row.checked_sub(step[1] as usize) {
                        let pulls = &duals(above, index)[from..];
                        ahead[to..].iter_mut().zip(pulls).for_each(|(aim, pull)| *aim += pull);
                    }
                }
                let fraction = rate / (1.0 + rate);
                for (level, ahead) in levels.iter_mut().zip(ahead) {
                    let change = fraction * (*ahead - *level);
                    *level += change;
                    *ahead = *level + momentum * change;
                }
            }
        });
        self.primal_step *= momentum;
    }
}

/// A function of its own, where the compiler sees that nothing overlaps and uses vector instructions.
#[inline(never)]
fn ascend_row(duals: &mut [f32], [own, others]: [&[f32]; 2], [rate, kept, limit]: [f32; 3]) {
    for (dual, (own, other)) in duals.iter_mut().zip(own.iter().zip(others)) {
        *dual = ((*dual + rate * (own - other)) * kept).clamp(-limit, limit);
    }
}

/// The first column that has a neighbour at this step, and the column of that neighbour.
fn columns([right, _]: [isize; 2]) -> [usize; 2] {
    [usize::from(right < 0), usize::from(right > 0)]
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::reductions::image::grid::FOUR_NEIGHBOURS;

    #[test]
    fn a_stop_keeps_the_levels_so_far() {
        let image = Image::new(&[1, 2], &[0, 90]).and_then(Restoration::new);
        let restoration = image.and_then(|restoration| restoration.smooth(20, Function::Linear)).unwrap();
        for (is_stopped, expected) in [(false, [10, 80]), (true, [0, 90])] {
            let stop = AtomicBool::new(is_stopped);
            let smoothed = levels(&restoration, FOUR_NEIGHBOURS, &Control::new(&stop, 1));
            assert_eq!(smoothed.unwrap().levels, expected);
        }
    }
}
