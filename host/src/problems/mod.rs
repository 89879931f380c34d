//! Each kind of problem: how its tables become terms on a domain, and how the minimizer is read back.

mod backup;
mod check;
mod context;
mod feasible;
mod functions;
mod image;
mod labeling;
mod multiflow;
mod network;
mod node;
mod relaxation;
mod start;
mod statement;
mod sweep;
#[cfg(test)]
mod tests;
mod width;

use std::sync::atomic::AtomicBool;

pub(crate) use check::{Checked, check};
use context::Context;
use lconvex_sdk::{Control, Result};
pub(crate) use relaxation::relaxed;
pub(crate) use statement::Statement;

use crate::input::network::Network;
use crate::plugins::Registry;
use crate::report::{Kind, Report};
use crate::{Config, Monitor};

pub(crate) fn solve(config: &Config, monitor: &Monitor, stop: &AtomicBool) -> Result<Report> {
    let kind = config.kind()?;
    let mut context = Context::new(config, monitor, Control::new(stop, config.solver()?.threads))?;
    let on_network = |context: &mut Context, solve: fn(&mut Context, &Network) -> Result<Report>| {
        let network = Network::read(config)?;
        context.notes.extend_from_slice(&network.notes);
        solve(context, &network)
    };
    let report = match kind {
        Kind::MinCostMultiflow => on_network(&mut context, multiflow::least_cost),
        Kind::TerminalBackup => on_network(&mut context, backup::solve),
        Kind::MaxMultiflow => on_network(&mut context, multiflow::greatest_flow),
        Kind::MultiwayCut => on_network(&mut context, multiflow::multiway_cut),
        Kind::NodeMultiflow | Kind::NodeMultiwayCut => on_network(&mut context, node::solve),
        Kind::Labeling => labeling::solve(&mut context),
        Kind::ImageRestoration | Kind::PhaseUnwrapping => image::solve(&mut context),
    };
    context.finish(report)
}

/// A labeling or an image as terms on its domain, without solving it.
pub(crate) fn state(config: &Config) -> Result<Statement> {
    let registry = Registry::discover(&config.plugin_paths()?);
    let state = if config.kind()?.is_image() { image::state } else { labeling::state };
    state(config, &registry).map_err(|error| width::with_remedy(config, error))
}
