//! Factors that are given by their values.

use std::sync::Arc;

use smallvec::SmallVec;

use super::labels::{FORBIDDEN, Label, Labels, is_finite, position};

/// Costs in both kinds of arithmetic: floats propose, and integers prove.
#[derive(Default)]
pub(in crate::search) struct Numbers {
    pub exact: Vec<i128>,
    pub rough: Vec<f64>,
}

impl Numbers {
    pub fn of(exact: Vec<i128>) -> Self {
        let rough =
            exact.iter().map(|&cost| if is_finite(cost) { cost as f64 } else { f64::INFINITY }).collect();
        Self { exact, rough }
    }
}

/// The greatest common divisor, which is nearly always 1 after a few numbers.
pub(in crate::search) fn divisor(numbers: impl Iterator<Item = i128>) -> i128 {
    numbers.fold(0, |divisor, number| if divisor == 1 { 1 } else { num_integer::gcd(divisor, number) })
}

/// That of the finite costs, and the size of the largest.
pub(super) fn extent(costs: &[i128]) -> [i128; 2] {
    let finite = costs.iter().copied().filter(|&cost| is_finite(cost));
    [divisor(finite.clone()), finite.map(i128::abs).max().unwrap_or(0)]
}

/// Many factors may share one, and restricting their labels never copies it.
pub(in crate::search) struct Table {
    /// The labels along each axis. The last changes fastest.
    pub axes: Vec<Labels>,
    pub strides: Vec<usize>,
    pub values: Numbers,
    /// The greatest common divisor of the finite values, and the size of the largest.
    pub extent: [i128; 2],
    /// If it is 0 on equal labels and one positive value on all others, that value.
    pub potts_weight: Option<i128>,
    /// The greatest finite value less the least.
    pub spread: i128,
    pub is_hard: bool,
    pub is_symmetric: bool,
}

impl Table {
    pub fn new(axes: Vec<Labels>, values: Vec<i128>) -> Self {
        let stride = |axis: usize| axes[axis + 1..].iter().map(|labels| labels.len()).product();
        let finite = || values.iter().copied().filter(|&value| is_finite(value));
        let extent = extent(&values);
        let is_symmetric = matches!(&axes[..], [rows, columns] if rows == columns && {
            let size = rows.len();
            (0..size).all(|row| (0..row).all(|at| values[row * size + at] == values[at * size + row]))
        });
        Self {
            strides: (0..axes.len()).map(stride).collect(),
            extent,
            potts_weight: potts_weight(&axes, &values, extent[1]),
            spread: finite().max().unwrap_or(0) - finite().min().unwrap_or(0),
            is_hard: finite().count() < values.len(),
            is_symmetric,
            axes,
            values: Numbers::of(values),
        }
    }
}

fn potts_weight(axes: &[Labels], values: &[i128], weight: i128) -> Option<i128> {
    let [rows, columns] = axes else { return None };
    let differ = rows.iter().flat_map(|row| columns.iter().map(move |column| row != column));
    (weight > 0 && differ.zip(values).all(|(differ, &value)| value == i128::from(differ) * weight))
        .then_some(weight)
}

/// A table, with some axes held at a label.
#[derive(Clone)]
pub(in crate::search) struct Slice {
    pub table: Arc<Table>,
    /// The entry at which the other axes are at their first labels.
    pub base: usize,
    /// The axis of each variable of the scope.
    pub axes: SmallVec<[u32; 4]>,
}

impl Slice {
    pub fn whole(table: Arc<Table>, axes: impl IntoIterator<Item = u32>) -> Self {
        Self { table, base: 0, axes: axes.into_iter().collect() }
    }

    /// Where a label of the `end`-th variable lies on its axis.
    #[inline]
    pub fn position(&self, end: usize, label: Label) -> Option<usize> {
        position(&self.table.axes[self.axes[end] as usize], label)
    }

    #[inline]
    pub fn stride(&self, end: usize) -> usize {
        self.table.strides[self.axes[end] as usize]
    }

    #[inline]
    pub fn value(&self, labels: impl Iterator<Item = Label>) -> i128 {
        let offsets =
            labels.enumerate().map(|(end, label)| Some(self.position(end, label)? * self.stride(end)));
        offsets.sum::<Option<usize>>().map_or(FORBIDDEN, |offset| self.table.values.exact[self.base + offset])
    }
}
