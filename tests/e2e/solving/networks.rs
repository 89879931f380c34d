use fastrand::Rng;

use super::{WAYS, least, rows, verified};
use crate::support::KINDS;
use lconvex::report::{Report, Status};

/// The terminals are the first nodes. A capacity of `None` is unlimited.
#[derive(Debug)]
struct Instance {
    demands: Vec<i128>,
    node_capacities: Vec<Option<i128>>,
    /// Ends, cost and capacity.
    edges: Vec<([usize; 2], i128, Option<i128>)>,
}

impl Instance {
    /// With loops, parallel edges, isolated nodes, zeros everywhere, and no edge between terminals.
    fn random(rng: &mut Rng) -> Self {
        let terminals = rng.usize(2..=4);
        let nodes = terminals + rng.usize(1..=4);
        let capacity = |rng: &mut Rng| (rng.u8(..8) > 0).then(|| rng.i128(0..=4));
        let edges = (0..rng.usize(nodes..=3 * nodes)).map(|_| {
            let ends = [rng.usize(..nodes), rng.usize(terminals..nodes)];
            (ends, rng.i128(-5..=20).max(0), capacity(rng))
        });
        Self {
            edges: edges.collect(),
            node_capacities: (0..nodes).map(|_| capacity(rng)).collect(),
            demands: (0..terminals).map(|_| rng.i128(0..=2)).collect(),
        }
    }

    /// Three terminals, each at a corner of a triangle: the least network whose node weights can be halves.
    fn triangle(mut capacity: impl FnMut() -> i128) -> Self {
        let ends = (0..3).flat_map(|at| [[at, 3 + at], [3 + at, 3 + (at + 1) % 3]]);
        Self {
            edges: ends.map(|ends| (ends, 0, None)).collect(),
            node_capacities: (0..6).map(|_| Some(capacity())).collect(),
            demands: vec![0; 3],
        }
    }

    /// A grid with some streets missing and one in `free` at no cost. Costs and capacities go up to `most`.
    fn streets(rng: &mut Rng, side: usize, terminals: usize, most: i128, free: u32) -> Self {
        let mut names = Vec::from_iter(0..side * side);
        rng.shuffle(&mut names);
        let grid = (0..side * side).flat_map(|at| [[at, at + 1], [at, at + side]]);
        let mut edges = Vec::new();
        for pair in grid.filter(|pair| pair[1] < side * side) {
            let cost = if rng.u32(..free) == 0 { 0 } else { rng.i128(1..=most) };
            let edge = (pair.map(|at| names[at]), cost, Some(rng.i128(most / 2..=most)));
            edges.extend((pair[1] == pair[0] + 1 || rng.u8(..3) > 0).then_some(edge));
        }
        let demands = (0..terminals).map(|_| rng.i128(0..=most)).collect();
        Self { edges, node_capacities: vec![None; side * side], demands }
    }

    fn solve(&self, kind: &str, settings: &[&str]) -> Report {
        let limit = |capacity: &Option<i128>| capacity.map_or("inf".into(), |finite| finite.to_string());
        let edges = rows(self.edges.iter().map(|([u, v], cost, capacity)| {
            format!("u = {u}, v = {v}, cost = {cost}, capacity = {}", limit(capacity))
        }));
        let nodes = self.node_capacities.iter().enumerate();
        let nodes =
            rows(nodes.map(|(node, capacity)| format!("node = {node}, capacity = {}", limit(capacity))));
        let terminals = self.demands.iter().enumerate();
        let terminals = rows(terminals.map(|(node, demand)| format!("node = {node}, demand = {demand}")));
        verified(
            &format!("kind = '{kind}'\nedges = {edges}\nnodes = {nodes}\nterminals = {terminals}"),
            settings,
        )
    }

    /// The least capacity of the edges between classes, where each terminal's class is given.
    fn least_cut(&self, classes: u32, class_of: impl Fn(usize) -> u32) -> Option<i128> {
        let terminals = self.demands.len();
        least(self.node_capacities.len() - terminals, classes, |others| {
            let class =
                |node: usize| node.checked_sub(terminals).map_or_else(|| class_of(node), |at| others[at]);
            self.edges.iter().filter(|([u, v], ..)| class(*u) != class(*v)).map(|edge| edge.2).sum()
        })
    }

    fn isolating_cuts(&self) -> impl Iterator<Item = Option<i128>> {
        (0..self.demands.len()).map(|terminal| self.least_cut(2, |other| (other == terminal).into()))
    }

