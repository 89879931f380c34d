//! A minimizer for lconvex. It starts as brute force: put your own algorithm in its place.

use lconvex_sdk::{
    Control, Cost, Description, Error, LocalProblem, Minimizer, Move, Options, Result, next_assignment,
};

const MAX_ASSIGNMENTS: u64 = 1_000_000;

/// One instance follows one local problem through the descent, so it can keep state between steps.
struct Solver;

impl Minimizer for Solver {
    fn describe() -> Description {
        Description::new(env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"), "Tries every assignment")
    }

    fn open(_options: &Options) -> Result<Self> {
        Ok(Self)
    }

    fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        let counts: Vec<u32> = problem.shapes().iter().map(|shape| shape.label_count()).collect();
        if counts.iter().fold(1_u64, |size, &count| size.saturating_mul(count.into())) > MAX_ASSIGNMENTS {
            return Err(Error::declined(format!("there are more than {MAX_ASSIGNMENTS} assignments")));
        }
        // Label 0 means "stay", and costs nothing if every variable takes it.
        let mut labels = vec![0; counts.len()];
        let (mut least, mut best) = (Cost::ZERO, Vec::new());
        while next_assignment(&mut labels, &counts) {
            control.check()?;
            let cost = problem.evaluate(&labels)?;
            if cost < least {
                (least, best) = (cost, Move::all(&labels));
            }
        }
        Ok(best)
    }
}

lconvex_sdk::export_plugin!(minimizer Solver);

#[test]
fn conforms() {
    let report = lconvex_sdk::conformance::test(&plugin().unwrap(), 1);
    assert!(report.passed(), "{report}");
}
