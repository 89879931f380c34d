//! Denoising and inpainting: stay near the known pixels, and near the neighbours.

use std::collections::VecDeque;

use lconvex_sdk::{Decimal, Options, Result, Vertex};

use super::smoothing::{self, Smoothed};
use super::{EIGHT_NEIGHBOURS, FOUR_NEIGHBOURS, Integers, function, neighbour_pairs, open_lattice};
use crate::Config;
use crate::input::image::Image;
use crate::input::names::Names;
use crate::input::width::Magnitude;
use crate::objective::Objective;
use crate::plugins::Plugin;
use crate::problems::width::require_room;
use crate::problems::{Context, Statement, feasible};
use crate::report::{Grid, Report, Solution};

/// The first phase has about this many grey levels.
const COARSEST_LEVELS: i32 = 16;

/// The darkest and the brightest level that a pixel may take.
fn range(image: &Image) -> [i32; 2] {
    let known = || image.known.ones().map(|pixel| image.levels[pixel]);
    image
        .white
        .map_or_else(|| [known().min(), known().max()].map(|end| end.unwrap_or(0)), |white| [0, white.into()])
}

fn neighbour_steps(config: &Config) -> Result<&'static [[isize; 2]]> {
    let problem = config.problem()?;
    match problem.integer("neighbours")? {
        None | Some(4) => Ok(FOUR_NEIGHBOURS),
        Some(8) => Ok(EIGHT_NEIGHBOURS),
        Some(other) => {
            Err(problem.invalid("neighbours", format_args!("a pixel has 4 or 8 neighbours, not {other}")))
        }
    }
}

pub(super) fn state(config: &Config, image: &Image, plugin: &Plugin) -> Result<Statement> {
    let problem = config.problem()?;
    let weight = |key| match problem.number(key)? {
        Some(weight) if weight.is_negative() => Err(problem.invalid(key, "a weight cannot be negative")),
        weight => Ok(weight.unwrap_or(Decimal::from(1))),
    };
    let steps = neighbour_steps(config)?;
    let ((data, data_words), (smooth, smooth_words)) =
        (function(config, "data", "square")?, function(config, "smooth", "linear")?);
    let (data_weight, smooth_weight) = (weight("data_weight")?, weight("smooth_weight")?);
    let places = (data.places + data_weight.places()).max(smooth.places + smooth_weight.places());
    let [darkest, brightest] = range(image);
    let weights = Magnitude::of([data_weight, smooth_weight]);
    require_room(
        Magnitude { total: weights.total * (image.levels.len() * steps.len()) as f64, ..weights },
        Magnitude::of([Decimal::from(i128::from(brightest - darkest))]),
        data.degree().max(smooth.degree()),
    )?;
    let (domain, difference) =
        open_lattice(plugin, &Options::default().with_text("min", darkest).with_text("max", brightest))?;

    let mut objective = Objective::new(image.levels.len());
    objective.reserve(image.levels.len() * (1 + steps.len()));
    let data = objective.add_penalty(data.penalty(difference, data_weight, 1, 0, places)?);
    let smooth = objective.add_penalty(smooth.penalty(difference, smooth_weight, 1, 0, places)?);
    let mut integers = Integers::of(&domain);
    for pixel in image.known.ones() {
        objective.add_anchor(pixel as u32, integers.vertex(image.levels[pixel])?, data);
    }
    let anchors = objective.terms().end;
    neighbour_pairs(image, steps).for_each(|pair| objective.add_link(pair, smooth));
    let describe =
        Box::new(move |term| if term < anchors { data_words.clone() } else { smooth_words.clone() });
    Ok(Statement { domain, objective, places, by_length: false, variables: Names::default(), describe })
}

pub(super) fn solve(context: &mut Context, image: &Image, plugin: &Plugin) -> Result<Report> {
    let statement = state(context.config, image, plugin)?;
    let convex = statement.judge(context)?;
    let [darkest, brightest] = range(image);
    let (levels, stride) = match context.solver.settings.scaling && convex {
        true => head_start(context, image, &statement.objective)?,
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
    let start = match feasible::from(context, &statement, start, convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    let minimum = statement.minimize(context, start, stride.into(), convex)?;
    let cells =
        minimum.point.iter().map(|&vertex| integers.integer(vertex).map(Some)).collect::<Result<_>>()?;
    statement.report(context, minimum, Solution::Pixels(Grid { width: image.width, cells }), convex)
}

/// Levels to start from, and the stride of the first phase.
fn head_start(context: &Context, image: &Image, objective: &Objective) -> Result<(Vec<i32>, i32)> {
    let [darkest, brightest] = range(image);
    let coarsest = 1 << ((brightest - darkest + 1) / COARSEST_LEVELS).max(1).ilog2();
    let [data, smooth] = objective.penalties() else { unreachable!("`state` adds these two") };
    let steps = neighbour_steps(context.config)?;
    Ok(match smoothing::levels(image, [data, smooth], steps, &context.solver.control()) {
        // Strides are powers of 4.
        Some(Smoothed { levels, error }) => (levels, coarsest.min(4_i32.pow((error as i32).max(1).ilog(4)))),
        None => (filled(image), coarsest),
    })
}

/// The image with each unknown pixel set to the nearest known one.
fn filled(image: &Image) -> Vec<i32> {
    let (mut levels, mut is_set) = (image.levels.clone(), image.known.clone());
    let mut queue: VecDeque<usize> = if is_set.is_full() { VecDeque::new() } else { is_set.ones().collect() };
    while let Some(pixel) = queue.pop_front() {
        for next in super::around(image, pixel) {
            if !is_set.put(next) {
                levels[next] = levels[pixel];
                queue.push_back(next);
            }
        }
    }
    levels
}
