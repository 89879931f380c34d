//! The certificate of a search. `docs/proofs.md` says what each step proves.

use serde::{Deserialize, Serialize};

/// A tree of subproblems that covers every solution, with a bound for each leaf.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SearchTree {
    /// Variables of a cut that each take the label of another, in this order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) merges: Vec<[u32; 2]>,
    /// In preorder: each step is followed by the trees of the subproblems that it leaves.
    pub(crate) steps: Vec<Step>,
}

impl SearchTree {
    /// With more numbers than this, the tree is kept only if `solver.certificate` asks for it.
    pub(crate) const LARGE: usize = 250_000;
}

/// What is done with a subproblem. Variables, terms, labels, nodes, edges and terminals are given by index.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Step {
    /// Nothing: it has the bound of the steps above it.
    Leaf,
    /// Bounds it, and leaves it with fewer labels.
    Dual(Dual),
    /// Leaves the case that the variable takes one of these labels, and then the case that it does not.
    Labels { variable: u32, labels: Vec<u32> },
    /// Leaves the case that all these variables take the label, as they do in some optimum.
    Persistent { label: u32, variables: Vec<u32> },
    /// Leaves each of these sets of variables on its own, and then the rest. Their bounds add up.
    Parts(Vec<Vec<u32>>),
    /// Bounds a backup by a node, a terminal's ray and a height in halves of a cost, for each node off the centre.
    Potential(Vec<(u32, u32, i128)>),
    /// Leaves the case that the edge has at most so many units, and then the case that it has more.
    Units { edge: u32, most: i128 },
}

/// A solution of the dual of the basic LP.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Dual {
    /// What every amount is divided by.
    pub denominator: i128,
    /// A term, one of its variables, and for each of that variable's labels the cost that it hands to the term.
    pub messages: Vec<(u32, u32, Vec<i128>)>,
    /// Cycle inequalities: a multiplier, and terms, each with whether it is marked where its variables differ.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cycles: Vec<(i128, Vec<(u32, bool)>)>,
    /// The labels that these variables keep. The same dual bounds the solutions with any other.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keep: Vec<(u32, Vec<u32>)>,
}

impl Step {
    /// About how many numbers it holds.
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Leaf | Self::Units { .. } => 0,
            Self::Dual(Dual { messages, cycles, keep, .. }) => {
                let amounts: usize = messages.iter().map(|message| 2 + message.2.len()).sum();
                let marks: usize = cycles.iter().map(|cycle| 1 + 2 * cycle.1.len()).sum();
                amounts + marks + keep.iter().map(|kept| 1 + kept.1.len()).sum::<usize>()
            }
            Self::Labels { labels: list, .. } | Self::Persistent { variables: list, .. } => list.len(),
            Self::Parts(parts) => parts.iter().map(Vec::len).sum(),
            Self::Potential(points) => 3 * points.len(),
        }
    }
}
