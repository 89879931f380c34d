//! That a domain is an oriented modular graph, and that its midpoints and d_Δ are those of one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sample::{DomainCheck, MAX_LISTED, Sample};
use super::{Outcome, require};
use crate::order::Neighbourhood;
use crate::{Error, Result, Side, Vertex};

pub(super) const CHECKS: &[DomainCheck] = &[
    ("names", names),
    ("distance", distance),
    ("modularity", modularity),
    ("orientation", orientation),
    ("neighbourhoods", neighbourhoods),
    ("vertices", vertices),
    ("midpoints", midpoints),
    ("delta distance", delta_distance),
];

/// The test of a semilattice is cubic.
const MAX_SEMILATTICE: usize = 128;

/// Of a vertex's many neighbours, so many are followed further.
const BREADTH: usize = 6;

pub(super) fn names(sample: &mut Sample) -> Result<Outcome> {
    for vertex in sample.pairs()?.into_iter().flatten() {
        let name = sample.domain.name(vertex)?;
        let parsed = sample.domain.parse(&name)?;
        require!(parsed == vertex, "{vertex:?} is named {name:?}, which parses as {parsed:?}");
    }
    Ok(Outcome::Passed)
}

/// A function that is 0 only at b, changes by 1 along each edge, and can always fall, is the distance to b.
fn distance(sample: &mut Sample) -> Result<Outcome> {
    let stride = sample.domain.stride();
    for [a, b] in sample.pairs()? {
        let (distance, pair) = (sample.domain.distance(a, b)?, sample.show(&[a, b]));
        require!(distance == sample.domain.distance(b, a)?, "the distance of {pair} depends on their order");
        require!(
            distance >= 0 && (distance == 0) == (a == b) && distance % stride == 0,
            "the distance of {pair} is {distance}"
        );
        for next in sample.neighbours(a)? {
            let other = sample.domain.distance(next, b)?;
            require!(
                (other - distance).abs() == stride,
                "the distance of {pair} is {distance}, and {other} from the first's neighbour {}: in a bipartite \
                 graph they differ by one edge",
                sample.show(&[next])
            );
        }
        require!(
            a == b || !sample.nearer(a, b)?.is_empty(),
            "the distance of {pair} is {distance}, but the first has no neighbour, one edge away, that is nearer to \
             the second: a distance counts the edges of a shortest path"
        );
    }
    Ok(Outcome::Passed)
}

/// The quadrangle condition.
fn modularity(sample: &mut Sample) -> Result<Outcome> {
    for [root, vertex] in sample.pairs()? {
        let parents = sample.nearer(vertex, root)?;
        for pair in sample.random.choose_multiple(parents, BREADTH).windows(2) {
            let above = sample.nearer(pair[0], root)?;
            require!(
                sample.nearer(pair[1], root)?.iter().any(|common| above.contains(common)),
                "{} have no median",
                sample.show(&[root, pair[0], pair[1]])
            );
        }
    }
    Ok(Outcome::Passed)
}

/// Opposite edges of a 4-cycle point the same way.
fn orientation(sample: &mut Sample) -> Result<Outcome> {
    for (a, side) in sample.centres() {
        let (atoms, neighbours) = (sample.atoms(a, side)?, sample.neighbours(a)?);
        for b in sample.random.choose_multiple(atoms, BREADTH) {
            let from_b = sample.neighbours(b)?;
            for &c in sample.random.choose_multiple(neighbours.iter().filter(|&&c| c != b), BREADTH) {
                let against =
                    sample.atoms(c, side.opposite())?.into_iter().find(|&d| d != a && from_b.contains(&d));
                if let Some(d) = against {
                    let cycle = sample.show(&[a, b, d, c]);
                    return Err(Error::failed(format_args!(
                        "in the 4-cycle {cycle}, the first and third edge point opposite ways"
                    )));
                }
            }
        }
    }
    Ok(Outcome::Passed)
}

fn neighbourhoods(sample: &mut Sample) -> Result<Outcome> {
    // How many members a vertex beyond the atoms must cover to be a member itself.
    let (needed, rule) = match sample.domain.properties().well_oriented {
        true => (1, "a domain that claims to be well-oriented must list all that lies on that side"),
        false => (
            2,
            "the members are the adjacent vertices on that side, and all that lie one edge beyond two members",
        ),
    };
    for (centre, side) in sample.centres() {
        let (members, shown) = (sample.domain.neighbourhood(centre, side)?, sample.show_side(centre, side));
        let set: FxHashSet<Vertex> = members.iter().copied().collect();
        require!(set.len() == members.len(), "{shown} lists a vertex twice");
        require!(members == sample.domain.neighbourhood(centre, side)?, "{shown} differs from call to call");
        if members.len() > MAX_SEMILATTICE {
            continue;
        }
        let mut covered: FxHashMap<Vertex, usize> = FxHashMap::default();
        for &member in &members {
            let back = sample.domain.neighbourhood(member, side.opposite())?;
            require!(
                back.contains(&centre),
                "{shown} has {}, whose other side does not lead back",
                sample.show(&[member])
            );
            // The centre's own atoms are members under either rule.
            let weight = if member == centre { needed } else { 1 };
            for next in sample.atoms(member, side)? {
                *covered.entry(next).or_default() += weight;
            }
        }
        for &vertex in covered.keys().chain(&members[1..]) {
            let belongs = covered.get(&vertex).is_some_and(|&count| count >= needed);
            let fault = if belongs { "lacks" } else { "has" };
            require!(
                belongs == set.contains(&vertex),
                "{shown} {fault} {}, but {rule}",
                sample.show(&[vertex])
            );
        }
        Neighbourhood::of(&sample.domain, centre, side)?
            .order()
            .check_modular()
            .map_err(|fault| fault.at(&shown))?;
    }
    Ok(Outcome::Passed)
}

