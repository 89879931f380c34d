//! The kinds of problem.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What `problem.kind` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// The cheapest multiflow that meets every terminal's demand.
    MinCostMultiflow,
    /// Whole links that connect each terminal to the others, within 4/3 of the least cost.
    TerminalBackup,
    /// The largest multiflow, of least cost.
    MaxMultiflow,
    /// Edges that separate all k terminals, within 2 − 2/k of the least capacity.
    MultiwayCut,
    /// The largest multiflow under node capacities.
    NodeMultiflow,
    /// Nodes that separate all k terminals, within 2 − 2/k of the least capacity.
    NodeMultiwayCut,
    /// A sum of terms over variables that each take a vertex of the domain.
    #[serde(alias = "zero-extension")]
    Labeling,
    /// Denoising and inpainting of a grey image.
    ImageRestoration,
    /// The whole wraps that make a phase image smoothest.
    PhaseUnwrapping,
}

impl Kind {
    pub(crate) const ALL: [Self; 9] = [
        Self::MinCostMultiflow,
        Self::TerminalBackup,
        Self::MaxMultiflow,
        Self::MultiwayCut,
        Self::NodeMultiflow,
        Self::NodeMultiwayCut,
        Self::Labeling,
        Self::ImageRestoration,
        Self::PhaseUnwrapping,
    ];

    /// The other spelling of [`Self::Labeling`].
    pub(crate) const ZERO_EXTENSION: &str = "zero-extension";

    /// The name in configs and results.
    pub fn name(self) -> &'static str {
        match self {
            Self::MinCostMultiflow => "min-cost-multiflow",
            Self::TerminalBackup => "terminal-backup",
            Self::MaxMultiflow => "max-multiflow",
            Self::MultiwayCut => "multiway-cut",
            Self::NodeMultiflow => "node-multiflow",
            Self::NodeMultiwayCut => "node-multiway-cut",
            Self::Labeling => "labeling",
            Self::ImageRestoration => "image-restoration",
            Self::PhaseUnwrapping => "phase-unwrapping",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let spelled = Self::ALL.into_iter().find(|kind| kind.name() == name);
        spelled.or((name == Self::ZERO_EXTENSION).then_some(Self::Labeling))
    }

    pub(crate) fn is_image(self) -> bool {
        matches!(self, Self::ImageRestoration | Self::PhaseUnwrapping)
    }

    pub(crate) fn is_network(self) -> bool {
        !self.is_image() && self != Self::Labeling
    }

    /// Whether the capacities are on the nodes, not on the edges.
    pub(crate) fn limits_nodes(self) -> bool {
        matches!(self, Self::NodeMultiflow | Self::NodeMultiwayCut)
    }

    pub(crate) fn has_demands(self) -> bool {
        matches!(self, Self::MinCostMultiflow | Self::TerminalBackup)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
