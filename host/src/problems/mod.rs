//! Each kind of problem, stated as terms on a domain.

use lconvex_sdk::{Error, Result};

use crate::report::Report;
use crate::{Config, Monitor};

pub(crate) fn solve(config: &Config, _monitor: &Monitor) -> Result<Report> {
    let kind = config.kind()?;
    if kind.is_network() {
        crate::input::network::Network::read(config)?;
    }
    Err(Error::failed(format_args!("this build cannot solve {kind}")))
}
