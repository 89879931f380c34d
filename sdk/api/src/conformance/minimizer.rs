//! A minimizer against brute force.

use std::fmt::Write;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::instances::{Family, Instance};
use super::{Outcome, grid, require};
use crate::handle::{MinimizerHandle, PluginHandle};
use crate::{Changes, Control, Cost, ErrorKind, Label, LocalProblem, Options, Result, next_assignment};

const FAMILIES: [(&str, Family); 6] = [
    ("cuts", Family::Cuts),
    ("set functions", Family::SetFunctions),
    ("stars", Family::Stars),
    ("tables on stars", Family::StarTables),
    ("balls", Family::Balls),
    ("modular semilattices", Family::Semilattices),
];

/// Each instance is solved this often, changing in between.
const STEPS: usize = 6;
const INSTANCES: usize = 24;

struct Trial<'a> {
    plugin: &'a PluginHandle,
    options: &'a Options,
    random: Rng,
    /// Problems that were answered with an improving step.
    improved: usize,
}

pub(super) fn test(
    plugin: &PluginHandle,
    options: &Options,
    random: Rng,
    record: &mut impl FnMut(&str, Result<Outcome>),
) {
    if let Err(fault) = plugin.open_minimizer(options) {
        return record("opens", Err(fault));
    }
    let mut trial = Trial { plugin, options, random, improved: 0 };
    for (name, family) in FAMILIES {
        record(name, trial.run(&[family], true, &[1]));
    }
    record("accepts some problem", trial.accepted_some());
    let all = FAMILIES.map(|(_, family)| family);
    record("large costs", trial.run(&all, true, &[(1 << 29) - 1, (1 << 60) + 1, 10_i128.pow(25) + 1]));
    record("problems that are not submodular", trial.run(&all, false, &[1]));
    record("grids", grid::test(plugin, options, &mut trial.random));
    record("stopping", trial.stopping());
}

impl Trial<'_> {
    fn accepted_some(&self) -> Result<Outcome> {
        require!(self.improved > 0, "no submodular problem was answered with a correct improving step");
        Ok(Outcome::Passed)
    }

    fn run(&mut self, families: &[Family], submodular: bool, units: &[i128]) -> Result<Outcome> {
        let (mut answered, mut last_refusal) = (false, String::new());
        for index in 0..INSTANCES.max(families.len() * 9) {
            let (family, unit) =
                (families[index % families.len()], units[index / families.len() % units.len()]);
            let mut instance = Instance::new(family, submodular, unit, self.random.fork())?;
            let mut minimizer = self.plugin.open_minimizer(self.options)?;
            for step in 1..=STEPS {
                let verdict = self.solve(&mut minimizer, &instance.problem, &Control::default());
                answered |= verdict.is_ok();
                if let Err(error) = &verdict {
                    let is_refusal = error.kind() == ErrorKind::Declined
                        || (unit > 1 && error.kind() == ErrorKind::Overflow);
                    require!(is_refusal, "{error}; in call {step}, on {}", describe(&instance.problem));
                    last_refusal = error.to_string();
                    minimizer = self.plugin.open_minimizer(self.options)?;
                }
                if verdict.is_err() || self.random.u32(..5) == 0 {
                    instance.rewrite()?
                } else {
                    instance.change()?
                }
            }
        }
        Ok(if answered { Outcome::Passed } else { Outcome::Skipped(format!("all declined: {last_refusal}")) })
    }

    /// Once asked to stop, a minimizer may still answer, but not with a wrong answer.
    fn stopping(&mut self) -> Result<Outcome> {
        let raised = AtomicBool::new(true);
        for (_, family) in FAMILIES.iter().cycle().take(INSTANCES) {
            let instance = Instance::new(*family, true, 1, self.random.fork())?;
            let mut minimizer = self.plugin.open_minimizer(self.options)?;
            if let Err(fault) = self.solve(&mut minimizer, &instance.problem, &Control::new(&raised, 2)) {
                let is_allowed = matches!(fault.kind(), ErrorKind::Declined | ErrorKind::Interrupted);
                require!(is_allowed, "{fault}; on {}", describe(&instance.problem));
            }
        }
        Ok(Outcome::Passed)
    }

    fn solve(
        &mut self,
        minimizer: &mut MinimizerHandle,
        problem: &LocalProblem,
        control: &Control,
    ) -> Result<()> {
        let moves = minimizer.minimize(problem, control)?;
        let mut labels = vec![0; problem.variable_count()];
        moves.iter().for_each(|step| labels[step.variable as usize] = step.label);
        let (value, (least, best)) = (problem.evaluate(&labels)?, brute_force(problem)?);
        require!(
            value == least,
            "its labels {labels:?} cost {value}, but brute force finds {least} at {best:?}"
        );
        if least < Cost::ZERO {
            self.improved += 1;
            return Ok(());
        }
        require!(moves.is_empty(), "it moves to {labels:?} although staying is as good");
        minimizer.check_proof(problem, control).map(drop)
    }
}

fn brute_force(problem: &LocalProblem) -> Result<(Cost, Vec<Label>)> {
    let counts: Vec<u32> = problem.shapes().iter().map(|shape| shape.label_count()).collect();
    let mut labels = vec![0; counts.len()];
    let mut best = (Cost::ZERO, labels.clone());
    while next_assignment(&mut labels, &counts) {
        let value = problem.evaluate(&labels)?;
        if value < best.0 {
            best = (value, labels.clone());
        }
    }
    Ok(best)
}

fn describe(problem: &LocalProblem) -> String {
    let mut text = format!("the shapes {:?} with", problem.shapes());
    for term in 0..problem.term_count() {
        let _ = write!(text, "\n    term {term}: {:?}", problem.piece(term));
    }
    if let Changes::Only { variables, terms } = problem.changes() {
        let _ = write!(
            text,
            "\n    of which variables {variables:?} and terms {terms:?} changed since the last call"
        );
    }
    text
}
