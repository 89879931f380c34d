//! That what a domain promises holds: its lengths, its L-convex terms and its coarser scales.

use super::sample::{DomainCheck, Sample};
use super::{Outcome, axioms, require, shortcuts};
use crate::order::Neighbourhood;
use crate::{Convexity, Cost, Measure, Result, Side, Vertex};

pub(super) const CHECKS: &[DomainCheck] = &[
    ("lengths", lengths),
    ("convex anchors", anchors),
    ("convex links", links),
    ("coarsened", coarsened),
    ("integers", integers),
];

/// Larger tables are left out: their test is quadratic.
const MAX_TABLE: usize = 200;

/// Lengths add up along every path with the fewest edges. Around a 4-cycle, that makes opposite sides equal.
fn lengths(sample: &mut Sample) -> Result<Outcome> {
    let mut first_edge = None;
    for [a, b] in sample.pairs()? {
        let (domain, pair) = (&sample.domain, sample.show(&[a, b]));
        let length = domain.length(a, b)?;
        require!(length >= 0 && (a != b || length == 0), "the length between {pair} is {length}");
        require!(length == domain.length(b, a)?, "the length between {pair} depends on their order");
        for next in sample.nearer(a, b)? {
            let edge = domain.length(a, next)?;
            require!(
                edge + domain.length(next, b)? == length,
                "the length between {pair} is not the sum through {}",
                sample.show(&[next])
            );
            let other = *first_edge.get_or_insert(edge);
            require!(
                edge == other || !domain.properties().uniform_lengths,
                "lengths are said to be uniform, but include {other} and {edge}"
            );
        }
    }
    Ok(Outcome::Passed)
}

fn anchors(sample: &mut Sample) -> Result<Outcome> {
    hinges(sample, sample.domain.properties().anchors, 1)
}

fn links(sample: &mut Sample) -> Result<Outcome> {
    hinges(sample, sample.domain.properties().links, 2)
}

/// Every function of a class is a sum of its hinges, so those are tested, with the break where it matters.
fn hinges(sample: &mut Sample, class: Convexity, variables: usize) -> Result<Outcome> {
    let mut outcome = Outcome::Skipped("the neighbourhoods are too large".into());
    let difference = sample.domain.properties().measure("difference").filter(|_| class == Convexity::Convex);
    for (index, pair) in sample.pairs()?.into_iter().enumerate().take(60) {
        let (domain, shift) = (&sample.domain, sample.random.i128(-1..=1));
        let measure = difference.filter(|_| index % 3 == 0).unwrap_or(Measure::DISTANCE);
        let measured = |a: Vertex, b: Vertex| Ok(domain.tabulate(measure, &[a], &[b])?[0]);
        let breakpoint = match (class, measured(pair[0], pair[1])? + shift) {
            (_, near) if measure != Measure::DISTANCE => near,
            (Convexity::Linear, _) => 0,
            (Convexity::EvenConvex, near) => near.max(0) & !1,
            (Convexity::Convex, near) => near.max(0),
        };
        let around: Vec<_> =
            pair[..variables].iter().map(|&at| Neighbourhood::around(domain, at)).collect::<Result<_>>()?;
        for kind in 0..around[0].len() {
            let factors: Vec<_> = around.iter().map(|around| &around[kind]).collect();
            if factors.iter().map(|factor| factor.members().len()).product::<usize>() > MAX_TABLE {
                continue;
            }
            let hinge = |point: &[Vertex]| {
                measured(point[0], *point.get(1).unwrap_or(&pair[1]))
                    .and_then(|t: i128| Cost::new((t - breakpoint).max(0)))
            };
            require!(
                Neighbourhood::violation(&factors, hinge)?.is_none(),
                "the class {class:?} is claimed, but max(t − {breakpoint}, 0) is not submodular around {}",
                sample.show(&pair)
            );
            outcome = Outcome::Passed;
        }
    }
    Ok(outcome)
}

/// The host steps and measures on its own where a domain says that it is the integers.
fn integers(sample: &mut Sample) -> Result<Outcome> {
    let Some([least, greatest]) = sample.domain.integers()? else {
        return Ok(Outcome::Skipped("the domain does not say that it is the integers".into()));
    };
    for [a, b] in sample.pairs()?.into_iter().chain([[Vertex(least), Vertex(least)], [Vertex(greatest); 2]]) {
        let (domain, pair) = (&sample.domain, sample.show(&[a, b]));
        let difference = domain.properties().measure("difference").map(|it| domain.tabulate(it, &[a], &[b]));
        let expected = a.0.checked_sub(b.0).map(|difference| vec![difference]);
        require!(difference.transpose()? == expected, "the difference of {pair} is not that of their codes");
        for (side, next) in [(Side::Filter, a.0.checked_add(1)), (Side::Ideal, a.0.checked_sub(1))] {
            let codes = [a.0].into_iter().chain(next).filter(|code| (least..=greatest).contains(code));
            require!(
                domain.neighbourhood(a, side)?.into_iter().eq(codes.map(Vertex)),
                "the {side:?} of {} does not step to the next of the integers from {least} to {greatest}",
                sample.show(&[a])
            );
        }
    }
    Ok(Outcome::Passed)
}

/// A coarsened domain is a domain too, on the vertices that `snap` leads to.
fn coarsened(sample: &mut Sample) -> Result<Outcome> {
    let mut outcome = Outcome::Skipped("the domain has no coarser scale".into());
    for stride in [2, 8] {
        let Some(domain) = sample.domain.coarsened(stride)? else { continue };
        let mut coarse = Sample { domain, random: sample.random.fork(), vertices: sample.vertices.clone() };
        test_scale(sample, &mut coarse).map_err(|fault| fault.at(format_args!("at stride {stride}")))?;
        outcome = Outcome::Passed;
    }
    Ok(outcome)
}

fn test_scale(fine: &Sample, coarse: &mut Sample) -> Result<()> {
    coarse.domain.snap(&mut coarse.vertices)?;
    let mut again = coarse.vertices.clone();
    coarse.domain.snap(&mut again)?;
    for ((&vertex, &snapped), &twice) in fine.vertices.iter().zip(&coarse.vertices).zip(&again) {
        require!(snapped == twice, "snapping {} twice moves it twice", fine.show(&[vertex]));
        // Anchors stay where they are, so the measures must accept them.
        coarse.domain.distance(snapped, vertex)?;
    }
    // Snapped vertices may lie on different copies of the coarse graph, so each test keeps to one.
    let start = coarse.any();
    coarse.vertices =
        (0..fine.vertices.len()).map(|steps| coarse.walk(start, steps)).collect::<Result<_>>()?;
    for (name, check) in
        axioms::CHECKS.iter().chain(shortcuts::CHECKS).filter(|(name, _)| *name != "vertices")
    {
        check(coarse).map_err(|fault| fault.at(name))?;
    }
    Ok(())
}
