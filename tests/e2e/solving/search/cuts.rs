use std::collections::BTreeSet;

use fastrand::Rng;

use super::{rounds, steps, timeless, whole};
use crate::solving::{WAYS, least, rows, verified};

/// The terminals are the first nodes, and no edge joins two. `None` is unlimited.
pub(super) struct Instance {
    terminals: usize,
    nodes: Vec<Option<i128>>,
    edges: Vec<([usize; 2], Option<i128>)>,
}

impl Instance {
    /// A node for each two terminals, joined to those and to the nodes that share one: the LP has a gap on it.
    pub fn simplex(rng: &mut Rng, terminals: usize) -> Self {
        let pairs = Vec::from_iter((0..terminals).flat_map(|a| (0..a).map(move |b| [a, b])));
        let mut edges = Vec::new();
        for (index, pair) in pairs.iter().enumerate() {
            edges.extend(
                pair.map(|end| {
                    ([end, terminals + index], Some(rng.i128(0..2) + 20 * (terminals as i128 - 1)))
                }),
            );
            let sharing = (0..index).filter(|&other| pairs[other].iter().any(|end| pair.contains(end)));
            edges.extend(
                sharing.map(|other| ([terminals + other, terminals + index], Some(rng.i128(20..22)))),
            );
        }
        Self { terminals, nodes: (0..terminals + pairs.len()).map(|_| Some(rng.i128(4..7))).collect(), edges }
    }

    /// With loops, parallel edges, paths, zeros and unlimited capacities.
    pub fn random(rng: &mut Rng, terminals: usize, inner: usize) -> Self {
        let (nodes, unit) = (terminals + inner, [1, 1, 6][rng.usize(..3)]);
        let capacity = |rng: &mut Rng| (rng.u8(..20) > 0).then(|| unit * rng.i128(0..9));
        let edge = |index: usize| {
            let tail = if index < 2 * terminals { index / 2 } else { rng.usize(terminals..nodes) };
            ([tail, rng.usize(terminals..nodes)], capacity(rng))
        };
        let edges = (0..2 * terminals + 3 * inner / 2).map(edge).collect();
        Self { terminals, edges, nodes: (0..nodes).map(|_| capacity(rng)).collect() }
    }

    pub fn text(&self, kind: &str) -> String {
        let limit = |capacity: &Option<i128>| capacity.map_or("inf".into(), |finite| finite.to_string());
        format!(
            "kind = '{kind}'\nedges = {}\nnodes = {}\nterminals = {:?}",
            rows(
                self.edges
                    .iter()
                    .map(|([u, v], capacity)| format!("u = {u}, v = {v}, capacity = {}", limit(capacity)))
            ),
            rows(
                self.nodes
                    .iter()
                    .enumerate()
                    .map(|(node, capacity)| format!("node = {node}, capacity = {}", limit(capacity)))
            ),
            Vec::from_iter(0..self.terminals),
        )
    }

    fn least_edge_cut(&self) -> Option<i128> {
        least(self.nodes.len() - self.terminals, self.terminals as u32, |others| {
            let class = |node: usize| node.checked_sub(self.terminals).map_or(node as u32, |at| others[at]);
            self.edges.iter().filter(|([u, v], _)| class(*u) != class(*v)).map(|edge| edge.1).sum()
        })
    }

    fn least_node_cut(&self) -> Option<i128> {
        least(self.nodes.len() - self.terminals, 2, |cut| {
            let is_cut = |node: usize| node.checked_sub(self.terminals).is_some_and(|at| cut[at] == 1);
            let mut part = Vec::from_iter(0..self.nodes.len());
            for &([u, v], _) in self.edges.iter().filter(|edge| !edge.0.into_iter().any(is_cut)) {
                let (kept, gone) = (part[u].min(part[v]), part[u].max(part[v]));
                part.iter_mut().filter(|part| **part == gone).for_each(|part| *part = kept);
            }
            let value = (0..self.nodes.len()).filter(|&node| is_cut(node)).map(|node| self.nodes[node]).sum();
            if (0..self.terminals).all(|terminal| part[terminal] == terminal) { value } else { None }
        })
    }
}

#[test]
fn both_cuts_are_searched_to_the_optimum() {
    let (mut rng, mut seen) = (Rng::with_seed(1), BTreeSet::new());
    for round in 0..rounds(150) {
        let terminals = rng.usize(3..=4);
        let [edges, nodes] = match round % 10 {
            0 => [(); 2].map(|()| Instance::simplex(&mut rng, terminals)),
            _ => [
                Instance::random(&mut rng, terminals, 14 - 2 * terminals),
                Instance::random(&mut rng, terminals + 2, 11),
            ],
        };
        let optima = [edges.least_edge_cut(), nodes.least_node_cut()];
        for (text, optimum) in
            [edges.text("multiway-cut"), nodes.text("node-multiway-cut")].into_iter().zip(optima)
        {
            let report = verified(&text, &[&["solver.gap=0"], WAYS[1 + round % 5]].concat());
            assert_eq!((whole(report.objective()), whole(report.bound)), (optimum, optimum), "{text}");
            seen.extend(steps(&report));
            let (quick, first) = (verified(&text, &[]), verified(&text, &["solver.gap=inf"]));
            assert!(whole(quick.objective()) >= optimum && quick.nodes.is_none(), "{text}");
            assert_eq!(quick.objective(), first.objective(), "{text}");
        }
    }
    assert!(["dual", "labels", "persistent"].iter().all(|step| seen.contains(*step)), "{seen:?}");
}

#[test]
fn a_larger_cut_is_improved_to_near_its_optimum_on_any_number_of_threads() {
    const SIDE: usize = 26;
    let (mut rng, terminals) = (Rng::with_seed(2), 8);
    let grid = (0..SIDE * SIDE).flat_map(|at| [[at, at + 1], [at, at + SIDE]]);
    let mut ends =
        Vec::from_iter(grid.filter(|pair| pair[1] < SIDE * SIDE).map(|pair| pair.map(|at| terminals + at)));
    for terminal in 0..terminals {
        let corner = terminals + rng.usize(..SIDE * (SIDE - 9));
        ends.extend((0..18).map(|at| [terminal, corner + at / 2 * SIDE + at % 2]));
    }
    let edges = ends
        .into_iter()
        .map(|ends| (ends, Some(rng.i128(1..5) * if ends[0] < terminals { 9 } else { 1 })))
        .collect();
    let instance = Instance {
        terminals,
        edges,
        nodes: (0..terminals + SIDE * SIDE).map(|_| Some(rng.i128(1..5))).collect(),
    };
    for text in ["multiway-cut", "node-multiway-cut"].map(|kind| instance.text(kind)) {
        let [one, three] =
            ["solver.threads=1", "solver.threads=3"].map(|threads| verified(&text, &[threads]));
        assert_eq!(timeless(&one), timeless(&three));
        let proved = verified(&text, &["solver.gap=0", "solver.certificate=true"]);
        let (value, optimum) = whole(one.objective()).zip(whole(proved.bound)).unwrap();
        assert!(optimum <= value && 100 * value <= 102 * optimum, "{value} {optimum}");
    }
}
