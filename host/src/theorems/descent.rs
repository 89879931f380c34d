//! A local optimum is global, and steepest descent reaches one within d_Δ + 2 iterations.

use lconvex_sdk::{Control, Cost, Options, Vertex, next_assignment};

use super::arena::{Arena, plugin};
use crate::descent::{Candidate, Minimizers, Minimum, Monitor, Settings, Solver, Task};
use crate::objective::{Objective, Term};

const VARIABLES: usize = 3;

/// The least value over the arena's region, and the points that have it.
fn brute_force(arena: &Arena, objective: &Objective) -> (i128, Vec<Vec<Vertex>>) {
    let (size, distances) = (arena.region.len(), arena.distances());
    let value_at = |picks: &[u32]| {
        let cost = |term| {
            let (variable, other) = match objective.term(term) {
                Term::Anchor { variable, vertex, .. } => {
                    (variable, arena.region.iter().position(|&at| at == vertex)?)
                }
                Term::Link { pair, .. } => (pair[0], picks[pair[1] as usize] as usize),
                Term::Table(_) => return None,
            };
            objective
                .penalty_of(term)
                .at(distances[picks[variable as usize] as usize * size + other])
                .ok()
                .and_then(Cost::finite)
        };
        objective.terms().map(cost).sum::<Option<i128>>().unwrap()
    };
    let (mut picks, mut best) = ([0; VARIABLES], (i128::MAX, Vec::new()));
    loop {
        let value = value_at(&picks);
        if value < best.0 {
            best = (value, Vec::new());
        }
        if value == best.0 {
            best.1.push(picks.iter().map(|&pick| arena.region[pick as usize]).collect());
        }
        if !next_assignment(&mut picks, &[size as u32; VARIABLES]) {
            return best;
        }
    }
}

/// Where the descent ends, and its number of iterations.
fn descend(arena: &Arena, objective: &Objective, start: &[Vertex], plain: bool) -> (Minimum, i128) {
    let (monitor, minimizer) =
        (Monitor::default(), Candidate { plugin: plugin("basic-lp"), options: Options::default() });
    let settings = Settings { scaling: !plain, long_steps: !plain, max_iterations: None };
    let mut solver =
        Solver::new(settings, Minimizers::new(vec![minimizer], Vec::new(), Control::default()), &monitor);
    let task = Task { spread: 8, ..Task::new(objective, "test") };
    let minimum = solver.minimize(&arena.domain, &task, start.to_vec());
    (minimum.unwrap_or_else(|error| panic!("{}: {error}", arena.name)), solver.iterations().into())
}

#[test]
fn a_local_optimum_is_global() {
    for mut arena in Arena::all() {
        for _ in 0..6 {
            let (objective, start) = (arena.convex_objective(VARIABLES), arena.point(VARIABLES));
            let [plain, fast] = [true, false].map(|plain| descend(&arena, &objective, &start, plain).0);
            assert_eq!(
                objective.value(&arena.domain, &plain.point),
                Cost::new(plain.value),
                "{}",
                arena.name
            );
            // In an endless domain the optimum may lie outside the region.
            assert!(plain.value <= brute_force(&arena, &objective).0, "{}", arena.name);
            assert_eq!(plain.value, fast.value, "{}", arena.name);
        }
    }
}

#[test]
fn steepest_descent_takes_at_most_delta_distance_plus_two_iterations() {
    let mut attained = false;
    for mut arena in Arena::all().filter(|arena| arena.domain.properties().well_oriented) {
        for _ in 0..10 {
            let (objective, start) = (arena.convex_objective(VARIABLES), arena.point(VARIABLES));
            let (minimum, iterations) = descend(&arena, &objective, &start, true);
            let (least, in_region) = brute_force(&arena, &objective);
            let delta = |optimum: Vec<Vertex>| {
                start
                    .iter()
                    .zip(optimum)
                    .map(|(&a, b)| arena.domain.delta_distance(a, b).unwrap().unwrap())
                    .max()
            };
            let optima = in_region.into_iter().filter(|_| least == minimum.value).chain([minimum.point]);
            let bound = optima.filter_map(delta).min().unwrap() + 2;
            assert!(iterations <= bound, "{}: {iterations} iterations against {bound}", arena.name);
            attained |= iterations == bound;
        }
    }
    assert!(attained);
}
