//! Minimises a local problem by a minimum cut, keeping the network equal to the problem while that changes.
//!
//! A star variable has a node for each label but 0, and takes the label whose node is on the source side.
//! Every term becomes arcs and *unary costs*; a unary cost on a label is a deficit at its node.
//!
//! Invariant: a cut with at most one node per variable has the value of its labels. For k-submodular terms
//! the least minimum cut is such a cut; if it is not, the step is declined.
//!
//! Complexity: one maximum flow, on at most k copies of the graph for k labels. Far fewer are built: a node
//! exists only once a term names it or flow reaches it, and so do the arcs that exist for every label.
//!
//! Source: Iwata, Wahlström and Yoshida, "Half-integrality, LP-branching and FPT algorithms".

mod balls;
mod gadget;
mod kink;
mod labels;
mod nodes;
mod terms;

use std::ops::Range;

use labels::LabelReader;
use lconvex_sdk::{Changes, Control, Error, LocalProblem, Message, Move, Result, Shape, TermId, Variable};
use terms::Layout;

use crate::capacity::is_hard;
use crate::{Budget, Capacity, ExchangeSearch, Forest, Network};

/// Whether terms may become submodular blocks, or only arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocks {
    /// Solve by minimum cut, and decline what that cannot express.
    Forbidden,
    /// Solve by submodular flow.
    Allowed,
}

/// A minimizer of local problems by flows, in the narrowest integers that fit.
#[derive(Debug)]
pub struct Reduction {
    blocks: Blocks,
    state: Option<Width>,
}

#[derive(Debug)]
enum Width {
    Narrow(State<i64>),
    Wide(State<i128>),
}

impl Reduction {
    /// Has seen no problem yet.
    pub fn new(blocks: Blocks) -> Self {
        Self { blocks, state: None }
    }

    /// The least minimizer of `problem`, found from the flow of the last call.
    pub fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        let updated = match &mut self.state {
            Some(Width::Narrow(state)) => state.update(problem, control)?,
            // At a finer scale the numbers are smaller, and may fit again.
            Some(Width::Wide(_)) if matches!(problem.changes(), Changes::All) => false,
            Some(Width::Wide(state)) => state.update(problem, control)?,
            None => false,
        };
        if !updated {
            // The old network goes first, so that the two are never in memory together.
            self.state = None;
            self.state = Some(match Budget::new(problem) {
                Some(budget) => Width::Narrow(State::new(problem, budget, self.blocks, control)?),
                None => {
                    let budget = Budget::new(problem).ok_or_else(Error::overflow)?;
                    Width::Wide(State::new(problem, budget, self.blocks, control)?)
                }
            });
        }
        match self.state.as_mut().expect("just built") {
            Width::Narrow(state) => state.solve(control),
            Width::Wide(state) => state.solve(control),
        }
    }

    /// Whether [`messages`](Self::messages) can prove the last solve. Balls have no messages.
    pub fn has_proof(&self) -> bool {
        match &self.state {
            Some(Width::Narrow(state)) => !state.layout.nodes.has_balls(),
            Some(Width::Wide(state)) => !state.layout.nodes.has_balls(),
            None => false,
        }
    }

    /// Appends what the flow has moved from `terms` to their variables.
    pub fn messages(
        &self,
        problem: &LocalProblem,
        terms: Range<TermId>,
        out: &mut Vec<Message>,
    ) -> Result<()> {
        let moves = |variable: &&Variable| problem.shapes()[**variable as usize] != Shape::FIXED;
        for term in terms.filter(|&term| problem.scope(term).iter().filter(moves).count() > 1) {
            match &self.state {
                Some(Width::Narrow(state)) => state.layout.messages(&state.network, term, out)?,
                Some(Width::Wide(state)) => state.layout.messages(&state.network, term, out)?,
                None => {}
            }
        }
        Ok(())
    }
}

#[derive(Debug)]
struct State<C> {
    network: Network<C>,
    layout: Layout<C>,
    search: Search,
    reader: LabelReader,
    budget: Budget<C>,
    has_infinity: bool,
    stride: i128,
}

#[derive(Debug)]
enum Search {
    Arcs(Forest),
    Exchanges(ExchangeSearch),
}

impl<C: Capacity> State<C> {
    fn new(problem: &LocalProblem, budget: Budget<C>, blocks: Blocks, control: &Control) -> Result<Self> {
        let search = match blocks {
            Blocks::Forbidden => Search::Arcs(Forest::default()),
            Blocks::Allowed => Search::Exchanges(ExchangeSearch::default()),
        };
        let mut state = Self {
            network: Network::with_nodes(0),
            layout: Layout::new(problem, budget, blocks),
            search,
            reader: LabelReader::new(problem.variable_count()),
            budget,
            has_infinity: false,
            stride: problem.stride(),
        };
        state.install(problem, 0..problem.variable_count() as Variable, 0..problem.term_count(), control)?;
        Ok(state)
    }

    /// Follows the problem's changes, unless they have outgrown the budget.
    fn update(&mut self, problem: &LocalProblem, control: &Control) -> Result<bool> {
        match problem.changes() {
            Changes::All => {
                let (variables, terms) = (0..problem.variable_count() as Variable, 0..problem.term_count());
                self.has_infinity = false;
                if problem.stride() > self.stride
                    || !self.still_fits(problem, variables.clone(), terms.clone())
                {
                    return Ok(false);
                }
                self.layout.forget_all(&self.network, (self.stride / problem.stride()).ilog2());
                self.network.clear();
                self.stride = problem.stride();
                self.install(problem, variables, terms, control)?;
            }
            Changes::Only { variables, terms, .. } => {
                let (variables, terms) = (variables.iter().copied(), terms.iter().copied());
                if !self.still_fits(problem, variables.clone(), terms.clone()) {
                    return Ok(false);
                }
                terms.clone().for_each(|term| self.layout.uninstall(&mut self.network, term));
                self.install(problem, variables, terms, control)?;
            }
        }
        Ok(true)
    }

    fn still_fits(
        &self,
        problem: &LocalProblem,
        mut variables: impl Iterator<Item = Variable>,
        mut terms: impl Iterator<Item = TermId>,
    ) -> bool {
        let mut is_hard = || self.has_infinity || terms.any(|term| is_hard(problem, term));
        variables.all(|variable| self.budget.covers_shape(problem.shapes()[variable as usize]))
            && (self.budget.covers(problem, true) || self.budget.covers(problem, is_hard()))
    }

    fn install(
        &mut self,
        problem: &LocalProblem,
        variables: impl Iterator<Item = Variable>,
        terms: impl Iterator<Item = TermId>,
        control: &Control,
    ) -> Result<()> {
        for variable in variables {
            self.layout.nodes.reshape(&mut self.network, variable, problem.shapes()[variable as usize])?;
        }
        for term in terms {
            control.check()?;
            self.has_infinity = self.has_infinity || is_hard(problem, term);
            self.layout.install(&mut self.network, problem, term)?;
        }
        self.layout.nodes.finish_pending(&mut self.network)
    }

    fn solve(&mut self, control: &Control) -> Result<Vec<Move>> {
        let cut = match &mut self.search {
            Search::Arcs(forest) => forest.max_flow(&mut self.network, &mut self.layout, control)?,
            Search::Exchanges(search) => search.max_flow(&mut self.network, &mut self.layout, control)?,
        };
        self.reader.read(&self.layout.nodes, cut)
    }
}
