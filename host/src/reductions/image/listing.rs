//! The terms of a grid, one by one.

use std::collections::hash_map::Entry;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Convexity, Error, Result, TermId};
use rustc_hash::FxHashMap;

use super::lattice::Integers;
use crate::objective::grid::{Family, Variation};
use crate::objective::{Function, GridObjective, Objective, Variations};
use crate::reductions::context::Context;

/// Up to this period, a penalty for each shift takes less room and time than a shift for each pair.
const FEW_LEVELS: i32 = 1 << 10;

/// Keeps the number of an arc within 32 bits.
const MAX_TERMS: u64 = 1 << 30;
/// What a solve takes for a pixel and for a pair of them, in a list.
const BYTES: [u64; 2] = [160, 110];

pub(super) fn require_room(grid: &GridObjective, context: &Context) -> Result<()> {
    let (pixels, pairs) = (grid.variables as u64, (grid.variables * grid.links.len()) as u64);
    let (need, room) = ((pixels * BYTES[0] + pairs * BYTES[1]) / 1_000_000, context.room / 1_000_000);
    if need <= room {
        return Ok(());
    }
    Err(context.problem.location.invalid(format_args!(
        "listing the terms of this image needs about {need} MB more memory, and only {room} MB are left; -v says why they are listed"
    )))
}

/// With the number of anchors.
pub(super) fn terms(grid: &GridObjective, domain: &DomainHandle) -> Result<(Objective, TermId)> {
    let most = grid.variables * grid.families().count();
    if most as u64 > MAX_TERMS {
        return Err(Error::invalid(format_args!(
            "a list of this image's terms would have {most}; the limit is {MAX_TERMS}"
        )));
    }
    let (mut objective, mut variations, mut integers) =
        (Objective::new(grid.variables), Variations::default(), Integers::of(domain));
    objective.reserve(most);
    if let Some(anchors) = &grid.anchors {
        let penalty = objective.add_penalty(anchors.penalty.clone());
        grid.try_for_terms(grid.anchors.as_slice(), |pixel, _, Variation { factor, shift }| {
            variations.set(objective.terms().end, factor, 0);
            integers.vertex(shift as i32).map(|vertex| objective.add_anchor(pixel as u32, vertex, penalty))
        })?;
    }
    let (anchors, mut penalties) = (objective.terms().end, FxHashMap::default());
    // Families of one penalty share it, and so the slopes that the descent remembers.
    let alike =
        |family: &Family| grid.links.iter().take_while(|other| other.penalty != family.penalty).count();
    let alike = Vec::from_iter(grid.links.iter().map(alike));
    grid.try_for_terms(&grid.links, |pixel, index, Variation { factor, shift }| {
        let Family { offset, penalty: plain, period, .. } = &grid.links[index];
        // Other functions are judged at each offset that they have, and so need a penalty for each.
        let may_shift = matches!(plain.function, Function::Linear | Function::Square | Function::Hinge(_))
            && domain.properties().links == Convexity::Convex
            && *period > FEW_LEVELS;
        let own = may_shift.then(|| i32::try_from(plain.stretch.checked_mul(shift.into())?).ok()).flatten();
        let shared = if own.is_some() { 0 } else { shift };
        let penalty = match penalties.entry((shared, alike[index])) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(objective.add_penalty(plain.shifted(
                plain.weight,
                (*period).into(),
                shared.into(),
            )?)),
        };
        variations.set(objective.terms().end, factor, own.unwrap_or(0));
        objective.add_link([pixel, pixel + offset.unwrap_or(0)].map(|pixel| pixel as u32), penalty);
        Result::Ok(())
    })?;
    objective.vary(variations);
    Ok((objective, anchors))
}
