//! Validates a problem as a solve would, and judges its convexity, without descending.

use lconvex_sdk::{Control, Error, ErrorKind, Result};

use super::context::users_domain_settings;
use super::{Context, Statement, multiflow, node, state};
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
}

pub(crate) fn check(config: &Config) -> Result<Checked> {
    let (monitor, control) = (Monitor::default(), Control::default());
    let mut context = Context::new(config, &monitor, control)?;
    match state(config) {
        Ok(Some(statement)) => {
            let verdict =
                convexity::judge(&statement.objective, &statement.domain, statement.places, &control)?;
            Ok(Checked::Terms { statement: Box::new(statement), verdict })
        }
        Ok(None) => {
            let network = Network::read(config)?;
            if config.kind()?.limits_nodes() {
                node::RayTree::open(&mut context, &network)?;
            } else {
                multiflow::Star::open(&mut context, &network)?;
            }
            Ok(Checked::Network { network: Box::new(network), domain: context.domain_name })
        }
        Err(error) => {
            // Opening the domain alone tells whether the error was its refusal.
            let settings = users_domain_settings(config, &context.registry).ok();
            let refusal = settings.and_then(|(plugin, options)| plugin.open_domain(&options).err());
            let is_refusal = error.kind() == ErrorKind::Invalid && refusal.as_ref() == Some(&error);
            if is_refusal { Ok(Checked::InvalidDomain(error)) } else { Err(error) }
        }
    }
}
