//! Minimises a local problem in which no variable has more than two labels, by one minimum cut.
//!
//! Each variable is a node and each pair term an arc, for good. Consecutive variables form *parts*, which are
//! updated and solved side by side before the flow between them is completed.
//!
//! Invariant: after an update, the value of a set of nodes is the cost of moving just those variables.
//!
//! Complexity: a maximum flow by [`Forest`], after O(log m) for each changed term, or O(m) if many change.

mod group;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use fixedbitset::FixedBitSet;
use group::{Group, Installer};
use lconvex_flow::{ArcId, Budget, Capacity, Forest, Network, NodeId, Part};
use lconvex_sdk::{Changes, Control, Cost, LocalProblem, Message, Move, Result, Shape, TermId, Variable};

/// A [`Cut`] of any integer width.
pub(crate) trait BinaryCut: Send {
    /// Follows the problem's changes, unless it no longer fits this network.
    fn update(&mut self, problem: &LocalProblem, control: &Control) -> Result<bool>;
    fn solve(&mut self, control: &Control) -> Result<Vec<Move>>;
    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()>;
}

/// An empty network for `problem`, in the narrowest width, if it is binary and any width fits.
pub(crate) fn build(problem: &LocalProblem) -> Option<Box<dyn BinaryCut>> {
    if !problem.shapes().iter().all(|&shape| is_binary(shape)) {
        return None;
    }
    let part_bits = part_bits(problem)?;
    Cut::<i32>::boxed(problem, part_bits)
        .or_else(|| Cut::<i64>::boxed(problem, part_bits))
        .or_else(|| Cut::<i128>::boxed(problem, part_bits))
}

/// The binary logarithm of the size of a part, if no term has more than two variables. Parts are no use if
/// many terms join them, as when the variables are in no order.
fn part_bits(problem: &LocalProblem) -> Option<u32> {
    // The terms, by the bits of the least part that holds their variables.
    let mut counts = [0; Variable::BITS as usize + 1];
    for term in 0..problem.term_count() {
        let (&[u @ v] | &[u, v]) = problem.scope(term) else { return None };
        counts[(Variable::BITS - (u ^ v).leading_zeros()) as usize] += 1;
    }
    let joining = |bits: u32| counts[bits as usize + 1..].iter().sum::<TermId>();
    (PART.ilog2()..=Variable::BITS).step_by(2).find(|&bits| joining(bits) <= problem.term_count() / 16)
}

fn is_binary(shape: Shape) -> bool {
    matches!(shape, Shape::Star { rays: 0 | 1 })
}

/// The fewest variables per part: with their arcs and trees, about what a second-level cache holds.
const PART: usize = 1 << 14;

/// When more than one term in this many changes, new trees on all threads beat repairing the old ones.
const REBUILD_RATIO: usize = 50;

struct Cut<C> {
    network: Network<C>,
    forest: Forest,
    /// A part has 2^`part_bits` variables.
    part_bits: u32,
    /// First the terms that join two parts, then those of each part.
    groups: Vec<Group<C>>,
    budget: Budget<C>,
    has_infinity: AtomicBool,
    /// Whether the last cut held most nodes. Its few trees are then so large that any repair is slow.
    has_large_cut: bool,
    /// `None` until the first update.
    stride: Option<i128>,
}

/// The group of a term with this scope.
#[inline(always)]
fn group_of(scope: &[Variable], part_bits: u32) -> usize {
    let part = |variable: Variable| (u64::from(variable) >> part_bits) as usize;
    if part(scope[0]) == part(scope[scope.len() - 1]) { 1 + part(scope[0]) } else { 0 }
}

impl<C: Capacity> Cut<C> {
    fn boxed(problem: &LocalProblem, part_bits: u32) -> Option<Box<dyn BinaryCut>> {
        let budget = Budget::new(problem)?;
        let parts = 1 + ((problem.variable_count() as u64).saturating_sub(1) >> part_bits) as usize;
        let mut groups = vec![Group::default(); 1 + parts];
        for term in 0..problem.term_count() {
            groups[group_of(problem.scope(term), part_bits)].add_term(term, problem.scope(term).len() == 2);
        }
        let mut network = Network::with_nodes(problem.variable_count());
        network.reserve_arcs(groups.iter().map(Group::pair_count).sum());
        groups.iter_mut().for_each(|group| group.connect(problem, &mut network));
        let (forest, has_infinity) = Default::default();
        Some(Box::new(Self {
            network,
            forest,
            part_bits,
            groups,
            budget,
            has_infinity,
            has_large_cut: false,
            stride: None,
        }))
    }

