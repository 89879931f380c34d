//! Denoising and inpainting: stay near the known pixels, and near the neighbours.

use std::collections::VecDeque;

use lconvex_sdk::{Control, Decimal, Error, Result, Vertex};

use super::grid::{EIGHT_NEIGHBOURS, FOUR_NEIGHBOURS, Steps, around, neighbour_pairs};
use super::lattice::{Integers, on_differences};
use super::primal_dual::{self, Approximation};
use crate::model::width::{Magnitude, fits};
use crate::model::{Function, Image, Plugin, Restoration};
use crate::objective::Objective;
use crate::reductions::context::Context;
use crate::reductions::terms::Statement;
use crate::report::{Grid, Report, Solution};

/// The first phase has about this many grey levels.
const COARSEST_LEVELS: i32 = 16;

fn steps(restoration: &Restoration) -> Steps {
    if restoration.has_diagonals { EIGHT_NEIGHBOURS } else { FOUR_NEIGHBOURS }
}

pub(in crate::reductions) fn state<'a>(
    restoration: &'a Restoration,
    plugin: &Plugin,
) -> Result<Statement<'a>> {
    let Restoration { image, data, smooth, .. } = restoration;
    require_room(restoration)?;
    let (domain, places) =
        (plugin.between(restoration.range()).open_domain()?, data.places().max(smooth.places()));
    let mut objective = Objective::new(image.levels.len());
    objective.reserve(image.levels.len() * (1 + steps(restoration).len()));
    let of_data = objective.add_penalty(on_differences(&domain, data, places)?);
    let of_pairs = objective.add_penalty(on_differences(&domain, smooth, places)?);
    let mut integers = Integers::of(&domain);
    for pixel in image.known.ones() {
        objective.add_anchor(pixel as u32, integers.vertex(image.levels[pixel])?, of_data);
    }
    let anchors = objective.terms().end;
    neighbour_pairs(image, steps(restoration)).for_each(|pair| objective.add_link(pair, of_pairs));
    let describe = Box::new(move |term| if term < anchors { data } else { smooth }.description.clone());
    Ok(Statement { domain, objective, places, by_length: false, variables: None, describe })
}

/// Fails early on terms that only their decimal places make too wide.
fn require_room(restoration: &Restoration) -> Result<()> {
    let (Restoration { image, data, smooth, .. }, [darkest, brightest]) = (restoration, restoration.range());
    let degree = |function: &Function| match function {
        Function::Square => 2,
        Function::Within(_) => 0,
        _ => 1,
    };
    let extent = Magnitude::of([Decimal::from(i128::from(brightest - darkest))]);
    let mut factors = vec![extent; degree(&data.function).max(degree(&smooth.function))];
    let weights = Magnitude::of([data.weight, smooth.weight]);
    factors.push(Magnitude {
        total: weights.total * (image.levels.len() * steps(restoration).len()) as f64,
        ..weights
    });
    // Where no rounding would help, the estimate may be too gloomy, and the solve finds out.
    if fits(&factors, 0, 16) && !fits(&factors, u32::MAX, 4) { Err(Error::overflow()) } else { Ok(()) }
}

pub(crate) fn solve(context: &mut Context, restoration: &Restoration) -> Result<Report> {
    let (statement, image) = (state(restoration, &context.domain)?, &restoration.image);
    let convex = statement.judge(context)?;
    let [darkest, brightest] = restoration.range();
    let (levels, stride) = match context.settings.scaling && convex {
        true => scaled_start(restoration, &context.solver.control()),
        false => (filled(image), 1),
    };
    // On a common grid, neighbours can be equal at every scale, as they mostly are in the end.
    let top = (brightest - darkest) / stride;
    let on_grid = |level: i32| {
        let above_darkest = level.clamp(darkest, brightest) - darkest;
        darkest + (above_darkest.saturating_add(stride / 2) / stride).min(top) * stride
    };
    let mut integers = Integers::of(&statement.domain);
    let start: Vec<Vertex> =
        levels.into_iter().map(|level| integers.vertex(on_grid(level))).collect::<Result<_>>()?;
    let start = match statement.feasible_point(context, start, convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    let minimum = statement.minimize(context, start, stride.into(), convex)?;
    let cells =
        minimum.point.iter().map(|&vertex| integers.integer(vertex).map(Some)).collect::<Result<_>>()?;
    statement.report(context, minimum, Solution::Pixels(Grid { width: image.width, cells }), convex)
}

/// Levels to start from, and the stride of the first phase.
fn scaled_start(restoration: &Restoration, control: &Control) -> (Vec<i32>, i32) {
    let [darkest, brightest] = restoration.range();
    let coarsest = 1 << ((brightest - darkest + 1) / COARSEST_LEVELS).max(1).ilog2();
    match primal_dual::levels(restoration, steps(restoration), control) {
        // Strides are powers of 4.
        Some(Approximation { levels, error }) => {
            (levels, coarsest.min(4_i32.pow((error as i32).max(1).ilog(4))))
        }
        None => (filled(&restoration.image), coarsest),
    }
}

/// The image with each unknown pixel set to the nearest known one.
fn filled(image: &Image) -> Vec<i32> {
    let (mut levels, mut is_set) = (image.levels.clone(), image.known.clone());
    let mut queue: VecDeque<usize> = if is_set.is_full() { VecDeque::new() } else { is_set.ones().collect() };
    while let Some(pixel) = queue.pop_front() {
        for next in around(image, pixel) {
            if !is_set.put(next) {
                levels[next] = levels[pixel];
                queue.push_back(next);
            }
        }
    }
    levels
}
