//! Regions within which the wraps can be trusted, read from the dual of the last step.
//!
//! Problem: label the pixels so that equal labels are unlikely to be a period off from each other. The dual
//! splits the cost of shifting any set of pixels by a period into a part for each pair on its boundary, none
//! of them negative. The lesser part of a pair, over both ways of shifting, is its *margin*. Noise and
//! discontinuities use margins up.
//! Invariant: a region is connected by pairs with a positive margin, so all optimal solutions agree on it.
//! Complexity: nearly linear in the pairs.

use std::cmp::Reverse;

use lconvex_sdk::{Control, Cost, Error, Message, Result, Side};
use petgraph::unionfind::UnionFind;

use super::statement::{ImageStatement, Start};
use crate::descent::{LocalDual, Proof, Task};
use crate::model::Stencil;
use crate::objective::GridObjective;
use crate::objective::grid::{Family, Variation};
use crate::reductions::context::Context;
use crate::report::Grid;

/// A pair joins its pixels if it has this much of a margin, and if around both of them the pairs have this
/// much on average.
const LEAST_MARGIN: f32 = 0.7;
const LEAST_MEAN: f32 = 0.6;
/// The standard deviation, in pixels, of the window for that average.
const WINDOW: f32 = 1.5;
/// Chance alone gives smaller regions. In a small image, a hundredth of it is enough.
const LEAST_PIXELS: usize = 64;

/// At an optimal point, which has these wraps. There are none if the solve is stopped, or no minimizer has a
/// dual.
pub(super) fn find(
    context: &mut Context,
    statement: &ImageStatement,
    stencil: &Stencil,
    wraps: &[i32],
) -> Result<Option<Grid>> {
    // The descent's own dual carries the flows of all its earlier steps, which use up margins for nothing.
    let task = Task { proof: Proof::Kept, ..Task::new(&statement.grid, "regions") };
    let duals = statement.descend(context, task, Start { point: wraps.into(), ..Start::default() })?.duals;
    let Some(dual) = duals.into_iter().find(|dual| dual.side == Side::Filter) else { return Ok(None) };
    Ok(Some(labels(stencil, &margins(&statement.grid, wraps, dual)?, &context.solver.control())))
}

fn labels(stencil: &Stencil, margins: &[([u32; 2], f32)], control: &Control) -> Grid {
    let count = stencil.pixel_count();
    let (mut sums, mut counts) = (vec![0.0; count], vec![0.0; count]);
    for (pair, margin) in margins {
        for pixel in pair.map(|pixel| pixel as usize) {
            (sums[pixel], counts[pixel]) = (sums[pixel] + margin, counts[pixel] + 1.0);
        }
    }
    let [sums, counts] = [sums, counts].map(|values| stencil.blurred(values, WINDOW, control));
    let is_sound = |pixel: u32| sums[pixel as usize] >= LEAST_MEAN * counts[pixel as usize];
    let mut sets = UnionFind::new(count);
    for &([u, v], margin) in margins {
        if margin >= LEAST_MARGIN && is_sound(u) && is_sound(v) {
            sets.union(u, v);
        }
    }
    let (roots, mut sizes) = (sets.into_labeling(), vec![0; count]);
    roots.iter().for_each(|&root| sizes[root as usize] += 1);
    let least = (count / 100).clamp(2, LEAST_PIXELS);
    let mut large = Vec::from_iter((0..count).filter(|&root| sizes[root] >= least));
    large.sort_by_key(|&root| Reverse(sizes[root]));
    let mut labels = vec![0; count];
    large.into_iter().zip(1..).for_each(|(root, label)| labels[root] = label);
    Grid::new(&stencil.shape, roots.iter().map(|&root| Some(labels[root as usize])).collect())
}

/// Each pair with its margin as a share, from 0 to 1, of what a shift costs that pair by itself, in the mean of both
/// ways.
fn margins(grid: &GridObjective, wraps: &[i32], dual: LocalDual) -> Result<Vec<([u32; 2], f32)>> {
    let (denominator, mut messages) = (i128::from(dual.denominator), dual.messages);
    messages.sort_by_key(|message| message.term);
    let mut messages = messages.into_iter().peekable();
    let finite = |cost: Cost| cost.finite().ok_or_else(Error::overflow);
    let mut margins = Vec::with_capacity(grid.variables * grid.links.len());
    grid.try_for_terms(&grid.links, |first, index, Variation { factor, shift }| {
        let (Family { offset, penalty, period, .. }, term) = (&grid.links[index], margins.len() as u32);
        let [u, v] = [first, first + offset.unwrap_or(0)].map(|pixel| pixel as u32);
        // What each end has been sent for moving, beyond what it has been sent for staying.
        let mut sent = [Cost::ZERO; 2];
        while let Some(Message { variable, label, amount, .. }) =
            messages.next_if(|message| message.term == term)
        {
            let end = &mut sent[usize::from(variable == v)];
            *end = if label == 0 { end.minus(finite(amount)?)? } else { end.plus(amount)? };
        }
        let t = i128::from(wraps[u as usize]) - i128::from(wraps[v as usize]);
        let value = |t: i128| penalty.at(i128::from(*period) * t - i128::from(shift))?.times(factor.into());
        let here = finite(value(t)?)?;
        let rise = |by: i128| value(t + by)?.minus(here)?.times(denominator);
        let rises = [rise(1)?, rise(-1)?];
        let alone = rises[0].minus(finite(sent[0])?)?.min(rises[1].minus(finite(sent[1])?)?);
        let together = Cost::ZERO.minus(finite(sent[0].plus(sent[1])?)?)?;
        let margin = match (
            alone.minus(finite(together.min(Cost::ZERO))?)?.finite(),
            rises[0].plus(rises[1])?.finite(),
        ) {
            // The dual may fall short of the optimum by almost one unit.
            (Some(margin), _) if margin < denominator => 0.0,
            (Some(margin), Some(both)) => (2.0 * margin as f32 / both as f32).min(1.0),
            _ => 1.0,
        };
        margins.push(([u, v], margin));
        Result::Ok(())
    })?;
    Ok(margins)
}
