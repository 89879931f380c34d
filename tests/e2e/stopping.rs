//! Limits and the stop flag end a solve that would otherwise take a billion iterations.

use std::sync::atomic::Ordering;

use lconvex::report::Status;
use lconvex::{Config, Monitor};

use crate::support::Folder;

pub const LONG_WALK: &str = r#"
domain.plugin = "integer-lattice"
solver = { scaling = false, long_steps = false }
[problem]
kind = "labeling"
anchors = [{ variable = "x", vertex = 1000000000 }]
start = [{ variable = "x", vertex = 0 }]
"#;

#[test]
fn limits_keep_the_best_point() {
    let folder = Folder::new().with("c.toml", LONG_WALK);
    let run = folder.run(&["solve", "c.toml", "--json", "-v", "--set", "solver.max_iterations=5"]).exits(4);
    let result = run.mentions(&["iteration  phase", "999999996"]).json();
    assert_eq!([&result["status"], &result["solution"]["labels"]["x"]], ["stopped", "5"]);
    folder.run(&["solve", "c.toml", "--set", "solver.time_limit=0.05"]).exits(4).mentions(&["stopped"]);
}

#[test]
fn a_library_user_can_stop_a_solve() {
    let mut config = Config::from_text(LONG_WALK).unwrap();
    let mut monitor = Monitor::default();
    let stop = monitor.stop.clone();
    monitor.on_progress =
        Some(Box::new(move |progress| stop.store(progress.iteration >= 3, Ordering::Relaxed)));
    let report = lconvex::solve_with(&config, &monitor).unwrap();
    assert!(matches!(report.status, Status::Stopped(Some(_))) && report.iterations == 3, "{report:?}");

    monitor.stop.store(false, Ordering::Relaxed);
    let stop = monitor.stop.clone();
    monitor.on_progress = Some(Box::new(move |_| stop.store(true, Ordering::Relaxed)));
    config.set("solver.time_limit=100000").unwrap();
    assert!(matches!(lconvex::solve_with(&config, &monitor).unwrap().status, Status::Stopped(Some(_))));
}

#[test]
fn a_time_limit_does_not_stop_the_next_solve_under_the_same_monitor() {
    let (mut config, monitor) = (Config::from_text(LONG_WALK).unwrap(), Monitor::default());
    config.set("solver.time_limit=0.05").unwrap();
    assert_eq!(lconvex::solve_with(&config, &monitor).unwrap().status.name(), "stopped");
    config.set("solver={}").unwrap();
    assert_eq!(lconvex::solve_with(&config, &monitor).unwrap().status.name(), "optimal");
}

#[test]
fn a_long_table_is_abandoned_too() {
    let mut config = Config::from_text("problem.kind = 'multiway-cut'\nsolver.time_limit = 0").unwrap();
    config.set_table("problem.edges", &["u", "v"], (0..70_000).map(|node| [node, node + 1])).unwrap();
    // Only a reader that went on to the terminals would find that they are missing.
    assert_eq!(lconvex::solve(&config).unwrap().status, Status::Stopped(None));
}
