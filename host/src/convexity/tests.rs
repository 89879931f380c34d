use fastrand::Rng;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Vertex};

use super::*;
use crate::objective::Objective;
use crate::theorems::samples::open;

const FAR: i128 = 1_000_000_000;

fn verdict(domain: &DomainHandle, add_terms: impl FnOnce(&mut Objective)) -> Verdict {
    let mut objective = Objective::new(2);
    add_terms(&mut objective);
    judge(objective.iter(), objective.penalties(), domain, 0, &Control::default()).unwrap()
}

/// The verdict on an anchor at `vertex`, or without one on a link.
fn of_penalty(domain: &DomainHandle, penalty: &Penalty, vertex: Option<Vertex>) -> Verdict {
    verdict(domain, |objective| {
        let penalty = objective.add_penalty(penalty.clone());
        match vertex {
            Some(vertex) => objective.add_anchor(0, vertex, penalty),
            None => objective.add_link([0, 1], penalty),
        }
    })
}

fn of_link(domain: &DomainHandle, function: Function) -> Verdict {
    of_penalty(domain, &Penalty::new(function, 1), None)
}

fn of_anchor(domain: &DomainHandle, function: Function) -> Verdict {
    of_penalty(domain, &Penalty::new(function, 1), domain.origin().ok())
}

fn of_table(domain: &DomainHandle, rows: &[(Vec<String>, Cost)], default: Cost) -> Verdict {
    let vertices = |names: &Vec<String>| names.iter().map(|name| domain.parse(name).unwrap()).collect();
    let scope = (0..rows[0].0.len() as u32).collect();
    let rows = rows.iter().map(|(names, value)| (vertices(names), *value)).collect();
    verdict(domain, |objective| objective.add_table(TableTerm { scope, rows, default }))
}

#[track_caller]
fn witness(verdict: Verdict) -> String {
    let Verdict::Violated { witness, .. } = verdict else { panic!("{verdict:?}") };
    witness
}

/// Small steps, so that functions on the border of convexity are common.
fn random_function(random: &mut Rng) -> Function {
    let (mut value, mut slope) = (0, random.i64(-1..=3));
    let mut next = |index| {
        slope += [0, 0, 0, 0, 1, 1, -1][random.usize(..7)] * i64::from(index > 1);
        value += slope;
        if random.u32(..12) == 0 { Cost::INFINITE } else { Cost::from(value) }
    };
    Function::Values((0..4).map(&mut next).collect())
}

fn is_midpoint_convex(domain: &DomainHandle, penalty: &Penalty, anchor: Option<Vertex>) -> bool {
    let vertices = domain.vertices(100).unwrap().unwrap();
    let pairs = |vertices: &[Vertex]| {
        let pairs = vertices.iter().flat_map(|&a| vertices.iter().map(move |&b| [a, b]));
        pairs.map(|[a, b]| ([a, b], domain.midpoints(a, b).unwrap().unwrap())).collect::<Vec<_>>()
    };
    let value = |a, b| penalty.at(domain.tabulate(penalty.measure, &[a], &[b]).unwrap()[0]).unwrap();
    let sum = |x: [Vertex; 2], y: [Vertex; 2]| value(x[0], y[0]).plus(value(x[1], y[1])).unwrap();
    let (first, second) = (pairs(&vertices), pairs(&anchor.map_or(vertices.clone(), |anchor| vec![anchor])));
    first.iter().all(|x| second.iter().all(|y| sum(x.0, y.0) >= sum(x.1, y.1)))
}

#[test]
fn on_small_domains_penalties_are_judged_as_brute_force_does() {
    let mut random = Rng::with_seed(1);
    let domains = [
        open("tree-grid", "edges=ab,bc,bd,de,ef,fg"),
        open("tree-grid", "edges=ab,bc"),
        open("twisted-tree-grid", "first=ab,bc,bd second=xy,yz"),
        open("integer-lattice", "min=-2 max=4"),
    ];
    for domain in &domains {
        let mut counts = [0; 2];
        for _ in 0..300 {
            let mut penalty = Penalty::new(random_function(&mut random), random.i128(0..4));
            if let Some(measure) = domain.properties().measure("difference") {
                penalty =
                    Penalty { measure, stretch: random.i128(1..3), offset: random.i128(-3..=3), ..penalty };
            }
            let anchor = random.choice(domain.vertices(100).unwrap().unwrap()).filter(|_| random.bool());
            let (truth, verdict) =
                (is_midpoint_convex(domain, &penalty, anchor), of_penalty(domain, &penalty, anchor));
            assert!(!matches!(verdict, Verdict::Sampled { .. }));
            assert_eq!(verdict == Verdict::Proved, truth, "{}: {penalty:?} at {anchor:?}", domain.plugin());
            counts[usize::from(truth)] += 1;
        }
        assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
    }
}

