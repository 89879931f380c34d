//! A first restoration, for the descent to repair.
//!
//! With a square data term the problem over the reals is strongly convex, and a few dozen sweeps of the
//! accelerated primal-dual method come within a grey level or two of its minimizer (Chambolle and Pock,
//! J. Math. Imaging Vis. 40, 2011, Algorithm 2). That saves the descent its coarse phases. Floats are fine
//! here: nothing but the running time depends on the guess.

use lconvex_sdk::Control;

use crate::input::image::Image;
use crate::objective::{Function, Penalty};

/// Sweeps between two looks at how far the levels still move.
const ROUND: usize = 16;
const MAX_ROUNDS: usize = 6;

/// Sweeps are cheaper than the steps of the descent until the error is about this many levels.
const NEAR_ENOUGH: f32 = 2.0;
const SLOWEST_DECAY: f32 = 0.95;

/// How fast the steps shrink. Up to 1 is safe; less measured faster.
const ACCELERATION: f32 = 0.4;

/// A level stalls about this share of its size away from where it should be: a step is lost in rounding.
const RESOLUTION: f32 = 2e-5;

/// Rows per job.
const BAND: usize = 64;

pub(super) struct Smoothed {
    pub levels: Vec<i32>,
    /// An estimate of how far off the worst of them is.
    pub error: f32,
}

/// None unless every pixel is known, `data` is a square, and `smooth` is linear or a square. If it is
/// stopped, it returns the levels that it has got to.
pub(super) fn levels(
    image: &Image,
    [data, smooth]: [&Penalty; 2],
    steps: &[[isize; 2]],
    control: &Control,
) -> Option<Smoothed> {
    let is_suited = matches!(smooth.function, Function::Linear | Function::Square)
        && data.function == Function::Square
        && data.weight > 0
        && smooth.weight > 0
        && image.known.is_full();
    if !is_suited {
        return None;
    }
    let mut sweeps = Sweeps::new(image, steps, smooth, data.weight as f32);
    let (mut drift, mut error) = (0.0_f32, 0.0);
    for _ in 0..MAX_ROUNDS {
        let before = sweeps.levels.clone();
        for _ in (0..ROUND).take_while(|_| control.check().is_ok()) {
            sweeps.raise_tensions(control);
            sweeps.move_levels(control);
        }
        let moves = before.iter().zip(&sweeps.levels).map(|(old, new)| (old - new).abs());
        let last_drift = std::mem::replace(&mut drift, moves.fold(0.0, f32::max));
        // As if the drift went on shrinking at the rate of this round.
        error = drift / (1.0 - (drift / last_drift).min(SLOWEST_DECAY));
        if error < NEAR_ENOUGH {
            break;
        }
    }
    let largest = image.levels.iter().map(|level| level.unsigned_abs()).max().unwrap_or(0);
    let levels = sweeps.levels.iter().map(|level| (level + 0.5_f32.copysign(*level)) as i32).collect();
    Some(Smoothed { levels, error: error.max(largest as f32 * RESOLUTION) })
}

/// The iterates, for the objective scaled so that its data term is half the square.
struct Sweeps<'a> {
    width: usize,
    steps: &'a [[isize; 2]],
    given: Vec<f32>,
    levels: Vec<f32>,
    /// The levels, carried on a little in the direction that they last moved.
    ahead: Vec<f32>,
    /// The dual variables: row by row, for each step, the pull of each pixel's neighbour at that step.
    tensions: Vec<f32>,
    /// A linear term limits a tension, and a square one yields to it.
    limit: f32,
    compliance: f32,
    primal_step: f32,
}

impl<'a> Sweeps<'a> {
    fn new(image: &Image, steps: &'a [[isize; 2]], smooth: &Penalty, data_weight: f32) -> Self {
        let given: Vec<f32> = image.levels.iter().map(|&level| level as f32).collect();
        let weight = smooth.weight as f32 / data_weight;
        let (limit, compliance) =
            if smooth.function == Function::Linear { (weight / 2.0, 0.0) } else { (f32::MAX, 1.0 / weight) };
        Self {
            width: image.width,
            steps,
            tensions: vec![0.0; given.len() * steps.len()],
            levels: given.clone(),
            ahead: given.clone(),
            given,
            limit,
            compliance,
            primal_step: 1.0,
        }
    }

