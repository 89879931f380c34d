//! Whether a penalty is of the class that its domain declares L-convex.
//!
//! Each class is a rule on three consecutive values. A penalty is linear, or a parabola, between a few
//! corners, so the rule holds everywhere if it holds around those.

use lconvex_sdk::{Convexity, Cost, Measure, Properties, Result};

use crate::objective::{Function, Half, Penalty};

pub(super) struct Guarantee<'a> {
    properties: &'a Properties,
    difference: Option<Measure>,
    /// The latest function found convex on all integers. Images use one under thousands of offsets.
    known_convex: Option<(Function, Half)>,
}

/// The values of the measure around which a penalty changes its slope, in increasing order.
pub(super) fn corners(penalty: &Penalty) -> Vec<i128> {
    let sizes = match &penalty.function {
        Function::Linear | Function::Square | Function::Capped => 0..=0,
        Function::Hinge(corner) | Function::Within(corner) => *corner..=*corner,
        Function::Values(values) => 0..=values.len() as i128,
    };
    let arguments =
        sizes.flat_map(|size| [penalty.offset.saturating_sub(size), penalty.offset.saturating_add(size)]);
    let centres = arguments.map(|argument| argument.checked_div(penalty.stretch).unwrap_or(0));
    let mut corners: Vec<i128> = centres.flat_map(|t| t.saturating_sub(2)..=t.saturating_add(2)).collect();
    if penalty.measure == Measure::DISTANCE {
        corners.retain(|&t| t > 1);
        corners.extend([0, 1]);
    }
    corners.sort_unstable();
    corners.dedup();
    corners
}

/// Whether a penalty of a difference is guaranteed at every whole shift of its argument.
pub(crate) fn is_convex_everywhere(penalty: &Penalty, is_link: bool, properties: &Properties) -> bool {
    let guarantee = Guarantee::of(properties);
    guarantee.is_signed(penalty, is_link) && guarantee.breaks(penalty, is_link).is_empty()
}

impl<'a> Guarantee<'a> {
    pub fn of(properties: &'a Properties) -> Self {
        Self { properties, difference: properties.measure("difference"), known_convex: None }
    }

    fn class(&self, is_link: bool) -> Convexity {
        if is_link { self.properties.links } else { self.properties.anchors }
    }

    /// Whether any convex function of the penalty's measure is L-convex, rising or not.
    fn is_signed(&self, penalty: &Penalty, is_link: bool) -> bool {
        Some(penalty.measure) == self.difference && self.class(is_link) == Convexity::Convex
    }

    pub fn covers(&mut self, penalty: &Penalty, is_link: bool) -> bool {
        if self.is_signed(penalty, is_link) && penalty.weight >= 0 {
            if matches!(&self.known_convex, Some((function, half)) if (function, *half) == (&penalty.function, penalty.half))
            {
                return true;
            }
            let plain = Penalty { stretch: 1, offset: 0, weight: 1, ..penalty.clone() };
            if self.breaks(&plain, is_link).is_empty() {
                self.known_convex = Some((penalty.function.clone(), penalty.half));
                return true;
            }
        }
        self.breaks(penalty, is_link).is_empty()
    }

    /// The values of the measure at which the penalty is not of the guaranteed class, in increasing order.
    pub fn breaks(&self, penalty: &Penalty, is_link: bool) -> Vec<i128> {
        let (signed, class) = (self.is_signed(penalty, is_link), self.class(is_link));
        let mut breaks = corners(penalty);
        if !signed && penalty.measure != Measure::DISTANCE {
            return breaks;
        }
        let unweighted = Penalty { weight: penalty.weight.signum(), ..penalty.clone() };
        let mut was_finite = false;
        let mut holds = |t: i128| -> Result<bool> {
            let (here, next) = (unweighted.at(t)?, unweighted.at(t.saturating_add(1))?);
            let (chord, twice) = (unweighted.at(t.saturating_sub(1))?.plus(next)?, here.plus(here)?);
            let returns = was_finite && here == Cost::INFINITE && next.is_finite();
            was_finite |= here.is_finite();
            Ok(match class {
                _ if signed => chord >= twice && !returns,
                _ if t == 0 || next < here => next >= here,
                Convexity::Linear => chord == twice,
                Convexity::EvenConvex if t % 2 == 1 => chord == twice,
                Convexity::EvenConvex | Convexity::Convex => chord >= twice,
            })
        };
        // An overflow proves nothing, so it counts as a break.
        breaks.retain(|&t| holds(t) != Ok(true));
        breaks
    }
}