    /// The least Σ capacity × weight, over weights up to `whole` that put the terminals `whole` apart.
    fn least_weight(&self, whole: u32) -> Option<i128> {
        let (terminals, nodes) = (self.demands.len(), self.node_capacities.len());
        least(nodes - terminals, whole + 1, |weights| {
            let weight = |node: usize| node.checked_sub(terminals).map_or(0, |at| weights[at]);
            let is_apart = |terminal: usize| {
                let mut far = vec![whole; nodes];
                far[terminal] = 0;
                for &([u, v], ..) in (0..nodes).flat_map(|_| &self.edges) {
                    (far[u], far[v]) = (far[u].min(far[v] + weight(u)), far[v].min(far[u] + weight(v)));
                }
                (0..terminal).all(|other| far[other] == whole)
            };
            let weighted = (0..nodes).filter(|&node| weight(node) > 0);
            let total = weighted.map(|node| Some(self.node_capacities[node]? * i128::from(weight(node))));
            total.sum::<Option<i128>>().filter(|_| (0..terminals).all(is_apart))
        })
    }

    fn audit_cut(&self, report: &Report, optimum: Option<i128>) {
        let value = report.objective().and_then(|value| value.scaled(0));
        assert_eq!(value.is_some(), optimum.is_some(), "{self:?}");
        let Some(((value, optimum), halves)) = value.zip(optimum).zip(halves(report)) else { return };
        let terminals = self.demands.len() as i128;
        assert!(optimum <= value && value * terminals <= halves * (terminals - 1), "{self:?}");
        assert!(value == optimum || matches!(report.status, Status::Approximate(_)), "{self:?}");
    }
}

fn instances(seed: u64, count: usize) -> impl Iterator<Item = Instance> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(move |_| Instance::random(&mut rng))
}

fn halves(report: &Report) -> Option<i128> {
    Some(report.bound?.scaled(1)? / 5)
}

#[test]
fn a_cheapest_multiflow_meets_its_dual_or_else_a_cut_forbids_it() {
    let mut solved = 0;
    for instance in instances(1, 80) {
        let mut cuts = instance.isolating_cuts().zip(&instance.demands);
        let is_feasible = cuts.all(|(cut, &demand)| cut.is_none_or(|cut| cut >= demand));
        let optima = WAYS.map(|way| instance.solve("min-cost-multiflow", way).objective());
        assert!(optima.iter().all(|&optimum| optimum == optima[0]), "{instance:?}");
        assert_eq!(optima[0].is_some(), is_feasible, "{instance:?}");
        solved += usize::from(is_feasible);
    }
    assert!((20..75).contains(&solved), "{solved}");
}

#[test]
fn path_generation_meets_its_dual_in_few_iterations_whatever_the_numbers() {
    let (mut rng, mut solved) = (Rng::with_seed(7), 0);
    for most in [2, 100, 1_000_000_000].repeat(12) {
        let (side, terminals, free) = (rng.usize(4..14), rng.usize(2..12), [3, 1000][rng.usize(..2)]);
        let instance = Instance::streets(&mut rng, side, terminals, most, free);
        for kind in ["min-cost-multiflow", "max-multiflow"] {
            let report = instance.solve(kind, &["solver.long_steps=false"]);
            assert!(report.iterations < 1000, "{}: {instance:?}", report.iterations);
            assert_eq!(report.objective(), instance.solve(kind, &[]).objective());
            solved += usize::from(report.status.name() == "optimal");
        }
    }
    assert!(solved > 60, "{solved}");
}

#[test]
fn a_remote_terminal_is_reached_by_scaling() {
    let edges = [([0, 1], 1), ([1, 2], 1), ([2, 3], 1_000_000_000)];
    let instance = Instance {
        edges: edges.map(|(ends, cost)| (ends, cost, None)).into(),
        node_capacities: vec![None; 4],
        demands: vec![1; 4],
    };
    let report = instance.solve("min-cost-multiflow", &["solver.long_steps=false"]);
    assert_eq!(report.objective(), Some(1_000_000_001.into()));
    assert!(report.iterations < 500, "{}", report.iterations);
}

#[test]
fn the_greatest_multiflow_is_half_the_isolating_cuts_and_bounds_the_multiway_cut() {
    for instance in instances(2, 30) {
        let flow: Option<i128> = instance.isolating_cuts().sum();
        let optimum = instance.least_cut(instance.demands.len() as u32, |terminal| terminal as u32);
        for way in WAYS {
            let cut = instance.solve("multiway-cut", way);
            assert_eq!(
                [halves(&instance.solve("max-multiflow", way)), halves(&cut)],
                [flow; 2],
                "{instance:?}"
            );
            instance.audit_cut(&cut, optimum);
        }
    }
}

