//! Some vertices of a domain under test, near and far.

use fastrand::Rng;

use super::Outcome;
use crate::handle::DomainHandle;
use crate::{Result, Side, Vertex};

const WALKS: usize = 12;
const LONGEST_WALK: usize = 12;
const PAIRS: usize = 150;

/// A domain is asked to list its vertices if it has at most so many.
pub(super) const MAX_LISTED: usize = 1 << 16;

/// A check of a domain, by name.
pub(super) type DomainCheck = (&'static str, fn(&mut Sample) -> Result<Outcome>);

pub(super) struct Sample {
    pub domain: DomainHandle,
    pub random: Rng,
    pub vertices: Vec<Vertex>,
}

impl Sample {
    /// Walks from the origin.
    pub fn new(domain: DomainHandle, random: Rng) -> Result<Self> {
        let origin = domain.origin()?;
        let mut sample = Self { domain, random, vertices: vec![origin] };
        for _ in 0..WALKS {
            let (start, steps) = (sample.any(), sample.random.usize(1..=LONGEST_WALK));
            let end = sample.walk(start, steps)?;
            sample.vertices.push(end);
        }
        let listed = sample.domain.vertices(MAX_LISTED)?.unwrap_or_default();
        sample.vertices.extend((0..WALKS).filter_map(|_| sample.random.choice(&listed)));
        Ok(sample)
    }

    pub fn any(&mut self) -> Vertex {
        self.vertices[self.random.usize(..self.vertices.len())]
    }

    pub fn walk(&mut self, from: Vertex, steps: usize) -> Result<Vertex> {
        (0..steps).try_fold(from, |at, _| {
            let next = match self.domain.is_modular()? {
                true => self.domain.neighbourhood(at, Side::BOTH[self.random.usize(..2)])?,
                false => self.domain.adjacent(at)?,
            };
            Ok(self.random.choice(next).unwrap_or(at))
        })
    }

    /// Each sampled vertex with each side.
    pub fn centres(&self) -> Vec<(Vertex, Side)> {
        self.vertices.iter().flat_map(|&vertex| Side::BOTH.map(|side| (vertex, side))).collect()
    }

    /// Pairs of vertices: half of them at most a few steps apart, where special cases hide.
    pub fn pairs(&mut self) -> Result<Vec<[Vertex; 2]>> {
        let pair = |index: usize| {
            let (first, other) = (self.any(), self.any());
            Ok([first, self.walk(if index.is_multiple_of(2) { first } else { other }, index / 2 % 5)?])
        };
        (0..PAIRS).map(pair).collect()
    }

    /// The distance in steps of one edge of this domain, coarsened or not.
    pub fn hops(&self, a: Vertex, b: Vertex) -> Result<i128> {
        Ok(self.domain.distance(a, b)? / self.domain.stride())
    }

    /// The members of a neighbourhood that are adjacent to its centre.
    pub fn atoms(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        try_filter(self.domain.neighbourhood(vertex, side)?, |member| Ok(self.hops(vertex, member)? == 1))
    }

    pub fn neighbours(&self, vertex: Vertex) -> Result<Vec<Vertex>> {
        Ok([self.atoms(vertex, Side::Filter)?, self.atoms(vertex, Side::Ideal)?].concat())
    }

    /// The neighbours of `vertex` that are nearer to `goal`.
    pub fn nearer(&self, vertex: Vertex, goal: Vertex) -> Result<Vec<Vertex>> {
        let here = self.hops(vertex, goal)?;
        try_filter(self.neighbours(vertex)?, |next| Ok(self.hops(next, goal)? < here))
    }

    /// Vertices as a message shows them.
    pub fn show(&self, vertices: &[Vertex]) -> String {
        let name = |&vertex: &Vertex| {
            self.domain.name(vertex).map_or_else(|_| format!("{vertex:?}"), |name| format!("{name:?}"))
        };
        vertices.iter().map(name).collect::<Vec<_>>().join(", ")
    }

    /// A neighbourhood as a message shows it.
    pub fn show_side(&self, vertex: Vertex, side: Side) -> String {
        format!("the {} of {}", if side == Side::Filter { "filter" } else { "ideal" }, self.show(&[vertex]))
    }
}

fn try_filter(vertices: Vec<Vertex>, keep: impl Fn(Vertex) -> Result<bool>) -> Result<Vec<Vertex>> {
    vertices.into_iter().filter_map(|at| keep(at).map(|kept| kept.then_some(at)).transpose()).collect()
}
