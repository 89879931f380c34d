//! Phase unwrapping: add whole periods to the pixels so that neighbours differ least.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use lconvex_sdk::{Control, Convexity, ErrorKind, Result};
use rustc_hash::FxHashMap;

use super::lattice::{Integers, on_differences};
use super::{quality_guided, regions};
use crate::model::{Function, Image, Plugin, Stencil, Unwrapping};
use crate::objective::{Objective, Variations};
use crate::reductions::context::Context;
use crate::reductions::terms::Statement;
use crate::report::{Grid, Report, Solution};

/// Up to this period, a penalty for each difference of levels takes less room and time than a shift for each pair.
const FEW_LEVELS: i32 = 1 << 10;

pub(in crate::reductions) fn state<'a>(unwrapping: &'a Unwrapping, plugin: &Plugin) -> Result<Statement<'a>> {
    let stencil = unwrapping.stencil();
    state_with(unwrapping, plugin, &stencil, &unwrapping.slopes(&stencil, &Control::default())?)
}

fn state_with<'a>(
    unwrapping: &'a Unwrapping,
    plugin: &Plugin,
    stencil: &Stencil,
    slopes: &[Vec<i32>],
) -> Result<Statement<'a>> {
    let Unwrapping { image, period, smooth, .. } = unwrapping;
    let (domain, places, weights) =
        (plugin.open_domain()?, unwrapping.places(stencil)?, unwrapping.smooth_weights(stencil)?);
    let plain = |&weight| on_differences(&domain, &smooth.term, weight, 1.into(), places);
    let plain = weights.iter().map(plain).collect::<Result<Vec<_>>>()?;
    let (mut objective, mut penalties, count) =
        (Objective::new(image.levels.len()), FxHashMap::default(), stencil.pair_count());
    objective.reserve(count);
    // Other functions are judged at each offset that they have, and so need a penalty for each.
    let may_shift = matches!(smooth.term.function, Function::Linear | Function::Square | Function::Hinge(_))
        && domain.properties().links == Convexity::Convex
        && *period > FEW_LEVELS;
    // Offsets of one weight share their penalties.
    let alike = |weight| weights.iter().take_while(|&other| other != weight).count();
    let alike = Vec::from_iter(weights.iter().map(alike));
    let room = |is_used: bool| if is_used { count } else { 0 };
    let (mut factors, mut shifts) =
        (Vec::with_capacity(room(image.weights.is_some())), Vec::with_capacity(room(may_shift)));
    stencil.try_for_pairs(|[u, v], offset| {
        if !(image.known[u] && image.known[v]) {
            return Ok(());
        }
        let (slope, plain) = (slopes.get(offset).map_or(0, |slopes| slopes[u]), &plain[offset]);
        let excess = i64::from(image.levels[v] - image.levels[u]) - i64::from(slope);
        let shift =
            may_shift.then(|| i32::try_from(plain.stretch.checked_mul(excess.into())?).ok()).flatten();
        let unshifted = if shift.is_some() { 0 } else { excess };
        let penalty = match penalties.entry(unshifted * alike.len() as i64 + alike[offset] as i64) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(objective.add_penalty(plain.shifted(
                plain.weight,
                (*period).into(),
                unshifted.into(),
            )?)),
        };
        objective.add_link([u as u32, v as u32], penalty);
        shifts.extend(may_shift.then_some(shift.unwrap_or(0)));
        factors.extend(image.weights.as_ref().map(|all| i64::from(all.units[u]) * i64::from(all.units[v])));
        Ok(())
    })?;
    objective.vary(Variations { factors, shifts });
    let describe = Box::new(|_| smooth.term.description.clone());
    Ok(Statement { domain, objective, places, by_length: false, variables: None, describe })
}

pub(crate) fn solve(context: &mut Context, unwrapping: &Unwrapping) -> Result<Report> {
    let (image, stencil, control) = (&unwrapping.image, &unwrapping.stencil(), context.solver.control());
    let slopes = unwrapping.slopes(stencil, &control)?;
    let statement = state_with(unwrapping, &context.domain, stencil, &slopes)?;
    let convex = statement.judge(context)?;
    let mut integers = Integers::of(&statement.domain);
    // A signal has only one way from pixel to pixel, and so nothing to choose.
    let guided = (stencil.faces > 1).then(|| quality_guided::wraps(unwrapping, stencil, &slopes, &control));
    let start = match guided {
        Some(Err(error)) if error.kind() != ErrorKind::Interrupted => return Err(error),
        Some(Ok(wraps)) => wraps,
        _ => flood_filled(unwrapping, stencil, &slopes),
    };
    drop(slopes);
    let start = start.into_iter().map(|wraps| integers.vertex(wraps)).collect::<Result<_>>()?;
    let start = match statement.feasible_point(context, start, convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    let mut minimum = statement.minimize(context, start, 0, convex)?;
    let wraps: Vec<i32> =
        minimum.point.iter().map(|&vertex| integers.integer(vertex)).collect::<Result<_>>()?;
    let mut regions = None;
    if unwrapping.wants_regions {
        if convex && minimum.finished {
            regions = regions::find(context, &statement, stencil, minimum.point.clone(), &wraps)?;
        }
        context.notes.extend(
            regions
                .is_none()
                .then(|| "there are no regions, since they need a dual that proves the wraps optimal".into()),
        );
    }
    // Only differences matter, so each island is shifted until its reference or its first pixel has no wraps.
    let (cells, roots) =
        integrated(image, stencil, &unwrapping.references, |from, to| wraps[to] - wraps[from]);
    context.notes.extend(islands_note(image, stencil, &roots));
    minimum.point = cells.iter().map(|wraps| integers.vertex(wraps.unwrap_or(0))).collect::<Result<_>>()?;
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
