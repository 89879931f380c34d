//! The forests against enumeration of all cuts, and against each other.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::*;

/// A network as it was stated, beside the one that is being solved.
#[derive(Clone)]
struct Reference {
    network: Network<i64>,
    excesses: Vec<i64>,
    arcs: Vec<(ArcId, [NodeId; 2], [i64; 2])>,
}

impl Reference {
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

    /// Completes the flow, and returns the cut in order. The excess that is left proves it a minimum one.
    fn proved_cut(&mut self, forest: &mut Forest, control: &Control) -> Vec<NodeId> {
        let mut cut = forest.max_flow(&mut self.network, &mut (), control).unwrap().to_vec();
        cut.sort_unstable();
        let left: i64 = (0..self.excesses.len() as NodeId).map(|node| self.network.excess(node).max(0)).sum();
        assert_eq!(self.value(|node| cut.binary_search(&node).is_ok()), -left);
        cut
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
        let (mut reference, mut forest) = (Reference::new(nodes), Forest::default());
        for _ in 0..20 {
            for _ in 0..random.usize(1..5) {
                let node = random.usize(..nodes);
                match random.u8(..5) {
                    0 | 1 => reference.add_excess(node, random.i64(-6..=6)),
                    2 if !reference.arcs.is_empty() => {
                        let (arc, _, [forward, _]) =
                            reference.arcs.swap_remove(random.usize(..reference.arcs.len()));
                        reference.network.remove_arc(arc, forward);
                    }
                    _ => reference.add_arc([node, (node + random.usize(1..nodes)) % nodes], &mut random),
                }
            }
            let cut = forest.max_flow(&mut reference.network, &mut (), &Control::default()).unwrap();
            let least = (0..1_u32 << nodes)
                .min_by_key(|&set| (reference.value(|node| set >> node & 1 == 1), set.count_ones()));
            assert_eq!(Some(cut.iter().map(|node| 1 << node).sum()), least);
        }
    }
}

#[test]
fn parts_give_the_cut_of_the_whole_and_one_flow_on_any_threads() {
    const SIDE: usize = 24;
    const PART: usize = 100;
    let grid = |seed| {
        let (mut random, mut reference, mut borders) =
            (Rng::with_seed(seed), Reference::new(SIDE * SIDE), Vec::new());
        let pairs = (0..SIDE * SIDE)
            .flat_map(|node| [[node, node + 1], [node, node + SIDE]])
            .filter(|pair| pair[1] < SIDE * SIDE);
        let (within, joining): (Vec<_>, Vec<_>) = pairs.partition(|pair| pair[0] / PART == pair[1] / PART);
        joining.into_iter().for_each(|pair| reference.add_arc(pair, &mut random));
        for part in within.chunk_by(|a, b| a[0] / PART == b[0] / PART) {
            borders.push((part[0][0] as NodeId, reference.network.next_arc()));
            part.iter().for_each(|&pair| reference.add_arc(pair, &mut random));
        }
        (0..SIDE * SIDE).for_each(|node| reference.add_excess(node, random.i64(-8..=8)));
        (reference, borders)
    };
    for seed in 0..30 {
        let solve = |threads: Option<u32>| {
            let ((mut reference, borders), mut forest, stop) =
                (grid(seed), Forest::default(), AtomicBool::new(false));
            let control = Control::new(&stop, threads.unwrap_or(1));
            if threads.is_some() {
                forest
                    .max_flow_in_parts(&mut reference.network, &borders, 0.., |_, _| Ok(()), &control)
                    .unwrap();
            }
            let cut = reference.proved_cut(&mut forest, &control);
            (cut, reference.arcs.iter().map(|arc| reference.network.residual(arc.0)).collect::<Vec<_>>())
        };
        assert_eq!(solve(Some(1)), solve(Some(3)));
        assert_eq!(solve(Some(1)).0, solve(None).0);
    }
}

#[test]
fn large_trees_with_few_roots_stay_right_through_edits() {
    const SIDE: usize = 20;
    for seed in 0..40 {
        let (mut random, mut reference, mut forest) =
            (Rng::with_seed(seed), Reference::new(SIDE * SIDE), Forest::default());
        for node in SIDE..SIDE * SIDE {
            reference.add_arc([node - 1, node], &mut random);
            reference.add_arc([node - SIDE, node], &mut random);
        }
        for _ in 0..30 {
            let amount = random.i64(1..8);
            reference.add_excess(random.usize(..SIDE * SIDE), amount);
            reference.add_excess(random.usize(..SIDE * SIDE), -amount);
            let cut = reference.proved_cut(&mut forest, &Control::default());
            let mut afresh = reference.clone();
            afresh.network.edit_all();
            assert_eq!(afresh.proved_cut(&mut Forest::default(), &Control::default()), cut);
        }
    }
}

