//! The `submodular-flow` minimizer of lconvex.
//!
//! It minimises a sum of cut arcs and small submodular functions by augmenting along exchange capacities.
//! That covers all that a minimum cut does, the (k,2)-submodular steps of balls in a tree, and submodular
//! tables of up to ten variables with two labels each. The flow is kept from one step to the next.

use std::ops::Range;

use lconvex_flow::{Blocks, Reduction};
use lconvex_sdk::{Control, Description, LocalProblem, Message, Minimizer, Move, Options, Result, TermId};

lconvex_sdk::export_plugin!(bundled minimizer SubmodularFlow);

struct SubmodularFlow(Reduction);

impl Minimizer for SubmodularFlow {
    fn describe() -> Description {
        let summary = "Submodular flow: cuts, balls in a tree, and small submodular tables";
        Description::new("submodular-flow", env!("CARGO_PKG_VERSION"), summary).priority(20)
    }

    fn open(_: &Options) -> Result<Self> {
        Ok(Self(Reduction::new(Blocks::Allowed)))
    }

    fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        self.0.minimize(problem, control)
    }

    fn proof_denominator(&self) -> Option<u64> {
        self.0.has_proof().then_some(1)
    }

    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        self.0.messages(problem, terms, out)
    }
}
