//! Denoising and inpainting: stay near the known pixels, and near the neighbours.

use lconvex_sdk::{Control, Decimal, Error, Result, Vertex};

use super::force::limit;
use super::lattice::{Integers, on_differences};
use super::primal_dual::{self, Approximation};
use super::relaxed::{Relaxed, filled};
use crate::model::width::{Magnitude, approximately, fits};
use crate::model::{Function, Plugin, Restoration, Stencil, Weights};
use crate::objective::{Objective, Variations};
use crate::reductions::context::Context;
use crate::reductions::terms::Statement;
use crate::report::{Grid, Report, Solution};

/// The first phase has about this many grey levels.
const COARSEST_LEVELS: i32 = 16;

pub(in crate::reductions) fn state<'a>(
    restoration: &'a Restoration,
    plugin: &Plugin,
) -> Result<Statement<'a>> {
    let (Restoration { image, data, smooth, resolution, .. }, stencil) = (restoration, restoration.stencil());
    let (weights, places) = (restoration.smooth_weights(&stencil)?, restoration.places(&stencil)?);
    require_room(restoration, &stencil, &weights)?;
    let domain = plugin.between(restoration.range()).open_domain()?;
    let (mut objective, terms) =
        (Objective::new(image.levels.len()), image.levels.len() + stencil.pair_count());
    objective.reserve(terms);
    let mut add =
        |term, weight| Ok(objective.add_penalty(on_differences(&domain, term, weight, *resolution, places)?));
    let of_data = add(data, restoration.data_weight()?)?;
    let mut of_offsets =
        weights.iter().map(|&weight| add(&smooth.term, weight)).collect::<Result<Vec<_>>>()?;
    // Offsets of one weight share a penalty, and so the slopes that the descent remembers.
    (1..weights.len()).filter(|&at| weights[at] == weights[0]).for_each(|at| of_offsets[at] = of_offsets[0]);
    let is_weighted = restoration.is_weighted();
    let mut factors = Vec::with_capacity(if is_weighted { terms } else { 0 });
    let mut has_weight = |weights: Option<&Weights>, pixel: usize| {
        let factor = weights.map_or(1, |weights| weights.units[pixel].into());
        factors.extend((is_weighted && factor > 0).then_some(factor));
        factor > 0
    };
    let mut integers = Integers::of(&domain);
    for pixel in image.known.ones().filter(|&pixel| has_weight(image.weights.as_ref(), pixel)) {
        objective.add_anchor(pixel as u32, integers.vertex(image.levels[pixel])?, of_data);
    }
    let anchors = objective.terms().end;
    let pair_weights = Vec::from_iter(stencil.offsets.iter().map(|offset| restoration.weights_at(offset)));
    stencil.try_for_pairs(|pair, offset| {
        if has_weight(pair_weights[offset], pair[0]) {
            objective.add_link(pair.map(|pixel| pixel as u32), of_offsets[offset]);
        }
        Ok(())
    })?;
    objective.vary(Variations { factors, shifts: Vec::new() });
    let describe = Box::new(move |term| if term < anchors { data } else { &smooth.term }.description.clone());
    Ok(Statement { domain, objective, places, by_length: false, variables: None, describe })
}

/// Fails early on terms that only their decimal places make too wide.
fn require_room(restoration: &Restoration, stencil: &Stencil, smooth_weights: &[Decimal]) -> Result<()> {
    let (Restoration { data, smooth, resolution, .. }, [darkest, brightest]) =
        (restoration, restoration.range());
    let degree = |function: &Function| match function {
        Function::Square => 2,
        Function::Within(_) => 0,
        _ => 1,
    };
    let level = Magnitude::of([*resolution]);
    let extent = Magnitude { total: level.total * f64::from(brightest - darkest), ..level };
    let mut factors = vec![extent; degree(&data.function).max(degree(&smooth.term.function))];
    let weights = Magnitude::of(smooth_weights.iter().copied().chain([restoration.data_weight()?]));
    factors.push(Magnitude { total: weights.total * stencil.pixel_count() as f64, ..weights });
    // Where no rounding would help, the estimate may be too gloomy, and the solve finds out.
    if fits(&factors, 0, 16) && !fits(&factors, u32::MAX, 4) { Err(Error::overflow()) } else { Ok(()) }
}

pub(crate) fn solve(context: &mut Context, restoration: &Restoration) -> Result<Report> {
    let (statement, image) = (state(restoration, &context.domain)?, &restoration.image);
    let convex = statement.judge(context)?;
    let ([darkest, brightest], stencil) = (restoration.range(), restoration.stencil());
    let (levels, stride) = match context.settings.scaling && convex {
        true => scaled_start(restoration, &stencil, &context.solver.control()),
        false => (filled(image, &stencil).0, 1),
    };
    // On a common grid, neighbours can be equal at every scale, as they mostly are in the end.
    let top = (brightest - darkest) / stride;
    let on_grid = |level: i32| {
        let above_darkest = level.clamp(darkest, brightest) - darkest;
        darkest + (above_darkest.saturating_add(stride / 2) / stride).min(top) * stride
    };
    let leeway =
        limit(&restoration.data.function).map(|limit| (limit / approximately(restoration.resolution)) as i32);
    let allowed = |pixel: usize, level: i32| match (leeway, image.levels[pixel]) {
        (Some(leeway), given) if image.known[pixel] => {
            level.clamp(given.saturating_sub(leeway), given.saturating_add(leeway))
        }
        _ => level,
    };
    let mut integers = Integers::of(&statement.domain);
    let start =
        levels.into_iter().enumerate().map(|(pixel, level)| integers.vertex(allowed(pixel, on_grid(level))));
    let start: Vec<Vertex> = start.collect::<Result<_>>()?;
    let start = match statement.feasible_point(context, start, convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    let minimum = statement.minimize(context, start, stride.into(), convex)?;
    let cells =
        minimum.point.iter().map(|&vertex| integers.integer(vertex).map(Some)).collect::<Result<_>>()?;
    let grid = Grid { resolution: restoration.resolution, ..Grid::new(&image.shape, cells) };
    statement.report(context, minimum, Solution::Pixels(grid), convex)
}

/// Levels to start from, and the stride of the first phase.
fn scaled_start(restoration: &Restoration, stencil: &Stencil, control: &Control) -> (Vec<i32>, i32) {
    let [darkest, brightest] = restoration.range();
    let coarsest = 1 << ((brightest - darkest + 1) / COARSEST_LEVELS).max(1).ilog2();
    match Relaxed::of(restoration, stencil).map(|problem| primal_dual::levels(&problem, control)) {
        // Strides are powers of 4.
        Some(Approximation { levels, error }) => {
            (levels, coarsest.min(4_i32.pow((error as i32).max(1).ilog(4))))
        }
        None => (filled(&restoration.image, stencil).0, coarsest),
    }
}
