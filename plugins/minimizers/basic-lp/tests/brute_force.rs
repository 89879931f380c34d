//! The plugin, entered through the ABI, against enumeration and the SDK's proof checker.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use lconvex_sdk::handle::MinimizerHandle;
use lconvex_sdk::{
    Control, Cost, End, ErrorKind, LocalProblem, Move, Options, Piece, Port, Shape, next_assignment,
};

fn open(options: &Options) -> MinimizerHandle {
    lconvex_basic_lp::plugin().unwrap().open_minimizer(options).unwrap()
}

fn stars(rays: impl IntoIterator<Item = u32>) -> LocalProblem {
    let rays: Vec<u32> = rays.into_iter().collect();
    let mut problem = LocalProblem::new(rays.len());
    (0..).zip(rays).for_each(|(variable, rays)| problem.set_shape(variable, Shape::Star { rays }));
    problem
}

fn add_table(problem: &mut LocalProblem, scope: &[u32], values: &[Cost]) {
    let term = problem.add_term(scope);
    problem.set_piece(term, Piece::Table { scope, values });
}

/// The least value, and the fewest moves that reach it.
fn enumerate(problem: &LocalProblem) -> (Cost, usize) {
    let counts: Vec<u32> = problem.shapes().iter().map(|shape| shape.label_count()).collect();
    let (mut labels, mut best) = (vec![0; counts.len()], (Cost::ZERO, 0));
    while next_assignment(&mut labels, &counts) {
        best = best.min((problem.evaluate(&labels).unwrap(), Move::all(&labels).len()));
    }
    best
}

/// A step, checked against enumeration, with the least value and the fewest moves that reach it.
fn checked_step(minimizer: &mut MinimizerHandle, problem: &LocalProblem) -> (Vec<Move>, Cost, usize) {
    let moves = minimizer.minimize(problem, &Control::default()).unwrap();
    let mut labels = vec![0; problem.variable_count()];
    moves.iter().for_each(|step| labels[step.variable as usize] = step.label);
    let (least, fewest) = enumerate(problem);
    assert_eq!(problem.evaluate(&labels).unwrap(), least, "{problem:?}");
    (moves, least, fewest)
}

fn is_proved(minimizer: &mut MinimizerHandle, problem: &LocalProblem) -> bool {
    minimizer.check_proof(problem, &Control::default()).unwrap()
}

/// A weight in which a small part decides between ties of the large one.
fn weight(rng: &mut Rng, scale: i128) -> i128 {
    rng.i128(0..4) * scale + rng.i128(0..3)
}

/// A k-submodular piece on a term's scope.
fn set_submodular_piece(problem: &mut LocalProblem, term: u32, rng: &mut Rng, scale: i128) {
    let scope = problem.scope(term).to_vec();
    let rays = problem.shapes()[0].label_count() - 1;
    let slope = weight(rng, scale);
    let steeper =
        if rng.u8(0..5) == 0 { Cost::INFINITE } else { Cost::new(slope + weight(rng, scale)).unwrap() };
    let mut end = |variable| End { variable, port: Port(rng.u32(1..=rays)) };
    let (ends, tie) = match scope[..] {
        [u, v] => ([end(u), end(v)], rng.bool()),
        _ => ([end(scope[0]), End { variable: scope[0], port: Port::STILL }], false),
    };
    let piece = if tie {
        Piece::Tie { pair: [scope[0], scope[1]], weight: steeper }
    } else {
        Piece::Kink { ends, closer: Cost::new(-slope).unwrap(), farther: steeper }
    };
    problem.set_piece(term, piece);
}

fn submodular(rng: &mut Rng, variables: u32, scale: i128) -> LocalProblem {
    let mut problem = stars(vec![rng.u32(2..=3); variables as usize]);
    for _ in 0..rng.u32(variables..3 * variables) {
        let (u, v) = (rng.u32(0..variables), rng.u32(0..variables));
        let term =
            if u == v || rng.u8(0..3) == 0 { problem.add_term(&[u]) } else { problem.add_term(&[u, v]) };
        set_submodular_piece(&mut problem, term, rng, scale);
    }
    problem
}

#[test]
fn submodular_steps_are_exact_and_proved_at_every_width() {
    let mut rng = Rng::with_seed(1);
    let (mut proofs, mut steps, mut fewest) = (0, 0, 0);
    for scale in [1, 1_000_000_007, 1 << 62, 1 << 95] {
        for _ in 0..40 {
            let mut problem = submodular(&mut rng, 5, scale);
            let mut minimizer = open(&Options::default());
            for _ in 0..3 {
                let (moves, least, fewest_moves) = checked_step(&mut minimizer, &problem);
                assert_eq!(is_proved(&mut minimizer, &problem), least == Cost::ZERO, "{problem:?}");
                proofs += usize::from(moves.is_empty());
                (steps, fewest) = (steps + 1, fewest + usize::from(moves.len() == fewest_moves));
                problem.forget_changes();
                let term = rng.u32(0..problem.term_count());
                set_submodular_piece(&mut problem, term, &mut rng, scale);
            }
        }
    }
    assert!(
        proofs > 30 && fewest * 100 >= steps * 97,
        "{proofs} proofs; {fewest} of {steps} steps are least"
    );
}

