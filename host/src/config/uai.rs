//! A UAI model as tables of a labeling. Its variables are named by their numbers, and its states are the
//! vertices named 0, 1, 2, ….

use std::path::Path;

use lconvex_sdk::{Decimal, Result, next_assignment};

use super::journal::Journal;
use super::section::Section;
use crate::formats::uai::Model;
use crate::model::Labeling;

/// The states of a variable in no factor take no room in the file, so its size does not bound them.
const MAX_IDLE_STATES: u32 = 1 << 12;
/// The same for all such variables together.
const MAX_IDLE_ROWS: u64 = 1 << 18;

/// Reads the model and adds its factors, which must be the labeling's first terms.
pub(super) fn add_factors(
    labeling: &mut Labeling,
    path: &Path,
    problem: &Section,
    journal: &Journal,
) -> Result<Model> {
    let mut model = Model::read(path)?;
    // With `allow_nonconvex` the costs are wanted as they are. Only two states are ordered alike on every domain.
    if problem.config.section("solver")?.flag("allow_nonconvex")? != Some(true) {
        let on_integers = labeling.domain.handle.description().name == "integer-lattice";
        model.repair(if on_integers { u32::MAX } else { 2 }, || problem.config.check_stop_now())?;
    }
    model.notes.drain(..).for_each(|note| journal.note(note));
    (0..model.state_counts.len()).for_each(|variable| _ = labeling.variables.intern(&variable.to_string()));
    for (index, factor) in model.factors.iter().enumerate() {
        problem.config.check_stop(index)?;
        add_table(
            labeling,
            model.describe(index),
            &factor.scope,
            &model.shape(factor),
            factor.costs.iter().copied(),
        )?;
    }
    Ok(model)
}

/// Keeps each variable that is in no factor among its states. To be called once all other terms are there.
pub(super) fn add_idle_variables(labeling: &mut Labeling, model: &Model, journal: &Journal) -> Result<()> {
    let (mut in_factor, mut is_named) =
        (vec![false; labeling.variables.len()], vec![false; labeling.variables.len()]);
    model
        .factors
        .iter()
        .flat_map(|factor| &factor.scope)
        .for_each(|&variable| in_factor[variable as usize] = true);
    let in_pairs = labeling.pair_terms().flat_map(|(term, is_link)| &term.ends[..1 + usize::from(is_link)]);
    let in_tables = labeling.tables.iter().flat_map(|table| &table.scope);
    in_pairs.chain(in_tables).for_each(|&variable| is_named[variable as usize] = true);
    is_named.iter_mut().zip(&labeling.start).for_each(|(is_named, start)| *is_named |= start.is_some());
    let mut idle: Vec<(u32, u32)> = (0..).zip(model.state_counts.iter().copied()).collect();
    idle.retain(|&(variable, _)| !in_factor[variable as usize]);
    let has_room = |idle: &[(u32, u32)]| {
        idle.iter().map(|&(_, states)| u64::from(states - 1)).sum::<u64>() <= MAX_IDLE_ROWS
    };
    if let Some((variable, states)) = idle.iter().find(|(_, states)| *states > MAX_IDLE_STATES) {
        let cause = format!("is in no factor and has {states} states; the limit is {MAX_IDLE_STATES}");
        return Err(labeling.here.invalid(format_args!("variable {variable} {cause}")));
    }
    if !has_room(&idle) {
        idle.iter_mut()
            .filter(|(variable, _)| !is_named[*variable as usize])
            .for_each(|(_, states)| *states = 1);
        journal.note(format!("{}: variables in no term take state 0, which is as good as any", model.source));
    }
    if !has_room(&idle) {
        let cause = format_args!(
            "the variables in no factor have more than the limit of {MAX_IDLE_ROWS} states in all"
        );
        return Err(labeling.here.invalid(cause));
    }
    for &(variable, states) in &idle {
        let costs = (0..states).map(|_| Some(Decimal::default()));
        add_table(labeling, format!("{}: variable {variable}", model.source), &[variable], &[states], costs)?;
    }
    // Certificates number these tables right after the factors.
    labeling.tables[model.factors.len()..].rotate_right(idle.len());
    Ok(())
}

fn add_table(
    labeling: &mut Labeling,
    description: String,
    scope: &[u32],
    shape: &[u32],
    costs: impl Iterator<Item = Option<Decimal>>,
) -> Result<()> {
    let mut states = vec![0; scope.len()];
    labeling.add_table(scope, None::<Decimal>)?;
    for cost in costs {
        labeling.add_row(&states, cost)?;
        next_assignment(&mut states, shape);
    }
    if let Some(table) = labeling.tables.last_mut() {
        table.description = description;
    }
    Ok(())
}
