//! Geodesics in the continuous space K(Γ) of a Euclidean building.
//!
//! A point of K(Γ) is a mixture of the vertices of a chain. Any two chains lie in one apartment, where the
//! geodesic is a straight line. Replacing two vertices by their discrete midpoints keeps their sum in that
//! apartment and draws them together, so repeating it turns any mixture into the chain with the same mean.
//! The apartment itself is never needed.
//!
//! Invariant: the mean of the mixture. Complexity: a round takes the midpoints of every two items.
//!
//! Source: Hirai's survey, §2.4, for the space and its midpoints.

use super::Mixture;
use crate::handle::DomainHandle;
use crate::{Error, Result, Vertex};

/// Each round halves some distances, so only faulty midpoints need this many.
const MAX_ROUNDS: usize = 10_000;

/// The point at `time` = (numerator, denominator) on the geodesic from `from` to `to`.
///
/// A point is a mixture of a chain in Γⁿ, each item having a vertex for each of n variables. The Lovász
/// extension of a function at a point is its [`average`](Mixture::average). Fails on a domain that has no
/// [`midpoints`](crate::Domain::midpoints).
///
/// ```
/// use lconvex_sdk::order::{Mixture, geodesic};
/// use lconvex_sdk::{Cost, Description, Domain, Options, Result, Side, Vertex};
///
/// struct Line;
///
/// impl Domain for Line {
///     fn midpoints(&self, a: Vertex, b: Vertex) -> Option<[Vertex; 2]> {
///         Some([Vertex((a.0 + b.0) >> 1), Vertex((a.0 + b.0 + 1) >> 1)])
///     }
///     // ...
/// #   fn describe() -> Description { Description::new("line", "1", "") }
/// #   fn open(_: &Options) -> Result<Self> { Ok(Self) }
/// #   fn origin(&self) -> Vertex { Vertex(0) }
/// #   fn parse(&self, name: &str) -> Result<Vertex> { name.parse().map(Vertex).map_err(lconvex_sdk::Error::invalid) }
/// #   fn name(&self, x: Vertex) -> String { x.0.to_string() }
/// #   fn distance(&self, a: Vertex, b: Vertex) -> i128 { (a.0 - b.0).abs() }
/// #   fn neighbourhood(&self, x: Vertex, side: Side) -> Result<Vec<Vertex>> { Ok(vec![x, Vertex(x.0 + 1 - 2 * side as i128)]) }
/// }
/// lconvex_sdk::export_plugin!(domain Line);
///
/// # fn main() -> Result<()> {
/// let line = plugin()?.open_domain(&Options::default())?;
/// let point = |x, y| vec![Vertex(x), Vertex(y)];
///
/// // A third of the way from (0, 0) to (4, 2) is (4/3, 2/3).
/// let between = geodesic(&line, &Mixture::pure(point(0, 0)), &Mixture::pure(point(4, 2)), (1, 3))?;
/// assert_eq!(between.parts(), [(point(1, 0), 1), (point(1, 1), 1), (point(2, 1), 1)]);
///
/// // The Lovász extension of (x − y)² there is 2/3.
/// assert_eq!(between.average(|p| Cost::new((p[0].0 - p[1].0).pow(2)))?, (Cost::from(2), 3));
/// # Ok(()) }
/// ```
pub fn geodesic(
    domain: &DomainHandle,
    from: &Mixture<Vec<Vertex>>,
    to: &Mixture<Vec<Vertex>>,
    time: (u64, u64),
) -> Result<Mixture<Vec<Vertex>>> {
    let remaining = time.1.checked_sub(time.0).ok_or_else(|| Error::invalid("a geodesic ends at time 1"))?;
    let mut parts = Vec::new();
    for (end, other, weight) in [(from, to, remaining), (to, from, time.0)] {
        for (item, own) in end.parts() {
            let scaled = own.checked_mul(weight).and_then(|own| own.checked_mul(other.denominator()));
            parts.push((item.clone(), scaled.ok_or_else(Error::overflow)?));
        }
    }
    let mut point = Mixture::new(parts)?;
    for _ in 0..MAX_ROUNDS {
        match uncross(domain, point.parts())? {
            Some(parts) => point = Mixture::new(parts)?,
            None => return Ok(point),
        }
    }
    Err(domain.fault("taking midpoints again and again does not lead to a chain"))
}

type Part = (Vec<Vertex>, u64);

/// Moves as much weight as possible from each two items to their midpoints. None if the items form a chain.
fn uncross(domain: &DomainHandle, parts: &[Part]) -> Result<Option<Vec<Part>>> {
    let none = || Error::invalid(format_args!("{} has no midpoints here, so no geodesics", domain.plugin()));
    let mut uncrossed = parts.to_vec();
    for (a, b) in (0..parts.len()).flat_map(|a| (a + 1..parts.len()).rev().map(move |b| (a, b))) {
        let (first, second, weight) = (&parts[a].0, &parts[b].0, uncrossed[a].1.min(uncrossed[b].1));
        let midpoints = |(&a, &b)| domain.midpoints(a, b)?.map(<(_, _)>::from).ok_or_else(none);
        let (lower, upper): (Vec<_>, Vec<_>) =
            first.iter().zip(second).map(midpoints).collect::<Result<_>>()?;
        if weight > 0 && (&lower, &upper) != (first, second) && (&lower, &upper) != (second, first) {
            uncrossed[a].1 -= weight;
            uncrossed[b].1 -= weight;
            uncrossed.extend([(lower, weight), (upper, weight)]);
        }
    }
    Ok((uncrossed.len() > parts.len()).then_some(uncrossed))
}
