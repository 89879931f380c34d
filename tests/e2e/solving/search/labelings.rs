use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use lconvex::model::{Function, Labeling, Plugin};
use lconvex::report::Status;
use lconvex::{Monitor, Problem, Settings};

use super::{rounds, steps, timeless, whole};
use crate::solving::{config, least, rows, verified};

const FUNCTIONS: [&str; 7] = ["linear", "linear", "square", "capped", "bumpy", "within 2", "hinge 1"];

type Term = (Vec<usize>, Box<dyn Fn(&[u32]) -> Option<i128>>);

/// A config, and the same terms by their definitions.
struct Instance {
    text: String,
    variables: usize,
    labels: u32,
    terms: Vec<Term>,
}

fn function(name: &str, t: i128) -> Option<i128> {
    match name {
        "linear" => Some(t),
        "square" => Some(t * t),
        "capped" => Some(t.min(2)),
        "bumpy" => Some([3, 0, 4, 1][t.min(3) as usize]),
        "within 2" => (t <= 2).then_some(0),
        _ => Some((t - 1).max(0)),
    }
}

/// A connected graph's `[domain]` section, and its distances by Floyd and Warshall.
fn graph(rng: &mut Rng, size: usize, chords: usize, longest: i128) -> (String, Vec<Vec<i128>>) {
    let mut ends = Vec::from_iter((1..size).map(|at| [at, rng.usize(at.saturating_sub(4)..at)]));
    ends.extend((0..chords).map(|_| [rng.usize(..size), rng.usize(..size)]));
    let edges = Vec::from_iter(ends.into_iter().map(|ends| (ends, rng.i128(1..=longest))));
    let mut far = Vec::from_iter(
        (0..size).map(|u| Vec::from_iter((0..size).map(|v| if u == v { 0 } else { 1 << 40 }))),
    );
    for &([u, v], length) in &edges {
        (far[u][v], far[v][u]) = (far[u][v].min(length), far[u][v].min(length));
    }
    for via in 0..size {
        let onward = far[via].clone();
        for row in &mut far {
            let first = row[via];
            row.iter_mut().zip(&onward).for_each(|(known, second)| *known = (first + second).min(*known));
        }
    }
    let edges = rows(edges.iter().map(|([u, v], length)| format!("u = {u}, v = {v}, length = {length}")));
    (format!("plugin = 'any-graph'\nedges = {edges}"), far)
}

impl Instance {
    fn random(rng: &mut Rng) -> Self {
        let (labels, kind) = (rng.u32(2..=5), rng.u8(..4));
        let variables = rng.usize(2..=[11, 8, 6, 6][labels as usize - 2]);
        let table = |far: fn(i128, i128) -> i128| {
            Vec::from_iter((0..labels).map(|u| Vec::from_iter((0..labels).map(|v| far(u.into(), v.into())))))
        };
        let (domain, far) = match kind {
            0 => (
                format!("plugin = 'any-graph'\nlabels = {:?}", Vec::from_iter(0..labels)),
                table(|u, v| (u != v).into()),
            ),
            1 => (format!("plugin = 'integer-lattice'\nmin = 0\nmax = {}", labels - 1), table(|u, v| u - v)),
            _ => graph(rng, labels as usize, 3, [1, 3][usize::from(kind - 2)]),
        };
        let (far, mut terms, mut text) =
            (Arc::new(far), Vec::<Term>::new(), String::from("kind = 'labeling'\n"));
        let (mut anchors, mut links, mut costs) = (Vec::new(), Vec::new(), Vec::new());
        let functions = &FUNCTIONS[..[2, 7][rng.usize(..2)]];
        for index in 0..variables + rng.usize(..4 * variables) {
            let (name, weight, far) = (*rng.choice(functions).unwrap(), rng.i128(0..6), far.clone());
            let [u, v, vertex] =
                [rng.usize(..variables), rng.usize(..variables), rng.usize(..labels as usize)];
            let offset = if kind == 1 && index >= variables { rng.i128(-1..=1) } else { 0 };
            let cost = move |a: u32, b: u32| {
                Some(weight * function(name, (far[a as usize][b as usize] - offset).abs())?)
            };
            let both = format!("weight = {weight}, function = '{name}'");
            if index < variables {
                anchors.push(format!("variable = {index}, vertex = {vertex}, {both}"));
                terms.push((vec![index], Box::new(move |at| cost(at[0], vertex as u32))));
            } else {
                links.push(format!("u = {u}, v = {v}, offset = {offset}, {both}"));
                terms.push((vec![u, v], Box::new(move |at| cost(at[0], at[1]))));
            }
        }
        for variable in 0..rng.usize(..=variables) {
            let listed = Vec::from_iter(
                (0..labels).map(|label| (label == 1 || rng.u8(..6) > 0).then(|| rng.i128(-5..12))),
            );
            let row = |(vertex, cost): (u32, &Option<i128>)| {
                Some(format!("variable = {variable}, vertex = {vertex}, cost = {}", (*cost)?))
            };
            costs.extend((0..).zip(&listed).filter_map(row));
            terms.push((vec![variable], Box::new(move |at| listed[at[0] as usize])));
        }
        for (key, list) in [("anchors", anchors), ("links", links), ("costs", costs)] {
            text.extend((!list.is_empty()).then(|| format!("{key} = {}\n", rows(list))));
        }
        text += "functions = { capped = [0, 1, 2, 2], bumpy = [3, 0, 4, 1, 1] }\n";
        let rarity = [2, 9, 9][rng.usize(..3)];
        for _ in 0..rng.usize(..2) * rng.usize(..3 * variables) {
            let arity = rng.usize(2..=3);
            let mut scope = rng.choose_multiple(0..variables, arity);
            rng.shuffle(&mut scope);
            let values = Vec::from_iter(
                (0..labels.pow(scope.len() as u32)).map(|_| (rng.u8(..rarity) > 0).then(|| rng.i128(-9..9))),
            );
            let row = |(entry, value): (u32, &Option<i128>)| {
                let digits =
                    (0..scope.len() as u32).rev().map(|place| i128::from(entry / labels.pow(place) % labels));
                Some(Vec::from_iter(digits.chain([(*value)?])))
            };
            let listed = Vec::from_iter((0..).zip(&values).filter_map(row));
            writeln!(text, "[[problem.tables]]\nscope = {scope:?}\nrows = {listed:?}").unwrap();
            terms.push((
                scope,
                Box::new(move |at| values[at.iter().fold(0, |entry, digit| entry * labels + digit) as usize]),
            ));
        }
        Self { text: format!("{text}[domain]\n{domain}"), variables, labels, terms }
    }

