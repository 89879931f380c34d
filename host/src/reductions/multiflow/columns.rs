//! Chooses which of the paths that are too short to add to the subgraph.
//!
//! Neighbouring overlaps close nearly the same path, and all paths out of a terminal lie in one tree. So beyond
//! the best path of each two terminals, paths are packed greedily into the tree's capacities, until the
//! demands are covered.
//! Complexity: linear in the overlaps, the nodes and the length of the chosen paths.

use rustc_hash::{FxHashMap, FxHashSet};

use super::extension::{Extension, Overlap};
use super::subgraph::Subgraph;
use crate::model::{Edge, EdgeId};

/// The overlaps come with the largest first.
pub(super) fn add(
    subgraph: &mut Subgraph,
    edges: &[Edge],
    forest: &dyn Extension,
    overlaps: &[Overlap],
    demands: &[i128],
) {
    let mut wanted = demands.to_vec();
    // What each edge of a chosen path can still take. One whose way to the terminal is full can take nothing.
    let mut rooms = FxHashMap::<EdgeId, i128>::default();
    let (mut pairs, mut halves) = (FxHashSet::default(), [Vec::new(), Vec::new()]);
    let capacity = |edge: EdgeId| edges[edge].capacity.unwrap_or(i128::MAX);
    for overlap in overlaps {
        let [Some(s), Some(t)] = overlap.ends.map(|end| forest.point(end).ray) else { continue };
        let is_best = pairs.insert([s.min(t), s.max(t)]);
        let mut amount = wanted[s].max(wanted[t]).min(capacity(overlap.edge));
        let mut ends = overlap.ends;
        halves.iter_mut().for_each(Vec::clear);
        // The two halves advance in turn, so a path that is given up costs no more than the edges that it blocks.
        while is_best || amount > 0 {
            let open = (0..2).filter_map(|side| Some((side, forest.parent(ends[side])?)));
            let Some((side, edge)) = open.min_by_key(|&(side, _)| halves[side].len()) else { break };
            let room = rooms.get(&edge).copied().unwrap_or_else(|| capacity(edge));
            if room == 0 && amount > 0 {
                rooms.extend(halves[side].iter().map(|&(further, _)| (further, 0)));
            }
            halves[side].push((edge, room));
            (amount, ends[side]) = (amount.min(room), edges[edge].other_end(ends[side]));
        }
        if is_best || amount > 0 {
            let path = halves.iter().flatten();
            subgraph.insert(overlap.edge);
            path.clone().for_each(|&(edge, _)| subgraph.insert(edge));
            rooms.extend(path.filter(|_| amount > 0).map(|&(edge, room)| (edge, room - amount)));
            [s, t].into_iter().for_each(|end| wanted[end] = (wanted[end] - amount).max(0));
        }
    }
}
