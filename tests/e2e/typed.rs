//! A problem that is built in memory is the one that a config states.

use lconvex::model::{Function, Image, Kind, Labeling, NetworkBuilder, Plugin, Unwrapping};
use lconvex::{Config, Monitor, Options, Problem, Result, Settings};

use crate::support::{Folder, small_config};

fn optimum(problem: impl Into<Problem>) -> Result<String> {
    let problem = problem.into();
    let report = problem.solve()?;
    assert!(problem.verify(&report)?.unchecked.is_empty());
    Ok(report.objective().map_or(report.status.name().into(), |value| value.to_string()))
}

#[test]
fn each_family_is_solved_and_verified_from_memory() -> Result<()> {
    let mut network = NetworkBuilder::new(Kind::NodeMultiflow)?;
    network.add_edge('a', 1).add_edge(1, 'b').add_edge('a', 2).add_edge(2, 'b').node_capacity(2, 0.1_f32)?;
    network.add_terminal('a')?.add_terminal('b')?;
    assert_eq!(optimum(network.build()?)?, "1.1");

    let mut labeling = Labeling::new(Plugin::tree([("a", "b", 0.5), ("b", "c", 2.0)])?);
    labeling.add_anchor("x", "a", 3, &Function::Linear)?.add_anchor("y", "c", 2, &Function::Linear)?;
    labeling.add_link("x", "y", 0, 1.5, &Function::Linear)?.set_start("x", "c")?;
    assert_eq!(optimum(labeling)?, "3.75");

    let mut labeling = Labeling::new(Plugin::modular_graph([(0, 1, 1)])?);
    labeling.add_table(&["x"], f64::INFINITY)?.add_row(&[0], 4)?.add_row(&[1], -2)?;
    assert_eq!(optimum(labeling.clone())?, "-2");
    labeling.add_table(&["x"], f64::INFINITY)?;
    assert_eq!(optimum(labeling)?, "infeasible");

    let phase = Image::new(&[1, 4], &[0.5, 0.75, 0.0, f64::NAN])?;
    assert_eq!(optimum(Unwrapping::new(phase, 1.0)?)?, "32768");
    Ok(())
}

#[test]
fn what_a_kind_cannot_use_is_refused() -> Result<()> {
    let mut network = NetworkBuilder::new(Kind::TerminalBackup)?;
    assert!(network.cost(1).is_err() && NetworkBuilder::new(Kind::Labeling).is_err());
    network.add_edge("a", "b").add_terminal("a")?.add_terminal("b")?;
    assert!([-1.0, f64::NAN, f64::INFINITY].iter().all(|&cost| network.cost(cost).is_err()));
    assert!(network.capacity(0.5).is_err() && network.node_capacity("a", 1).is_err());
    assert_eq!(network.build().unwrap_err().to_string(), "edge 0 has no cost");
    assert!(Image::new(&[2, 2], &[0_u8; 3]).is_err() && Image::new(&[1, 1], &[0_u8])?.mask([1]).is_err());
    Ok(())
}

#[test]
fn a_config_is_read_once_and_solved_under_any_settings() -> Result<()> {
    let folder = Folder::new().with("c.toml", "problem = { kind = 'image-restoration', image = 'i.pgm' }");
    let folder = folder.with("i.pgm", "P2 2 1 9 0 9");
    let (problem, mut settings): (_, Settings) = Config::from_file(folder.path("c.toml"))?.read()?;
    drop(folder);
    settings.minimizers = vec![Plugin::named("basic-lp", Options::default())?];
    let report = problem.solve_with(&settings, &Monitor::default())?;
    assert_eq!((report.objective(), &*report.minimizer), (Some(9.into()), "basic-lp"));
    assert!(problem.verify(&report)?.unchecked.is_empty());
    assert!(Config::from_file(small_config("labeling"))?.read()?.0.verify(&report).is_err());
    Ok(())
}

#[test]
fn a_sweep_over_an_array_in_memory_starts_from_the_last_result() -> Result<()> {
    let (mut config, monitor) =
        (Config::from_text("problem.kind = 'image-restoration'")?, Monitor::default());
    config.set_images("problem.image", [Image::new(&[2], &[0_u8, 20])?])?;
    let mut last = None;
    // Each pixel gives way by half of the weight, until the two meet.
    for (weight, pixels) in [("4", [2.0, 18.0]), ("12", [6.0, 14.0]), ("99", [10.0, 10.0])] {
        config.set_toml("problem.smooth_weight", weight)?;
        let (problem, report) = config.solve(last.as_ref(), &monitor)?;
        assert_eq!(problem.unwrap().image(&report).unwrap(), pixels);
        assert!(report.notes.is_empty(), "{:?}", report.notes);
        last = Some(report);
    }
    let mut network = NetworkBuilder::new(Kind::MultiwayCut)?;
    network.add_edge("a", "b").add_terminal("a")?.add_terminal("b")?;
    let report = network.build()?.solve_from(&last.unwrap(), &Settings::default(), &monitor)?;
    assert_eq!(report.notes, ["the start, a result of image-restoration, was of no use to this problem"]);
    Ok(())
}

#[test]
fn a_config_may_still_be_shared_and_unwound_past() {
    fn holds<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    holds::<Config>();
}
