//! The objective of an image: integers, with a few families of terms that are told by a rule and never stored.

use std::ops::Range;
use std::sync::Arc;

use lconvex_sdk::{Control, Cost, Result};

use super::narrow::Narrow;
use super::penalty::{Function, Penalty, Scale};

/// Variables whose terms are worked out at once: few enough to stay in the first-level cache.
const PIECE: usize = 256;
/// Variables per job.
pub(crate) const CHUNK: usize = 1 << 13;

/// One term of a family: `factor` times its penalty at `period` × t − `shift`. With the factor 0 there is none.
#[derive(Clone, Copy, Default)]
pub(crate) struct Variation {
    pub factor: i64,
    /// Less than 2⁴⁰ in size.
    pub shift: i64,
}

/// Sets the terms of the variables from a first one on. They come with the factor 0.
pub(crate) type Rule<'a> = Arc<dyn Fn(usize, &mut [Variation]) + Send + Sync + 'a>;

/// At most one term for each variable, with t the variable itself, or its excess over the one `offset` further on.
#[derive(Clone)]
pub(crate) struct Family<'a> {
    pub offset: Option<usize>,
    pub penalty: Penalty,
    pub period: i32,
    pub rule: Rule<'a>,
}

/// As a list, the anchors come first, and then the links by their first variables and by their families.
#[derive(Clone)]
pub(crate) struct GridObjective<'a> {
    pub variables: usize,
    pub anchors: Option<Family<'a>>,
    pub links: Vec<Family<'a>>,
}

impl Family<'_> {
    /// Visits the terms of some variables, each with its variable, the argument of the penalty, and its factor.
    #[inline(always)]
    pub fn try_for_each<E>(
        &self,
        variables: Range<usize>,
        point: &[i32],
        mut visit: impl FnMut(usize, i64, i64) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let end = variables.end.min(point.len().saturating_sub(self.offset.unwrap_or(0)));
        for first in (variables.start..end).step_by(PIECE) {
            let (mut terms, count) = ([Variation::default(); PIECE], PIECE.min(end - first));
            (self.rule)(first, &mut terms[..count]);
            let others = self.offset.map_or(&[0; PIECE][..], |offset| &point[first + offset..]);
            for (at, ((term, &own), &other)) in
                terms[..count].iter().zip(&point[first..]).zip(others).enumerate()
            {
                if term.factor != 0 {
                    let t = i64::from(own) - i64::from(other);
                    visit(first + at, i64::from(self.period) * t - term.shift, term.factor)?;
                }
            }
        }
        Ok(())
    }

    fn sum(&self, variables: Range<usize>, point: &[i32]) -> Result<Cost> {
        let (narrow, mut sum, mut rest) = (Narrow::of(&self.penalty), 0_i128, Cost::ZERO);
        self.try_for_each(variables, point, |_, argument, factor| {
            match narrow.value(argument).and_then(|value| value.checked_mul(factor)) {
                Some(value) => sum += i128::from(value),
                None => rest = rest.plus(self.penalty.at(argument.into())?.times(factor.into())?)?,
            }
            Result::Ok(())
        })?;
        rest.minus(-sum)
    }
}

impl<'a> GridObjective<'a> {
    pub fn families(&self) -> impl Iterator<Item = &Family<'a>> {
        self.anchors.iter().chain(&self.links)
    }

    pub fn chunks(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.variables).step_by(CHUNK).map(|first| first..self.variables.min(first + CHUNK))
    }

    pub fn value(&self, point: &[i32], control: &Control) -> Result<Cost> {
        let sum = |chunk: Range<usize>| {
            self.families().try_fold(Cost::ZERO, |sum, family| sum.plus(family.sum(chunk.clone(), point)?))
        };
        control.map(self.chunks(), sum).into_iter().try_fold(Cost::ZERO, |total, part| total.plus(part?))
    }

    /// Visits the terms of some of its families in the order of the list: each with its first variable and the
    /// index of its family among those.
    pub fn try_for_terms<E>(
        &self,
        families: &[Family],
        mut visit: impl FnMut(usize, usize, Variation) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut pieces = vec![[Variation::default(); PIECE]; families.len()];
        for first in (0..self.variables).step_by(PIECE) {
            let count = PIECE.min(self.variables - first);
            for (family, terms) in families.iter().zip(&mut pieces) {
                terms.fill(Variation::default());
                (family.rule)(first, &mut terms[..count]);
            }
            for at in 0..count {
                let mut terms =
                    pieces.iter().map(|terms| terms[at]).enumerate().filter(|(_, term)| term.factor != 0);
                terms.try_for_each(|(family, term)| visit(first + at, family, term))?;
            }
        }
        Ok(())
    }

    /// The number of terms in some of its families, or one more than `limit`.
    pub fn count(&self, families: &[Family], limit: usize) -> usize {
        let mut count = 0;
        let _ = self.try_for_terms(families, |_, _, _| {
            count += 1;
            if count > limit { Err(()) } else { Ok(()) }
        });
        count
    }

    /// By how much a point misses the hard limits, if there are any. It is 0 exactly where it keeps them.
    pub fn relaxed(&self) -> Option<Self> {
        let relaxed = |family: &Family<'a>| {
            let limit = family.penalty.function.last_finite();
            let (function, weight) = (Function::Hinge(limit.unwrap_or(0)), limit.is_some().into());
            Family { penalty: Penalty { function, weight, ..family.penalty }, ..family.clone() }
        };
        let (anchors, links) = (self.anchors.as_ref().map(relaxed), self.links.iter().map(relaxed).collect());
        let is_hard = self.families().any(|family| family.penalty.function.is_hard());
        is_hard.then_some(Self { variables: self.variables, anchors, links })
    }
}

/// What a step of one length does to the terms of a family.
pub(crate) struct Slopes<'a> {
    penalty: &'a Penalty,
    narrow: Narrow,
    scale: Scale,
    /// For the arguments around 0, where most of an image's are.
    near: Vec<Option<[i64; 2]>>,
}

impl<'a> Slopes<'a> {
    pub fn of(family: &'a Family, stride: i128, variables: usize) -> Self {
        const RADIUS: usize = 1024;
        let scale = Scale { stride: stride * i128::from(family.period), interpolate: false };
        let mut slopes =
            Self { penalty: &family.penalty, narrow: Narrow::of(&family.penalty), scale, near: Vec::new() };
        let radius = RADIUS.min(variables) as i64;
        slopes.near = (-radius..radius).map(|argument| slopes.far(argument)).collect();
        slopes
    }

    /// The rises, at the factor 1, when t falls and when it grows. One that is infinite or past 64 bits is `i64::MAX`.
    /// `None` if the term is infinite here, or falls by more than 64 bits hold.
    #[inline(always)]
    pub fn at(&self, argument: i64) -> Option<[i64; 2]> {
        match self.near.get(argument.wrapping_add(self.near.len() as i64 / 2) as usize) {
            Some(&slopes) => slopes,
            None => self.far(argument),
        }
    }

    #[inline(always)]
    fn far(&self, argument: i64) -> Option<[i64; 2]> {
        self.narrow.slopes(argument.into(), self.scale).or_else(|| self.wide(argument))
    }

    #[cold]
    fn wide(&self, argument: i64) -> Option<[i64; 2]> {
        let capped = |rise: Cost| i64::try_from(rise.min(Cost::from(i64::MAX)).finite()?).ok();
        let [down, up] = self.penalty.slopes(argument.into(), self.scale).ok()??;
        Some([capped(down)?, capped(up)?])
    }
}