/// The verifier finds each terminal's maximum flow by itself, and compares the certificate's cuts with them.
#[test]
fn the_cuts_around_many_terminals_are_minimum_cuts() {
    let mut rng = Rng::with_seed(4);
    for most_bits in [1, 4, 30].repeat(8) {
        let terminals = rng.usize(5..30);
        let nodes = terminals + rng.usize(10..100);
        let edges = (0..rng.usize(nodes..3 * nodes)).map(|_| {
            let (u, capacity) = (rng.usize(..nodes), rng.i128(0..4) << rng.u32(..most_bits));
            let v = rng.usize(..nodes);
            ([u, v], 0, (u.min(v) < terminals || rng.u8(..10) > 0).then_some(capacity))
        });
        let instance = Instance {
            edges: edges.collect(),
            node_capacities: vec![None; nodes],
            demands: vec![0; terminals],
        };
        assert!(instance.solve("multiway-cut", &[]).objective().is_some(), "{instance:?}");
    }
}

#[test]
fn both_trees_give_the_least_node_weights_and_a_cut_within_its_ratio() {
    let (mut rng, mut fractional) = (Rng::with_seed(3), 0);
    let triangles = (0..20).map(|_| Instance::triangle(|| rng.i128(1..=6)));
    for (index, instance) in instances(3, 60).chain(triangles).enumerate() {
        let (flow, optimum) = (instance.least_weight(2), instance.least_weight(1));
        // network-flow declines the steps of balls.
        let way = WAYS[1..][index % (WAYS.len() - 1)];
        for tree in ["problem.tree=star", "problem.tree=trivalent"] {
            let way = [way, &[tree]].concat();
            assert_eq!(halves(&instance.solve("node-multiflow", &way)), flow, "{instance:?}");
            instance.audit_cut(&instance.solve("node-multiway-cut", &way), optimum);
        }
        fractional += usize::from(flow < optimum.map(|optimum| 2 * optimum));
    }
    assert!(fractional >= 5, "{fractional}");
}

#[test]
fn a_solve_stopped_at_any_iteration_claims_only_what_it_proves() {
    let kinds = KINDS[..6].iter();
    for (instance, kind) in instances(4, 48).zip(kinds.cycle()) {
        for limit in 1..instance.solve(kind, &[]).iterations {
            let report = instance.solve(kind, &[&format!("solver.max_iterations={limit}")]);
            assert_eq!(report.status.name(), "stopped", "{instance:?}");
        }
    }
}

#[test]
fn the_bound_of_a_cut_is_rounded_up_to_a_multiple_of_the_capacities() {
    let edges = (0..3).map(|terminal| ([terminal, 3], 0, Some(100))).collect();
    let star = Instance { edges, ..Instance::triangle(|| 1) };
    for report in
        [star.solve("multiway-cut", &[]), Instance::triangle(|| 100).solve("node-multiway-cut", &[])]
    {
        assert_eq!(
            (report.status.name(), report.bound, report.objective()),
            ("optimal", Some(150.into()), Some(200.into()))
        );
    }
}

#[test]
fn a_long_chain_of_free_edges_takes_few_iterations() {
    const LENGTH: usize = 3000;
    let edges = rows((0..LENGTH).map(|u| format!("u = {u}, v = {}, cost = {}", u + 1, u % 3 / 2 * 7)));
    let report =
        verified(&format!("kind = 'min-cost-multiflow'\nedges = {edges}\nterminals = [0, {LENGTH}]"), &[]);
    assert_eq!(report.objective(), Some(7000.into()));
    assert!(report.iterations < 200, "{}", report.iterations);
}

#[test]
fn contraction_and_elimination_keep_the_flow_of_a_grid_feasible_and_greatest() {
    const SIDE: usize = 12;
    let mut rng = Rng::with_seed(5);
    for terminals in [2, 3, 5, 8].repeat(5) {
        let grid = (0..SIDE * SIDE).flat_map(|at| [[at, at + 1], [at, at + SIDE]]);
        let streets = grid.filter(|pair| pair[1] < SIDE * SIDE && rng.u8(..5) > 0);
        let mut ends: Vec<_> = streets.map(|pair| pair.map(|at| terminals + at)).collect();
        ends.extend(
            (0..4 * terminals).map(|index| [index % terminals, terminals + rng.usize(..SIDE * SIDE)]),
        );
        let instance = Instance {
            edges: ends.into_iter().map(|ends| (ends, 0, None)).collect(),
            node_capacities: (0..terminals + SIDE * SIDE).map(|_| Some(rng.i128(0..=20))).collect(),
            demands: vec![0; terminals],
        };
        // The verifier holds the paths and the weights against the network as it was given.
        assert_eq!(instance.solve("node-multiflow", &[]).status.name(), "optimal");
    }
}

