//! Validates a problem as a solve would, and judges its convexity, without descending.

use lconvex_sdk::{Control, Error, ErrorKind, Result};

use super::context::users_domain_settings;
use super::labeling::{LENGTHS_REMEDY, Labeling};
use super::{Context, Statement, image, multiflow, node, width};
use crate::convexity::{self, Verdict};
use crate::input::network::Network;
use crate::{Config, Monitor};

/// What came of a check. A config that cannot be read is an error instead.
pub(crate) enum Checked {
    /// The domain's plugin refuses the graph that the config describes.
    InvalidDomain(Error),
    /// The objective is the network's dual on this domain, which is L-convex whatever the network.
    Network { network: Box<Network>, domain: String },
    /// The user's own terms.
    Terms { statement: Box<Statement>, verdict: Verdict },
    /// The edges differ in length, and the term that is described is no linear anchor or link.
    AtOddsWithLengths { statement: Box<Statement>, term: String, remedy: &'static str },
}

pub(crate) fn check(config: &Config) -> Result<Checked> {
    let (kind, monitor) = (config.kind()?, Monitor::default());
    let context = Context::new(config, &monitor, Control::default())?;
    let checked = if kind.is_network() {
        network(context)
    } else if kind.is_image() {
        image::state(config, &context.registry).and_then(terms)
    } else {
        labeling(&context)
    };
    checked.map_err(|error| width::with_remedy(config, error))
}

fn network(mut context: Context) -> Result<Checked> {
    let network = Network::read(context.config)?;
    if context.config.kind()?.limits_nodes() {
        node::RayTree::open(&mut context, &network)?;
    } else {
        multiflow::Star::open(&mut context, &network)?;
    }
    Ok(Checked::Network { network: Box::new(network), domain: context.domain_name })
}

fn labeling(context: &Context) -> Result<Checked> {
    let (plugin, options) = users_domain_settings(context.config, &context.registry)?;
    let domain = match plugin.open_domain(&options) {
        Err(refusal) if refusal.kind() == ErrorKind::Invalid => return Ok(Checked::InvalidDomain(refusal)),
        domain => domain?,
    };
    let Labeling { statement, at_odds_with_lengths, .. } = Labeling::read(context.config, domain)?;
    match at_odds_with_lengths {
        Some(term) => {
            Ok(Checked::AtOddsWithLengths { statement: Box::new(statement), term, remedy: LENGTHS_REMEDY })
        }
        None => terms(statement),
    }
}

fn terms(statement: Statement) -> Result<Checked> {
    let Statement { objective, domain, places, .. } = &statement;
    let verdict = convexity::judge(objective, domain, *places, &Control::default())?;
    Ok(Checked::Terms { statement: Box::new(statement), verdict })
}
