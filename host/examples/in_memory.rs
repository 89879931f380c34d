//! Builds a multiflow problem in memory, solves it, and checks the answer.

use lconvex::Config;
use lconvex::report::{Solution, Status};

fn main() -> lconvex::Result<()> {
    // Each of three cities needs one unit of connection to the others.
    let mut config = Config::from_text("problem.kind = 'min-cost-multiflow'")?;
    let roads = [["Ayr", "Bath", "4"], ["Bath", "Cork", "5"], ["Cork", "Ayr", "6"]];
    config.set_table("problem.edges", &["u", "v", "cost"], roads)?;
    config.set_table(
        "problem.terminals",
        &["node", "demand"],
        [["Ayr", "1"], ["Bath", "1"], ["Cork", "1"]],
    )?;

    let report = lconvex::solve(&config)?;
    let Status::Optimal(answer) = &report.status else { panic!("the problem is {}", report.status.name()) };
    assert_eq!(answer.objective.to_string(), "7.5");
    if let Solution::Paths { paths, .. } = &answer.solution {
        for path in paths {
            println!("{} along {}", path.flow, path.nodes.join(" - "));
        }
    }

    let findings = lconvex::verify(&config, &report)?;
    assert!(findings.unchecked.is_empty());
    Ok(())
}
