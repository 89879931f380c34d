//! Keeps a network equal to a local problem, term by term, while the problem changes.
//!
//! A star variable has a node for each label but 0, and takes the label whose node is on the source side.
//! Every term becomes arcs and *charges* on nodes, so that a cut with at most one node per variable has the
//! value of its labels. For k-submodular terms the least minimum cut is such a cut (Iwata, Wahlström and
//! Yoshida, "Half-integrality, LP-branching and FPT algorithms", 2016); if it is not, the step is declined.
//!
//! With k labels that network is k copies of the graph. So a node exists only once a term names it or flow
//! reaches it, and the arcs that exist for every label are added only out of nodes that a search scans.

mod balls;
mod gadget;
mod kink;
mod labels;
mod nodes;
mod terms;

use labels::LabelReader;
use lconvex_sdk::{Changes, Control, Error, LocalProblem, Message, Move, Result, Shape, TermId, Variable};
use nodes::{ALL_TERMS, Nodes};
use terms::Terms;

use crate::capacity::is_hard;
use crate::{BlockId, Budget, Capacity, ExchangeSearch, Exchanges, Forest, Frontier, Network, NodeId};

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

    /// Appends what the flow has moved from a term to its variables.
    pub fn messages(&self, problem: &LocalProblem, term: TermId, out: &mut Vec<Message>) -> Result<()> {
        let movable = problem
            .scope(term)
            .iter()
            .filter(|&&variable| problem.shapes()[variable as usize] != Shape::FIXED);
        match &self.state {
            _ if movable.count() < 2 => Ok(()),
            Some(Width::Narrow(State { layout, network, .. })) => {
                layout.terms.messages(&layout.nodes, network, term, out)
            }
            Some(Width::Wide(State { layout, network, .. })) => {
                layout.terms.messages(&layout.nodes, network, term, out)
            }
            None => Ok(()),
        }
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

/// What the nodes and arcs of the network stand for.
#[derive(Debug)]
struct Layout<C> {
    nodes: Nodes<C>,
    terms: Terms<C>,
}

impl<C: Capacity> State<C> {
    fn new(problem: &LocalProblem, budget: Budget<C>, blocks: Blocks, control: &Control) -> Result<Self> {
        let layout = Layout {
            nodes: Nodes::new(problem.variable_count(), blocks),
            terms: Terms::new(problem, budget, blocks),
        };
        let search = match blocks {
            Blocks::Forbidden => Search::Arcs(Forest::default()),
            Blocks::Allowed => Search::Exchanges(ExchangeSearch::default()),
        };
        let network = Network::with_nodes(0);
        let mut state = Self {
            network,
            layout,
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
                self.layout.terms.forget_all(&self.network, (self.stride / problem.stride()).ilog2());
                self.layout.nodes.forget_all();
                (self.network, self.stride) = (Network::with_nodes(0), problem.stride());
                self.install(problem, variables, terms, control)?;
            }
            Changes::Only { variables, terms, .. } => {
                let (variables, terms) = (variables.iter().copied(), terms.iter().copied());
                if !self.still_fits(problem, variables.clone(), terms.clone()) {
                    return Ok(false);
                }
                for term in terms.clone() {
                    self.layout.terms.retract(&mut self.layout.nodes, &mut self.network, term);
                }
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
        let Layout { nodes, terms: installed } = &mut self.layout;
        for variable in variables {
            nodes.reshape(&mut self.network, variable, problem.shapes()[variable as usize])?;
        }
        for term in terms {
            control.check()?;
            self.has_infinity = self.has_infinity || is_hard(problem, term);
            installed.install(nodes, &mut self.network, problem, term)?;
        }
        nodes.settle(&mut self.network)
    }

    fn solve(&mut self, control: &Control) -> Result<Vec<Move>> {
        let cut = match &mut self.search {
            Search::Arcs(forest) => forest.drain(&mut self.network, &mut self.layout, control)?,
            Search::Exchanges(search) => search.drain(&mut self.network, &mut self.layout, control)?,
        };
        self.reader.read(&self.layout.nodes, cut)
    }
}

impl<C: Capacity> Frontier<C> for Layout<C> {
    #[inline]
    fn expand(&mut self, network: &mut Network<C>, node: NodeId) -> bool {
        self.nodes.expanded(node) == ALL_TERMS || self.terms.expand(&mut self.nodes, network, node)
    }
}

/// The block of a node's own ball. Any other block is the table of the term with that number.
const OWN_BALL: BlockId = BlockId::MAX;

impl<C: Capacity> Exchanges<C> for Layout<C> {
    #[inline]
    fn is_in_block(&self, node: NodeId) -> bool {
        self.nodes.is_in_ball_block(node) || self.terms.has_set_functions()
    }

    #[inline]
    fn exits(&self, node: NodeId, except: Option<BlockId>, mut visit: impl FnMut(BlockId, NodeId)) {
        match self.nodes.ball_of(node) {
            Some(_) if except.is_some() => {}
            Some(ball) => ball.exits(self.nodes.place(node), |exit| visit(OWN_BALL, exit)),
            None => {
                for (term, function) in self
                    .terms
                    .set_functions_of(self.nodes.variable(node))
                    .filter(|block| Some(block.0) != except)
                {
                    function.exits(node, |exit| visit(term, exit));
                }
            }
        }
    }

    #[inline]
    fn capacity(&self, block: BlockId, ends: [NodeId; 2]) -> C {
        match self.nodes.ball_of(ends[0]) {
            Some(ball) => ball.capacity(ends.map(|node| self.nodes.place(node))),
            None => self.terms.set_function(block).capacity(ends),
        }
    }

    #[inline]
    fn exchange(&mut self, block: BlockId, ends: [NodeId; 2], amount: C) {
        let places = ends.map(|node| self.nodes.place(node));
        match block {
            OWN_BALL => self.nodes.ball_mut(self.nodes.variable(ends[0])).exchange(places, amount),
            term => self.terms.set_function_mut(term).exchange(ends, amount),
        }
    }
}
