//! Maximum flow by incremental breadth-first search, for networks on which the plain search trees are slow.
//!
//! Problem: send excess to deficits until no residual path joins the two. As in a [`Forest`](crate::Forest),
//! source trees and sink trees grow until they touch, but here they grow a whole level at a time, and stay
//! breadth-first trees. So every augmenting path is a shortest one, and an orphan knows a possible parent by
//! its level alone.
//!
//! Invariant: a node's *level* is 1 more than its distance from the roots of its forest, and never falls. A
//! residual arc can lead out of a forest only from its *frontier*, which is its top level.
//!
//! Complexity: O(n² m), whatever the capacities. A node's arcs are scanned a few times for each level that it
//! is on, so where paths are short, as through hubs and in expanders, all but the augmentations is O(m).
//!
//! Source: Goldberg, Hed, Kaplan, Tarjan and Werneck, "Maximum flows by incremental breadth-first search",
//! ESA 2011.

use std::collections::VecDeque;
use std::mem::take;

use lconvex_sdk::{Control, Result};

use super::effort::Effort;
use super::packed::{Arc, Packed};
use super::search::Search;
use super::state::{self, State, Tree, Worklists};
use crate::{Capacity, IdVec, NodeId};

/// The two forests. Each method that takes one is compiled for both.
const SOURCE: bool = true;
const SINK: bool = false;

/// Values of [`Link::parent`] that are no nodes.
const ROOT: NodeId = NodeId::MAX;
const ORPHAN: NodeId = NodeId::MAX - 1;

impl<C: Capacity> Search<'_, C> {
    /// Completes the flow by incremental breadth-first search, and takes over the trees that it leaves.
    #[cold]
    #[inline(never)]
    pub fn finish_breadth_first(&mut self, control: &Control) -> Result<()> {
        let mut ibfs = Ibfs::new(Packed::copy_of(&self.part));
        ibfs.run(control)?;
        ibfs.network.copy_to(&mut self.part);

        let effort = Effort::after_breadth_first(ibfs.forests.iter().map(|forest| forest.work).sum());
        *self.work = Worklists { effort, ..Worklists::default() };
        let first = self.part.first_node;
        for (node, (&level, link)) in (first..).zip(ibfs.levels.iter().zip(ibfs.links.iter())) {
            let tree = Tree::rooted_by(level);
            let parent = if link.parent < ORPHAN { first + link.parent } else { node };
            let depth = level.unsigned_abs().saturating_sub(1);
            *self.state(node) = State { tree, arc: state::ROOT, parent, depth, ..State::default() };
            if tree == Tree::Source {
                self.note_reached(node);
            }
        }
        for (arc, place) in ibfs.network.originals(self.part.first_arc) {
            for (arc, is_forward) in [(arc, true), (arc.reverse(), false)] {
                let (child, parent) = (self.part.head(arc.reverse()), self.part.head(arc));
                // Of parallel arcs, only one is the link.
                let link = ibfs.links[child - first];
                if link.parent == parent - first {
                    let to_parent = if is_forward { place } else { ibfs.network.arc(place).reverse };
                    if link.flow_arc == to_parent || link.flow_arc == ibfs.network.arc(to_parent).reverse {
                        self.state(child).arc = arc;
                    }
                }
            }
        }
        ibfs.forests[usize::from(SINK)]
            .frontier
            .iter()
            .for_each(|&node| self.activate(first + node, Tree::Sink));
        Ok(())
    }
}

/// How a node hangs in its tree.
#[derive(Clone, Copy)]
struct Link {
    /// A node, [`ROOT`] or [`ORPHAN`].
    parent: NodeId,
    /// The arc that flow takes between the two.
    flow_arc: u32,
    /// How many of the node's first arcs are known to lead to no parent, as long as its level stays.
    current: u32,
}

#[derive(Default)]
struct Levels {
    top: i32,
    /// Holds every node of the top level.
    frontier: Vec<NodeId>,
    /// The arcs scanned so far.
    work: usize,
}

