//! Min-marginals, in floats or in integers.
//!
//! Problem: for each label of one variable, the least that a factor and the messages of its other variables add
//! up to.
//! Complexity: linear in the labels for a Potts factor, Dijkstra's algorithm for a metric, and one pass for a table.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::{Add, Sub};

use lconvex_sdk::next_assignment;
use smallvec::SmallVec;

use super::layout::{Cycle, End, Layout, rough};
use crate::search::factors::{FORBIDDEN, Form, Numbers, Slice, Space, is_finite};

pub(super) trait Number: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> {
    const ZERO: Self;
    const INFINITE: Self;

    fn of(cost: i128) -> Self;
    fn pick(numbers: &Numbers) -> &[Self];
    fn times(self, weight: Self) -> Self;

    /// Unlike `f64::min`, this is one instruction.
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

impl Number for f64 {
    const ZERO: Self = 0.0;
    const INFINITE: Self = f64::INFINITY;

    #[inline(always)]
    fn of(cost: i128) -> Self {
        rough(cost)
    }

    fn pick(numbers: &Numbers) -> &[Self] {
        &numbers.rough
    }

    #[inline(always)]
    fn times(self, weight: Self) -> Self {
        self * weight
    }
}

impl Number for i128 {
    const ZERO: Self = 0;
    const INFINITE: Self = FORBIDDEN;

    fn of(cost: i128) -> Self {
        cost
    }

    fn pick(numbers: &Numbers) -> &[Self] {
        &numbers.exact
    }

    #[inline(always)]
    fn times(self, weight: Self) -> Self {
        if is_finite(self) { self * weight } else { FORBIDDEN }
    }
}

#[inline]
pub(super) fn least<T: Number>(numbers: &[T]) -> T {
    let (quads, rest) = numbers.as_chunks::<4>();
    let lanes = quads
        .iter()
        .fold([T::INFINITE; 4], |lanes, quad| std::array::from_fn(|at| lanes[at].lesser(quad[at])));
    let least = lanes[0].lesser(lanes[2]).lesser(lanes[1].lesser(lanes[3]));
    rest.iter().fold(least, |least, &number| least.lesser(number))
}

impl Layout<'_> {
    /// Appends to the messages, for each factor, what the cycles take off it where its variables are alike and where
    /// they differ. Returns what the cycles add in return.
    pub(super) fn add_rebates<T: Number>(
        &self,
        messages: &mut Vec<T>,
        cycles: &[Cycle],
        amount: impl Fn(f64) -> T,
    ) -> T {
        let (first, mut total) = (self.message_count(), T::ZERO);
        for cycle in cycles {
            messages.resize(first + 2 * self.graph.factors.len(), T::ZERO);
            total = total + amount(cycle.multiplier);
            for &(factor, differ) in &cycle.marks {
                let rebate = &mut messages[first + 2 * factor as usize + usize::from(differ)];
                *rebate = *rebate + amount(cycle.multiplier);
            }
        }
        total
    }

    /// Replaces `out` by the min-marginal of an end. Costs are multiplied by `scale`, as the messages and any rebates
    /// after them are.
    #[inline]
    pub(super) fn min_marginal<T: Number>(&self, target: usize, messages: &[T], scale: T, out: &mut Vec<T>) {
        let end = &self.ends[target];
        let (factor, all) = (&self.graph.factors[end.factor as usize], self.ends_of(end.factor as usize));
        let (weight, ends, own) =
            (T::of(factor.weight).times(scale), &self.ends[all.clone()], target - all.start);
        let others = || ends[..own].iter().chain(&ends[own + 1..]);
        let message = |end: &End| &messages[end.message.clone()];
        out.clear();
        match &factor.form {
            Form::Potts { .. } => {
                let apart = others().fold(weight, |sum, other| sum + least(message(other)));
                if let ([first, second], true) = (ends, end.positions.is_empty()) {
                    out.extend(message([second, first][own]).iter().map(|amount| amount.lesser(apart)));
                } else if end.positions.is_empty() {
                    out.resize(end.message.len(), T::ZERO);
                    for other in others() {
                        out.iter_mut().zip(message(other)).for_each(|(sum, &amount)| *sum = *sum + amount);
                    }
                    out.iter_mut().for_each(|sum| *sum = sum.lesser(apart));
                } else {
                    out.resize(end.message.len(), apart);
                    for (common, &at) in self.positions_of(end).iter().enumerate() {
                        let amount = |other: &End| message(other)[self.positions_of(other)[common] as usize];
                        out[at as usize] =
                            others().fold(T::ZERO, |sum, other| sum + amount(other)).lesser(apart);
                    }
                }
            }
            Form::Metric => {
                let Some(space) = self.graph.space else { return };
                let labels = |end: &End| self.graph.variables[end.variable as usize].labels.iter().copied();
                let sources = labels(&ends[1 - own]).zip(message(&ends[1 - own]).iter().copied());
                let distances = distance_transform(space, sources, weight);
                out.extend(labels(end).map(|label| distances[label as usize]));
            }
            Form::Table(slice)
                if messages.len() > self.message_count() && self.is_binary(end.factor as usize) =>
            {
                let rebates = &messages[self.message_count() + 2 * end.factor as usize..];
                let offset =
                    |end: usize, at: usize| self.positions_of(&ends[end])[at] as usize * slice.stride(end);
                let cost = |at: usize, other: usize| {
                    let value =
                        T::pick(&slice.table.values)[slice.base + offset(own, at) + offset(1 - own, other)];
                    value.times(weight) - rebates[at ^ other] + message(&ends[1 - own])[other]
                };
                out.extend([0, 1].map(|at| cost(at, 0).lesser(cost(at, 1))));
            }
            Form::Table(slice) => {
                out.resize(end.message.len(), T::INFINITE);
                self.table_marginal(slice, (ends, own), messages, weight, out);
            }
        }
    }