impl Reference {
    /// A sparse random network, with parallel arcs, whose first nodes are hubs.
    fn with_hubs(nodes: usize, random: &mut Rng) -> Self {
        let mut reference = Self::new(nodes);
        for _ in 0..random.usize(nodes..4 * nodes) {
            let tail = random.usize(1..nodes);
            reference.add_arc([tail, random.usize(..tail) * random.usize(..=tail) / tail], random);
        }
        (0..nodes / 4 + 1).for_each(|_| reference.add_excess(random.usize(..nodes), random.i64(-40..=40)));
        reference
    }

    /// The nodes that excess can reach, by a plain search of the residual network.
    fn reachable(&self) -> Vec<NodeId> {
        let nodes = 0..self.excesses.len() as NodeId;
        let mut is_reached: Vec<bool> = nodes.clone().map(|node| self.network.excess(node) > 0).collect();
        let mut stack: Vec<NodeId> = nodes.clone().filter(|&node| is_reached[node as usize]).collect();
        while let Some(node) = stack.pop() {
            for (_, arc) in self.network.arcs_from(node).filter(|(_, arc)| arc.residual > 0) {
                if !std::mem::replace(&mut is_reached[arc.head as usize], true) {
                    stack.push(arc.head);
                }
            }
        }
        nodes.filter(|&node| is_reached[node as usize]).collect()
    }
}

#[test]
fn breadth_first_trees_finish_the_flow_and_can_be_edited() {
    let (mut random, control) = (Rng::with_seed(3), Control::default());
    for _ in 0..400 {
        let nodes = random.usize(2..120);
        let (mut reference, mut forest) = (Reference::with_hubs(nodes, &mut random), Forest::default());
        reference.network.take_all_edited();
        forest.states.resize(nodes, State::default());
        forest.search(&mut reference.network).finish_breadth_first(&control).unwrap();
        for _ in 0..5 {
            assert_eq!(reference.proved_cut(&mut forest, &control), reference.reachable());
            reference.add_excess(random.usize(..nodes), random.i64(-20..=20));
            let (arc, _, [forward, _]) = reference.arcs.swap_remove(random.usize(..reference.arcs.len()));
            reference.network.remove_arc(arc, forward);
            reference.add_arc([0, random.usize(1..nodes)], &mut random);
        }
    }
}

/// For each node, the heads and capacities of the arcs that it has yet to get.
struct Withheld(Vec<Vec<(NodeId, i64)>>);

impl LazyArcs<i64> for Withheld {
    fn expand(&mut self, network: &mut Network<i64>, node: NodeId) -> bool {
        let arcs = &mut self.0[node as usize];
        for (head, capacity) in arcs.drain(arcs.len().saturating_sub(4)..) {
            network.add_arc([node, head], [capacity, 0], 0);
        }
        arcs.is_empty()
    }
}

/// These are large enough for the first trees to give way, in the whole network and in a part.
#[test]
fn hubs_have_the_same_cut_whether_whole_in_parts_or_lazy() {
    const NODES: usize = 2000;
    let control = Control::default();
    for seed in 0..6 {
        let (mut random, mut reference) = (Rng::with_seed(seed), Reference::new(2 * NODES));
        let (mut withheld, mut borders) = (Withheld(vec![Vec::new(); 2 * NODES]), Vec::new());
        let mut add_arc = |reference: &mut Reference, ends: [usize; 2], capacity: i64| {
            let ends = ends.map(|end| end as NodeId);
            reference.arcs.push((reference.network.add_arc(ends, [capacity; 2], 0), ends, [capacity; 2]));
            withheld.0[ends[0] as usize].push((ends[1], capacity));
            withheld.0[ends[1] as usize].push((ends[0], capacity));
        };
        (0..50).for_each(|node| add_arc(&mut reference, [node, NODES + node], 1000));
        for first in [0, NODES] {
            borders.push((first as NodeId, reference.network.next_arc()));
            for tail in (1..NODES).cycle().take(8 * NODES) {
                let head = random.usize(..tail) * random.usize(..=tail) / tail;
                add_arc(&mut reference, [first + tail, first + head], 1 << random.u32(..20));
            }
            (0..8).for_each(|hub| reference.add_excess(first + hub, [1 << 40, -1 << 40][hub % 2]));
        }
        let mut lazy = Network::with_nodes(2 * NODES);
        (0..).zip(&reference.excesses).for_each(|(node, &excess)| lazy.add_excess(node, excess));
        let mut cut = Forest::default().max_flow(&mut lazy, &mut withheld, &control).unwrap().to_vec();
        cut.sort_unstable();

        let (mut divided, mut forest) = (reference.clone(), Forest::default());
        forest.max_flow_in_parts(&mut divided.network, &borders, 0.., |_, _| Ok(()), &control).unwrap();
        assert_eq!(divided.proved_cut(&mut forest, &control), cut);
        assert_eq!(reference.proved_cut(&mut Forest::default(), &control), cut);
        assert_eq!(reference.reachable(), cut);
    }
}
