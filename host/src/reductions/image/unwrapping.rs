//! Phase unwrapping: add whole periods to the pixels so that neighbours differ least.

use std::collections::VecDeque;
use std::sync::Arc;

use lconvex_sdk::{Control, ErrorKind, Result};
use rustc_hash::FxHashMap;

use super::lattice::on_differences;
use super::statement::{ImageStatement, Start};
use super::{quality_guided, regions};
use crate::model::{Image, Plugin, Stencil, Unwrapping};
use crate::objective::GridObjective;
use crate::objective::grid::{Family, Variation};
use crate::reductions::context::Context;
use crate::report::{Grid, Report, Solution};

pub(in crate::reductions) fn state<'a>(
    unwrapping: &'a Unwrapping,
    plugin: &Plugin,
) -> Result<ImageStatement<'a>> {
    let stencil = unwrapping.stencil();
    state_with(unwrapping, plugin, &stencil, &Arc::new(unwrapping.slopes(&stencil, &Control::default())?))
}

fn state_with<'a>(
    unwrapping: &'a Unwrapping,
    plugin: &Plugin,
    stencil: &Stencil,
    slopes: &Arc<Vec<Vec<i32>>>,
) -> Result<ImageStatement<'a>> {
    let Unwrapping { image, period, smooth, .. } = unwrapping;
    let (domain, places, mut links) = (plugin.open_domain()?, unwrapping.places(stencil)?, Vec::new());
    let is_whole = image.known.is_full();
    for (index, weight) in unwrapping.smooth_weights(stencil)?.into_iter().enumerate() {
        let (stride, stencil, slopes) = (stencil.offsets[index].stride, stencil.clone(), slopes.clone());
        let rule = Arc::new(move |first: usize, terms: &mut [Variation]| {
            for run in stencil.runs(first..first + terms.len(), &stencil.offsets[index]) {
                let terms = &mut terms[run.start - first..run.end - first];
                let levels = image.levels[run.start..].iter().zip(&image.levels[run.start + stride..]);
                for (term, (&own, &next)) in terms.iter_mut().zip(levels) {
                    *term = Variation { factor: 1, shift: i64::from(next) - i64::from(own) };
                }
                if let Some(slopes) = slopes.get(index) {
                    terms
                        .iter_mut()
                        .zip(&slopes[run.start..])
                        .for_each(|(term, &slope)| term.shift -= i64::from(slope));
                }
                if let Some(units) = image.weights.as_ref().map(|all| &all.units[run.start..]) {
                    for (term, (&own, &next)) in terms.iter_mut().zip(units.iter().zip(&units[stride..])) {
                        term.factor = i64::from(own) * i64::from(next);
                    }
                }
                if !is_whole {
                    let is_known = |pixel: usize| image.known[pixel] && image.known[pixel + stride];
                    run.zip(terms).for_each(|(pixel, term)| term.factor *= i64::from(is_known(pixel)));
                }
            }
        });
        let penalty = on_differences(&domain, &smooth.term, weight, 1.into(), places)?;
        links.push(Family { offset: Some(stride), penalty, period: *period, rule });
    }
    let grid = GridObjective { variables: image.levels.len(), anchors: None, links };
    Ok(ImageStatement::new((plugin.clone(), domain), grid, places, [&smooth.term; 2]))
}