    fn optimum(&self) -> Option<i128> {
        let value = |point: &[u32], (scope, cost): &Term| {
            let mut at = [0; 3];
            at.iter_mut().zip(scope).for_each(|(label, &variable)| *label = point[variable]);
            cost(&at[..scope.len()])
        };
        least(self.variables, self.labels, |point| self.terms.iter().map(|term| value(point, term)).sum())
    }
}

/// A spin glass on a torus, or on several. Its basic LP has a wide gap, which with two labels cycles can close.
pub(super) fn spin_glass(seed: u64, side: usize, copies: usize, labels: u8) -> String {
    let mut rng = Rng::with_seed(seed);
    let link = |index: usize| {
        let (at, base) = (index / 2 % (side * side), index / 2 / (side * side) * side * side);
        let other = [(at + side) % (side * side), at - at % side + (at + 1) % side][index % 2];
        let function = ["linear", "repel"][rng.usize(..2)];
        format!(
            "u = {}, v = {}, weight = {}, function = '{function}'",
            base + at,
            base + other,
            rng.u8(1..10)
        )
    };
    let links = rows((0..2 * side * side * copies).map(link));
    let anchors =
        rows((0..side * side * copies).map(|at| format!("variable = {at}, vertex = {}", rng.u8(..labels))));
    format!(
        "kind = 'labeling'\nlinks = {links}\nanchors = {anchors}\nfunctions = {{ repel = [1, 0, 0] }}
         [domain]\nplugin = 'any-graph'\nlabels = {:?}",
        Vec::from_iter(0..labels)
    )
}

#[test]
fn the_search_finds_the_optimum_or_that_there_is_none() {
    let (mut rng, mut seen, mut infeasible, mut descents) = (Rng::with_seed(1), BTreeSet::new(), 0, 0);
    for _ in 0..rounds(400) {
        let instance = Instance::random(&mut rng);
        let (report, optimum) = (verified(&instance.text, &["solver.gap=0"]), instance.optimum());
        let status = if optimum.is_some() { "optimal" } else { "infeasible" };
        assert_eq!((report.status.name(), whole(report.objective())), (status, optimum), "{}", instance.text);
        seen.extend(steps(&report));
        (infeasible, descents) =
            (infeasible + u32::from(optimum.is_none()), descents + u32::from(report.nodes.is_none()));
        let Some(optimum) = optimum else { continue };
        for gap in [0.2, f64::INFINITY] {
            let report = verified(&instance.text, &[&format!("solver.gap={gap}")]);
            let (bound, value) = whole(report.bound).zip(whole(report.objective())).unwrap();
            assert!(bound <= optimum && optimum <= value, "{}", instance.text);
            assert!(gap > 1.0 || (value - bound) as f64 <= gap * value.abs() as f64, "{}", instance.text);
            assert_eq!(
                report.status.name(),
                if bound == value { "optimal" } else { "approximate" },
                "{}",
                instance.text
            );
        }
    }
    assert_eq!(Vec::from_iter(seen), ["dual", "labels", "leaf", "parts", "persistent"]);
    assert!(infeasible >= 5 && descents >= 5, "{infeasible} {descents}");
}

