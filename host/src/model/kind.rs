//! The list of the kinds of problem.

use std::fmt;

use lconvex_sdk::Decimal;
use serde::{Deserialize, Serialize};

/// What a kind is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    /// A network with costs, capacities and demands. The last two may have to be whole.
    Demands {
        whole: bool,
    },
    /// A network with capacities on its edges, and perhaps costs.
    EdgeCapacities {
        costs: bool,
    },
    NodeCapacities,
    Labeling,
    Restoration,
    Unwrapping,
}

/// The variant of [`Solution`](crate::report::Solution) that a kind answers with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Paths,
    Purchases,
    CutEdges,
    CutNodes,
    Labels,
    Pixels,
    Wraps,
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident($name:literal, $input:expr, $output:expr, $objective:literal),)*) => {
        /// What `problem.kind` names.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Kind {
            $($(#[$doc])* #[serde(rename = $name)] $kind,)*
        }

        /// Each kind with its name, its input, its output and the word for its objective.
        const KINDS: &[(Kind, &str, Input, Output, &str)] = {
            use {Input::*, Output::*};
            &[$((Kind::$kind, $name, $input, $output, $objective),)*]
        };
    };
}

kinds! {
    /// The cheapest multiflow that meets every terminal's demand.
    MinCostMultiflow("min-cost-multiflow", Demands { whole: false }, Paths, "cost"),
    /// Whole links that connect each terminal to the others, within 4/3 of the least cost.
    TerminalBackup("terminal-backup", Demands { whole: true }, Purchases, "cost"),
    /// The largest multiflow, of least cost.
    MaxMultiflow("max-multiflow", EdgeCapacities { costs: true }, Paths, "flow"),
    /// Edges that separate all k terminals, within 2 − 2/k of the least capacity.
    MultiwayCut("multiway-cut", EdgeCapacities { costs: false }, CutEdges, "capacity cut"),
    /// The largest multiflow under node capacities.
    NodeMultiflow("node-multiflow", NodeCapacities, Paths, "flow"),
    /// Nodes that separate all k terminals, within 2 − 2/k of the least capacity.
    NodeMultiwayCut("node-multiway-cut", NodeCapacities, CutNodes, "capacity cut"),
    /// A sum of terms over variables that each take a vertex of the domain.
    #[serde(alias = "zero-extension")]
    Labeling("labeling", Labeling, Labels, "cost"),
    /// Denoising and inpainting of a grey image.
    ImageRestoration("image-restoration", Restoration, Pixels, "energy"),
    /// The whole wraps that make a phase image smoothest.
    PhaseUnwrapping("phase-unwrapping", Unwrapping, Wraps, "energy"),
}

impl Kind {
    /// The name in configs and results.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    pub(crate) fn input(self) -> Input {
        KINDS[self as usize].2
    }

    pub(crate) fn output(self) -> Output {
        KINDS[self as usize].3
    }

    /// What people call its objective.
    pub(crate) fn objective(self) -> &'static str {
        KINDS[self as usize].4
    }

    /// Whether one value of its objective is better than another. A flow is to be large, and all else small.
    pub(crate) fn is_better(self, value: Decimal, other: Decimal) -> bool {
        let places = value.places().max(other.places());
        let values = value.scaled(places).zip(other.scaled(places));
        values.is_some_and(
            |(value, other)| if self.objective() == "flow" { value > other } else { value < other },
        )
    }

    /// Every name that a config may use, with its kind.
    pub(crate) fn spellings() -> impl Iterator<Item = (&'static str, Self)> {
        KINDS.iter().map(|entry| (entry.1, entry.0)).chain([("zero-extension", Self::Labeling)])
    }

    pub(crate) fn is_image(self) -> bool {
        matches!(self.input(), Input::Restoration | Input::Unwrapping)
    }

    pub(crate) fn is_network(self) -> bool {
        !self.is_image() && self.input() != Input::Labeling
    }

    /// Whether the capacities are on the nodes, not on the edges.
    pub(crate) fn limits_nodes(self) -> bool {
        self.input() == Input::NodeCapacities
    }

    pub(crate) fn has_demands(self) -> bool {
        matches!(self.input(), Input::Demands { .. })
    }

    pub(crate) fn has_costs(self) -> bool {
        matches!(self.input(), Input::Demands { .. } | Input::EdgeCapacities { costs: true })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
