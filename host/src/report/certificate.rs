//! The dual solutions that prove a bound.

use lconvex_sdk::Decimal;
use serde::{Deserialize, Serialize};

use super::encoding::{exact, exact_map, map};
use super::solution::Path;
use super::tree::SearchTree;
use crate::model::Name;

/// The proof of a report's bound. Each kind fills in the parts that it needs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Certificate {
    /// A point of the star for each node. Nodes left out are at the centre.
    #[serde(with = "map", skip_serializing_if = "Option::is_none")]
    pub potential: Option<Vec<(Name, StarPoint)>>,
    /// Node weights of 0.5 or 1 under which every path between terminals weighs at least 1.
    #[serde(with = "exact_map", skip_serializing_if = "Option::is_none")]
    pub weights: Option<Vec<(Name, Decimal)>>,
    /// For each terminal, a set of nodes that holds no other terminal. Half the capacity of their
    /// boundaries bounds every multiflow from above and every multiway cut's relaxation.
    #[serde(with = "map", skip_serializing_if = "Option::is_none")]
    pub cuts: Option<Vec<(Name, Vec<Name>)>>,
    /// A multiflow, whose value bounds every node multiway cut from below.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<Vec<Path>>,
    /// Where hard limits conflict: a point that misses them by the least, as a vertex for each variable of
    /// the function that measures the miss. The local duals are then about that function.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearest_miss: Option<Vec<Name>>,
    /// The proof that no step improves a labeling or an image.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub local_duals: Option<LocalDuals>,
    /// The branchings of a search, and the bound of each leaf.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tree: Option<SearchTree>,
}

/// A point on a star that has one ray for each terminal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StarPoint {
    /// The ray; none at the centre.
    pub terminal: Option<Name>,
    /// The distance from the centre, in the units of the costs.
    #[serde(with = "exact")]
    pub distance: Decimal,
}

/// Dual solutions of the two local problems at the final point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LocalDuals {
    /// For the steps upwards.
    pub filter: LocalDual,
    /// For the steps downwards.
    pub ideal: LocalDual,
}

impl LocalDuals {
    /// With more messages than this, the duals are kept only if `solver.certificate` asks for them.
    pub(crate) const LARGE: usize = 100_000;

    /// The note that says so.
    pub(crate) const LEFT_OUT: &str = "the certificate is large and was left out; --certificate keeps it";

    pub(crate) fn is_large(&self) -> bool {
        self.filter.messages.len() + self.ideal.messages.len() > Self::LARGE
    }
}

/// Costs shifted between terms and variables so that staying put is the least of each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LocalDual {
    /// What every amount is divided by.
    pub denominator: i128,
    /// The shifts that are not zero.
    pub messages: Vec<DualMessage>,
}

/// One shift of cost, written `[term, variable, vertex or "*", amount]`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DualMessage {
    /// The term's index.
    pub term: u32,
    /// One of the term's variables.
    pub variable: VariableId,
    /// The vertex that the variable moves to; none stands for every move.
    pub vertex: Option<Name>,
    /// The cost shifted, times the denominator.
    pub amount: i128,
}

/// A variable of a labeling or a pixel of an image.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum VariableId {
    /// By its index; pixels count row after row.
    Index(u32),
    /// By its name.
    Name(Name),
}