#[test]
fn cycle_inequalities_prove_a_spin_glass_in_few_nodes() {
    let report = verified(&spin_glass(1, 9, 1, 2), &["solver.gap=0"]);
    assert!(report.status.name() == "optimal" && report.nodes < Some(20), "{:?}", report.nodes);
    assert!(serde_json::to_string(&report.certificate).unwrap().contains("cycles"));
}

/// With so many vertices a link has no table.
#[test]
fn three_facilities_on_a_large_road_map_are_placed_best() {
    const SIZE: usize = 260;
    let mut rng = Rng::with_seed(2);
    let (domain, far) = graph(&mut rng, SIZE, 60, 50);
    for _ in 0..3 {
        let anchors = Vec::from_iter((0..12).map(|index| (index % 3, rng.usize(..SIZE), rng.i128(1..9))));
        let weights = [(); 3].map(|()| rng.i128(1..6));
        let text = format!(
            "kind = 'labeling'\nanchors = {}\nlinks = {}\n[domain]\n{domain}",
            rows(
                anchors
                    .iter()
                    .map(|(at, to, weight)| format!("variable = {at}, vertex = {to}, weight = {weight}"))
            ),
            rows((0..3).map(|at| format!("u = {at}, v = {}, weight = {}", (at + 1) % 3, weights[at]))),
        );
        let pull = |variable, at: usize| {
            anchors.iter().filter(|it| it.0 == variable).map(|it| it.2 * far[at][it.1]).sum()
        };
        let pulls: [Vec<i128>; 3] =
            [0, 1, 2].map(|variable| (0..SIZE).map(|at| pull(variable, at)).collect());
        let best = |[x, y]: [usize; 2]| {
            let third =
                (0..SIZE).map(|z| pulls[2][z] + weights[1] * far[y][z] + weights[2] * far[x][z]).min();
            pulls[0][x] + pulls[1][y] + weights[0] * far[x][y] + third.unwrap()
        };
        let optimum = (0..SIZE * SIZE).map(|pair| best([pair / SIZE, pair % SIZE])).min();
        assert_eq!(whole(verified(&text, &["solver.gap=0"]).objective()), optimum);
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let text = spin_glass(3, 5, 2, 3);
    for settings in [["solver.gap=0"; 2], ["solver.gap=0.1"; 2], ["solver.gap=0", "solver.max_iterations=9"]]
    {
        let [one, five] = [1, 5].map(|threads| {
            verified(&text, &[settings[0], settings[1], &format!("solver.threads={threads}")])
        });
        assert!(one.nodes > Some(8), "{:?}", one.nodes);
        assert_eq!(timeless(&one), timeless(&five));
    }
}

#[test]
fn a_search_that_is_stopped_keeps_its_best_solution_and_its_bound() {
    let (config, seen) =
        (config(&spin_glass(4, 12, 1, 3), &["solver.gap=0"]), Arc::new(Mutex::new(Vec::new())));
    let mut monitor = Monitor::default();
    let (stop, log) = (monitor.stop.clone(), seen.clone());
    monitor.on_progress = Some(Box::new(move |progress| {
        log.lock().unwrap().push((progress.objective, progress.bound.unwrap()));
        stop.fetch_or(progress.iteration >= 30, Ordering::Relaxed);
    }));
    let report = lconvex::solve_with(&config, &monitor).unwrap();
    assert!(matches!(report.status, Status::Stopped(Some(_))));
    assert!(lconvex::verify(&config, &report).unwrap().unchecked.is_empty());
    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted_by(|a, b| a.0 >= b.0 && a.1 <= b.1) && seen[0].1 < seen[seen.len() - 1].1);
    let last =
        whole(report.objective()).zip(whole(report.bound)).map(|(value, bound)| (value as f64, bound as f64));
    assert_eq!(seen.last().copied(), last);
}

