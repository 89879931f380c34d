//! The fractional join, and the test of submodularity on products of modular semilattices.
//!
//! Take the joins u = a ∨ b with a between p ∧ q and p, and b between p ∧ q and q. As t runs from 0 to 1,
//! follow the u that maximises (1 − t) rank(a) + t rank(b): the upper envelope of these lines. The weight of
//! u in the fractional join is the length of its segment of the envelope.
//!
//! Invariant: ranks add over a product, so there each factor follows its own envelope.
//!
//! Complexity: the test is quadratic in the number of finite values.
//!
//! Source: Hirai's survey, §4.2, with lengths of segments in place of its angles.

use num_integer::gcd;

use super::{Mixture, Semilattice};
use crate::{Cost, Error, Label, Result, next_assignment};

/// A segment of the envelope: its join, and the t at which it ends.
#[derive(Clone, Copy, Debug)]
struct Segment {
    label: Label,
    numerator: u64,
    denominator: u64,
}

impl Segment {
    fn last(label: Label) -> Self {
        Self { label, numerator: 1, denominator: 1 }
    }
}

/// a ∨ b, with the ranks of a and b.
#[derive(Clone, Copy)]
struct Join {
    label: Label,
    of_p: u64,
    of_q: u64,
}

/// The meet and the fractional join of two labels.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    meet: Label,
    segments: Vec<Segment>,
}

impl Pair {
    fn new(order: &Semilattice, p: Label, q: Label) -> Self {
        let meet = order.meet(p, q);
        if let Some(label) = order.join(p, q) {
            return Self { meet, segments: vec![Segment::last(label)] };
        }
        let down_to_meet = |top| order.ideal(top).filter(|&label| order.is_below(meet, label));
        let rank = |label| u64::from(order.rank(label));
        let with_most_of_q = |a| {
            down_to_meet(q)
                .find_map(|b| Some(Join { label: order.join(a, b)?, of_p: rank(a), of_q: rank(b) }))
        };
        let joins: Vec<Join> = down_to_meet(p).filter_map(with_most_of_q).collect();
        let (mut best, mut segments) = (joins[0], Vec::new());
        loop {
            let loss = |other: &Join| best.of_p - other.of_p;
            let gain = |other: &Join| other.of_q - best.of_q;
            let overtakers = joins.iter().filter(|other| other.of_p < best.of_p && other.of_q > best.of_q);
            // The least loss for its gain overtakes first; of equals, only the farthest stays ahead.
            let first =
                overtakers.min_by(|a, b| (loss(a) * gain(b), gain(b)).cmp(&(loss(b) * gain(a), gain(a))));
            let Some(next) = first else {
                segments.push(Segment::last(best.label));
                return Self { meet, segments };
            };
            let (numerator, denominator) = (loss(next), loss(next) + gain(next));
            segments.push(Segment { label: best.label, numerator, denominator });
            best = *next;
        }
    }
}

/// Shows `visit` the joins and the weight of each segment of the merged envelopes. Returns the total weight.
fn merge_envelopes(
    pairs: &[&Pair],
    cursors: &mut [usize],
    mut visit: impl FnMut(&mut dyn Iterator<Item = Label>, u64) -> Result<()>,
) -> Result<u64> {
    let mut changes = pairs.iter().flat_map(|pair| &pair.segments[..pair.segments.len() - 1]);
    // `num_integer::lcm` would not report an overflow.
    let lcm = |total: u64, segment: &Segment| {
        total.checked_mul(segment.denominator / gcd(total, segment.denominator))
    };
    let total = changes.try_fold(1, lcm).ok_or_else(Error::overflow)?;
    let end_of = |segment: Segment| total / segment.denominator * segment.numerator;
    cursors.fill(0);
    let mut now = 0;
    while now < total {
        let current = || pairs.iter().zip(&*cursors).map(|(pair, &cursor)| pair.segments[cursor]);
        let next = current().map(end_of).min().unwrap_or(total);
        visit(&mut current().map(|segment| segment.label), next - now)?;
        for (pair, cursor) in pairs.iter().zip(&mut *cursors) {
            *cursor += usize::from(end_of(pair.segments[*cursor]) == next);
        }
        now = next;
    }
    Ok(total)
}

