//! Seeded instances, judged by enumerating cuts and purchases.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use lconvex::Decimal;
use lconvex::report::{Report, Solution, Status};

use super::search::steps;
use super::{config, verified};

/// The terminals are the first nodes.
#[derive(Debug)]
struct Instance {
    nodes: usize,
    /// Ends, cost and capacity.
    edges: Vec<(usize, usize, i128, i128)>,
    demands: Vec<i128>,
}

impl Instance {
    fn solve(&self) -> Report {
        lconvex::solve(&config(&self.text(), &[])).unwrap()
    }

    fn text(&self) -> String {
        let mut text = String::from("kind = 'terminal-backup'\nedges = [");
        for (u, v, cost, capacity) in &self.edges {
            write!(text, "{{ u = {u}, v = {v}, cost = {cost}, capacity = {capacity} }},").unwrap();
        }
        text += "]\nterminals = [";
        for (node, demand) in self.demands.iter().enumerate() {
            write!(text, "{{ node = {node}, demand = {demand} }},").unwrap();
        }
        text + "]"
    }

    /// A terminal's maximum flow to the others, as the least of all its cuts.
    fn connectivity(&self, units: &[i128], terminal: usize) -> i128 {
        let boundary = |others: usize| {
            let inside = |node: usize| (others << self.demands.len() | 1 << terminal) >> node & 1;
            let edges = self.edges.iter().zip(units);
            edges.filter(|((u, v, ..), _)| inside(*u) != inside(*v)).map(|(_, units)| units).sum()
        };
        (0..1 << (self.nodes - self.demands.len())).map(boundary).min().unwrap()
    }

    fn is_feasible(&self, units: &[i128]) -> bool {
        self.demands
            .iter()
            .enumerate()
            .all(|(terminal, &demand)| self.connectivity(units, terminal) >= demand)
    }

    fn cost(&self, units: &[i128]) -> i128 {
        self.edges.iter().zip(units).map(|(edge, units)| edge.2 * units).sum()
    }

    /// Checks a report, and returns twice the gap between its cost and its bound.
    fn audit(&self, report: &Report) -> i128 {
        let Some(Solution::Purchases(purchases)) = report.solution() else { panic!("{report:?}") };
        let mut units = vec![0; self.edges.len()];
        purchases.iter().for_each(|purchase| units[purchase.edge as usize] = purchase.units);
        assert!(self.edges.iter().zip(&units).all(|(edge, &units)| units <= edge.3), "{self:?}");
        assert!(self.is_feasible(&units), "{self:?}");
        for (terminal, row) in report.terminals.iter().enumerate() {
            assert_eq!(row.connectivity, self.connectivity(&units, terminal).into(), "{self:?}");
        }
        for purchase in purchases {
            let mut fewer = units.clone();
            fewer[purchase.edge as usize] -= 1;
            assert!(!self.is_feasible(&fewer), "edge {} can be pruned in {self:?}", purchase.edge);
        }
        let (cost, twice_bound) = (self.cost(&units), report.bound.unwrap().scaled(1).unwrap() / 5);
        assert_eq!(report.objective(), Some(cost.into()));
        assert!(twice_bound <= 2 * cost && 3 * cost <= 2 * twice_bound, "{self:?}");
        2 * cost - twice_bound
    }

