//! Finite modular semilattices.

use std::sync::OnceLock;

use super::submodular::Pair;
use crate::{Error, Label, Result, Shape};

/// The order is kept as a matrix.
const MAX_LABELS: u32 = 1 << 13;

/// A graded order on the labels from 0, with 0 least, in which any two labels have a meet.
///
/// It is *modular* when every principal ideal is a modular lattice and any three labels with pairwise joins
/// have a join. The neighbourhoods of an oriented modular graph are; those of a building are *polar spaces*.
///
/// ```
/// use lconvex_sdk::order::Semilattice;
///
/// // A square 0, 1, 2, 3, and an edge from 0 to 4.
/// let order = Semilattice::new(5, &[[0, 1], [0, 2], [1, 3], [2, 3], [0, 4]])?;
/// order.check_modular()?;
/// assert_eq!((order.meet(1, 2), order.join(1, 2), order.join(1, 4)), (0, Some(3), None));
/// assert_eq!((order.rank(3), order.distance(3, 4)), (2, 3));
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Semilattice {
    ranks: Vec<u32>,
    /// Row q says which labels are at most q.
    below: Vec<Vec<bool>>,
    /// Each label's principal ideal and filter, from the label outwards.
    ideals: Vec<Vec<Label>>,
    filters: Vec<Vec<Label>>,
    pub(super) pairs: OnceLock<Vec<Pair>>,
}

impl Semilattice {
    /// The order on at most 8,192 labels with these covers, the lower label first.
    ///
    /// Fails unless it is graded with 0 least. The rest is left to [`check_modular`](Self::check_modular).
    pub fn new(labels: u32, covers: &[[Label; 2]]) -> Result<Self> {
        if !(1..=MAX_LABELS).contains(&labels) || covers.iter().flatten().any(|&label| label >= labels) {
            return Err(Error::invalid(format_args!(
                "an order needs 1 to {MAX_LABELS} labels, and covers among them"
            )));
        }
        let size = labels as usize;
        let mut uppers = vec![Vec::new(); size];
        covers.iter().for_each(|&[lower, upper]| uppers[lower as usize].push(upper as usize));
        let (mut ranks, mut below, mut by_rank) = (vec![0; size], vec![vec![false; size]; size], vec![0]);
        for done in 0..size {
            let lower =
                *by_rank.get(done).ok_or_else(|| Error::invalid("some label is not above label 0"))?;
            below[lower][lower] = true;
            let inherited: Vec<usize> = (0..size).filter(|&label| below[lower][label]).collect();
            for &upper in &uppers[lower] {
                if !below[upper][0] {
                    ranks[upper] = ranks[lower] + 1;
                    by_rank.push(upper);
                } else if ranks[upper] != ranks[lower] + 1 {
                    return Err(Error::invalid(format_args!("chains up to label {upper} differ in length")));
                }
                inherited.iter().for_each(|&label| below[upper][label] = true);
            }
        }
        let ideal = |q: usize| by_rank.iter().rev().filter(|&&p| below[q][p]).map(|&p| p as Label).collect();
        let filter = |p: usize| by_rank.iter().filter(|&&q| below[q][p]).map(|&q| q as Label).collect();
        let (ideals, filters) = ((0..size).map(ideal).collect(), (0..size).map(filter).collect());
        Ok(Self { ranks, below, ideals, filters, pairs: OnceLock::new() })
    }

    /// The order of a star or a twisted shape. A general shape needs its covers and [`new`](Self::new).
    pub fn of_shape(shape: Shape) -> Result<Self> {
        let covers: Vec<[Label; 2]> = match shape {
            _ if shape.label_count() > MAX_LABELS => Vec::new(),
            Shape::Star { rays } => (1..=rays).map(|ray| [0, ray]).collect(),
            Shape::Twisted { first, second } => {
                let squares = (1..=first).flat_map(|a| (1..=second).map(move |b| (a * (second + 1), b)));
                squares.flat_map(|(a, b)| [[0, a + b], [a + b, a], [a + b, b]]).collect()
            }
            Shape::General { .. } => return Err(Error::invalid("a general shape does not tell its order")),
        };
        Self::new(shape.label_count(), &covers)
    }

    /// The number of labels.
    pub fn label_count(&self) -> u32 {
        self.ranks.len() as u32
    }

    /// The number of covers between 0 and the label.
    pub fn rank(&self, label: Label) -> u32 {
        self.ranks[label as usize]
    }

    /// Whether p ⪯ q.
    pub fn is_below(&self, p: Label, q: Label) -> bool {
        self.below[q as usize][p as usize]
    }

    pub(super) fn ideal(&self, label: Label) -> impl Iterator<Item = Label> {
        self.ideals[label as usize].iter().copied()
    }

    /// p ∧ q, the greatest label below both. On a polar space this is also p ⊓ q.
    pub fn meet(&self, p: Label, q: Label) -> Label {
        self.ideal(p).find(|&lower| self.is_below(lower, q)).unwrap_or(0)
    }

    /// p ∨ q, the least label above both, if any is.
    pub fn join(&self, p: Label, q: Label) -> Option<Label> {
        let [p, q] = if self.rank(p) < self.rank(q) { [q, p] } else { [p, q] };
        self.filters[p as usize].iter().copied().find(|&upper| self.is_below(q, upper))
    }

    /// The distance in the Hasse diagram.
    pub fn distance(&self, p: Label, q: Label) -> u32 {
        self.rank(p) + self.rank(q) - 2 * self.rank(self.meet(p, q))
    }

    /// p ⊔ q on a polar space: the join of what each has that does not conflict with the other.
    ///
    /// ```
    /// use lconvex_sdk::{Shape, order::Semilattice};
    ///
    /// let star = Semilattice::of_shape(Shape::Star { rays: 3 })?;
    /// assert_eq!([star.polar_join(0, 2), star.polar_join(2, 2), star.polar_join(1, 2)], [2, 2, 0]);
    /// # Ok::<(), lconvex_sdk::Error>(())
    /// ```
    pub fn polar_join(&self, p: Label, q: Label) -> Label {
        let compatible = |p, q| self.ideal(p).find(|&part| self.join(part, q).is_some()).unwrap_or(0);
        self.join(compatible(p, q), compatible(q, p)).unwrap_or(0)
    }

    /// Checks that this is a modular semilattice, in time cubic in the number of labels.
    pub fn check_modular(&self) -> Result<()> {
        let labels = || 0..self.label_count();
        let joinable: Vec<Vec<bool>> =
            labels().map(|p| labels().map(|q| self.join(p, q).is_some()).collect()).collect();
        for (p, q) in labels().flat_map(|p| (0..p).map(move |q| (p, q))) {
            let fault = |what: &str| Err(Error::invalid(format_args!("labels {p} and {q} {what}")));
            let meet = self.meet(p, q);
            if self.ideal(p).any(|lower| self.is_below(lower, q) && !self.is_below(lower, meet)) {
                return fault("have no greatest lower bound");
            }
            let Some(join) = self.join(p, q) else { continue };
            if self.rank(p) + self.rank(q) != self.rank(meet) + self.rank(join) {
                return fault("differ in total rank from their meet and join");
            }
            let [with_p, with_q, with_join] = [p, q, join].map(|label| &joinable[label as usize]);
            if let Some(third) = (0..with_p.len()).find(|&r| with_p[r] && with_q[r] && !with_join[r]) {
                return fault(&format!("and {third} have pairwise joins but no common one"));
            }
        }
        Ok(())
    }
}
