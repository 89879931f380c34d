//! Brute force, with the fault that the environment variable `FAULT` names. `ALIAS` renames the plugin.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, process, thread};

use lconvex_sdk::{
    Control, Cost, Description, Error, GridProblem, LocalProblem, Minimizer, Move, Options, Result, log,
    next_assignment,
};

/// Over all instances.
static CALLS: AtomicUsize = AtomicUsize::new(0);

struct Faulty(String);

fn fault() -> String {
    env::var("FAULT").unwrap_or_default()
}

impl Minimizer for Faulty {
    fn describe() -> Description {
        assert!(fault() != "panic in describe", "as requested");
        Description::new(
            &env::var("ALIAS").unwrap_or("faulty-minimizer".into()),
            "1.0.0",
            "Misbehaves on request",
        )
    }

    fn open(_: &Options) -> Result<Self> {
        assert!(fault() != "panic in open", "as requested");
        log::info!("opened for brute force");
        Ok(Self(fault()))
    }

    fn minimize(&mut self, problem: &LocalProblem, _: &Control) -> Result<Vec<Move>> {
        let calls = CALLS.fetch_add(1, Ordering::Relaxed);
        match self.0.as_str() {
            "panic" => panic!("as requested"),
            "abort" => process::abort(),
            "exit" => process::exit(0),
            "hang" => loop {
                thread::park();
            },
            "decline" => Err(Error::declined("as requested")),
            "give up" => Err(Error::interrupted()),
            "wild label" => Ok(vec![Move { variable: 0, label: 1000 }]),
            "wild variable" => Ok(vec![Move { variable: 1000, label: 1 }]),
            "twice" => Ok(search(problem, Cost::lt)?.repeat(2)),
            "worse" => search(problem, Cost::gt),
            "idle" | "false proof" | "proof over zero" => Ok(Vec::new()),
            // One call for each side is all that the first descent makes.
            "idle at first" if calls < 2 => Ok(Vec::new()),
            _ => search(problem, Cost::lt),
        }
    }

    fn minimize_grid(
        &mut self,
        problem: &GridProblem,
        _: &mut [i64],
        moves: &mut [bool],
        _: &Control,
    ) -> Result<()> {
        match self.0.as_str() {
            "idle on grids" => {}
            "worse on grids" => {
                moves
                    .iter_mut()
                    .zip(problem.costs())
                    .for_each(|(moves, cost)| *moves = (1..1000).contains(cost));
            }
            "only empty grids" if moves.is_empty() => {}
            _ => return Err(Error::declined("as usual")),
        }
        Ok(())
    }

    fn proof_denominator(&self) -> Option<u64> {
        match self.0.as_str() {
            "false proof" => Some(1),
            "proof over zero" => Some(0),
            _ => None,
        }
    }
}

impl Drop for Faulty {
    fn drop(&mut self) {
        assert!(self.0 != "panic in drop", "as requested");
    }
}

fn search(problem: &LocalProblem, beats: fn(&Cost, &Cost) -> bool) -> Result<Vec<Move>> {
    let counts: Vec<u32> = problem.shapes().iter().map(|shape| shape.label_count()).collect();
    let (mut labels, mut best) = (vec![0; counts.len()], (Cost::ZERO, Vec::new()));
    while next_assignment(&mut labels, &counts) {
        let cost = problem.evaluate(&labels)?;
        if beats(&cost, &best.0) {
            best = (cost, Move::all(&labels));
        }
    }
    Ok(best.1)
}

lconvex_sdk::export_plugin!(minimizer Faulty);