    /// An odd number of terminals around a ring with dear chords, which favours odd cycles of half edges.
    /// Often the first terminal hangs on two spokes, so that a cycle meets its ray twice.
    fn random(rng: &mut Rng) -> Self {
        let (terminals, least) = ([3, 5, 5, 7][rng.usize(..4)], rng.i128(0..=6));
        let nodes = terminals + rng.usize(0..=4);
        let has_spokes = nodes >= terminals + 2 && rng.bool();
        let mut ring: Vec<usize> = (usize::from(has_spokes)..nodes).collect();
        rng.shuffle(&mut ring);
        let mut edges = Vec::new();
        for (at, &node) in ring.iter().enumerate() {
            edges.push((node, ring[(at + 1) % ring.len()], least + rng.i128(0..=2), rng.i128(1..=2)));
        }
        for _ in 0..rng.usize(0..=3) {
            edges.push((
                rng.usize(..nodes),
                rng.usize(..nodes),
                2 * least + rng.i128(0..=3),
                rng.i128(1..=3),
            ));
        }
        if has_spokes {
            edges.extend([(0, terminals, 1, 1), (0, terminals + 1, 1, 1)]);
        }
        let mut instance = Self { nodes, edges, demands: vec![0; terminals] };
        let capacities: Vec<i128> = instance.edges.iter().map(|edge| edge.3).collect();
        let demand = |terminal| {
            let wanted = if terminal == 0 && has_spokes { 2 } else { [1, 1, 1, 1, 1, 3][rng.usize(..6)] };
            instance.connectivity(&capacities, terminal).min(wanted)
        };
        instance.demands = (0..terminals).map(demand).collect();
        instance
    }
}

#[test]
fn purchases_are_feasible_minimal_and_within_four_thirds() {
    let mut rng = Rng::with_seed(5);
    // A purchase above the bound shows that the multiflow was really fractional.
    let instances = (0..3000).map(|_| Instance::random(&mut rng));
    let above_bound = instances.filter(|instance| instance.audit(&instance.solve()) > 0);
    assert_eq!(above_bound.take(100).count(), 100);
}

#[test]
fn a_search_finds_the_optimum_and_nothing_else_is_called_optimal() {
    let (mut rng, mut proved_by_rounding_up, mut seen) = (Rng::with_seed(6), 0, BTreeSet::new());
    for instance in (0..500).map(|_| Instance::random(&mut rng)).filter(|instance| instance.edges.len() <= 8)
    {
        let (quick, searched) = (instance.solve(), verified(&instance.text(), &["solver.gap=0"]));
        let optimum = searched.objective().unwrap().scaled(0).unwrap();
        let counts: Vec<u32> = instance.edges.iter().map(|edge| edge.3 as u32 + 1).collect();
        let mut picks = vec![0; counts.len()];
        while quick.bound != searched.bound && lconvex_sdk::next_assignment(&mut picks, &counts) {
            let units: Vec<i128> = picks.iter().map(|&pick| pick.into()).collect();
            assert!(!(instance.cost(&units) < optimum && instance.is_feasible(&units)), "{instance:?}");
        }
        assert_eq!((searched.status.name(), instance.audit(&searched)), ("optimal", 0), "{instance:?}");
        if matches!(quick.status, Status::Optimal(_)) {
            assert_eq!(quick.objective(), searched.objective(), "{instance:?}");
            proved_by_rounding_up += u32::from(instance.audit(&quick) > 0);
        }
        seen.extend(steps(&searched));
    }
    assert!(proved_by_rounding_up >= 5, "{proved_by_rounding_up}");
    assert!(seen.contains("units"), "{seen:?}");
}

/// The half cycle meets the ray of terminal 1 twice. Rounding up between those visits is cheapest, and would
/// join that terminal to itself.
#[test]
fn a_visit_between_two_of_one_ray_is_not_rounded_up() {
    let edges = [(0, 4, 1), (1, 5, 1), (1, 6, 1), (4, 5, 2), (4, 6, 2), (5, 2, 3), (6, 3, 3), (2, 3, 3)];
    let edges = edges.into_iter().map(|(u, v, cost)| (u, v, cost, 1)).collect();
    let instance = Instance { nodes: 7, edges, demands: vec![1, 2, 1, 1] };
    let report = instance.solve();
    instance.audit(&report);
    assert_eq!((report.bound, report.objective()), (Some(Decimal::new(95, 1)), Some(11.into())));
}

#[test]
fn the_bound_is_rounded_up_to_a_multiple_of_the_costs() {
    let edges = (0..3).map(|u| (u, (u + 1) % 3, 100, 1)).collect();
    let report = Instance { nodes: 3, edges, demands: vec![1; 3] }.solve();
    assert_eq!(
        (report.status.name(), report.bound, report.objective()),
        ("optimal", Some(150.into()), Some(200.into()))
    );
}
