//! The layout of one connected part of a local problem, apart from its costs.
//!
//! All costs of a part lie in one flat array: first the labels of each variable, then the table of each
//! factor. Exact costs and their floating-point images share this layout.

use std::ops::Range;

/// An edge of the factor graph: a factor and one of its variables.
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub factor: usize,
    pub variable: usize,
    /// The variable's number of labels.
    pub count: usize,
    /// How far apart the table keeps entries that differ by one in this variable's label.
    pub stride: usize,
    first_message: usize,
}

impl End {
    /// Where the messages of this end lie, one for each label.
    pub fn messages(&self) -> Range<usize> {
        self.first_message..self.first_message + self.count
    }

    /// The variable's label in an entry of the table.
    pub fn label_at(&self, entry: usize) -> usize {
        entry / self.stride % self.count
    }

    /// Calls `visit` on every entry of `table` and the item of `by_label` for that entry's label.
    pub fn broadcast<T, U: Copy>(&self, table: &mut [T], by_label: &[U], visit: impl Fn(&mut T, U)) {
        for block in table.chunks_exact_mut(self.stride * self.count) {
            if self.stride == 1 {
                block.iter_mut().zip(by_label).for_each(|(entry, &item)| visit(entry, item));
            } else {
                for (run, &item) in block.chunks_exact_mut(self.stride).zip(by_label) {
                    run.iter_mut().for_each(|entry| visit(entry, item));
                }
            }
        }
    }

    /// Writes the least entry of `table` for each label.
    pub fn min_marginals(&self, table: &[f64], least: &mut [f64]) {
        least.fill(f64::INFINITY);
        for block in table.chunks_exact(self.stride * self.count) {
            for (run, least) in block.chunks_exact(self.stride).zip(&mut *least) {
                *least = lesser(*least, least_of(run));
            }
        }
    }
}

/// A term that has a table.
#[derive(Clone, Debug)]
pub struct Factor {
    /// Where its costs lie.
    pub table: Range<usize>,
    ends: Range<usize>,
}

/// Variables, and factors on them.
#[derive(Debug)]
pub struct FactorGraph {
    first_label: Vec<usize>,
    /// The height of each label in its variable's order, laid out like the costs.
    ranks: Vec<u32>,
    factors: Vec<Factor>,
    ends: Vec<End>,
    incident: Vec<Vec<End>>,
}

impl FactorGraph {
    pub fn new() -> Self {
        Self { first_label: vec![0], ranks: vec![], factors: vec![], ends: vec![], incident: vec![] }
    }

    /// Adds a variable whose labels have these heights. All variables come before the first factor.
    pub fn add_variable(&mut self, ranks: impl Iterator<Item = u32>) -> usize {
        self.ranks.extend(ranks);
        self.first_label.push(self.ranks.len());
        self.incident.push(Vec::new());
        self.incident.len() - 1
    }

    /// Adds a factor whose table counts through the labels of `scope`, the last variable fastest.
    pub fn add_factor(&mut self, scope: &[usize]) -> usize {
        let (factor, first_end, start) = (self.factors.len(), self.ends.len(), self.cost_count());
        let size: usize = scope.iter().map(|&variable| self.labels(variable).len()).product();
        let mut stride = size;
        for &variable in scope {
            let count = self.labels(variable).len();
            stride /= count;
            let end = End { factor, variable, count, stride, first_message: self.message_count() };
            self.ends.push(end);
            self.incident[variable].push(end);
        }
        self.factors.push(Factor { table: start..start + size, ends: first_end..self.ends.len() });
        factor
    }

    pub fn variable_count(&self) -> usize {
        self.incident.len()
    }

    pub fn label_count(&self) -> usize {
        self.ranks.len()
    }

    pub fn cost_count(&self) -> usize {
        self.factors.last().map_or(self.label_count(), |factor| factor.table.end)
    }

    pub fn message_count(&self) -> usize {
        self.ends.last().map_or(0, |end| end.messages().end)
    }

    /// Where a variable's own costs lie.
    pub fn labels(&self, variable: usize) -> Range<usize> {
        self.first_label[variable]..self.first_label[variable + 1]
    }

    pub fn ranks(&self, variable: usize) -> &[u32] {
        &self.ranks[self.labels(variable)]
    }

    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    pub fn ends(&self, factor: &Factor) -> &[End] {
        &self.ends[factor.ends.clone()]
    }

    pub fn incident(&self, variable: usize) -> &[End] {
        &self.incident[variable]
    }

    /// Where a factor's messages lie, end after end.
    pub fn messages(&self, factor: &Factor) -> Range<usize> {
        self.ends[factor.ends.start].first_message..self.ends[factor.ends.end - 1].messages().end
    }

    /// Where the costs lie that an assignment pays.
    pub fn cost_indices<'a>(&'a self, labels: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
        let own = self.first_label.iter().zip(labels).map(|(first, label)| first + label);
        own.chain(self.factors.iter().map(|factor| {
            let offsets = self.ends(factor).iter().map(|end| end.stride * labels[end.variable]);
            factor.table.start + offsets.sum::<usize>()
        }))
    }
}

/// The lesser of two numbers. Unlike `f64::min`, which must care for NaN, it is one instruction.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn least_of(values: &[f64]) -> f64 {
    values.iter().fold(f64::INFINITY, |least, &value| lesser(least, value))
}