    fn raise_tensions(&mut self, control: &Control) {
        let (width, steps, ahead, limit) = (self.width, self.steps, &self.ahead, self.limit);
        // The two step sizes may multiply to one over twice the number of a pixel's neighbours.
        let rate = 1.0 / (4.0 * steps.len() as f32 * self.primal_step);
        let kept = 1.0 / (1.0 + rate * self.compliance);
        let bands = (0..).step_by(BAND).zip(self.tensions.chunks_mut(BAND * steps.len() * width));
        control.map(bands, |(first_row, band): (usize, _)| {
            for (index, tensions) in band.chunks_mut(width).enumerate() {
                let (row, step) = (first_row + index / steps.len(), steps[index % steps.len()]);
                let [from, to] = columns(step);
                let Some(others) = ahead.chunks(width).nth(row + step[1] as usize) else { continue };
                tighten(
                    &mut tensions[from..],
                    [&ahead[row * width + from..], &others[to..]],
                    [rate, kept, limit],
                );
            }
        });
    }

    fn move_levels(&mut self, control: &Control) {
        let (width, steps, given, rate) = (self.width, self.steps, &self.given, self.primal_step);
        let momentum = 1.0 / (1.0 + 2.0 * ACCELERATION * rate).sqrt();
        let tensions =
            |row: usize, step: usize| &self.tensions[(row * steps.len() + step) * width..][..width];
        let bands = self.levels.chunks_mut(BAND * width).zip(self.ahead.chunks_mut(BAND * width));
        control.map((0..).step_by(BAND).zip(bands), |(first_row, (levels, ahead)): (usize, _)| {
            for (row, (levels, ahead)) in
                (first_row..).zip(levels.chunks_mut(width).zip(ahead.chunks_mut(width)))
            {
                // For the moment `ahead` holds where the data and the neighbours pull each pixel to.
                ahead.copy_from_slice(&given[row * width..][..width]);
                for (index, &step) in steps.iter().enumerate() {
                    let [from, to] = columns(step);
                    ahead.iter_mut().zip(tensions(row, index)).for_each(|(aim, pull)| *aim -= pull);
                    if let Some(above) = row.checked_sub(step[1] as usize) {
                        let pulls = &tensions(above, index)[from..];
                        ahead[to..].iter_mut().zip(pulls).for_each(|(aim, pull)| *aim += pull);
                    }
                }
                let share = rate / (1.0 + rate);
                for (level, ahead) in levels.iter_mut().zip(ahead) {
                    let change = share * (*ahead - *level);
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
fn tighten(tensions: &mut [f32], [own, others]: [&[f32]; 2], [rate, kept, limit]: [f32; 3]) {
    for (tension, (own, other)) in tensions.iter_mut().zip(own.iter().zip(others)) {
        *tension = ((*tension + rate * (own - other)) * kept).clamp(-limit, limit);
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
    use crate::problems::image::FOUR_NEIGHBOURS;

    #[test]
    fn a_stop_keeps_the_levels_so_far() {
        let (known, notes) = ((0..2).collect(), Vec::new());
        let image = Image {
            width: 2,
            height: 1,
            levels: vec![0, 90],
            known,
            white: None,
            period: 0,
            floats: None,
            notes,
        };
        let (data, smooth) = (Penalty::new(Function::Square, 1), Penalty::new(Function::Linear, 20));
        for (is_stopped, expected) in [(false, [10, 80]), (true, [0, 90])] {
            let stop = AtomicBool::new(is_stopped);
            let smoothed = levels(&image, [&data, &smooth], FOUR_NEIGHBOURS, &Control::new(&stop, 1));
            assert_eq!(smoothed.unwrap().levels, expected);
        }
    }
}
