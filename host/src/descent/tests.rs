//! A claim of optimality that nobody can examine. The built-in minimizers decline only problems that are too
//! large for a test, so here there is none.

use lconvex_sdk::{Control, Description, LocalProblem, Minimizer, Move, Options, Result, Vertex};

use super::{Candidate, Minimizers, Monitor, Solver, Strategy, Task};
use crate::objective::{Function, Objective, Penalty};
use crate::plugins::Registry;

struct Idle;

impl Minimizer for Idle {
    fn describe() -> Description {
        Description::new("idle", "1", "Claims that no step improves")
    }

    fn open(_: &Options) -> Result<Self> {
        Ok(Self)
    }

    fn minimize(&mut self, _: &LocalProblem, _: &Control) -> Result<Vec<Move>> {
        Ok(Vec::new())
    }
}

lconvex_sdk::export_plugin!(minimizer Idle);

#[test]
fn a_descent_that_ends_on_a_minimizers_word_is_not_finished() -> Result<()> {
    let domain = Registry::built_in().find("integer-lattice")?.handle.open_domain(&Options::default())?;
    let mut objective = Objective::new(1);
    let penalty = objective.add_penalty(Penalty::new(Function::Linear, 1));
    objective.add_anchor(0, Vertex(5), penalty);

    let idle = Candidate { plugin: plugin()?, options: Options::default() };
    let (minimizers, monitor) =
        (Minimizers::new(vec![idle], Vec::new(), Control::default()), Monitor::default());
    let strategy = Strategy { scaling: false, long_steps: false, max_iterations: None };
    let mut solver = Solver::new(strategy, minimizers, &monitor);
    let minimum = solver.minimize(&domain, &Task::new(&objective, "test"), vec![Vertex(0)])?;
    assert_eq!((minimum.finished, minimum.value), (false, 5));
    assert!(solver.minimizers.notes()[0].contains("no built-in minimizer can check it"));
    Ok(())
}
