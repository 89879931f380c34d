//! The semilattices around a vertex, in a domain and in its subdivision.

use super::{Semilattice, submodularity_violation};
use crate::handle::DomainHandle;
use crate::{Cost, Label, Measure, Result, Side, Vertex, next_assignment};

/// A vertex of the subdivision Γ*: an interval that is a complemented lattice. The order is inclusion.
///
/// Γ* is well-oriented even when Γ is not. A function g extends to it by the mean of g at the two ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    /// The least vertex.
    pub lower: Vertex,
    /// The greatest vertex: a member of the filter neighbourhood of `lower`.
    pub upper: Vertex,
}

impl From<Vertex> for Interval {
    fn from(vertex: Vertex) -> Self {
        Self { lower: vertex, upper: vertex }
    }
}

/// A neighbourhood with its order, the centre being least on either side.
///
/// ```
/// use lconvex_sdk::order::{Interval, Neighbourhood};
/// use lconvex_sdk::{Cost, Description, Domain, Options, Result, Side, Vertex};
///
/// /// The directed path, which is not well-oriented.
/// struct Line;
///
/// impl Domain for Line {
///     fn neighbourhood(&self, x: Vertex, side: Side) -> Result<Vec<Vertex>> {
///         Ok(vec![x, Vertex(x.0 + if side == Side::Filter { 1 } else { -1 })])
///     }
///     // ...
/// #   fn describe() -> Description { Description::new("line", "1", "") }
/// #   fn open(_: &Options) -> Result<Self> { Ok(Self) }
/// #   fn origin(&self) -> Vertex { Vertex(0) }
/// #   fn parse(&self, name: &str) -> Result<Vertex> { name.parse().map(Vertex).map_err(lconvex_sdk::Error::invalid) }
/// #   fn name(&self, x: Vertex) -> String { x.0.to_string() }
/// #   fn distance(&self, a: Vertex, b: Vertex) -> i128 { (a.0 - b.0).abs() }
/// }
/// lconvex_sdk::export_plugin!(domain Line);
///
/// # fn main() -> Result<()> {
/// let line = plugin()?.open_domain(&Options::default())?;
/// let star = Neighbourhood::subdivided(&line, Vertex(0).into(), Side::Filter)?;
/// let intervals = [(0, 0), (0, 1), (-1, 0)].map(|(a, b)| Interval { lower: Vertex(a), upper: Vertex(b) });
/// assert_eq!(star.members(), intervals);
///
/// // A concave function is submodular on {0, 1} and on {-1, 0}. Only the subdivision sees its fault.
/// assert!(Neighbourhood::violation(&[&star], |x| Cost::new(-x[0].0.abs()))?.is_some());
/// assert!(Neighbourhood::violation(&[&star], |x| Cost::new(x[0].0.abs()))?.is_none());
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    members: Vec<Interval>,
    order: Semilattice,
}

impl Neighbourhood {
    /// A neighbourhood in the domain itself. Its members are single vertices, under the domain's labels.
    pub fn of(domain: &DomainHandle, vertex: Vertex, side: Side) -> Result<Self> {
        let members: Vec<Interval> =
            domain.neighbourhood(vertex, side)?.into_iter().map(Into::into).collect();
        Self::ordered(domain, members)
    }

    /// The principal filter or ideal of `centre` in the subdivision.
    pub fn subdivided(domain: &DomainHandle, centre: Interval, side: Side) -> Result<Self> {
        let [lowers, uppers] = match side {
            Side::Filter => [(centre.lower, Side::Ideal), (centre.upper, Side::Filter)],
            Side::Ideal => [(centre.lower, Side::Filter), (centre.upper, Side::Ideal)],
        }
        .map(|(end, side)| domain.neighbourhood(end, side));
        let (uppers, mut members) = (uppers?, Vec::new());
        for lower in lowers? {
            let above = domain.neighbourhood(lower, Side::Filter)?;
            members.extend(
                uppers.iter().filter(|upper| above.contains(upper)).map(|&upper| Interval { lower, upper }),
            );
        }
        Self::ordered(domain, members)
    }

    /// Those on which an L-convex function must be submodular at `vertex`: its filter and its ideal if the
    /// domain is well-oriented, and otherwise its filter in the subdivision.
    pub fn around(domain: &DomainHandle, vertex: Vertex) -> Result<Vec<Self>> {
        if domain.properties().well_oriented {
            Side::BOTH.into_iter().map(|side| Self::of(domain, vertex, side)).collect()
        } else {
            Ok(vec![Self::subdivided(domain, vertex.into(), Side::Filter)?])
        }
    }

    /// Reads the order off the distances: covers are the nearest pairs, and lead away from the first member.
    fn ordered(domain: &DomainHandle, members: Vec<Interval>) -> Result<Self> {
        let (lowers, uppers): (Vec<_>, Vec<_>) =
            members.iter().map(|member| (member.lower, member.upper)).unzip();
        let mut table = domain.tabulate(Measure::DISTANCE, &lowers, &lowers)?;
        if lowers != uppers {
            let more = domain.tabulate(Measure::DISTANCE, &uppers, &uppers)?;
            table.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        }
        let size = members.len();
        let edges =
            (0..table.len()).filter(|&at| table[at] == domain.stride()).map(|at| [at / size, at % size]);
        let covers: Vec<_> =
            edges.filter(|&[p, q]| table[p] < table[q]).map(|pair| pair.map(|p| p as Label)).collect();
        let order = Semilattice::new(size as u32, &covers);
        Ok(Self {
            members,
            order: order.map_err(|cause| domain.fault(cause.at("a neighbourhood is no semilattice")))?,
        })
    }

    /// The members, by label.
    pub fn members(&self) -> &[Interval] {
        &self.members
    }

    /// The order of the labels.
    pub fn order(&self) -> &Semilattice {
        &self.order
    }

    /// [`submodularity_violation`] for a function of one vertex from each of `factors`, extended to intervals.
    pub fn violation(
        factors: &[&Self],
        mut function: impl FnMut(&[Vertex]) -> Result<Cost>,
    ) -> Result<Option<[Vec<Label>; 2]>> {
        let orders: Vec<_> = factors.iter().map(|factor| factor.order()).collect();
        let counts: Vec<_> = orders.iter().map(|order| order.label_count()).collect();
        let (mut labels, mut values) = (vec![0; factors.len()], Vec::new());
        loop {
            let [lower, upper] = Self::ends(factors, &labels);
            let at_lower = function(&lower)?;
            values.push(at_lower.plus(if lower == upper { at_lower } else { function(&upper)? })?);
            if !next_assignment(&mut labels, &counts) {
                return submodularity_violation(&orders, &values);
            }
        }
    }

    /// The least and the greatest point of the interval that has these labels in `factors`.
    pub fn ends(factors: &[&Self], labels: &[Label]) -> [Vec<Vertex>; 2] {
        let members = factors.iter().zip(labels).map(|(factor, &label)| factor.members[label as usize]);
        let (lower, upper) = members.map(|member| (member.lower, member.upper)).unzip();
        [lower, upper]
    }
}
