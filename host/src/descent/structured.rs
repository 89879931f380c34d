//! Turns pair terms into kinks and ties, from the relations that the domain reports.

use lconvex_sdk::handle::{PieceWriter, Related, Written};
use lconvex_sdk::{Control, Cost, End, Piece, Port, Relation, Result, Side, TermId};

use super::position::Position;
use crate::objective::{Objective, Scale};

/// An image has millions of terms, but only a few hundred different slopes.
const REMEMBERED: usize = 512;

/// The ports of a term's two variables; an anchor's second end never moves. `None` for a tie.
#[inline(always)]
fn ports(relation: Relation, is_link: bool) -> Option<[Port; 2]> {
    match relation {
        Relation::Apart(first, second) => Some([first, if is_link { second } else { Port::STILL }]),
        _ => (!is_link).then_some([Port::AWAY, Port::STILL]),
    }
}

#[derive(Clone, Copy)]
struct Remembered {
    t: i64,
    /// Twice the penalty, plus 1 for a link.
    key: u64,
    slopes: [i64; 2],
}

/// Writes those of `terms` that are structured and within 64 bits. Returns the others.
pub(super) fn write_narrow(
    mut writer: PieceWriter,
    terms: impl Iterator<Item = TermId>,
    position: &Position,
    side: Side,
    control: &Control,
) -> Result<(Written, Vec<TermId>)> {
    let Position { objective, domain, slots, .. } = position;
    let (scale, mut relations, mut others) = (Scale::of(domain), Vec::new(), Vec::new());
    let mut memory = [Remembered { t: 0, key: u64::MAX, slopes: [0; 2] }; REMEMBERED];
    let tables = objective.in_batches(terms, |batch| {
        control.check()?;
        domain.relate(batch.measure, side, slots, batch.pairs, &mut relations)?;
        for ((&term, &pair), related) in batch.terms.iter().zip(batch.pairs).zip(&relations) {
            let is_link = objective.is_link(pair);
            let ports = ports(related.relation, is_link);
            if ports == Some([Port::STILL; 2]) {
                writer.set_flat(term);
                continue;
            }
            let slopes = || remembered_slopes(&mut memory, objective, term, related.value.0, is_link, scale);
            match ((related.relation != Relation::Opaque).then(slopes).flatten(), ports) {
                (None, _) => others.push(term),
                (Some([0, 0]), _) | (Some([_, 0]), None) => writer.set_flat(term),
                (Some([_, farther]), None) => writer.set_tie(term, farther),
                (Some(slopes), Some(ports)) => writer.set(term, ports, slopes),
            }
        }
        Ok(true)
    })?;
    others.extend(tables.into_iter().map(|(term, _)| term));
    Ok((writer.finish(), others))
}

#[inline(always)]
fn remembered_slopes(
    memory: &mut [Remembered; REMEMBERED],
    objective: &Objective,
    term: TermId,
    t: i128,
    is_link: bool,
    scale: Scale,
) -> Option<[i64; 2]> {
    if objective.is_varied() {
        return objective.own_slopes(term, t, scale.for_term(is_link));
    }
    let penalty = objective.penalty_id(term);
    let (narrow, key) = (i64::try_from(t).ok()?, 2 * u64::from(penalty) + u64::from(is_link));
    let entry = &mut memory[(narrow as usize).wrapping_add(penalty as usize * 37) % REMEMBERED];
    if entry.t != narrow || entry.key != key {
        *entry = Remembered {
            t: narrow,
            key,
            slopes: objective.narrow_slopes(penalty, t, scale.for_term(is_link))?,
        };
    }
    Some(entry.slopes)
}

/// The piece of a structured term of any width; `None` if the term is infinite here.
pub(super) fn wide_piece(
    objective: &Objective,
    term: TermId,
    pair: [u32; 2],
    related: Related,
    scale: Scale,
) -> Result<Option<Piece<'static>>> {
    let is_link = objective.is_link(pair);
    let slopes = objective.own_penalty(term)?.slopes(related.value.0, scale.for_term(is_link))?;
    Ok(slopes.map(|slopes| match (slopes, ports(related.relation, is_link)) {
        ([Cost::ZERO, Cost::ZERO], _) | ([_, Cost::ZERO], None) => Piece::Flat,
        ([_, weight], None) => Piece::Tie { pair, weight },
        ([closer, farther], Some([first, second])) => {
            let ends = [
                End { variable: pair[0], port: first },
                End { variable: pair[usize::from(is_link)], port: second },
            ];
            Piece::Kink { ends, closer, farther }
        }
    }))
}