    fn table_marginal<T: Number>(
        &self,
        slice: &Slice,
        (ends, own): (&[End], usize),
        messages: &[T],
        weight: T,
        out: &mut [T],
    ) {
        let (table, positions) = (&slice.table, self.positions_of(&ends[own]));
        let values = &T::pick(&table.values)[slice.base..];
        // A symmetric table is always read along its rows.
        let stride = |end: usize| {
            if table.is_symmetric { table.strides[usize::from(end == own)] } else { slice.stride(end) }
        };
        let (step, first) = (stride(own), positions[0] as usize);
        let is_run = step == 1 && positions[positions.len() - 1] as usize - first < positions.len();
        let mut relax = |offset: usize, amount: T| {
            if is_run {
                let row = &values[offset + first..][..out.len()];
                out.iter_mut()
                    .zip(row)
                    .for_each(|(best, value)| *best = best.lesser(value.times(weight) + amount));
            } else {
                for (best, &at) in out.iter_mut().zip(positions) {
                    *best = best.lesser(values[offset + at as usize * step].times(weight) + amount);
                }
            }
        };
        if let [first, second] = ends {
            let (other, stride) = ([second, first][own], stride(1 - own));
            let message = &messages[other.message.clone()];
            // A label that is dearer than this loses to the cheapest everywhere.
            let reach =
                if table.is_hard { T::INFINITE } else { least(message) + T::of(table.spread).times(weight) };
            for (&amount, &at) in message.iter().zip(self.positions_of(other)).filter(|row| *row.0 <= reach) {
                relax(at as usize * stride, amount);
            }
            return;
        }
        let count = |(index, end): (usize, &End)| if index == own { 1 } else { end.message.len() as u32 };
        let counts: SmallVec<[u32; 8]> = ends.iter().enumerate().map(count).collect();
        let mut choice: SmallVec<[u32; 8]> = smallvec::smallvec![0; ends.len()];
        loop {
            let (mut offset, mut amount) = (0, T::ZERO);
            for (index, end) in ends.iter().enumerate().filter(|&(index, _)| index != own) {
                offset += self.positions_of(end)[choice[index] as usize] as usize * stride(index);
                amount = amount + messages[end.message.start + choice[index] as usize];
            }
            relax(offset, amount);
            if !next_assignment(&mut choice, &counts) {
                return;
            }
        }
    }
}

/// For each vertex, the least of a source's cost plus `weight` times the distance from there.
fn distance_transform<T: Number>(
    space: &Space,
    sources: impl Iterator<Item = (u32, T)>,
    weight: T,
) -> Vec<T> {
    let (mut best, lengths) = (vec![T::INFINITE; space.vertices.len()], T::pick(&space.lengths));
    sources.for_each(|(label, cost)| best[label as usize] = cost);
    let arcs = |vertex: u32| {
        space.arcs.row(vertex).iter().map(move |&(next, arc)| (next, lengths[arc as usize].times(weight)))
    };
    // A source that gains no neighbour anything need not be searched from, and most are such.
    let gains = |&vertex: &u32| {
        arcs(vertex).any(|(next, length)| best[vertex as usize] + length < best[next as usize])
    };
    let mut heap: BinaryHeap<_> =
        (0..best.len() as u32).filter(gains).map(|vertex| Nearest(best[vertex as usize], vertex)).collect();
    while let Some(Nearest(cost, vertex)) = heap.pop() {
        if cost > best[vertex as usize] {
            continue;
        }
        for (next, length) in arcs(vertex) {
            if cost + length < best[next as usize] {
                best[next as usize] = cost + length;
                heap.push(Nearest(cost + length, next));
            }
        }
    }
    best
}

/// The least cost is the greatest in a heap.
#[derive(PartialEq)]
struct Nearest<T>(T, u32);

impl<T: Number> Eq for Nearest<T> {}

impl<T: Number> Ord for Nearest<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.partial_cmp(&self.0).unwrap_or(Ordering::Equal)
    }
}

impl<T: Number> PartialOrd for Nearest<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
