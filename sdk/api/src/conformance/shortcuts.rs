//! That each method which only makes the descent faster agrees with the required ones.

use super::sample::{DomainCheck, Sample};
use super::{Outcome, require};
use crate::order::{Neighbourhood, Semilattice};
use crate::{Label, Measure, Relation, Result, Shape, Side, Vertex};

pub(super) const CHECKS: &[DomainCheck] = &[
    ("shape and covers", shape),
    ("step", step),
    ("tabulate", tabulate),
    ("relate", relate),
    ("repeat", repeat),
];

/// So many entries of each table are compared.
const ENTRIES: usize = 40;

fn shape_of(sample: &Sample, vertex: Vertex, side: Side) -> Result<Shape> {
    Ok(sample.domain.shapes(side, &[vertex])?[0])
}

fn measures(sample: &Sample) -> impl Iterator<Item = (Measure, String)> + use<> {
    let further = sample.domain.properties().measures.clone().into_iter().map(String::from);
    (0..).map(Measure).zip(["distance".to_owned()].into_iter().chain(further))
}

fn measure(sample: &Sample, measure: Measure, pair: [Vertex; 2]) -> Result<i128> {
    let mut value = Vec::new();
    sample.domain.measure(measure, &pair, &[[0, 1]], &mut value)?;
    Ok(value[0].0)
}

fn shape(sample: &mut Sample) -> Result<Outcome> {
    for (centre, side) in sample.centres() {
        let (shape, shown) = (shape_of(sample, centre, side)?, sample.show_side(centre, side));
        let neighbourhood = Neighbourhood::of(&sample.domain, centre, side)?;
        let (truth, size) = (neighbourhood.order(), neighbourhood.order().label_count());
        require!(shape.label_count() == size, "{shown} has {size} members, but the shape {shape:?}");
        let mut claims = vec![("its covers", Semilattice::new(size, &sample.domain.covers(centre, side)?))];
        if !matches!(shape, Shape::General { .. }) {
            claims.push(("its shape", Semilattice::of_shape(shape)));
        }
        for (source, claim) in claims {
            let claim = claim.map_err(|fault| fault.at(format_args!("{shown}, by {source}")))?;
            for (p, q) in (0..size).flat_map(|p| (0..size).map(move |q| (p, q))) {
                require!(
                    claim.is_below(p, q) == truth.is_below(p, q),
                    "in {shown}, of shape {shape:?}, {source} and the distances disagree on the order of labels {p} and {q}"
                );
            }
        }
    }
    Ok(Outcome::Passed)
}

fn step(sample: &mut Sample) -> Result<Outcome> {
    for (centre, side) in sample.centres() {
        let members = sample.domain.neighbourhood(centre, side)?;
        let mut reached = vec![centre; members.len()];
        sample.domain.step(side, &(0..members.len() as Label).collect::<Vec<_>>(), &mut reached)?;
        for (label, (&member, &end)) in members.iter().zip(&reached).enumerate() {
            let (shown, show) = (|| sample.show_side(centre, side), |vertex| sample.show(&[vertex]));
            require!(
                member == end,
                "label {label} of {} is {}, but leads to {}",
                shown(),
                show(member),
                show(end)
            );
        }
    }
    Ok(Outcome::Passed)
}

fn tabulate(sample: &mut Sample) -> Result<Outcome> {
    for (index, [a, b]) in sample.pairs()?.into_iter().enumerate().take(48) {
        let side = Side::BOTH[sample.random.usize(..2)];
        let rows = sample.domain.neighbourhood(a, side)?;
        let columns = match index % 3 {
            0 => sample.domain.neighbourhood(b, side)?,
            1 => vec![b],
            _ => vec![b, sample.any(), a],
        };
        for (which, name) in measures(sample) {
            let table = sample.domain.tabulate(which, &rows, &columns)?;
            for at in sample.random.choose_multiple(0..table.len(), ENTRIES) {
                let pair = [rows[at / columns.len()], columns[at % columns.len()]];
                let truth = measure(sample, which, pair)?;
                require!(
                    table[at] == truth,
                    "the {name} of {} is {truth}, but {} in a table",
                    sample.show(&pair),
                    table[at]
                );
            }
        }
    }
    Ok(Outcome::Passed)
}

