//! The forests against enumeration of all cuts, and against each other.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::*;

/// A network as it was stated, beside the one that is being solved.
struct Stated {
    network: Network<i64>,
    excesses: Vec<i64>,
    arcs: Vec<(ArcId, [NodeId; 2], [i64; 2])>,
}

impl Stated {
    fn new(nodes: usize) -> Self {
        Self { network: Network::with_nodes(nodes), excesses: vec![0; nodes], arcs: Vec::new() }
    }

    fn add_excess(&mut self, node: usize, amount: i64) {
        self.network.add_excess(node as NodeId, amount);
        self.excesses[node] += amount;
    }

    /// With a random flow, and sometimes a negative capacity.
    fn add_arc(&mut self, ends: [usize; 2], random: &mut Rng) {
        let (ends, forward) = (ends.map(|end| end as NodeId), random.i64(-1..6));
        let capacities = [forward, random.i64(0..6).max(-forward)];
        self.arcs.push((self.network.add_arc(ends, capacities, random.i64(-6..6)), ends, capacities));
    }

    fn value(&self, holds: impl Fn(NodeId) -> bool) -> i64 {
        let crossing = |&(_, ends, [forward, backward]): &(_, [NodeId; 2], [i64; 2])| match ends.map(&holds) {
            [true, false] => forward,
            [false, true] => backward,
            _ => 0,
        };
        let inside = (0..).zip(&self.excesses).filter(|&(node, _)| holds(node));
        self.arcs.iter().map(crossing).sum::<i64>() - inside.map(|(_, excess)| excess).sum::<i64>()
    }
}

#[test]
fn finds_the_least_minimum_cut_after_every_edit() {
    let mut random = Rng::with_seed(7);
    for _ in 0..300 {
        let nodes = random.usize(2..9);
        let (mut stated, mut forest) = (Stated::new(nodes), Forest::default());
        for _ in 0..20 {
            for _ in 0..random.usize(1..5) {
                let node = random.usize(..nodes);
                match random.u8(..5) {
                    0 | 1 => stated.add_excess(node, random.i64(-6..=6)),
                    2 if !stated.arcs.is_empty() => {
                        let (arc, _, [forward, _]) =
                            stated.arcs.swap_remove(random.usize(..stated.arcs.len()));
                        stated.network.remove_arc(arc, forward);
                    }
                    _ => stated.add_arc([node, (node + random.usize(1..nodes)) % nodes], &mut random),
                }
            }
            let cut = forest.drain(&mut stated.network, &mut (), &Control::default()).unwrap();
            let least = (0..1_u32 << nodes)
                .min_by_key(|&set| (stated.value(|node| set >> node & 1 == 1), set.count_ones()));
            assert_eq!(Some(cut.iter().map(|node| 1 << node).sum()), least);
        }
    }
}

#[test]
fn parts_give_the_cut_of_the_whole_and_one_flow_on_any_threads() {
    const SIDE: usize = 24;
    const PART: usize = 100;
    let grid = |seed| {
        let (mut random, mut stated, mut borders) =
            (Rng::with_seed(seed), Stated::new(SIDE * SIDE), Vec::new());
        let pairs = (0..SIDE * SIDE)
            .flat_map(|node| [[node, node + 1], [node, node + SIDE]])
            .filter(|pair| pair[1] < SIDE * SIDE);
        let (within, joining): (Vec<_>, Vec<_>) = pairs.partition(|pair| pair[0] / PART == pair[1] / PART);
        joining.into_iter().for_each(|pair| stated.add_arc(pair, &mut random));
        for part in within.chunk_by(|a, b| a[0] / PART == b[0] / PART) {
            borders.push((part[0][0] as NodeId, 2 * stated.arcs.len() as ArcId));
            part.iter().for_each(|&pair| stated.add_arc(pair, &mut random));
        }
        (0..SIDE * SIDE).for_each(|node| stated.add_excess(node, random.i64(-8..=8)));
        (stated, borders)
    };
    for seed in 0..30 {
        let solve = |threads: Option<u32>| {
            let ((mut stated, borders), mut forest, stop) =
                (grid(seed), Forest::default(), AtomicBool::new(false));
            let control = Control::new(&stop, threads.unwrap_or(1));
            if threads.is_some() {
                forest.drain_parts(&mut stated.network, &borders, 0.., |_, _| Ok(()), &control).unwrap();
            }
            let mut cut = forest.drain(&mut stated.network, &mut (), &control).unwrap().to_vec();
            cut.sort_unstable();
            // The excess that is left bounds every cut from below.
            let left: i64 = (0..(SIDE * SIDE) as NodeId).map(|node| stated.network.excess(node).max(0)).sum();
            assert_eq!(stated.value(|node| cut.binary_search(&node).is_ok()), -left);
            (cut, stated.arcs.iter().map(|arc| stated.network.residual(arc.0)).collect::<Vec<_>>())
        };
        assert_eq!(solve(Some(1)), solve(Some(3)));
        assert_eq!(solve(Some(1)).0, solve(None).0);
    }
}

#[test]
fn large_trees_with_few_roots_stay_right_through_edits() {
    const SIDE: usize = 20;
    for seed in 0..40 {
        let (mut random, mut stated, mut forest) =
            (Rng::with_seed(seed), Stated::new(SIDE * SIDE), Forest::default());
        for node in SIDE..SIDE * SIDE {
            stated.add_arc([node - 1, node], &mut random);
            stated.add_arc([node - SIDE, node], &mut random);
        }
        for _ in 0..30 {
            let amount = random.i64(1..8);
            stated.add_excess(random.usize(..SIDE * SIDE), amount);
            stated.add_excess(random.usize(..SIDE * SIDE), -amount);
            let mut cut = forest.drain(&mut stated.network, &mut (), &Control::default()).unwrap().to_vec();
            cut.sort_unstable();
            let left: i64 = (0..(SIDE * SIDE) as NodeId).map(|node| stated.network.excess(node).max(0)).sum();
            assert_eq!(stated.value(|node| cut.binary_search(&node).is_ok()), -left);
            let mut afresh = stated.network.clone();
            afresh.edit_all();
            assert_eq!(
                Forest::default().drain(&mut afresh, &mut (), &Control::default()).unwrap().len(),
                cut.len()
            );
        }
    }
}
