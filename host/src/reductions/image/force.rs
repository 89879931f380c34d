//! Convex functions over the reals, as the primal-dual method sees them: by the force that they exert.

use crate::model::Function;
use crate::model::width::approximately;

/// A function with more knots is approximated by so many.
const MAX_KNOTS: usize = 8;
/// The slope beyond a hard limit. Times a weight, it is still finite.
const RIGID: f32 = 1e20;

/// An even convex function h, to be taken times a weight w.
pub(super) trait Law: Copy + Sync {
    /// The proximal step of the conjugate of w × h: the dual nearest to `aim`, at this step size.
    fn dual(&self, aim: f32, rate: f32, weight: f32) -> f32;

    /// As a data term, the part of its force that does not depend on the level.
    fn attraction(&self, _given: f32, _weight: f32) -> f32 {
        0.0
    }

    /// As a data term, how far its proximal step moves a level that the attraction and the neighbours `pull`.
    #[inline(always)]
    fn change(&self, level: f32, given: f32, pull: f32, step: f32, weight: f32) -> f32 {
        step * (pull - self.dual((level - given) / step + pull, 1.0 / step, weight))
    }
}

/// Half the square.
#[derive(Clone, Copy)]
pub(super) struct Spring;

impl Law for Spring {
    #[inline(always)]
    fn dual(&self, aim: f32, rate: f32, weight: f32) -> f32 {
        aim * (1.0 / (1.0 + rate * (1.0 / weight)))
    }

    #[inline(always)]
    fn attraction(&self, given: f32, weight: f32) -> f32 {
        weight * given
    }

    #[inline(always)]
    fn change(&self, level: f32, _given: f32, pull: f32, step: f32, weight: f32) -> f32 {
        step / (1.0 + step * weight) * (pull - weight * level)
    }
}

/// Where a piecewise linear function bends, and by how much its slope grows there.
#[derive(Clone, Copy, Default)]
pub(super) struct Knot {
    at: f32,
    rise: f32,
}

impl<const N: usize> Law for [Knot; N] {
    #[inline(always)]
    fn dual(&self, aim: f32, rate: f32, weight: f32) -> f32 {
        let (mut size, mut slope) = (0.0, 0.0);
        for Knot { at, rise } in self {
            let excess = aim.abs() - slope - rate * at;
            // Unlike `clamp`, these compile to one vector instruction each.
            let excess = if excess > 0.0 { excess } else { 0.0 };
            size += if excess < weight * rise { excess } else { weight * rise };
            slope += weight * rise;
        }
        f32::copysign(size, aim)
    }
}

/// Half a user's function, of a distance in levels.
#[derive(Clone, Copy)]
pub(super) enum Force {
    Square,
    OneKnot([Knot; 1]),
    Knots([Knot; MAX_KNOTS]),
}

impl Force {
    /// With what its weight must be multiplied by, if a level is this long.
    pub fn of(function: &Function, level: f64) -> (Self, f64) {
        let knot =
            |at: f64, rise: f64| Knot { at: (at / level) as f32, rise: (rise as f32 / 2.0).min(RIGID) };
        let values = match function {
            Function::Square => return (Self::Square, level * level),
            Function::Linear => return (Self::OneKnot([knot(0.0, 1.0)]), level),
            Function::Hinge(knee) => return (Self::OneKnot([knot(approximately(*knee), 1.0)]), level),
            Function::Within(limit) => {
                let limit = (approximately(*limit) / level + 1e-9).floor() * level;
                return (Self::OneKnot([knot(limit, f64::INFINITY)]), level);
            }
            // An image has none of these.
            Function::Above(inner) | Function::Below(inner) => return Self::of(inner, level),
            Function::Values(values) => {
                Vec::from_iter(values.iter().map_while(|value| value.map(approximately)))
            }
        };
        let (mut knots, mut slope) = (Vec::new(), 0.0);
        for (at, pair) in values.windows(2).enumerate() {
            if pair[1] - pair[0] > slope * (1.0 + 1e-9) {
                knots.push(knot(
                    at as f64,
                    pair[1] - pair[0] - std::mem::replace(&mut slope, pair[1] - pair[0]),
                ));
            }
        }
        // One knot at their centre of gravity stands for several, exactly so outside them.
        let merged = knots.chunks(knots.len().div_ceil(MAX_KNOTS - 1).max(1)).map(|group| {
            let rise: f32 = group.iter().map(|knot| knot.rise).sum();
            Knot { at: group.iter().map(|knot| knot.at * knot.rise).sum::<f32>() / rise, rise }
        });
        let limit = limit(function).map(|limit| knot(limit, f64::INFINITY));
        let mut all = [Knot::default(); MAX_KNOTS];
        all.iter_mut().zip(merged.chain(limit)).for_each(|(slot, knot)| *slot = knot);
        (Self::Knots(all), level)
    }

    /// The same function of half the distance, with what its weight must be multiplied by.
    pub fn stretched(self) -> (Self, f32) {
        let doubled = |knot: Knot| Knot { at: 2.0 * knot.at, ..knot };
        match self {
            Self::Square => (self, 0.25),
            Self::OneKnot(knots) => (Self::OneKnot(knots.map(doubled)), 0.5),
            Self::Knots(knots) => (Self::Knots(knots.map(doubled)), 0.5),
        }
    }

    /// The greatest slope of a piecewise linear function short of any hard limit.
    pub fn slope(&self) -> f32 {
        let knots: &[Knot] = match self {
            Self::Square => &[],
            Self::OneKnot(knots) => knots,
            Self::Knots(knots) => knots,
        };
        knots.iter().map(|knot| knot.rise).filter(|&rise| rise < RIGID).sum()
    }
}

/// The greatest distance that a function allows, if it has one.
pub(super) fn limit(function: &Function) -> Option<f64> {
    match function {
        Function::Within(limit) => Some(approximately(*limit)),
        Function::Values(values) => values.iter().position(Option::is_none).map(|first| first as f64 - 1.0),
        _ => None,
    }
}