/// The fractional join of `p` and `q`, which have a label for each of `factors`.
///
/// Where the join exists it has weight 1. On a polar space, (p ⊔ q) ⊔ p and (p ⊔ q) ⊔ q have a half each.
///
/// ```
/// use lconvex_sdk::order::{Semilattice, fractional_join};
///
/// // A square 0, 1, 2, 3, and an edge from 0 to 4.
/// let order = Semilattice::new(5, &[[0, 1], [0, 2], [1, 3], [2, 3], [0, 4]])?;
/// assert_eq!(fractional_join(&[&order], &[1], &[2])?.parts(), [(vec![3], 1)]);
///
/// let thirds = fractional_join(&[&order], &[3], &[4])?;
/// assert_eq!((thirds.parts(), thirds.denominator()), (&[(vec![3], 2), (vec![4], 1)][..], 3));
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
pub fn fractional_join(factors: &[&Semilattice], p: &[Label], q: &[Label]) -> Result<Mixture<Vec<Label>>> {
    let pairs: Vec<Pair> =
        factors.iter().zip(p.iter().zip(q)).map(|(order, (&p, &q))| Pair::new(order, p, q)).collect();
    let mut weights = Vec::new();
    merge_envelopes(&pairs.iter().collect::<Vec<_>>(), &mut vec![0; pairs.len()], |labels, weight| {
        weights.push((labels.collect(), weight));
        Ok(())
    })?;
    Mixture::new(weights)
}

/// Two assignments p and q at which f(p) + f(q) is less than f(p ∧ q) plus the average of f over their
/// fractional join. There are none exactly when f is submodular.
///
/// `values` lists f in the order of [`next_assignment`], as [`LocalProblem::table`](crate::LocalProblem::table)
/// does. The time is quadratic in the number of finite values, and once in the size of each factor.
///
/// ```
/// use lconvex_sdk::order::{Semilattice, submodularity_violation};
/// use lconvex_sdk::{Cost, Shape};
///
/// let bit = Semilattice::of_shape(Shape::Star { rays: 1 })?;
/// let (cut, product) = ([0, 1, 1, 0].map(Cost::from), [0, 0, 0, 1].map(Cost::from));
/// assert_eq!(submodularity_violation(&[&bit, &bit], &cut)?, None);
/// assert_eq!(submodularity_violation(&[&bit, &bit], &product)?, Some([vec![0, 1], vec![1, 0]]));
/// # Ok::<(), lconvex_sdk::Error>(())
/// ```
pub fn submodularity_violation(factors: &[&Semilattice], values: &[Cost]) -> Result<Option<[Vec<Label>; 2]>> {
    let counts: Vec<u32> = factors.iter().map(|order| order.label_count()).collect();
    if counts.iter().try_fold(1_usize, |size, &count| size.checked_mul(count as usize)) != Some(values.len())
    {
        return Err(Error::invalid("a table needs one value for each assignment"));
    }
    let value_at = |labels: &mut dyn Iterator<Item = Label>| {
        values[labels.zip(&counts).fold(0, |index, (label, &count)| index * count as usize + label as usize)]
    };
    let (mut labels, mut finite) = (vec![0; factors.len()], Vec::new());
    for &value in values {
        finite.extend(value.is_finite().then(|| (labels.clone(), value)));
        next_assignment(&mut labels, &counts);
    }
    let tables: Vec<&[Pair]> = factors.iter().map(|order| all_pairs(order)).collect();
    let (mut pairs, mut cursors) = (Vec::new(), vec![0; factors.len()]);
    for (index, (q, at_q)) in finite.iter().enumerate() {
        for (p, at_p) in &finite[..index] {
            pairs.clear();
            pairs.extend((0..counts.len()).map(|at| &tables[at][(q[at] * counts[at] + p[at]) as usize]));
            let mut joined = Cost::ZERO;
            let total = merge_envelopes(&pairs, &mut cursors, |labels, weight| {
                joined = joined.plus(value_at(labels).times(weight.into())?)?;
                Ok(())
            })?;
            let met = value_at(&mut pairs.iter().map(|pair| pair.meet));
            if at_p.plus(*at_q)?.times(total.into())? < met.times(total.into())?.plus(joined)? {
                return Ok(Some([p.clone(), q.clone()]));
            }
        }
    }
    Ok(None)
}

fn all_pairs(order: &Semilattice) -> &[Pair] {
    let labels = || 0..order.label_count();
    order.pairs.get_or_init(|| labels().flat_map(|p| labels().map(move |q| Pair::new(order, p, q))).collect())
}
