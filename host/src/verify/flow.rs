//! The checker's own maximum flow: Dinic's algorithm, which touches only what its searches reach.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::model::{EdgeId, Node};

/// `incident` has each node's edges with their other ends, and `capacity` an edge's limit away from a node. `None`
/// is unlimited, there and in the result.
pub(super) fn max_flow(
    incident: &[Vec<(EdgeId, Node)>],
    source: Node,
    is_sink: impl Fn(Node) -> bool,
    is_tail: impl Fn(Node, EdgeId) -> bool,
    capacity: impl Fn(Node, EdgeId) -> Option<i128>,
) -> Option<i128> {
    // The flow along each edge, from its tail.
    let mut flow: FxHashMap<EdgeId, i128> = FxHashMap::default();
    let sign = |from: Node, edge: EdgeId| if is_tail(from, edge) { 1 } else { -1 };
    let room = |flow: &FxHashMap<EdgeId, i128>, from: Node, edge: EdgeId| {
        capacity(from, edge).map(|most| most.saturating_sub(sign(from, edge) * flow.get(&edge).unwrap_or(&0)))
    };
    let mut value = 0;
    loop {
        // Each node's distance from the source, and how many of its edges lead nowhere.
        let mut levels = FxHashMap::from_iter([(source, (0, 0))]);
        let mut queue = VecDeque::from([(source, 0)]);
        while let Some(&(node, level)) = queue.front().filter(|&&(node, _)| !is_sink(node)) {
            queue.pop_front();
            for &(edge, to) in &incident[node] {
                if !levels.contains_key(&to) && room(&flow, node, edge) != Some(0) {
                    levels.insert(to, (level + 1, 0));
                    queue.push_back((to, level + 1));
                }
            }
        }
        if queue.is_empty() {
            return Some(value);
        }
        let (mut path, mut node) = (Vec::new(), source);
        loop {
            if is_sink(node) {
                let amount = path.iter().filter_map(|&(from, edge)| room(&flow, from, edge)).min()?;
                for (from, edge) in path.drain(..) {
                    *flow.entry(edge).or_default() += sign(from, edge) * amount;
                }
                (value, node) = (value + amount, source);
            }
            let (level, tried) = levels[&node];
            let Some(&(edge, to)) = incident[node].get(tried) else {
                levels.remove(&node);
                let Some((from, _)) = path.pop() else { break };
                node = from;
                continue;
            };
            if levels.get(&to).is_some_and(|next| next.0 == level + 1) && room(&flow, node, edge) != Some(0) {
                path.push((std::mem::replace(&mut node, to), edge));
            } else {
                levels.insert(node, (level, tried + 1));
            }
        }
    }
}
