//! A local optimum is global, and steepest descent reaches one within its bound on the iterations.

use lconvex_sdk::{Control, Cost, Options, Vertex, next_assignment};

use super::samples::{Sample, plugin};
use crate::descent::{Candidate, Minimizers, Minimum, Monitor, Solver, Strategy, Task};
use crate::objective::{Objective, Term};

const VARIABLES: usize = 3;

/// The least value over the sample's region, and the points that have it.
fn brute_force(sample: &Sample, objective: &Objective) -> (i128, Vec<Vec<Vertex>>) {
    let (size, distances) = (sample.region.len(), sample.distances());
    let value_at = |picks: &[u32]| {
        let cost = |term| {
            let (variable, other) = match objective.term(term) {
                Term::Anchor { variable, vertex, .. } => {
                    (variable, sample.region.iter().position(|&at| at == vertex)?)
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
            best.1.push(picks.iter().map(|&pick| sample.region[pick as usize]).collect());
        }
        if !next_assignment(&mut picks, &[size as u32; VARIABLES]) {
            return best;
        }
    }
}

/// Where the descent ends, and its number of iterations.
fn descend(sample: &Sample, objective: &Objective, start: &[Vertex], plain: bool) -> (Minimum, i128) {
    let (monitor, minimizer) =
        (Monitor::default(), Candidate { plugin: plugin("basic-lp"), options: Options::default() });
    let strategy = Strategy { scaling: !plain, long_steps: !plain, max_iterations: None };
    let mut solver =
        Solver::new(strategy, Minimizers::new(vec![minimizer], Vec::new(), Control::default()), &monitor);
    let task = Task { spread: 8, ..Task::new(objective, "test") };
    let minimum = solver.minimize(&sample.domain, &task, start.to_vec());
    (minimum.unwrap_or_else(|error| panic!("{}: {error}", sample.name)), solver.iterations().into())
}

#[test]
fn a_local_optimum_is_global() {
    for mut sample in Sample::all() {
        for _ in 0..6 {
            let (objective, start) = (sample.convex_objective(VARIABLES), sample.point(VARIABLES));
            let [plain, fast] = [true, false].map(|plain| descend(&sample, &objective, &start, plain).0);
            assert_eq!(
                objective.value(&sample.domain, &plain.point),
                Cost::new(plain.value),
                "{}",
                sample.name
            );
            // In an endless domain the optimum may lie outside the region.
            assert!(plain.value <= brute_force(&sample, &objective).0, "{}", sample.name);
            assert_eq!(plain.value, fast.value, "{}", sample.name);
        }
    }
}

#[test]
fn steepest_descent_takes_at_most_delta_distance_plus_two_iterations() {
    let mut attained = false;
    for mut sample in Sample::all().filter(|sample| sample.domain.properties().well_oriented) {
        for _ in 0..10 {
            let (objective, start) = (sample.convex_objective(VARIABLES), sample.point(VARIABLES));
            let (minimum, iterations) = descend(&sample, &objective, &start, true);
            let (least, in_region) = brute_force(&sample, &objective);
            let delta = |optimum: Vec<Vertex>| {
                start
                    .iter()
                    .zip(optimum)
                    .map(|(&a, b)| sample.domain.delta_distance(a, b).unwrap().unwrap())
                    .max()
            };
            let optima = in_region.into_iter().filter(|_| least == minimum.value).chain([minimum.point]);
            let bound = optima.filter_map(delta).min().unwrap() + 2;
            assert!(iterations <= bound, "{}: {iterations} iterations against {bound}", sample.name);
            attained |= iterations == bound;
        }
    }
    assert!(attained);
}

#[test]
fn on_the_integers_the_iterations_are_the_greatest_rise_and_fall_plus_one() {
    let mut sample = Sample::all().find(|sample| sample.domain.plugin() == "integer-lattice").unwrap();
    // With its anchors, every optimum then lies in the region.
    sample.region = (0..12).map(Vertex).collect();
    let mut beyond_the_distance = 0;
    for _ in 0..100 {
        let (objective, start) = (sample.convex_objective(VARIABLES), sample.point(VARIABLES));
        let iterations = descend(&sample, &objective, &start, true).1;
        let moves = brute_force(&sample, &objective).1.into_iter().map(|optimum| {
            let rises = || optimum.iter().zip(&start).map(|(to, from)| to.0 - from.0).chain([0]);
            [rises().max().unwrap(), -rises().min().unwrap()]
        });
        assert_eq!(Some(iterations), moves.clone().map(|[rise, fall]| rise + fall + 1).min());
        beyond_the_distance +=
            usize::from(Some(iterations) > moves.map(|[rise, fall]| rise.max(fall) + 2).min());
    }
    assert!(beyond_the_distance > 10, "{beyond_the_distance}");
}