#[test]
fn a_line_of_wide_junctions_takes_few_iterations() {
    const RUNGS: usize = 200;
    let rails = (2..2 * RUNGS).map(|node| [node, node + 2]);
    let ends = rails.chain((1..=RUNGS).map(|rung| [2 * rung, 2 * rung + 1])).chain([[0, 2], [1, 2 * RUNGS]]);
    let capacity = |node| Some(if node % 2 == 0 && node % 50 != 0 { 100 } else { 3 });
    let ladder = Instance {
        edges: ends.map(|ends| (ends, 0, None)).collect(),
        node_capacities: (0..2 * RUNGS + 2).map(capacity).collect(),
        demands: vec![0; 2],
    };
    let report = ladder.solve("node-multiflow", &[]);
    assert_eq!(report.objective(), Some(3.into()));
    assert!(report.iterations < RUNGS as u64, "{}", report.iterations);
}

#[test]
fn a_long_strip_is_contracted_up_to_its_last_narrow_place() {
    const TERMINALS: usize = 4;
    const COLUMNS: usize = 600;
    let mut rng = Rng::with_seed(6);
    let along = (0..3 * (COLUMNS - 1)).map(|at| [at, at + 3]);
    let across = (0..3 * COLUMNS).filter(|at| at % 3 < 2).map(|at| [at, at + 1]);
    let mut ends: Vec<_> = along.chain(across).map(|pair| pair.map(|at| TERMINALS + at)).collect();
    for terminal in 0..TERMINALS {
        let column = terminal * (COLUMNS - 1) / (TERMINALS - 1);
        ends.extend((0..3).map(|row| [terminal, TERMINALS + 3 * column + row]));
    }
    let strip = Instance {
        edges: ends.into_iter().map(|ends| (ends, 0, None)).collect(),
        node_capacities: (0..TERMINALS + 3 * COLUMNS).map(|_| Some(rng.i128(2..=5))).collect(),
        demands: vec![0; TERMINALS],
    };
    let report = strip.solve("node-multiflow", &[]);
    assert_eq!(report.status.name(), "optimal");
    assert!(report.iterations < 100, "{}", report.iterations);
}

#[test]
fn node_capacities_of_every_size_give_a_verified_flow_on_random_graphs() {
    const NODES: usize = 400;
    let mut rng = Rng::with_seed(7);
    for terminals in [3, 10, 40] {
        let edges = (0..2 * NODES).map(|_| ([rng.usize(..NODES), rng.usize(terminals..NODES)], 0, None));
        let instance = Instance {
            edges: edges.collect(),
            node_capacities: (0..NODES).map(|_| Some(rng.i128(1..10) << rng.u32(..30))).collect(),
            demands: vec![0; terminals],
        };
        assert_eq!(instance.solve("node-multiflow", &[]).status.name(), "optimal");
    }
}

#[test]
fn a_hub_that_every_terminal_reaches_gets_all_the_arcs_that_it_needs() {
    let mut rng = Rng::with_seed(6);
    for terminals in [17, 40, 90] {
        let hub = 2 * terminals;
        let spokes = (0..terminals).flat_map(|at| [[at, terminals + at], [terminals + at, hub]]);
        let instance = Instance {
            edges: spokes.map(|ends| (ends, rng.i128(1..40), Some(rng.i128(3..6)))).collect(),
            node_capacities: vec![None; hub + 1],
            demands: (0..terminals).map(|_| rng.i128(1..=3)).collect(),
        };
        // Demands pair up at the hub, so each is met along its own spoke and costs just that.
        let spoke =
            |at: usize| instance.demands[at] * (instance.edges[2 * at].1 + instance.edges[2 * at + 1].1);
        let optimum: i128 = (0..terminals).map(spoke).sum();
        for way in &WAYS[..2] {
            assert_eq!(instance.solve("min-cost-multiflow", way).objective(), Some(optimum.into()));
        }
    }
}
