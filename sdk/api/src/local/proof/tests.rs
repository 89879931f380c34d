//! The checker's shortcuts against the bound as it is defined: over every label of every term.

use fastrand::Rng;

use super::*;
use crate::{End, Piece, Port, Shape, next_assignment};

const VARIABLES: u32 = 4;

/// Ties, kinks and unary kinks of any signs, on stars that all have `rays` rays or none.
fn problem(rays: u32, random: &mut Rng) -> LocalProblem {
    let mut problem = LocalProblem::new(VARIABLES as usize);
    let shape = |variable| if variable == 0 { Shape::FIXED } else { Shape::Star { rays } };
    (0..VARIABLES).for_each(|variable| problem.set_shape(variable, shape(variable)));
    for _ in 0..6 {
        let pair = [random.u32(1..VARIABLES), random.u32(..VARIABLES)];
        let [closer, farther] = [(); 2].map(|()| Cost::from(random.i64(-4..9)));
        let mut ends = pair.map(|variable| End { variable, port: Port(random.u32(..=rays)) });
        let term = problem.add_term(if pair[0] == pair[1] { &pair[..1] } else { &pair });
        if pair[0] == pair[1] {
            ends[1].port = Port::STILL;
        }
        let is_tie = pair[0] != pair[1] && pair[1] != 0 && random.bool();
        problem.set_piece(
            term,
            if is_tie { Piece::Tie { pair, weight: closer } } else { Piece::Kink { ends, closer, farther } },
        );
    }
    problem
}

fn movable(problem: &LocalProblem, term: TermId) -> Vec<Variable> {
    problem.scope(term).iter().copied().filter(|&variable| variable != 0).collect()
}

fn bound(problem: &LocalProblem, rays: u32, messages: &[Message]) -> i128 {
    let received = |term: Option<TermId>, variable, label| -> i128 {
        let is_for = |m: &&Message| m.label == label || (m.label == Message::EVERY_MOVE && label != 0);
        let own =
            messages.iter().filter(|m| m.variable == variable && term.is_none_or(|term| m.term == term));
        own.filter(is_for).map(|m| m.amount.finite().unwrap()).sum()
    };
    let terms = || (0..problem.term_count()).map(|term| (term, movable(problem, term)));
    let of_pair = |(term, pair): (TermId, Vec<Variable>)| {
        let (mut labels, mut least) = ([0; 2], i128::MAX);
        for value in problem.table(term).unwrap() {
            let sent = received(Some(term), pair[0], labels[0]) + received(Some(term), pair[1], labels[1]);
            least = least.min(value.finite().unwrap() - sent);
            next_assignment(&mut labels, &[rays + 1; 2]);
        }
        least
    };
    let of_label = |variable, label| {
        let unary = terms().filter(|(_, movable)| movable == &[variable]);
        let values = unary.map(|(term, _)| problem.value(term, |v| if v == variable { label } else { 0 }));
        received(None, variable, label) + values.map(|value| value.unwrap().finite().unwrap()).sum::<i128>()
    };
    let of_variable = |variable| (0..=rays).map(|label| of_label(variable, label)).min().unwrap();
    terms()
        .filter(|(_, movable)| movable.len() == 2)
        .map(of_pair)
        .chain((1..VARIABLES).map(of_variable))
        .sum()
}

#[test]
fn the_bound_is_that_of_the_definition_in_any_order_of_batches() -> Result<()> {
    let mut random = Rng::with_seed(11);
    for rays in [1, 2, 4, 9, 14].repeat(200) {
        let (problem, mut messages) = (problem(rays, &mut random), Vec::new());
        for term in (0..problem.term_count()).filter(|&term| movable(&problem, term).len() == 2) {
            for _ in 0..random.usize(..5) {
                let label = random.choice([1, 1, random.clone().u32(..=rays), Message::EVERY_MOVE]).unwrap();
                let (variable, amount) = (problem.scope(term)[random.usize(..2)], random.i64(-5..=5).into());
                messages.push(Message { term, variable, label, amount });
            }
        }
        let (checker, middle) = (ProofChecker::new(&problem, 1), random.u32(..problem.term_count()));
        let (early, late) = messages.split_at(messages.partition_point(|message| message.term < middle));
        checker.add_batch(middle..problem.term_count(), late)?;
        checker.add_batch(0..middle, early)?;
        let found = checker.unary.into_inner().unwrap().least_total()?;
        assert_eq!(found.finite(), Some(bound(&problem, rays, &messages)), "{problem:?} {messages:?}");
    }
    Ok(())
}