fn relate(sample: &mut Sample) -> Result<Outcome> {
    let (mut outcome, stride) = (Outcome::Skipped("every relation is opaque".into()), sample.domain.stride());
    for (pair, side) in sample.pairs()?.into_iter().flat_map(|pair| Side::BOTH.map(|side| (pair, side))) {
        let shapes = sample.domain.shapes(side, &pair)?;
        let (rows, columns) =
            (sample.domain.neighbourhood(pair[0], side)?, sample.domain.neighbourhood(pair[1], side)?);
        for (which, name) in measures(sample) {
            let mut related = Vec::new();
            sample.domain.relate(which, side, &pair, &[[0, 1]], &mut related)?;
            let (value, relation) = (related[0].value.0, related[0].relation);
            let claim = format!(
                "the {name} of {} is related as {value} and {relation:?} on the side {side:?}",
                sample.show(&pair)
            );
            require!(value == measure(sample, which, pair)?, "{claim}, but has another value");
            if relation == Relation::Opaque {
                continue;
            }
            let is_star = pair[0] == pair[1] && matches!(shapes[0], Shape::Star { .. });
            require!(
                relation != Relation::Together || is_star,
                "{claim}, but they are not the centre of one star"
            );
            if which != Measure::DISTANCE && centres_may_meet(sample, which, pair)? {
                continue;
            }
            for (at, truth) in sample.domain.tabulate(which, &rows, &columns)?.into_iter().enumerate() {
                let (p, q) = ((at / columns.len()) as Label, (at % columns.len()) as Label);
                let change = match relation {
                    Relation::Apart(first, second) => -shapes[0].reach(first, p) - shapes[1].reach(second, q),
                    _ if p == q => 0,
                    _ => i32::from(p != 0) + i32::from(q != 0),
                };
                let promised = value + i128::from(change) * stride;
                require!(
                    truth == promised,
                    "{claim}, so labels {p} and {q} should make it {promised}, not {truth}"
                );
            }
            outcome = Outcome::Passed;
        }
    }
    Ok(outcome)
}

/// Whether a measure is a gap between balls whose centres are under 2 apart, where its relation need not hold.
///
/// A ball's gap from itself is minus its diameter, which recovers the distance of the centres.
fn centres_may_meet(sample: &Sample, which: Measure, [a, b]: [Vertex; 2]) -> Result<bool> {
    let gap = |pair| measure(sample, which, pair);
    Ok(sample.domain.properties().measure("gap") == Some(which)
        && 2 * gap([a, b])? - gap([a, a])? - gap([b, b])? < 4)
}

fn repeat(sample: &mut Sample) -> Result<Outcome> {
    let mut outcome = Outcome::Skipped("no step could be repeated".into());
    for [from, _] in sample.pairs()? {
        let to = sample.walk(from, 1)?;
        let (span, mut line) = (sample.hops(from, to)?, vec![from, to]);
        for times in 1..=5 {
            let Some(end) = sample.domain.repeat(&[from], &[to], times)?.map(|ends| ends[0]) else { break };
            let claim = format!(
                "the step {} taken {times} times ends at {}",
                sample.show(&[from, to]),
                sample.show(&[end])
            );
            if times > 1 {
                line.push(end);
                outcome = if span > 0 { Outcome::Passed } else { outcome };
            }
            for (earlier, &vertex) in (0..).zip(&line) {
                require!(
                    sample.hops(vertex, end)? == (times - earlier) * span,
                    "{claim}, which is not straight on"
                );
            }
            if let [.., before, middle, _] = line[..] {
                let midpoints = sample.domain.midpoints(before, end)?;
                require!(midpoints.is_none_or(|pair| pair == [middle; 2]), "{claim}, which takes a turn");
            }
        }
    }
    Ok(outcome)
}
