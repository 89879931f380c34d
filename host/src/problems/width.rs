//! Turns an overflow in a labeling or an image into the `problem.decimals` that would fit.
//!
//! The problem is stated again under coarser roundings, and the largest value of each statement is estimated.
//! The estimate only words the advice: every sum of a solve is checked.

use lconvex_sdk::{Cost, Error, ErrorKind, Result, Vertex};

use super::context::users_domain;
use super::labeling::Labeling;
use super::{Statement, image};
use crate::Config;
use crate::input::number::MAX_DIGITS;
use crate::input::width::{Magnitude, fits, too_wide};
use crate::objective::{Function, Penalty, Term};
use crate::plugins::Registry;

/// The bits that no solve does without, and those that a recommended rounding leaves free.
const NEEDED_BITS: u32 = 4;
const ADVISED_BITS: u32 = 16;

/// Fails early on terms that only their decimal places make too wide. They have these `weights`, and grow at
/// most as the `degree`-th power of a distance within `extent`.
pub(super) fn require_room(weights: Magnitude, extent: Magnitude, degree: usize) -> Result<()> {
    let mut factors = vec![extent; degree];
    factors.push(weights);
    // Where no rounding would help, the estimate may be too gloomy, and the solve finds out.
    let is_too_fine = fits(&factors, 0, ADVISED_BITS) && !fits(&factors, u32::MAX, NEEDED_BITS);
    if is_too_fine { Err(Error::overflow()) } else { Ok(()) }
}

/// Says what to do about an overflow. Any other error is left as it is.
pub(super) fn with_remedy(config: &Config, error: Error) -> Error {
    match (error.kind(), config.kind()) {
        // A network is measured before its solve, and refused there with its own advice.
        (ErrorKind::Overflow, Ok(kind)) if kind.is_network() => Error::invalid(format_args!(
            "{error}; round the input with problem.decimals, or state it in larger units"
        )),
        (ErrorKind::Overflow, _) => too_wide(config, finest_fit(config)),
        _ => error,
    }
}

fn finest_fit(config: &Config) -> Option<u32> {
    let registry = Registry::discover(&config.plugin_paths().ok()?);
    let size_under = |decimals: u32| {
        let mut rounded = config.clone();
        rounded.set(&format!("problem.decimals={decimals}"))?;
        size(&rounded, &registry)
    };
    // The input overflowed as it is, whatever the estimate says of it.
    let overflowing = size(config, &registry).unwrap_or(f64::INFINITY).min(2_f64.powi(126));
    let limit = overflowing / f64::from(1 << ADVISED_BITS);
    let roundings: Vec<u32> = (0..=config.decimals().ok()?.unwrap_or(MAX_DIGITS)).collect();
    let narrow_enough = roundings.partition_point(|&decimals| match size_under(decimals) {
        Ok(size) => size <= limit,
        // Rounding too far can spoil an input in other ways, as by making a length zero.
        Err(error) => error.kind() != ErrorKind::Overflow,
    });
    roundings[..narrow_enough].last().copied().filter(|&decimals| size_under(decimals).is_ok())
}

/// About the largest value that the objective takes during a solve, in its own unit.
fn size(config: &Config, registry: &Registry) -> Result<f64> {
    let (statement, start) = if config.kind()?.is_image() {
        (image::state(config, registry)?, Vec::new())
    } else {
        let Labeling { statement, start, .. } = Labeling::read(config, users_domain(config, registry)?)?;
        (statement, start)
    };
    let (objective, reach) = (&statement.objective, reach(&statement, start)?);
    let peaks =
        objective.penalties().iter().map(|penalty| peak(penalty, reach)).collect::<Result<Vec<_>>>()?;
    let terms = objective.terms().map(|term| match objective.term(term) {
        Term::Anchor { penalty, .. } | Term::Link { penalty, .. } => peaks[penalty as usize],
        Term::Table(table) => largest(table.rows.values().chain([&table.default])),
    });
    Ok(1.0 + largest([&objective.constant()]) + terms.sum::<f64>())
}

/// How far apart two variables can get: the vertices that the input names, and then every offset.
fn reach(statement: &Statement, start: Vec<Option<Vertex>>) -> Result<i128> {
    let Statement { objective, domain, by_length, .. } = statement;
    let (mut vertices, mut offsets) = (Vec::from_iter(start.into_iter().flatten()), 0_i128);
    for term in objective.terms() {
        match objective.term(term) {
            Term::Anchor { vertex, .. } => vertices.push(vertex),
            Term::Table(table) => vertices.extend(table.rows.keys().flatten()),
            Term::Link { .. } => {
                let Penalty { offset, stretch, .. } = *objective.penalty_of(term);
                offsets = offsets.saturating_add(offset.saturating_abs() / stretch.max(1));
            }
        }
    }
    vertices.sort_unstable();
    vertices.dedup();
    let mut radius = 1;
    for &vertex in &vertices {
        let far = if *by_length {
            domain.length(vertices[0], vertex)
        } else {
            domain.distance(vertices[0], vertex)
        };
        radius = far?.max(radius);
    }
    Ok(offsets.saturating_add(radius.saturating_mul(2)))
}

/// The size of a penalty's largest finite value within `reach`.
fn peak(penalty: &Penalty, reach: i128) -> Result<f64> {
    let listed = if let Function::Values(values) = &penalty.function { largest(values.iter()) } else { 0.0 };
    Ok(largest(&[penalty.at(reach)?, penalty.at(-reach)?]).max(listed * penalty.weight as f64))
}

fn largest<'a>(costs: impl IntoIterator<Item = &'a Cost>) -> f64 {
    costs.into_iter().filter_map(|cost| cost.finite()).map(i128::unsigned_abs).max().unwrap_or(0) as f64
}
