//! One-sided terms on the integers.

use fastrand::Rng;
use lconvex::report::Witness;

use super::{WAYS, config, least, rows, verified};

/// A function as it is written, and its values at a signed argument. `None` is infinite.
type Function = (&'static str, fn(i128) -> Option<i128>);

const CONVEX: [Function; 9] = [
    ("at_least", |t| (t >= 0).then_some(0)),
    ("at_most", |t| (t <= 0).then_some(0)),
    ("linear", |t| Some(t.abs())),
    ("linear above", |t| Some(t.max(0))),
    ("square below", |t| Some(t.min(0).pow(2))),
    ("hinge 1 below", |t| Some((-t - 1).max(0))),
    ("within 2 above", |t| (t <= 2).then_some(0)),
    ("brief below", |t| [Some(1), Some(2), Some(5)].get((-t).max(0) as usize).copied().flatten()),
    ("square", |t| Some(t * t)),
];
const TRUNCATED: Function = ("truncated above", |t| Some(t.clamp(0, 2)));
const LATTICE: &str = "[domain]\nplugin = 'integer-lattice'";

/// A config of three variables with values from 0 to 9, and its optimum by enumeration.
fn instance(rng: &mut Rng, functions: &[Function]) -> (String, Option<i128>) {
    // The variable, the vertex or the other variable, the offset, the weight and the function.
    let mut term = |others| {
        let function = functions[rng.usize(..functions.len())];
        (rng.usize(..3), rng.usize(..others), rng.i128(-4..=4), rng.i128(1..=3), function)
    };
    let (anchors, links) = ([10; 5].map(&mut term), [3; 4].map(&mut term));
    let optimum = least(3, 10, |x| {
        let at = |variable: usize| i128::from(x[variable]);
        let anchors = anchors.map(|(u, vertex, _, weight, f)| (at(u) - vertex as i128, weight, f));
        let links = links.map(|(u, v, offset, weight, f)| (at(u) - at(v) - offset, weight, f));
        anchors.iter().chain(&links).map(|&(t, weight, f)| Some(weight * f.1(t)?)).sum()
    });
    let anchors = rows(anchors.map(|(u, vertex, _, weight, (name, _))| {
        format!("variable = {u}, vertex = {vertex}, weight = {weight}, function = '{name}'")
    }));
    let links = rows(links.map(|(u, v, offset, weight, (name, _))| {
        format!("u = {u}, v = {v}, offset = {offset}, weight = {weight}, function = '{name}'")
    }));
    let own = "functions = { brief = [1, 2, 5, inf], truncated = [0, 1, 2, 2] }";
    (
        format!(
            "kind = 'labeling'\nanchors = {anchors}\nlinks = {links}\n{own}\n{LATTICE}\nmin = 0\nmax = 9"
        ),
        optimum,
    )
}

#[test]
fn one_sided_terms_are_solved_as_by_brute_force() {
    let (mut rng, mut infeasible) = (Rng::with_seed(11), 0);
    for _ in 0..80 {
        let (text, optimum) = instance(&mut rng, &CONVEX);
        for way in WAYS {
            assert_eq!(verified(&text, way).objective(), optimum.map(Into::into), "{way:?}\n{text}");
        }
        infeasible += usize::from(optimum.is_none());
    }
    assert!((8..60).contains(&infeasible), "{infeasible}");
}

#[test]
fn one_sided_terms_are_searched_as_by_brute_force() {
    let (mut rng, functions) = (Rng::with_seed(12), [&CONVEX[..], &[TRUNCATED; 5]].concat());
    for _ in 0..80 {
        let (text, optimum) = instance(&mut rng, &functions);
        assert_eq!(verified(&text, &["solver.gap=0"]).objective(), optimum.map(Into::into), "{text}");
    }
}

#[test]
fn contradictory_precedences_are_named_in_their_order() {
    let after = |(u, v, offset)| format!("u = '{u}', v = '{v}', offset = {offset}, function = 'at_least'");
    let links = [("e", "d", 1), ("b", "a", 2), ("d", "a", 9), ("a", "c", -4), ("c", "b", 3)].map(after);
    let limits = "{ variable = 'a', vertex = 0, function = 'at_least' }, { variable = 'e', vertex = 7, function = 'at_most' }";
    for (links, anchors, words, count) in [
        (&links[..], "", r#"3 along the cycle "b" → "c" → "a" → "b" miss by 1"#, 3),
        (&links[..3], limits, r#"4 along the chain "a" → "d" → "e" between two anchors miss by 3"#, 4),
    ] {
        let text =
            format!("kind = 'labeling'\nanchors = [{anchors}]\nlinks = {}\n{LATTICE}", rows(links.to_vec()));
        let report = verified(&text, &[]);
        let Some(Witness::Conflict { reason, terms, .. }) = report.status.witness() else { panic!("{text}") };
        assert!(reason.contains(words), "{reason}");
        assert_eq!(terms.len(), count, "{terms:?}");
    }
}

#[test]
fn a_function_of_the_config_wins_over_a_built_in_one() {
    for name in ["at_least", "linear", "square above"] {
        let anchors = format!("{{ variable = 'x', vertex = 0, function = '{name}' }}");
        let own = format!("functions = {{ '{name}' = [0, 7] }}");
        let pinned = "costs = [{ variable = 'x', vertex = 2, cost = 0 }]";
        let text = format!("kind = 'labeling'\nanchors = [{anchors}]\n{own}\n{pinned}\n{LATTICE}");
        assert_eq!(verified(&text, &[]).objective(), Some(14.into()));
    }
}

#[test]
fn a_misused_one_sided_function_is_explained() {
    for (function, domain, words) in [
        ("at_least above", LATTICE, "has one side already"),
        ("at_least 3", LATTICE, "takes no number"),
        ("at least", LATTICE, "unknown function"),
        (
            "linear below",
            "[domain]\nplugin = 'tree-grid'\nedges = [{ u = 0, v = 1 }]",
            "such as integer-lattice",
        ),
    ] {
        let anchors = format!("{{ variable = 'x', vertex = 0, function = '{function}' }}");
        let error =
            lconvex::solve(&config(&format!("kind = 'labeling'\nanchors = [{anchors}]\n{domain}"), &[]))
                .unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// Pools adjacent violators. Returns the least sum of squares over rising whole numbers.
fn isotonic_optimum(levels: &[i128]) -> i128 {
    let mut pools: Vec<(i128, i128)> = Vec::new();
    for &level in levels {
        let (mut sum, mut count) = (level, 1);
        while let Some(last) = pools.pop_if(|last| last.0 * count >= sum * last.1) {
            (sum, count) = (sum + last.0, count + last.1);
        }
        pools.push((sum, count));
    }
    let fitted = pools
        .iter()
        .flat_map(|&(sum, count)| (0..count).map(move |_| (2 * sum + count).div_euclid(2 * count)));
    fitted.zip(levels).map(|(fit, level)| (fit - level).pow(2)).sum()
}

#[test]
fn a_monotone_fit_is_that_of_pooling_and_takes_few_iterations() {
    let mut rng = Rng::with_seed(13);
    let levels = Vec::from_iter((0..2000).map(|at| 50 * at - 30_000 + rng.i128(-9000..9000)));
    let anchors = rows(
        levels
            .iter()
            .enumerate()
            .map(|(at, level)| format!("variable = {at}, vertex = {level}, function = 'square'")),
    );
    let links = rows((1..levels.len()).map(|at| format!("u = {at}, v = {}, function = 'at_least'", at - 1)));
    let report =
        verified(&format!("kind = 'labeling'\nanchors = {anchors}\nlinks = {links}\n{LATTICE}"), &[]);
    assert_eq!(report.objective(), Some(isotonic_optimum(&levels).into()));
    assert!(report.iterations <= 5, "{}", report.iterations);
}

#[test]
fn a_large_schedule_has_the_optimum_of_plain_descent_in_few_iterations() {
    const JOBS: usize = 300;
    let mut rng = Rng::with_seed(14);
    for bounds in ["", "min = 0", "min = -3\nmax = 900"] {
        let anchors = rows((0..JOBS).step_by(2).map(|job| {
            let function =
                ["linear", "linear above", "square above", "hinge 3", "steep below"][rng.usize(..5)];
            let (due, weight) = (rng.usize(job..2 * job + 9), rng.u8(..9));
            format!("variable = {job}, vertex = {due}, weight = {weight}, function = '{function}'")
        }));
        let links = rows((2..2 * JOBS).map(|link| {
            let (u, function) =
                (link / 2, ["at_least", "at_least", "linear below", "within 40"][rng.usize(..4)]);
            let v = u.saturating_sub(rng.usize(1..8));
            format!("u = {u}, v = {v}, offset = {}, function = '{function}'", rng.u8(..4))
        }));
        let own = "functions = { steep = [0, 1, 3, 9] }";
        let text =
            format!("kind = 'labeling'\nanchors = {anchors}\nlinks = {links}\n{own}\n{LATTICE}\n{bounds}");
        let [quick, plain] =
            [&[][..], &["solver.scaling=false", "solver.long_steps=false"]].map(|way| verified(&text, way));
        assert_eq!((quick.status.name(), quick.objective()), ("optimal", plain.objective()));
        assert!(
            quick.iterations <= 8 && plain.iterations > 50,
            "{} and {}",
            quick.iterations,
            plain.iterations
        );
    }
}

#[test]
fn variables_that_equations_tie_together_move_to_their_mean_at_once() {
    let mut rng = Rng::with_seed(15);
    let levels = Vec::from_iter((0..500).map(|_| rng.i128(0..1_000_000)));
    let anchors = levels
        .iter()
        .enumerate()
        .map(|(at, level)| format!("variable = {at}, vertex = {level}, function = 'square'"));
    let links =
        (1..levels.len()).map(|at| format!("u = {at}, v = {}, function = 'within 0'", rng.usize(..at)));
    let text = format!("kind = 'labeling'\nanchors = {}\nlinks = {}\n{LATTICE}", rows(anchors), rows(links));
    let (report, mean) = (verified(&text, &[]), (levels.iter().sum::<i128>() + 250) / 500);
    assert_eq!(
        report.objective(),
        Some(levels.iter().map(|level| (level - mean).pow(2)).sum::<i128>().into())
    );
    assert!(report.iterations <= 3, "{}", report.iterations);
}