    /// Installs a few terms, and leaves the search trees to be repaired around them.
    fn edit(&mut self, problem: &LocalProblem, terms: &[TermId]) -> Result<()> {
        let installer =
            Installer { problem, budget: self.budget, has_infinity: &self.has_infinity, halvings: 0 };
        for &term in terms {
            let scope = problem.scope(term);
            self.groups[group_of(scope, self.part_bits)].install(
                &installer,
                term,
                &mut self.network.whole(),
            )?;
            scope.iter().for_each(|&variable| self.network.note_edit(variable));
        }
        Ok(())
    }

    /// Installs the `wanted` terms, each part on a thread of its own, and solves the parts while they are
    /// in cache.
    fn reinstall(
        &mut self,
        problem: &LocalProblem,
        wanted: &FixedBitSet,
        halvings: u32,
        control: &Control,
    ) -> Result<()> {
        let installer =
            Installer { problem, budget: self.budget, has_infinity: &self.has_infinity, halvings };
        let install = |group: &mut Group<C>, part: &mut Part<C>| {
            control.check()?;
            group.install_all(&installer, wanted, part)
        };
        let (joining, groups) = self.groups.split_at_mut(1);
        install(&mut joining[0], &mut self.network.whole())?;
        let border = |(part, group): (u64, &Group<C>)| ((part << self.part_bits) as NodeId, group.first_arc);
        let borders: Vec<(NodeId, ArcId)> = (0..).zip(&*groups).map(border).collect();
        self.forest.max_flow_in_parts(&mut self.network, &borders, groups, install, control)
    }
}

impl<C: Capacity> BinaryCut for Cut<C> {
    fn update(&mut self, problem: &LocalProblem, control: &Control) -> Result<bool> {
        if !self.budget.covers(problem, false) {
            return Ok(false);
        }
        let mut wanted = FixedBitSet::with_capacity(problem.term_count() as usize);
        match (problem.changes(), self.stride.replace(problem.stride())) {
            (Changes::Only { variables, terms, .. }, Some(_)) => {
                if !variables.iter().all(|&v| is_binary(problem.shapes()[v as usize])) {
                    return Ok(false);
                }
                if self.has_large_cut || terms.len() > wanted.len() / REBUILD_RATIO {
                    wanted.extend(terms.iter().map(|&term| term as usize));
                    self.reinstall(problem, &wanted, 0, control)?;
                } else {
                    self.edit(problem, terms)?;
                }
            }
            _ if !problem.shapes().iter().all(|&shape| is_binary(shape)) => return Ok(false),
            (_, old_stride) => {
                wanted.insert_range(..);
                *self.has_infinity.get_mut() = false;
                let halvings = (old_stride.unwrap_or(1) / problem.stride()).checked_ilog2().unwrap_or(0);
                self.reinstall(problem, &wanted, halvings, control)?;
            }
        }
        Ok(self.budget.covers(problem, *self.has_infinity.get_mut()))
    }

    fn solve(&mut self, control: &Control) -> Result<Vec<Move>> {
        let mut moving = FixedBitSet::with_capacity(self.network.node_count());
        let cut = self.forest.max_flow(&mut self.network, &mut (), control)?;
        self.has_large_cut = 2 * cut.len() > moving.len();
        moving.extend(cut.iter().map(|&node| node as usize));
        Ok(moving.ones().map(|variable| Move { variable: variable as u32, label: 1 }).collect())
    }

    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        let moves = |variable: u32| problem.shapes()[variable as usize] != Shape::FIXED;
        let mut cursors = [0; 2];
        for term in terms {
            if let scope @ &[u, v] = problem.scope(term) {
                let group = group_of(scope, self.part_bits);
                let (cost, flow) = self.groups[group].dual(&self.network, term, &mut cursors[group.min(1)]);
                for (variable, amount) in [(u, cost + flow), (v, -flow)] {
                    if amount != C::ZERO && moves(u) && moves(v) {
                        out.push(Message { term, variable, label: 1, amount: Cost::new(amount.into())? });
                    }
                }
            }
        }
        Ok(())
    }
}
