//! Rounds a half-integral optimal multiflow to whole units, within 4/3 of its cost.
//!
//! Under the optimal potential every path runs down one ray of the star and up another. Split each node at
//! the centre into a *port* per ray, joined by free *switches*. Then every port meets an even number of
//! edges with a fractional load, and these form closed trails. The edges between rays cut a trail into
//! *visits*. Rounding up and down in turn, with the sign changing wherever the trail turns, keeps flow
//! conserved. With an even number of visits that closes up, and one of the two ways costs nothing. With an
//! odd number q, one visit is rounded up whole and joins the terminals before and after it, which must
//! therefore differ; the cheapest such visit costs at most (q + 1)/q times the trail's fractional part.
//!
//! Complexity: O(m log m) beyond the length of the paths.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.1.

use std::collections::BTreeMap;

use lconvex_sdk::{Error, Result};

use crate::model::{EdgeId, Network, Node, TerminalId};
use crate::reductions::multiflow::RayPoint;
use crate::reductions::network::HalfPath;

/// A node, as seen from one ray.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Port {
    node: Node,
    ray: TerminalId,
}

/// An edge of the network, or with none a switch, walked from one port to the next.
#[derive(Clone, Copy, Debug)]
struct Hop {
    edge: Option<EdgeId>,
    from: Port,
    to: Port,
}

/// The units to buy on each edge. `points` is the potential that the paths are tight for.
pub(super) fn round(network: &Network, paths: &[HalfPath], points: &[RayPoint]) -> Result<Vec<i128>> {
    let mut halves = vec![0; network.edges.len()];
    for path in paths {
        path.edges.iter().for_each(|&edge| halves[edge] += path.halves);
    }
    let mut units: Vec<i128> = halves.iter().map(|halves| halves / 2).collect();
    for trail in closed_trails(&fractional_hops(network, paths, points))? {
        for (hop, up) in trail.iter().zip(signs(network, points, &trail)?) {
            if let Some(edge) = hop.edge {
                units[edge] += i128::from(up);
            }
        }
    }
    Ok(units)
}

/// The edges and switches that carry an odd number of halves.
fn fractional_hops(network: &Network, paths: &[HalfPath], points: &[RayPoint]) -> Vec<Hop> {
    let mut odd = BTreeMap::new();
    let mut toggle = |hop: Hop| {
        let key = (hop.edge, hop.from.min(hop.to), hop.from.max(hop.to));
        if odd.remove(&key).is_none() {
            odd.insert(key, hop);
        }
    };
    let port = |node: Node, neighbour: Node| {
        let ray = points[node].ray.or(points[neighbour].ray);
        Port { node, ray: ray.unwrap_or_default() }
    };
    for path in paths.iter().filter(|path| path.halves % 2 == 1) {
        let (mut node, mut arrival) = (path.ends[0], None);
        for &edge in &path.edges {
            let next = network.edges[edge].other_end(node);
            let (from, to) = (port(node, next), port(next, node));
            if let Some(arrival) = arrival.filter(|&arrival| arrival != from) {
                toggle(Hop { edge: None, from: arrival, to: from });
            }
            toggle(Hop { edge: Some(edge), from, to });
            (node, arrival) = (next, Some(to));
        }
    }
    odd.into_values().collect()
}

/// An Euler tour of each connected part. Long trails are best: two odd ones make an even one.
fn closed_trails(hops: &[Hop]) -> Result<Vec<Vec<Hop>>> {
    let mut unused: BTreeMap<Port, Vec<usize>> = BTreeMap::new();
    for (index, hop) in hops.iter().enumerate() {
        [hop.from, hop.to].into_iter().for_each(|port| unused.entry(port).or_default().push(index));
    }
    if unused.values().any(|hops| hops.len() % 2 == 1) {
        return Err(Error::failed("the fractional edges of the multiflow do not form closed trails"));
    }
    let (mut walked, mut trails) = (vec![false; hops.len()], Vec::new());
    for first in hops {
        let (mut here, mut stack, mut trail) = (first.from, Vec::new(), Vec::new());
        loop {
            if let Some(index) = unused.get_mut(&here).and_then(Vec::pop) {
                if !std::mem::replace(&mut walked[index], true) {
                    let Hop { edge, from, to } = hops[index];
                    let hop = Hop { edge, from: here, to: if from == here { to } else { from } };
                    here = hop.to;
                    stack.push(hop);
                }
            } else if let Some(hop) = stack.pop() {
                here = hop.from;
                trail.push(hop);
            } else {
                break;
            }
        }
        trail.reverse();
        // Begin with a crossing, so that no visit wraps around the end.
        let crossing = trail.iter().position(is_crossing).unwrap_or(0);
        trail.rotate_left(crossing);
        trails.extend((!trail.is_empty()).then_some(trail));
    }
    Ok(trails)
}

fn is_crossing(hop: &Hop) -> bool {
    hop.from.ray != hop.to.ray
}

/// Whether to round each hop of a trail up.
fn signs(network: &Network, points: &[RayPoint], trail: &[Hop]) -> Result<Vec<bool>> {
    let height = |port: Port| points[port.node].height;
    // A visit is a crossing and the hops up to the next. Those that lead outwards share its sign.
    let visits: Vec<&[Hop]> = trail.chunk_by(|_, next| !is_crossing(next)).collect();
    let outwards = |hop: &Hop| is_crossing(hop) || height(hop.to) > height(hop.from);
    let cost = |hop: &Hop| hop.edge.map_or(0, |edge| network.edges[edge].cost);
    let signed = |hop: &Hop| if outwards(hop) { cost(hop) } else { -cost(hop) };
    let rises: Vec<i128> = visits.iter().map(|visit| visit.iter().map(signed).sum()).collect();

    let count = visits.len();
    let whole = if count % 2 == 1 && is_crossing(&trail[0]) {
        Some(cheapest_whole_visit(&visits, &rises, cost)?)
    } else {
        None
    };
    // The signs alternate from here: after the whole visit, or else in the way that costs nothing.
    let first_up = whole.map_or(usize::from(alternating_sum(&rises) > 0), |whole| whole + 1);
    let signs = visits.iter().enumerate().flat_map(|(index, visit)| {
        let up = ((index + 2 * count - first_up) % count.max(2)).is_multiple_of(2);
        visit.iter().map(move |hop| whole == Some(index) || outwards(hop) == up)
    });
    Ok(signs.collect())
}

/// The visit of an odd trail that is cheapest to round up whole, among those between two different rays.
fn cheapest_whole_visit(visits: &[&[Hop]], rises: &[i128], cost: impl Fn(&Hop) -> i128) -> Result<usize> {
    let count = visits.len();
    let ray = |visit: usize| visits[visit % count][0].to.ray;
    // What the other visits add, rounded up and down in turn from the next one on.
    let mut others = alternating_sum(&rises[1..]);
    let mut candidates = Vec::new();
    for (index, visit) in visits.iter().enumerate() {
        if ray(index + count - 1) != ray(index + 1) {
            candidates.push((visit.iter().map(&cost).sum::<i128>() + others, index));
        }
        others = rises[(index + 1) % count] - rises[index] - others;
    }
    let cheapest = candidates.into_iter().min().map(|(_, index)| index);
    cheapest.ok_or_else(|| Error::failed("an odd trail of the multiflow has no visit to round up"))
}

/// The first, less the second, plus the third, and so on.
fn alternating_sum(rises: &[i128]) -> i128 {
    rises.iter().rev().fold(0, |sum, rise| rise - sum)
}