#[test]
fn through_the_subdivision_a_directed_path_is_judged_as_the_lattice_is() {
    let path = open("oriented-modular", "edges=10,21,32 directed=true");
    let lattice = open("integer-lattice", "min=0 max=3");
    let (mut random, mut counts) = (Rng::with_seed(2), [0; 2]);
    for _ in 0..300 {
        let [a, b, c] = [(); 3].map(|()| random.i64(0..3));
        let (bump, hole, default) = (random.i64(0..24), random.i64(0..48), Cost::INFINITE);
        let row = |index: i64| {
            let (x, y) = (index / 4, index % 4);
            let value = a * x * x + b * (y - 2).abs() + c * (x - y).pow(2) + i64::from(index == bump);
            (vec![x.to_string(), y.to_string()], Cost::from(value))
        };
        let rows: Vec<_> = (0..16).filter(|&index| index != hole).map(row).collect();
        let convex = of_table(&lattice, &rows, default) == Verdict::Proved;
        assert_eq!(of_table(&path, &rows, default) == Verdict::Proved, convex, "{rows:?}");
        counts[usize::from(convex)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn a_witness_shows_vertices_and_numbers() {
    assert_eq!(
        witness(of_link(&open("tree-grid", "edges=ab,bc"), Function::Square)),
        "f(a, b) + f(b, c) = 1 + 1 = 2 is less than f(a, c) + f(b, b) = 4 + 0 = 4, taken at their discrete midpoints"
    );
    let square = open("oriented-modular", "edges=ab,bd,ac,cd directed=true");
    assert_eq!(
        witness(of_penalty(&square, &Penalty::new(Function::Square, 3), square.parse("a").ok())),
        "f(b) + f(c) = 3 + 3 = 6 is less than f(a) + f(d) = 0 + 12 = 12, taken at their meet and fractional join"
    );
}

#[test]
fn a_witness_from_the_subdivision_cancels_what_both_sides_share() {
    let path = open("oriented-modular", "edges=ab,bc directed=true");
    let peak = of_table(&path, &[(vec!["b".into()], Cost::from(5))], Cost::ZERO);
    assert!(witness(peak).starts_with("f(a) + f(c) = 0 + 0 = 0 is less than 2 × f(b) = 2 × 5 = 10, "));
}

#[test]
fn faults_far_out_on_endless_domains_are_found() {
    let star = open("tree-grid", "star=a,b,c");
    assert_eq!(of_link(&star, Function::Hinge(FAR)), Verdict::Proved);
    assert_eq!(of_anchor(&star, Function::Within(FAR + 1)), Verdict::Proved);
    for function in [Function::Hinge(FAR + 1), Function::Within(FAR + 1), Function::Square] {
        witness(of_link(&star, function));
    }
    let lattice = open("integer-lattice", "");
    let measure = lattice.properties().measure("difference").unwrap();
    let capped = Function::Values([0, 1, 1].map(Cost::from).into());
    witness(of_penalty(&lattice, &Penalty { measure, offset: FAR, ..Penalty::new(capped, 1) }, None));

    let apartment = open("euclidean-building", "building=apartment rank=3");
    witness(of_anchor(&apartment, Function::Hinge(FAR)));
    witness(of_link(&open("twisted-tree-grid", "first=ab,bc,bd second=line"), Function::Hinge(4)));
    for settings in ["rank=2 prime=2", "rank=2 prime=5", "rank=3 prime=2"] {
        let building = open("euclidean-building", &format!("building=symplectic {settings}"));
        assert_eq!(of_link(&building, Function::Within(0)), Verdict::Proved);
        witness(of_link(&building, Function::Square));
        witness(of_anchor(&building, Function::Hinge(5)));
    }
}

#[test]
fn tables_with_a_finite_default_are_decided_on_endless_domains() {
    let row = |name: &str, value| vec![(vec![name.to_owned()], value)];
    let half_line = open("integer-lattice", "min=0");
    assert_eq!(of_table(&half_line, &row("0", Cost::from(5)), Cost::ZERO), Verdict::Proved);
    assert_eq!(of_table(&half_line, &row("0", Cost::INFINITE), Cost::ZERO), Verdict::Proved);
    witness(of_table(&half_line, &row("7", Cost::from(5)), Cost::ZERO));
    witness(of_table(&half_line, &row("7", Cost::INFINITE), Cost::ZERO));
}

#[test]
fn a_limit_that_no_distance_reaches_is_no_fault() {
    // Too many pairs of vertices to test them all, and at most 3,000 edges apart.
    let path = open("integer-lattice", "min=-1500 max=1500");
    let capped_at = |cap: i64| Function::Values((0..=cap).chain([cap]).map(Cost::from).collect());
    assert_eq!(of_link(&path, capped_at(3000)), Verdict::Proved);
    witness(of_link(&path, capped_at(2999)));
}

#[test]
fn finite_values_must_be_connected() {
    let rows = ["a", "c"].map(|name| (vec![name.to_owned()], Cost::ZERO));
    let path = open("oriented-modular", "edges=ab,bc");
    assert!(
        witness(of_table(&path, &rows, Cost::INFINITE)).starts_with("f(a) and f(c) are finite, but no steps")
    );
}

#[test]
fn what_can_be_neither_proved_nor_refuted_is_only_sampled() {
    // A falling function of the distance from the end of a half-line is convex, but no guarantee says so.
    let falling = Function::Values([0, -1].map(Cost::from).into());
    assert_eq!(of_anchor(&open("integer-lattice", "min=0"), falling), Verdict::Sampled { term: 0 });
}
