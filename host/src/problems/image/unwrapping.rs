//! Phase unwrapping: add whole periods to the pixels so that neighbours differ least.

use lconvex_sdk::{Decimal, Options, Result};
use rustc_hash::FxHashMap;

use super::{FOUR_NEIGHBOURS, Integers, around, function, guess, neighbour_pairs, open_lattice};
use crate::Config;
use crate::input::image::Image;
use crate::input::names::Names;
use crate::objective::Objective;
use crate::plugins::Plugin;
use crate::problems::{Context, Statement, feasible};
use crate::report::{Grid, Report, Solution};

pub(super) fn state(config: &Config, image: &Image, plugin: &Plugin) -> Result<Statement> {
    let (smooth, words) = function(config, "smooth", "linear")?;
    let (domain, difference) = open_lattice(plugin, &Options::default())?;
    let (mut objective, mut penalties) = (Objective::new(image.levels.len()), FxHashMap::default());
    objective.reserve(2 * image.levels.len());
    for pair in neighbour_pairs(image, FOUR_NEIGHBOURS)
        .filter(|pair| pair.iter().all(|&pixel| image.known[pixel as usize]))
    {
        let rise = image.levels[pair[1] as usize] - image.levels[pair[0] as usize];
        let penalty = match penalties.get(&rise) {
            Some(&known) => known,
            None => {
                let penalty = smooth.penalty(
                    difference,
                    Decimal::from(1),
                    image.period.into(),
                    rise.into(),
                    smooth.places,
                )?;
                *penalties.entry(rise).or_insert(objective.add_penalty(penalty))
            }
        };
        objective.add_link(pair, penalty);
    }
    let describe = Box::new(move |_| words.clone());
    Ok(Statement {
        domain,
        objective,
        places: smooth.places,
        by_length: false,
        variables: Names::default(),
        describe,
    })
}

pub(super) fn solve(context: &mut Context, image: &Image, plugin: &Plugin) -> Result<Report> {
    let statement = state(context.config, image, plugin)?;
    let convex = statement.judge(context)?;
    let mut integers = Integers::of(&statement.domain);
    let start = guess::wraps(image, &context.solver.control())?
        .into_iter()
        .map(|wraps| integers.vertex(wraps))
        .collect::<Result<_>>()?;
    let start = match feasible::from(context, &statement, start, convex)? {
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