struct Ibfs<C> {
    network: Packed<C>,
    /// Negated in the sink forest, and 0 for a free node. Most scans need nothing else of a neighbour.
    levels: IdVec<NodeId, i32>,
    links: IdVec<NodeId, Link>,
    forests: [Levels; 2],
    orphans: VecDeque<NodeId>,
}

impl<C: Capacity> Ibfs<C> {
    fn new(network: Packed<C>) -> Self {
        let levels: Vec<i32> = network.excesses.iter().map(|excess| excess.cmp(&C::ZERO) as i32).collect();
        let forests = [-1, 1].map(|sign| {
            let roots = (0..).zip(&levels).filter(|&(_, &level)| level == sign).map(|(node, _)| node);
            Levels { top: 1, frontier: roots.collect(), work: 0 }
        });
        let links = IdVec::new(vec![Link { parent: ROOT, flow_arc: 0, current: 0 }; levels.len()]);
        Self { network, levels: IdVec::new(levels), links, forests, orphans: VecDeque::new() }
    }

    /// Grows the forests, each for half of the work, until no residual arc leaves the source forest.
    fn run(&mut self, control: &Control) -> Result<()> {
        while !self.forests[usize::from(SOURCE)].frontier.is_empty() {
            let [sink, source] =
                self.forests.each_ref().map(|forest| forest.work + self.size_of(&forest.frontier));
            if source <= sink || self.forests[usize::from(SINK)].frontier.is_empty() {
                self.grow::<SOURCE>(control)?;
            } else {
                self.grow::<SINK>(control)?;
            }
        }
        Ok(())
    }

    fn size_of(&self, nodes: &[NodeId]) -> usize {
        nodes.iter().map(|&node| self.network.row(node).len()).sum()
    }

    /// A node's level in `FOREST`. It is 0 if the node is free, and negative if it is in the other one.
    #[inline(always)]
    fn level<const FOREST: bool>(&self, node: NodeId) -> i32 {
        if FOREST == SOURCE { self.levels[node] } else { -self.levels[node] }
    }

    #[inline(always)]
    fn attach<const FOREST: bool>(&mut self, node: NodeId, level: i32, link: Link) {
        (self.levels[node], self.links[node]) = (if FOREST == SOURCE { level } else { -level }, link);
        let forest = &mut self.forests[usize::from(FOREST)];
        if level == forest.top {
            forest.frontier.push(node);
        }
    }

    /// Adds a level to a forest.
    #[inline(never)]
    fn grow<const FOREST: bool>(&mut self, control: &Control) -> Result<()> {
        let forest = &mut self.forests[usize::from(FOREST)];
        let (level, mut frontier) = (forest.top, take(&mut forest.frontier));
        forest.top += 1;
        // In the order of memory.
        frontier.sort_unstable();
        for node in frontier {
            control.check()?;
            self.scan::<FOREST>(node, level);
        }
        Ok(())
    }

    /// Claims a node's free neighbours and augments to those in the other forest, while it stays on `level`.
    #[inline(always)]
    fn scan<const FOREST: bool>(&mut self, node: NodeId, level: i32) {
        if self.level::<FOREST>(node) != level {
            return;
        }
        let row = self.network.row(node);
        self.forests[usize::from(FOREST)].work += row.len();
        for arc in row {
            let Arc { head, reverse, .. } = self.network.arc(arc);
            let flow_arc = if FOREST == SOURCE { arc } else { reverse };
            while self.level::<FOREST>(head) <= 0 && self.network.arc(flow_arc).residual > C::ZERO {
                if self.levels[head] == 0 {
                    self.attach::<FOREST>(head, level + 1, Link { parent: node, flow_arc, current: 0 });
                    break;
                }
                self.augment(if FOREST == SOURCE { [node, head] } else { [head, node] }, flow_arc);
                if self.level::<FOREST>(node) != level {
                    return;
                }
            }
        }
    }