pub(crate) fn solve(context: &mut Context, unwrapping: &Unwrapping) -> Result<Report> {
    let (image, stencil, control) = (&unwrapping.image, &unwrapping.stencil(), context.solver.control());
    let slopes = Arc::new(unwrapping.slopes(stencil, &control)?);
    let statement = state_with(unwrapping, &context.domain, stencil, &slopes)?;
    let convex = statement.judge(context)?;
    // A signal has only one way from pixel to pixel, and so nothing to choose.
    let guided = (stencil.faces > 1).then(|| quality_guided::wraps(unwrapping, stencil, &slopes, &control));
    let point = match guided {
        Some(Err(error)) if error.kind() != ErrorKind::Interrupted => return Err(error),
        Some(Ok(wraps)) => wraps,
        _ => flood_filled(unwrapping, stencil, &slopes),
    };
    let mut start = Start { point, ..Start::default() };
    let earlier = context.take_start(|report| match report.solution()? {
        Solution::Wraps(grid) if grid.fills(&image.shape) => Some(grid.cells.clone()),
        _ => None,
    });
    if let Some(cells) = earlier {
        statement.prefer(context, &mut start, &cells, [i32::MIN / 4, i32::MAX / 4])?;
    }
    if let Some(infeasible) = statement.make_feasible(context, &mut start, convex)? {
        return Ok(infeasible);
    }
    let mut minimum = statement.minimize(context, start, convex)?;
    let (wraps, mut regions) = (&minimum.point, None);
    if unwrapping.wants_regions {
        if convex && minimum.finished {
            regions = regions::find(context, &statement, stencil, wraps)?;
        }
        context.notes.extend(
            regions
                .is_none()
                .then(|| "there are no regions, since they need a dual that proves the wraps optimal".into()),
        );
    }
    // Only differences matter, so each island is shifted until its reference or its first pixel has no wraps.
    let cells = if image.known.is_full() && image.channels.is_empty() {
        let base = wraps[unwrapping.references.first().copied().unwrap_or(0)];
        wraps.iter().map(|wraps| Some(wraps - base)).collect()
    } else {
        let (cells, roots) =
            integrated(image, stencil, &unwrapping.references, |from, to| wraps[to] - wraps[from]);
        context.notes.extend(islands_note(image, stencil, &roots));
        cells
    };
    minimum.point = cells.iter().map(|wraps| wraps.unwrap_or(0)).collect();
    let report =
        statement.report(context, minimum, Solution::Wraps(Grid::new(&image.shape, cells)), convex)?;
    Ok(Report { regions, ..report })
}

/// A start in one pass, for a signal or for a solve that is stopped before it has a better one. Noise can lead
/// it astray.
fn flood_filled(
    Unwrapping { image, period, .. }: &Unwrapping,
    stencil: &Stencil,
    slopes: &[Vec<i32>],
) -> Vec<i32> {
    let rise = |from: usize, to: usize| {
        let along = stencil.offsets.iter().zip(slopes).find(|(offset, _)| offset.stride == from.abs_diff(to));
        let slope = along.map_or(0, |(_, slopes)| if from < to { slopes[from] } else { -slopes[to] });
        ((f64::from(image.levels[from] - image.levels[to]) + f64::from(slope)) / f64::from(*period)).round()
            as i32
    };
    integrated(image, stencil, &[], rise).0.into_iter().map(|wraps| wraps.unwrap_or(0)).collect()
}

/// Sums the rise between neighbours outwards from a root in each island: one of the `references`, or its
/// first pixel. Returns the roots too, each with the size of its island.
fn integrated(
    image: &Image,
    stencil: &Stencil,
    references: &[usize],
    rise: impl Fn(usize, usize) -> i32,
) -> (Vec<Option<i32>>, Vec<(usize, usize)>) {
    let (mut cells, mut queue, mut roots) = (vec![None; image.levels.len()], VecDeque::new(), Vec::new());
    for root in references.iter().copied().chain(image.known.ones()) {
        if cells[root].is_some() {
            continue;
        }
        queue.push_back((root, *cells[root].insert(0)));
        let mut size = 0;
        while let Some((pixel, wraps)) = queue.pop_front() {
            size += 1;
            stencil.around(pixel, |next| {
                if image.known[next] && cells[next].is_none() {
                    queue.push_back((next, *cells[next].insert(wraps + rise(pixel, next))));
                }
            });
        }
        roots.push((root, size));
    }
    (cells, roots)
}

/// Channels are apart with or without a mask, so only the islands beside the largest of each count.
fn islands_note(image: &Image, stencil: &Stencil, roots: &[(usize, usize)]) -> Option<String> {
    let mut largest = FxHashMap::default();
    for &(root, size) in roots {
        let faces = stencil.offsets[..stencil.faces].iter();
        let within: usize =
            faces.map(|face| root / face.stride % image.shape[face.moves[0].0] * face.stride).sum();
        let most = largest.entry(root - within).or_insert(0);
        *most = size.max(*most);
    }
    let (islands, pixels) =
        (roots.len() - largest.len(), image.known.count_ones(..) - largest.values().sum::<usize>());
    (islands > 0).then(|| {
        let (what, each) = if islands == 1 { ("island", "it") } else { ("islands", "each") };
        format!(
            "the mask cuts off {islands} {what}, with {pixels} of the pixels; {each} is unwrapped on its \
             own, and may be whole periods off from the rest"
        )
    })
}
