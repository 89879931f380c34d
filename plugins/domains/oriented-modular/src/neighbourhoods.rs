//! Where each vertex may step: to the y above or below x for which [x, y] is a complemented lattice.
//!
//! Such a y is a join of atoms. So beyond the atoms, a vertex is a member exactly when it covers two
//! members. A breadth-first search by rank lists them all, in time linear in the arcs that leave them.

use lconvex_sdk::{Label, Shape, Side};
use rustc_hash::FxHashMap;

use crate::graph::{Graph, Node};
use crate::orientation::Orientation;

/// The table of a term on two such neighbourhoods has 2²⁴ entries.
pub const MAX_MEMBERS: usize = 4096;

/// Both neighbourhoods of every vertex, indexed by side and vertex.
pub struct Neighbourhoods {
    /// The adjacent vertices. An arc leads from the upper end of its edge to the lower, as in the paper.
    atoms: [Vec<Vec<Node>>; 2],
    /// The vertex, then the others by rank.
    members: [Vec<Box<[u16]>>; 2],
    well_oriented: bool,
}

impl Neighbourhoods {
    /// None if one of them has more than [`MAX_MEMBERS`].
    pub fn new(graph: &Graph, orientation: &Orientation) -> Option<Self> {
        let nodes = 0..graph.node_count();
        let atoms = Side::BOTH.map(|side| {
            let on_side = |&arc: &usize| orientation[arc] == (side == Side::Ideal);
            let adjacent = |node| graph.arcs_from(node).filter(on_side).map(|arc| graph.head(arc)).collect();
            nodes.clone().map(adjacent).collect::<Vec<Vec<Node>>>()
        });
        let mut all = Self { atoms, members: Default::default(), well_oriented: true };
        let mut covered = vec![0; nodes.len()];
        for side in Side::BOTH {
            for node in nodes.clone() {
                let members = all.list_members(node, side, &mut covered)?;
                all.members[side as usize].push(members.into_iter().map(|member| member as u16).collect());
            }
        }
        Some(all)
    }

    /// `covered` counts the members that each vertex covers, and is all zero before and after.
    fn list_members(&mut self, node: Node, side: Side, covered: &mut [usize]) -> Option<Vec<Node>> {
        let atoms = &self.atoms[side as usize];
        let mut members = [&[node], &atoms[node][..]].concat();
        let mut done = 1;
        while let Some(&member) = members.get(done) {
            for &next in &atoms[member] {
                covered[next] += 1;
                if covered[next] == 2 {
                    members.push(next);
                }
            }
            done += 1;
            if members.len() > MAX_MEMBERS {
                return None;
            }
        }
        for &next in members[1..].iter().flat_map(|&member| &atoms[member]) {
            self.well_oriented &= std::mem::take(&mut covered[next]) != 1;
        }
        Some(members)
    }

    /// Whether every neighbourhood is the whole principal filter or ideal.
    pub fn well_oriented(&self) -> bool {
        self.well_oriented
    }

    /// The size of the largest.
    pub fn largest(&self) -> usize {
        self.members.iter().flatten().map(|members| members.len()).max().unwrap_or(1)
    }

    pub fn members(&self, node: Node, side: Side) -> impl ExactSizeIterator<Item = Node> {
        self.members[side as usize][node].iter().map(|&member| member.into())
    }

    pub fn shape(&self, node: Node, side: Side) -> Shape {
        let (labels, rays) = (self.members(node, side).len(), self.atoms[side as usize][node].len());
        if labels == rays + 1 {
            Shape::Star { rays: rays as u32 }
        } else {
            Shape::General { labels: labels as u32, order: 0 }
        }
    }

    pub fn covers(&self, node: Node, side: Side) -> Vec<[Label; 2]> {
        let labels: FxHashMap<Node, Label> = self.members(node, side).zip(0..).collect();
        let mut covers = Vec::new();
        for (member, lower) in self.members(node, side).zip(0..) {
            let uppers = self.atoms[side as usize][member].iter().filter_map(|next| labels.get(next));
            covers.extend(uppers.map(|&upper| [lower, upper]));
        }
        covers.sort_unstable();
        covers
    }

    /// The paper's d_Δ, which it defines on well-oriented graphs only.
    pub fn delta_distance(&self, from: Node, to: Node) -> Option<i128> {
        if !self.well_oriented {
            return None;
        }
        let size = self.members[0].len();
        let (mut hops, mut queue) = (vec![None; size], std::collections::VecDeque::from([from]));
        let mut shares_lower_bound_with = vec![None; size];
        hops[from] = Some(0);
        while hops[to].is_none() {
            let node = queue.pop_front()?;
            let there_and_back = |side: Side| {
                self.members(node, side).flat_map(move |bound| self.members(bound, side.opposite()))
            };
            there_and_back(Side::Ideal).for_each(|other| shares_lower_bound_with[other] = Some(node));
            for other in there_and_back(Side::Filter) {
                if shares_lower_bound_with[other] == Some(node) && hops[other].is_none() {
                    hops[other] = hops[node].map(|hops| hops + 1);
                    queue.push_back(other);
                }
            }
        }
        hops[to]
    }
}
