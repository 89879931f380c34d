//! The `network-flow` minimizer of lconvex: k-submodular local problems by one minimum cut.
//!
//! It takes stars, and terms on at most two variables that can move. The flow is kept from one step to the
//! next, and from one scale to the next.

mod binary;

use std::ops::Range;

use binary::BinaryCut;
use lconvex_flow::{Blocks, GridCut, Reduction};
use lconvex_sdk::{
    Control, Description, GridProblem, LocalProblem, Message, Minimizer, Move, Options, Result, TermId,
};

lconvex_sdk::export_plugin!(bundled minimizer NetworkFlow);

enum NetworkFlow {
    /// While every variable has two labels the network never changes shape, which saves time and memory.
    Binary(Option<Box<dyn BinaryCut>>),
    Stars(Box<Reduction>),
    Grid(GridCut),
}

impl Minimizer for NetworkFlow {
    fn describe() -> Description {
        let summary = "Minimum cut: stars, with terms on one or two variables";
        Description::new("network-flow", env!("CARGO_PKG_VERSION"), summary).priority(30)
    }

    fn open(_: &Options) -> Result<Self> {
        Ok(Self::Binary(None))
    }

    fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        loop {
            match self {
                Self::Stars(reduction) => return reduction.minimize(problem, control),
                Self::Grid(_) => *self = Self::Binary(None),
                Self::Binary(cut) => {
                    if let Some(cut) = cut
                        && cut.update(problem, control)?
                    {
                        return cut.solve(control);
                    }
                    // The old network goes first, so that the two are never in memory together.
                    *cut = None;
                    *cut = binary::build(problem);
                    if cut.is_none() {
                        *self = Self::Stars(Box::new(Reduction::new(Blocks::Forbidden)));
                    }
                }
            }
        }
    }

    fn proof_denominator(&self) -> Option<u64> {
        Some(1)
    }

    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        match self {
            Self::Stars(reduction) => reduction.messages(problem, terms, out),
            Self::Binary(cut) => cut.iter().try_for_each(|cut| cut.messages(problem, terms.clone(), out)),
            Self::Grid(_) => Ok(()),
        }
    }

    fn minimize_grid(
        &mut self,
        problem: &GridProblem,
        flows: &mut [i64],
        moves: &mut [bool],
        control: &Control,
    ) -> Result<()> {
        loop {
            match self {
                Self::Grid(cut) => return cut.solve(problem, flows, moves, control),
                _ => *self = Self::Grid(GridCut::default()),
            }
        }
    }
}