#[test]
fn without_a_gap_the_refusal_names_it_and_what_is_convex_is_descended_on() -> lconvex::Result<()> {
    let problem = |domain: Plugin| {
        let mut labeling = Labeling::new(domain);
        labeling.add_anchor("x", "a", 3, &Function::Linear)?.add_link("x", "y", 0, 2, &Function::Linear)?;
        labeling.add_anchor("y", "c", 5, &Function::Linear)?;
        Ok::<_, lconvex::Error>(Problem::from(labeling))
    };
    let (potts, mut settings) = (problem(Plugin::labels(["a", "b", "c"])?)?, Settings::default());
    assert!(potts.solve().unwrap_err().to_string().contains("solver.gap"));
    settings.gap = Some(0.0);
    let searched = potts.solve_with(&settings, &Monitor::default())?;
    assert_eq!((searched.objective(), searched.nodes), (Some(2.into()), Some(1)));
    let path = problem(Plugin::any_graph([("a", "b", 1), ("b", "c", 4)])?)?;
    for report in [path.solve()?, path.solve_with(&settings, &Monitor::default())?] {
        assert_eq!((report.objective(), report.nodes), (Some(10.into()), None));
    }
    Ok(())
}

/// Spins on a complete graph with couplings of both signs, on top of a constant.
fn dense_spin_glass(spins: usize, constant: i128) -> String {
    let (mut rng, mut text) = (Rng::with_seed(21), "kind = 'labeling'\n".to_string());
    writeln!(text, "[[problem.tables]]\nscope = [0]\nrows = [[0, {constant}], [1, {constant}]]").unwrap();
    for (u, v) in (0..spins).flat_map(|u| (0..u).map(move |v| (u, v))) {
        let (same, other) = [(-1, 1), (1, -1)][rng.usize(..2)];
        let values = format!("[0, 0, {same}], [0, 1, {other}], [1, 0, {other}], [1, 1, {same}]");
        writeln!(text, "[[problem.tables]]\nscope = [{u}, {v}]\nrows = [{values}]").unwrap();
    }
    text + "[domain]\nplugin = 'integer-lattice'\n"
}

#[test]
fn a_gap_above_one_ends_a_search_whose_bound_is_negative_and_its_tree_can_be_found_again() {
    let text = dense_spin_glass(30, 150);
    for gap in ["solver.gap=40", "solver.gap=inf"] {
        let mut report = verified(&text, &[gap, "solver.max_iterations=20"]);
        assert_eq!((report.status.name(), report.nodes), ("approximate", Some(1)));
        assert!(whole(report.bound) < Some(0) && whole(report.objective()) > Some(0));
        report.certificate.tree = None;
        assert!(lconvex::verify(&config(&text, &[]), &report).unwrap().unchecked.is_empty());
    }
}

#[test]
fn a_bound_without_a_solution_or_a_tree_is_proved_without_looking_for_a_solution() {
    // Fourteen pigeons in thirteen holes: no search ends.
    let links = (0..14).flat_map(|u| (0..u).map(move |v| (u, v)));
    let same = String::from_iter((0..13).map(|hole| format!("[{hole}, {hole}, inf],")));
    let tables =
        links.map(|(u, v)| format!("[[problem.tables]]\nscope = [{u}, {v}]\ndefault = 0\nrows = [{same}]\n"));
    let text = format!(
        "kind = 'labeling'\n{}[domain]\nplugin = 'integer-lattice'\nmin = 0\nmax = 12",
        String::from_iter(tables)
    );
    let mut report = verified(&text, &["solver.gap=0", "solver.max_iterations=3"]);
    assert_eq!((report.status.name(), report.objective(), whole(report.bound)), ("stopped", None, Some(0)));
    report.certificate.tree = None;
    assert!(lconvex::verify(&config(&text, &[]), &report).unwrap().unchecked.is_empty());
}

#[test]
fn unused_potts_labels_change_neither_the_optimum_nor_the_kinds_of_step() {
    let mut rng = Rng::with_seed(22);
    let anchors = rows(
        (0..24)
            .map(|at| format!("variable = {}, vertex = {}, weight = {}", at / 2, rng.u8(..4), rng.u8(1..9))),
    );
    let links = rows((0..24).map(|at| format!("u = {}, v = {}, weight = 2", at / 2, rng.u8(..12))));
    let text = |labels: u32| {
        let domain = format!("[domain]\nplugin = 'any-graph'\nlabels = {:?}", Vec::from_iter(0..labels));
        format!("kind = 'labeling'\nanchors = {anchors}\nlinks = {links}\n{domain}")
    };
    let [few, many] = [256, 600].map(|labels| verified(&text(labels), &["solver.gap=0"]));
    assert_eq!((few.objective(), steps(&few)), (many.objective(), steps(&many)));

    let unstarted = lconvex::solve(&config(&text(5), &["solver.gap=0", "solver.time_limit=0"])).unwrap();
    assert_eq!(unstarted.status.name(), "stopped");
    lconvex::verify(&config(&text(5), &[]), &unstarted).unwrap();
}
