//! A minimizer's steps on grids against brute force.

use fastrand::Rng;

use super::{Outcome, require};
use crate::handle::PluginHandle;
use crate::{Control, ErrorKind, GridProblem, Options, Result};

const INSTANCES: usize = 100;
/// Each instance gets new numbers this often, and keeps its flow.
const STEPS: usize = 3;

pub(super) fn test(plugin: &PluginHandle, options: &Options, random: &mut Rng) -> Result<Outcome> {
    let control = &Control::default();
    for _ in 0..INSTANCES {
        let (count, unit) = (random.usize(..10), [1, 1 << 33, GridProblem::LIMIT / 16][random.usize(..3)]);
        let offsets = Vec::from_iter((0..random.usize(..4)).map(|_| random.u32(1..6)));
        let mut flows = Vec::from_iter((0..count * offsets.len()).map(|_| unit * random.i64(-9..10)));
        let (mut minimizer, mut moves) = (plugin.open_minimizer(options)?, vec![false; count]);
        for _ in 0..STEPS {
            let problem = instance(count, &offsets, unit, random);
            match minimizer.minimize_grid(&problem, &mut flows, &mut moves, control) {
                Err(error) if error.kind() == ErrorKind::Declined => {
                    return Ok(Outcome::Skipped(error.to_string()));
                }
                outcome => outcome?,
            }
            let mut least = Some(0);
            for set in 0..1 << count {
                let moves = Vec::from_iter((0..count).map(|variable| set >> variable & 1 == 1));
                least = least.min(problem.evaluate(&moves, control)?);
            }
            let value = problem.evaluate(&moves, control)?;
            require!(
                value == least,
                "{moves:?} costs {value:?}, but brute force finds {least:?}, on {problem:?}"
            );
            let is_proved = least < Some(0) || problem.is_proved_by(&flows, control)?;
            require!(is_proved, "the flow {flows:?} does not prove that staying is optimal, on {problem:?}");
        }
    }
    Ok(Outcome::Passed)
}

fn instance(count: usize, offsets: &[u32], unit: i64, random: &mut Rng) -> GridProblem {
    let (mut problem, least) = (GridProblem::new(count, offsets), random.i64(-9..0));
    let (costs, capacities) = problem.numbers_mut();
    costs.fill_with(|| unit * random.i64(least..10));
    let seconds = offsets.iter().flat_map(|&offset| (0..count).map(move |first| first + offset as usize));
    for (pair, _) in capacities.iter_mut().zip(seconds).filter(|(_, second)| *second < count) {
        let forward = random.i64(-3..6);
        *pair = [forward, random.i64(0..8) - forward].map(|capacity| capacity * unit);
    }
    problem
}
