//! Shortest paths on demand, by searches that are kept and resumed.
//!
//! Problem: a road map has too many pairs of vertices for a table, and the host asks for whole rows of it as
//! well as for the ends of single edges.
//! Invariant: a vertex that is no further than the top of its search's heap has its final distance.
//! Complexity: Dijkstra's algorithm as far as the target; nothing, if a kept search has got there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, PoisonError};

/// The distances that all kept searches may hold.
const KEPT_DISTANCES: usize = 1 << 22;

const UNREACHED: i128 = i128::MAX;

pub struct ShortestPaths {
    arcs: Vec<Vec<(u32, i128)>>,
    /// A source has the slot of its remainder.
    searches: Vec<Mutex<Search>>,
}

#[derive(Default)]
struct Search {
    distances: Vec<i128>,
    /// The vertices that have one, the source first.
    reached: Vec<u32>,
    heap: BinaryHeap<Reverse<(i128, u32)>>,
}

impl ShortestPaths {
    pub fn new(vertices: usize, edges: impl Iterator<Item = ([u32; 2], i128)>) -> Self {
        let mut arcs = vec![Vec::new(); vertices];
        for ([u, v], length) in edges {
            arcs[u as usize].push((v, length));
            arcs[v as usize].push((u, length));
        }
        for arcs in &mut arcs {
            arcs.sort_unstable();
            arcs.dedup_by_key(|arc| arc.0);
        }
        let slots = (KEPT_DISTANCES / vertices).clamp(1, vertices);
        Self { arcs, searches: (0..slots).map(|_| Mutex::default()).collect() }
    }

    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.arcs[vertex as usize].iter().map(|arc| arc.0)
    }

    /// `None` if no path joins them.
    pub fn between(&self, source: u32, target: u32) -> Option<i128> {
        let slot = &self.searches[source as usize % self.searches.len()];
        let Search { distances, reached, heap } = &mut *slot.lock().unwrap_or_else(PoisonError::into_inner);
        if reached.first() != Some(&source) {
            distances.resize(self.arcs.len(), UNREACHED);
            reached.drain(..).for_each(|vertex| distances[vertex as usize] = UNREACHED);
            distances[source as usize] = 0;
            reached.push(source);
            *heap = BinaryHeap::from([Reverse((0, source))]);
        }
        while let Some(&Reverse((far, vertex))) =
            heap.peek().filter(|top| top.0.0 < distances[target as usize])
        {
            heap.pop();
            if far > distances[vertex as usize] {
                continue;
            }
            for &(next, length) in &self.arcs[vertex as usize] {
                let known = &mut distances[next as usize];
                if far + length < *known {
                    reached.extend((*known == UNREACHED).then_some(next));
                    *known = far + length;
                    heap.push(Reverse((*known, next)));
                }
            }
        }
        Some(distances[target as usize]).filter(|&distance| distance != UNREACHED)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_that_share_a_slot_agree_with_floyd_and_warshall() {
        let (mut random, size) = (fastrand::Rng::with_seed(4), 30);
        let edges =
            Vec::from_iter((0..45).map(|_| ([random.u32(..30), random.u32(..30)], random.i128(0..9))));
        let mut table = vec![vec![i128::MAX / 4; size]; size];
        for ([u, v], length) in edges.iter().copied().chain((0..30).map(|at| ([at, at], 0))) {
            let (u, v) = (u as usize, v as usize);
            (table[u][v], table[v][u]) = (table[u][v].min(length), table[u][v].min(length));
        }
        for (via, u, v) in (0..size.pow(3)).map(|at| (at / size / size, at / size % size, at % size)) {
            table[u][v] = table[u][v].min(table[u][via] + table[via][v]);
        }
        let mut paths = ShortestPaths::new(size, edges.into_iter());
        paths.searches.truncate(20);
        for (u, v) in (0..3000).map(|_| (random.usize(..size), random.usize(..size))) {
            assert_eq!(paths.between(u as u32, v as u32), Some(table[u][v]).filter(|&far| far < 1000));
        }
    }
}
