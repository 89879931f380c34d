//! Brute force, with a fault on request.

use lconvex_sdk::*;

/// Each fault, with the check that must catch it.
pub const FAULTS: &[(&str, &str)] = &[
    ("declines", "accepts some problem"),
    ("stale", "cuts"),
    ("restless", "stars"),
    ("empty proof", "balls"),
    ("narrow", "large costs"),
];

struct BruteForce {
    fault: String,
    first_answer: Option<Vec<Move>>,
}

impl Minimizer for BruteForce {
    fn describe() -> Description {
        super::with_faults("brute-force", FAULTS)
    }

    fn open(options: &Options) -> Result<Self> {
        Ok(Self { fault: options.text("fault").unwrap_or_default().into(), first_answer: None })
    }

    fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        let counts: Vec<u32> = problem.shapes().iter().map(|shape| shape.label_count()).collect();
        let mut labels = vec![0; counts.len()];
        let mut best = (Cost::ZERO, Vec::new());
        while next_assignment(&mut labels, &counts) {
            control.check()?;
            let value = match (problem.evaluate(&labels)?, self.fault.as_str()) {
                (_, "declines") => return Err(Error::declined("too hard")),
                (value, "narrow") => value.finite().map_or(value, |wide| Cost::from(wide as i64)),
                (value, _) => value,
            };
            if value < best.0 || (value == best.0 && self.fault == "restless") {
                best = (value, Move::all(&labels));
            }
        }
        Ok(if self.fault == "stale" { self.first_answer.get_or_insert(best.1).clone() } else { best.1 })
    }

    fn proof_denominator(&self) -> Option<u64> {
        (self.fault == "empty proof").then_some(1)
    }
}

export_plugin!(bundled minimizer BruteForce);