pub(super) fn vertices(sample: &mut Sample) -> Result<Outcome> {
    let Some(listed) = sample.domain.vertices(MAX_LISTED)? else {
        return Ok(Outcome::Skipped("the domain does not list them".into()));
    };
    let set: FxHashSet<Vertex> = listed.iter().copied().collect();
    require!(set.len() == listed.len() && !listed.is_empty(), "the list is empty or has a vertex twice");
    require!(
        sample.domain.vertices(listed.len() - 1)?.is_none(),
        "the list is returned although it passes the limit"
    );
    for vertex in sample.pairs()?.into_iter().flatten() {
        require!(set.contains(&vertex), "the list lacks {}", sample.show(&[vertex]));
    }
    Ok(Outcome::Passed)
}

fn midpoints(sample: &mut Sample) -> Result<Outcome> {
    let mut outcome = Outcome::Skipped("the domain has none".into());
    for [a, b] in sample.pairs()? {
        let Some([lower, upper]) = sample.domain.midpoints(a, b)? else { continue };
        let (third, domain) = (sample.any(), &sample.domain);
        let claim = format!(
            "the midpoints of {} are given as {}",
            sample.show(&[a, b]),
            sample.show(&[lower, upper])
        );
        require!(
            domain.midpoints(b, a)? == Some([lower, upper]),
            "{claim}, but differ for the reversed pair"
        );
        require!(
            domain.neighbourhood(lower, Side::Filter)?.contains(&upper),
            "{claim}, but the second is not above the first"
        );
        require!(
            !domain.neighbourhood(a, Side::Filter)?.contains(&b) || [a, b] == [lower, upper],
            "{claim}, not as themselves"
        );
        let total =
            |from: Vertex, [x, y]: [Vertex; 2]| Ok::<_, Error>(sample.hops(from, x)? + sample.hops(from, y)?);
        for middle in [lower, upper] {
            require!(
                total(middle, [a, b])? == sample.hops(a, b)?,
                "{claim}, but they are not on shortest paths"
            );
        }
        require!(total(a, [lower, upper])? == total(b, [lower, upper])?, "{claim}, but they are not halfway");
        require!(
            total(third, [a, b])? >= total(third, [lower, upper])?,
            "{claim}, but then the distance to {} is not convex",
            sample.show(&[third])
        );
        outcome = Outcome::Passed;
    }
    Ok(outcome)
}

/// Like the distance, d_Δ is pinned down by how it changes from a vertex to those around it.
fn delta_distance(sample: &mut Sample) -> Result<Outcome> {
    let mut outcome = Outcome::Skipped("the domain has none".into());
    for [a, b] in sample.pairs()?.into_iter().take(40) {
        let Some(delta) = sample.domain.delta_distance(a, b)? else { continue };
        let claim = format!("d_Δ of {} is given as {delta}", sample.show(&[a, b]));
        require!((delta == 0) == (a == b) && sample.domain.delta_distance(b, a)? == Some(delta), "{claim}");
        let with_join = sharing_a_bound(sample, a, Side::Filter)?;
        let with_meet = sharing_a_bound(sample, a, Side::Ideal)?;
        let mut least = delta;
        for &adjacent in with_join.intersection(&with_meet) {
            least = least.min(sample.domain.delta_distance(adjacent, b)?.unwrap_or(delta));
        }
        require!(
            least == (delta - 1).max(0),
            "{claim}, but is at best {least} from a vertex that has a meet and a join with the first"
        );
        outcome = Outcome::Passed;
    }
    Ok(outcome)
}

/// The vertices whose neighbourhood on `side` meets that of `vertex`.
fn sharing_a_bound(sample: &Sample, vertex: Vertex, side: Side) -> Result<FxHashSet<Vertex>> {
    let mut sharing = FxHashSet::default();
    for bound in sample.domain.neighbourhood(vertex, side)? {
        sharing.extend(sample.domain.neighbourhood(bound, side.opposite())?);
    }
    Ok(sharing)
}
