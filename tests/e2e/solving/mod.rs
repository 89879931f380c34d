//! Seeded instances of each kind, solved in every way and judged by enumeration and by [`lconvex::verify()`].

mod arrays;
mod backup;
mod grids;
mod lattice;
mod networks;
mod schedules;
mod search;
mod widths;

use tempfile::TempDir;

use lconvex::{Config, Report};

/// Each minimizer, and each strategy of the descent.
const WAYS: [&[&str]; 6] = [
    &["minimizer.plugin=network-flow"],
    &["minimizer.plugin=submodular-flow"],
    &["minimizer.plugin=basic-lp"],
    &["solver.scaling=false"],
    &["solver.long_steps=false"],
    &["solver.scaling=false", "solver.long_steps=false"],
];

fn config(text: &str, settings: &[&str]) -> Config {
    let mut config = Config::from_text(&format!("[solver]\nthreads = 1\n[problem]\n{text}")).unwrap();
    settings.iter().for_each(|setting| config.set(setting).unwrap());
    config
}

/// A report whose every claim the verifier has confirmed.
fn verified(text: &str, settings: &[&str]) -> Report {
    let config = config(text, settings);
    let outcome = lconvex::solve(&config).and_then(|report| Ok((lconvex::verify(&config, &report)?, report)));
    let (findings, report) = outcome.unwrap_or_else(|error| panic!("{error}\n{settings:?}\n{text}"));
    assert!(findings.unchecked.is_empty(), "{findings:?}\n{settings:?}\n{text}");
    assert!(findings.confirmed.iter().all(|finding| !finding.contains("lacked")), "{settings:?}\n{text}");
    report
}

/// Inline rows, from the text between each row's braces.
fn rows(rows: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", rows.into_iter().map(|row| format!("{{ {row} }},")).collect::<String>())
}

/// Writes a PGM file, and returns the config's line for it.
fn image(folder: &TempDir, key: &str, width: usize, white: u8, levels: &[u8]) -> String {
    let (path, height) = (folder.path().join(format!("{key}.pgm")), levels.len() / width);
    std::fs::write(&path, [format!("P5 {width} {height} {white}\n").as_bytes(), levels].concat()).unwrap();
    format!("{key} = '{}'\n", path.display())
}

/// The least value over all ways to give each of `count` variables one of `labels` labels. `None` is infinite.
fn least(count: usize, labels: u32, value: impl Fn(&[u32]) -> Option<i128>) -> Option<i128> {
    let (mut point, counts) = (vec![0; count], vec![labels; count]);
    let mut best = value(&point);
    while lconvex_sdk::next_assignment(&mut point, &counts) {
        best = best.into_iter().chain(value(&point)).min();
    }
    best
}
