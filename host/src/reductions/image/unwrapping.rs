//! Phase unwrapping: add whole periods to the pixels so that neighbours differ least.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use lconvex_sdk::{ErrorKind, Result};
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

pub(crate) fn solve(context: &mut Context, unwrapping: &Unwrapping) -> Result<Report> {
    let (statement, image) = (state(unwrapping, &context.domain)?, &unwrapping.image);
    let convex = statement.judge(context)?;
    let mut integers = Integers::of(&statement.domain);
    let start = match quality_guided::wraps(image, unwrapping.period, &context.solver.control()) {
        Err(error) if error.kind() == ErrorKind::Interrupted => flood_filled(unwrapping),
        wraps => wraps?,
    };
    let start = start.into_iter().map(|wraps| integers.vertex(wraps)).collect::<Result<_>>()?;
    let start = match statement.feasible_point(context, start, convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    let mut minimum = statement.minimize(context, start, 0, convex)?;
    let wraps: Vec<i32> =
        minimum.point.iter().map(|&vertex| integers.integer(vertex)).collect::<Result<_>>()?;
    // Only differences matter, so each region is shifted until its first pixel has no wraps.
    let cells = integrated(image, |from, to| wraps[to] - wraps[from]);
    minimum.point = cells.iter().map(|wraps| integers.vertex(wraps.unwrap_or(0))).collect::<Result<_>>()?;
    statement.report(context, minimum, Solution::Wraps(Grid { width: image.width, cells }), convex)
}

/// A start in one pass, for a solve that is stopped before it has a better one. It is right where there is no noise.
fn flood_filled(Unwrapping { image, period, .. }: &Unwrapping) -> Vec<i32> {
    let rise = |from: usize, to: usize| {
        (f64::from(image.levels[from] - image.levels[to]) / f64::from(*period)).round() as i32
    };
    integrated(image, rise).into_iter().map(|wraps| wraps.unwrap_or(0)).collect()
}

/// Sums the rise between neighbours outwards from the first pixel of each connected region.
fn integrated(image: &Image, rise: impl Fn(usize, usize) -> i32) -> Vec<Option<i32>> {
    let (mut cells, mut queue) = (vec![None; image.levels.len()], VecDeque::new());
    for first in image.known.ones() {
        if cells[first].is_none() {
            cells[first] = Some(0);
            queue.push_back((first, 0));
        }
        while let Some((pixel, wraps)) = queue.pop_front() {
            for next in around(image, pixel).filter(|&next| image.known[next]) {
                if cells[next].is_none() {
                    queue.push_back((next, *cells[next].insert(wraps + rise(pixel, next))));
                }
            }
        }
    }
    cells
}
