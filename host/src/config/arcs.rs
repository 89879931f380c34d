//! `problem.arcs`: whether the two directions of a street are one edge or two.

use lconvex_sdk::Result;

use super::section::Section;
use crate::formats::network::NetworkFile;
use crate::model::{Edge, Network};

/// Pairs the arcs if the config or the format asks for it. Returns the note that says what was done.
pub(super) fn settle(problem: &Section, file: &NetworkFile, network: &mut Network) -> Result<Option<String>> {
    let (choice, is_directed) = (problem.word("arcs", &["paired", "separate"])?, file.is_arc.contains(&true));
    let is_plain = choice.is_none() && !is_directed;
    if is_plain && !starts_with_a_pair(&network.edges) {
        return Ok(None);
    }
    let is_arc = |index: usize| !is_directed || file.is_arc[index];
    let Matching { seconds, unequal, arcs } = Matching::of(&network.edges, is_arc);
    let (pairs, left) = (seconds.len(), arcs - 2 * seconds.len());
    let mut note = if choice.map_or(is_directed && file.pairs_arcs, |word| word == "paired") {
        seconds.into_iter().for_each(|second| network.merge_into_opposite(second));
        format!(
            "{pairs} pairs of opposite arcs became one undirected edge each, as did the {left} arcs left over; \
             problem.arcs = \"separate\" keeps every arc"
        )
    } else if is_plain && left > 0 {
        return Ok(None);
    } else {
        format!(
            "all arcs became separate undirected edges: {pairs} pairs of opposite arcs, which count twice, and \
             {left} left over; problem.arcs = \"paired\" makes each pair one edge"
        )
    };
    if unequal > 0 {
        note += &format!(". {unequal} of those left over have an opposite arc of another cost or capacity");
    }
    Ok(Some(note))
}

/// Spares an ordinary table the search for pairs.
fn starts_with_a_pair(edges: &[Edge]) -> bool {
    let first = edges.iter().find(|edge| edge.u != edge.v);
    first.is_some_and(|&first| edges.contains(&Edge { u: first.v, v: first.u, ..first }))
}

#[derive(Default)]
struct Matching {
    /// The later arc of each pair.
    seconds: Vec<usize>,
    /// The arcs that would have a partner, if only their ends counted.
    unequal: usize,
    /// All arcs but loops.
    arcs: usize,
}

impl Matching {
    /// Among equal arcs, the k-th in one direction goes with the k-th in the other.
    fn of(edges: &[Edge], is_arc: impl Fn(usize) -> bool) -> Self {
        let arcs = edges.iter().enumerate().filter(|&(index, edge)| edge.u != edge.v && is_arc(index));
        let ends = |edge: &Edge| u64::from(edge.u.min(edge.v).0) << 32 | u64::from(edge.u.max(edge.v).0);
        let mut arcs: Vec<(u64, usize)> = arcs.map(|(index, edge)| (ends(edge), index)).collect();
        arcs.sort_unstable_by_key(|arc| arc.0);
        let mut matching = Self { arcs: arcs.len(), ..Self::default() };
        let numbers = |arc: &(u64, usize)| (edges[arc.1].cost, edges[arc.1].capacity);
        let ascends = |arc: &(u64, usize)| edges[arc.1].u < edges[arc.1].v;
        for parallel in arcs.chunk_by_mut(|a, b| a.0 == b.0).filter(|parallel| parallel.len() > 1) {
            parallel.sort_unstable_by_key(|arc| (numbers(arc), ascends(arc), arc.1));
            let (before, up) = (matching.seconds.len(), parallel.iter().filter(|arc| ascends(arc)).count());
            for equal in parallel.chunk_by(|a, b| numbers(a) == numbers(b)) {
                let (down, up) = equal.split_at(equal.partition_point(|arc| !ascends(arc)));
                matching.seconds.extend(down.iter().zip(up).map(|(a, b)| a.1.max(b.1)));
            }
            matching.unequal += 2 * (up.min(parallel.len() - up) - (matching.seconds.len() - before));
        }
        matching
    }
}
