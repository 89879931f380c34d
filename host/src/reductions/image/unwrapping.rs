//! Phase unwrapping: add whole periods to the pixels so that neighbours differ least.

use std::collections::hash_map::Entry;

use lconvex_sdk::Result;
use rustc_hash::FxHashMap;

use super::grid::{FOUR_NEIGHBOURS, around, neighbour_pairs};
use super::lattice::{Integers, on_differences};
use super::quality_guided;
use crate::model::{Image, Plugin, Unwrapping};
use crate::objective::Objective;
use crate::reductions::context::Context;
use crate::reductions::terms::Statement;
use crate::report::{Grid, Report, Solution};

pub(in crate::reductions) fn state<'a>(unwrapping: &'a Unwrapping, plugin: &Plugin) -> Result<Statement<'a>> {
    let Unwrapping { image, period, smooth, .. } = unwrapping;
    let (domain, places) = (plugin.open_domain()?, smooth.places());
    let plain = on_differences(&domain, smooth, places)?;
    let (mut objective, mut penalties) = (Objective::new(image.levels.len()), FxHashMap::default());
    objective.reserve(2 * image.levels.len());
    for pair in neighbour_pairs(image, FOUR_NEIGHBOURS) {
        let [u, v] = pair.map(|pixel| pixel as usize);
        if image.known[u] && image.known[v] {
            let rise = image.levels[v] - image.levels[u];
            let penalty = match penalties.entry(rise) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(objective.add_penalty(plain.shifted(
                    plain.weight,
                    (*period).into(),
                    rise.into(),
                )?)),
            };
            objective.add_link(pair, penalty);
        }
    }
    let describe = Box::new(|_| smooth.description.clone());
    Ok(Statement { domain, objective, places, by_length: false, variables: None, describe })
}

pub(in crate::reductions) fn solve(context: &mut Context, unwrapping: &Unwrapping) -> Result<Report> {
    let (statement, image) = (state(unwrapping, &context.domain)?, &unwrapping.image);
    let convex = statement.judge(context)?;
    let mut integers = Integers::of(&statement.domain);
    let start = quality_guided::wraps(image, unwrapping.period, &context.solver.control())?
        .into_iter()
        .map(|wraps| integers.vertex(wraps))
        .collect::<Result<_>>()?;
    let start = match statement.feasible_point(context, start, convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    let mut minimum = statement.minimize(context, start, 0, convex)?;
    let wraps: Vec<i32> =
        minimum.point.iter().map(|&vertex| integers.integer(vertex)).collect::<Result<_>>()?;
    let cells = anchored(image, &wraps);
    minimum.point = cells.iter().map(|wraps| integers.vertex(wraps.unwrap_or(0))).collect::<Result<_>>()?;
    statement.report(context, minimum, Solution::Wraps(Grid { width: image.width, cells }), convex)
}

/// Only differences matter, so each connected region is shifted until its first pixel has no wraps.
fn anchored(image: &Image, wraps: &[i32]) -> Vec<Option<i32>> {
    let (mut cells, mut pending) = (vec![None; wraps.len()], Vec::new());
    for first in image.known.ones() {
        if cells[first].is_none() {
            cells[first] = Some(0);
            pending.push(first);
        }
        while let Some(pixel) = pending.pop() {
            for next in around(image, pixel).filter(|&next| image.known[next]) {
                if cells[next].replace(wraps[next] - wraps[first]).is_none() {
                    pending.push(next);
                }
            }
        }
    }
    cells
}