    /// Sends as much as fits from a source root, over `bridge`, to a sink root.
    #[inline(never)]
    fn augment(&mut self, [tail, head]: [NodeId; 2], bridge: u32) {
        let (supply, demand) = (self.bottleneck::<SOURCE>(tail), self.bottleneck::<SINK>(head));
        let amount = self.network.arc(bridge).residual.min(supply).min(demand);
        self.network.push(bridge, amount);
        self.push_along::<SOURCE>(tail, amount);
        self.push_along::<SINK>(head, amount);
    }

    /// The most that can flow between a node and its root.
    #[inline(always)]
    fn bottleneck<const FOREST: bool>(&self, mut node: NodeId) -> C {
        let mut amount = C::MAX;
        while let Link { parent, flow_arc, .. } = self.links[node]
            && parent != ROOT
        {
            (amount, node) = (amount.min(self.network.arc(flow_arc).residual), parent);
        }
        let excess = self.network.excesses[node];
        amount.min(if FOREST == SOURCE { excess } else { -excess })
    }

    /// Sends flow between a node and its root, and then mends the forest, from the root down.
    #[inline(always)]
    fn push_along<const FOREST: bool>(&mut self, mut node: NodeId, amount: C) {
        while let Link { parent, flow_arc, .. } = self.links[node]
            && parent != ROOT
        {
            if self.network.push(flow_arc, amount) {
                self.links[node].parent = ORPHAN;
                self.orphans.push_front(node);
            }
            node = parent;
        }
        self.network.excesses[node] += if FOREST == SOURCE { -amount } else { amount };
        if self.network.excesses[node] == C::ZERO {
            self.links[node].parent = ORPHAN;
            self.orphans.push_front(node);
        }
        while let Some(orphan) = self.orphans.pop_front() {
            if !self.adopt::<FOREST>(orphan) {
                self.relabel::<FOREST>(orphan);
            }
        }
    }

    /// The link of a node to the head of one of its arcs, if flow can take it.
    #[inline(always)]
    fn link<const FOREST: bool>(&self, arc: u32, first: u32) -> Option<Link> {
        let Arc { head, reverse, .. } = self.network.arc(arc);
        let flow_arc = if FOREST == SOURCE { reverse } else { arc };
        let link = Link { parent: head, flow_arc, current: arc - first };
        (self.network.arc(flow_arc).residual > C::ZERO).then_some(link)
    }

    /// Gives an orphan a parent that lets it keep its level, if there is one.
    #[inline(always)]
    fn adopt<const FOREST: bool>(&mut self, orphan: NodeId) -> bool {
        let (level, row) = (self.level::<FOREST>(orphan), self.network.row(orphan));
        if level > 1 {
            for arc in row.start + self.links[orphan].current..row.end {
                if self.level::<FOREST>(self.network.arc(arc).head) == level - 1
                    && let Some(link) = self.link::<FOREST>(arc, row.start)
                {
                    self.links[orphan] = link;
                    return true;
                }
            }
        }
        false
    }

    /// Lifts an orphan just above its lowest possible parent, or frees it. Its children become orphans.
    #[inline(always)]
    fn relabel<const FOREST: bool>(&mut self, orphan: NodeId) {
        let (level, row) = (self.level::<FOREST>(orphan), self.network.row(orphan));
        let (mut lowest, mut best) = (self.forests[usize::from(FOREST)].top, None);
        if level < lowest {
            self.forests[usize::from(FOREST)].work += row.len();
            for arc in row.clone() {
                let neighbour = self.network.arc(arc).head;
                let other = self.level::<FOREST>(neighbour);
                if other == level + 1 && self.links[neighbour].parent == orphan {
                    self.links[neighbour].parent = ORPHAN;
                    self.orphans.push_back(neighbour);
                }
                if (level..lowest).contains(&other)
                    && let Some(link) = self.link::<FOREST>(arc, row.start)
                {
                    (lowest, best) = (other, Some(link));
                }
            }
        }
        match best {
            Some(link) => self.attach::<FOREST>(orphan, lowest + 1, link),
            None => self.levels[orphan] = 0,
        }
    }
}
