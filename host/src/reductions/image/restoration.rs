//! Denoising and inpainting: stay near the known pixels, and near the neighbours.

use std::sync::Arc;

use lconvex_sdk::{Control, Decimal, Error, Result};

use super::force::limit;
use super::lattice::on_differences;
use super::primal_dual::{self, Approximation};
use super::relaxed::{Relaxed, filled};
use super::statement::{ImageStatement, Start};
use crate::model::width::{Magnitude, approximately, fits};
use crate::model::{Function, Plugin, Restoration, Stencil, Weights};
use crate::objective::GridObjective;
use crate::objective::grid::{Family, Variation};
use crate::reductions::context::Context;
use crate::report::{Grid, Report, Solution};

/// The first phase has about this many grey levels.
const COARSEST_LEVELS: i32 = 16;

/// Where single floats leave a start this far off, a strip of up to so many pixels, in all and across, is factored instead.
const STRIP_SPREAD: i128 = 64;
const MAX_STRIP: [usize; 2] = [1 << 20, 16];

pub(in crate::reductions) fn state<'a>(
    restoration: &'a Restoration,
    plugin: &Plugin,
) -> Result<ImageStatement<'a>> {
    let (Restoration { image, data, smooth, resolution, .. }, stencil) = (restoration, restoration.stencil());
    let (weights, places) = (restoration.smooth_weights(&stencil)?, restoration.places(&stencil)?);
    require_room(restoration, &stencil, &weights)?;
    let plugin = plugin.between(restoration.range());
    let domain = plugin.open_domain()?;
    let penalty = |term, weight| on_differences(&domain, term, weight, *resolution, places);
    let factor = |weights: Option<&Weights>, pixel: usize| weights.map_or(1, |all| all.units[pixel].into());
    let is_whole = image.known.is_full();
    let rule = Arc::new(move |first: usize, terms: &mut [Variation]| {
        for ((pixel, term), &level) in (first..).zip(terms).zip(&image.levels[first..]) {
            let factor =
                if is_whole || image.known[pixel] { factor(image.weights.as_ref(), pixel) } else { 0 };
            *term = Variation { factor, shift: level.into() };
        }
    });
    let anchors =
        Family { offset: None, penalty: penalty(data, restoration.data_weight()?)?, period: 1, rule };
    let mut links = Vec::new();
    for (offset, weight) in stencil.offsets.iter().cloned().zip(weights) {
        let (stride, weights, stencil) = (offset.stride, restoration.weights_at(&offset), stencil.clone());
        let rule = Arc::new(move |first: usize, terms: &mut [Variation]| {
            for run in stencil.runs(first..first + terms.len(), &offset) {
                let terms = &mut terms[run.start - first..run.end - first];
                run.zip(terms).for_each(|(pixel, term)| term.factor = factor(weights, pixel));
            }
        });
        links.push(Family { offset: Some(stride), penalty: penalty(&smooth.term, weight)?, period: 1, rule });
    }
    let grid = GridObjective { variables: image.levels.len(), anchors: Some(anchors), links };
    Ok(ImageStatement::new((plugin, domain), grid, places, [data, &smooth.term]))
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
    let mut start = match context.settings.scaling && convex {
        true => scaled_start(restoration, &context.solver.control())?,
        false => Start { point: filled(image, &restoration.stencil()).0, ..Start::default() },
    };
    let (pixels, longest) = (image.levels.len(), image.shape.iter().copied().max().unwrap_or(1));
    if start.spread >= STRIP_SPREAD && pixels <= MAX_STRIP[0] && pixels / longest <= MAX_STRIP[1] {
        statement.refine(context, &mut start)?;
    }
    if let Some(limit) = limit(&restoration.data.function) {
        let leeway = (limit / approximately(restoration.resolution)) as i32;
        for (pixel, given) in image.known.ones().map(|pixel| (pixel, image.levels[pixel])) {
            start.point[pixel] =
                start.point[pixel].clamp(given.saturating_sub(leeway), given.saturating_add(leeway));
        }
    }
    let earlier = context.take_start(|report| match report.solution()? {
        Solution::Pixels(grid) if grid.fills(&image.shape) => grid.cells_at(restoration.resolution),
        _ => None,
    });
    if let Some(cells) = earlier {
        statement.prefer(context, &mut start, &cells, restoration.range())?;
    }
    if let Some(infeasible) = statement.make_feasible(context, &mut start, convex)? {
        return Ok(infeasible);
    }
    let minimum = statement.minimize(context, start, convex)?;
    let cells = minimum.point.iter().copied().map(Some).collect();
    let grid = Grid { resolution: restoration.resolution, ..Grid::new(&image.shape, cells) };
    statement.report(context, minimum, Solution::Pixels(grid), convex)
}

/// From the optimum over the reals, as far as a few passes find it.
pub(in crate::reductions) fn scaled_start(restoration: &Restoration, control: &Control) -> Result<Start> {
    let ([darkest, brightest], stencil) = (restoration.range(), &restoration.stencil());
    let coarsest = 1 << ((brightest - darkest + 1) / COARSEST_LEVELS).max(1).ilog2();
    let unit = 10_f64.powi(restoration.places(stencil)? as i32);
    let (mut point, flows, stride) = match Relaxed::of(restoration, stencil) {
        Some(problem) => {
            let Approximation { levels, flows, error } = primal_dual::solve(problem, unit, control);
            // Strides are powers of 4.
            (levels, flows, coarsest.min(4_i32.pow((error as i32).max(1).ilog(4))))
        }
        None => (filled(&restoration.image, stencil).0, Vec::new(), coarsest),
    };
    // On a common grid, neighbours can be equal at every scale, as under a kink they mostly are in the end.
    let pitch = if restoration.smooth.term.function == Function::Square { 1 } else { stride };
    let (halvings, top) = (pitch.ilog2(), (brightest - darkest) / pitch);
    for level in &mut point {
        let above_darkest = (*level).clamp(darkest, brightest) - darkest;
        *level = darkest + ((above_darkest.saturating_add(pitch / 2) >> halvings).min(top) << halvings);
    }
    Ok(Start { point, flows, spread: stride.into() })
}