#[test]
fn arbitrary_tables_of_any_arity_are_minimised() {
    let mut rng = Rng::with_seed(2);
    for round in 0..150 {
        let scale = [1, 1 << 40, 1 << 112][round % 3];
        let mut problem = stars((0..6).map(|_| rng.u32(0..3)));
        for _ in 0..rng.usize(3..12) {
            let mut scope: Vec<u32> = (0..6).collect();
            rng.shuffle(&mut scope);
            scope.truncate(rng.usize(1..=4));
            let size = scope.iter().map(|&v| problem.shapes()[v as usize].label_count()).product();
            let value = |entry| match rng.u8(0..8) {
                _ if entry == 0 => Cost::ZERO,
                0 => Cost::INFINITE,
                _ => Cost::new(weight(&mut rng, scale) - weight(&mut rng, scale)).unwrap(),
            };
            add_table(&mut problem, &scope, &(0..size).map(value).collect::<Vec<_>>());
        }
        let mut minimizer = open(&Options::default());
        let (_, least, _) = checked_step(&mut minimizer, &problem);
        assert!(!is_proved(&mut minimizer, &problem) || least == Cost::ZERO);
    }
}

#[test]
fn a_proof_covers_the_labels_that_were_dropped() {
    let mut rng = Rng::with_seed(4);
    let mut proofs = 0;
    for round in 0..600 {
        let scale = [1, 1 << 40, 1 << 90][round % 3];
        let mut problem = stars([2, 3, 3, 2, 1]);
        // A tree, on which the LP has no gap. Moving is mostly dear, so that many labels are dominated.
        for variable in 0..5 {
            let parent = (variable > 0).then(|| rng.u32(0..variable));
            for scope in [vec![variable], parent.into_iter().chain([variable]).collect()] {
                let size = scope.iter().map(|&v| problem.shapes()[v as usize].label_count()).product();
                let value = |entry| match rng.u8(0..8) {
                    _ if entry == 0 => Cost::ZERO,
                    0 => Cost::INFINITE,
                    _ => Cost::new(rng.i128(-2..9) * scale).unwrap(),
                };
                add_table(&mut problem, &scope, &(0..size).map(value).collect::<Vec<_>>());
            }
        }
        let mut minimizer = open(&Options::default());
        let (moves, least, _) = checked_step(&mut minimizer, &problem);
        assert_eq!(is_proved(&mut minimizer, &problem), least == Cost::ZERO, "{problem:?}");
        proofs += usize::from(moves.is_empty());
    }
    assert!(proofs > 200, "{proofs}");
}

#[test]
fn large_submodular_problems_need_no_branching_on_any_number_of_threads() {
    let mut rng = Rng::with_seed(3);
    let stop = AtomicBool::new(false);
    let no_branching = Options::default().with_text("max_branches", 0);
    for (variables, scale) in [(40, 1), (40, 1 << 70), (150, 1000), (150, 1 << 40), (600, 10)] {
        let problem = submodular(&mut rng, variables, scale);
        let solve = |threads| open(&no_branching).minimize(&problem, &Control::new(&stop, threads)).unwrap();
        assert_eq!(solve(1), solve(3));
    }
}

/// A triangle whose corners each gain 2 by moving, and lose 10 for each side on which both do.
fn independent_set() -> LocalProblem {
    let mut problem = stars([1; 3]);
    for corner in 0..3 {
        add_table(&mut problem, &[corner], &[0, -2].map(Cost::from));
        add_table(&mut problem, &[corner, (corner + 1) % 3], &[0, 0, 0, 10].map(Cost::from));
    }
    problem
}

#[test]
fn a_true_gap_is_closed_by_branching_or_declined() {
    let problem = independent_set();
    assert_eq!(open(&Options::default()).minimize(&problem, &Control::default()).unwrap().len(), 1);
    let mut limited = open(&Options::default().with_text("max_branches", 0));
    let error = limited.minimize(&problem, &Control::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Declined);
    assert!(error.to_string().contains("max_branches"), "{error}");
}

#[test]
fn a_raised_flag_interrupts() {
    let stop = AtomicBool::new(true);
    let error = open(&Options::default()).minimize(&independent_set(), &Control::new(&stop, 1)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
}

#[test]
fn tables_beyond_the_limit_are_declined_before_they_are_written() {
    let mut problem = stars([100_000; 2]);
    let tie = problem.add_term(&[0, 1]);
    problem.set_piece(tie, Piece::Tie { pair: [0, 1], weight: Cost::from(1) });
    let error = open(&Options::default()).minimize(&problem, &Control::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Declined);
}
