//! Grids against the same cuts as lists of arcs, with bands and budgets so small that every stage runs.

use std::sync::atomic::AtomicBool;

use super::*;
use crate::{Forest, Network};

/// With the least minimizer.
fn instance(random: &mut fastrand::Rng) -> (GridProblem, Vec<bool>) {
    let (count, width, unit) = (random.usize(1..3000), random.u32(1..9), [1, 1 << 40][random.usize(..2)]);
    let offsets = &[1, width, width + 1, 3000][..random.usize(..5)];
    let (mut problem, mut network) = (GridProblem::new(count, offsets), Network::<i64>::with_nodes(count));
    let ((costs, capacities), widest) = (problem.numbers_mut(), random.i64(2..60));
    for (node, cost) in (0..).zip(costs) {
        *cost = unit * random.i64(-4..5);
        network.add_excess(node, -*cost);
    }
    for (&offset, pairs) in offsets.iter().zip(capacities.chunks_mut(count)) {
        for (tail, pair) in (0..).zip(pairs).take(count.saturating_sub(offset as usize)) {
            let forward = random.i64(-2..widest);
            *pair = [forward, random.i64(-2..widest).max(-forward)].map(|capacity| capacity * unit);
            network.add_arc([tail, tail + offset], *pair, 0);
        }
    }
    let mut moves = vec![false; count];
    let mut forest = Forest::default();
    forest
        .max_flow(&mut network, &mut (), &Control::default())
        .unwrap()
        .iter()
        .for_each(|&v| moves[v as usize] = true);
    (problem, moves)
}

#[test]
fn finds_the_least_minimum_cut_from_any_flow_and_on_any_threads() {
    let (mut random, stop, mut cut) =
        (fastrand::Rng::with_seed(3), AtomicBool::new(false), GridCut::default());
    for _ in 0..300 {
        let (problem, expected) = instance(&mut random);
        let guess = Vec::from_iter(problem.capacities().iter().map(|_| random.i64(..) >> random.u32(..64)));
        let (band, steps) = (reach(&problem) + random.usize(..40), [0, 1, 1000][random.usize(..3)]);
        let flows = [1, 2].map(|threads| {
            let mut flows = guess.clone();
            cut.solve_in_bands(&problem, &mut flows, band, steps, &Control::new(&stop, threads)).unwrap();
            assert_eq!(Vec::from_iter(cut.states.iter().map(|state| state.tree == Tree::Source)), expected);
            flows
        });
        assert_eq!(flows[0], flows[1]);
        assert_eq!(problem.is_proved_by(&flows[0], &Control::default()), Ok(!expected.contains(&true)));
    }
}
