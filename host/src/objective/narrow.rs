//! Penalties in 64-bit arithmetic: the path that nearly every term takes, several times an iteration.
//!
//! Every operation is checked. Where one fails the answer is `None`, and the caller asks the
//! [`Penalty`] itself, which alone defines the values.

use lconvex_sdk::Cost;
use lconvex_sdk::handle::PieceWriter;

use super::penalty::{Function, Half, Penalty, Scale};

const INFINITE: i64 = PieceWriter::INFINITE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    /// A linear function is a hinge at 0.
    Hinge,
    Square,
    Within,
    Capped,
    Wide,
}

/// A [`Penalty`] in a third of the space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Narrow {
    weight: i64,
    offset: i64,
    corner: i64,
    stretch: i32,
    form: Form,
    half: Half,
}

impl Narrow {
    pub fn of(penalty: &Penalty) -> Self {
        let fitted = || {
            let (form, corner) = match penalty.function {
                Function::Linear => (Form::Hinge, 0),
                Function::Hinge(knee) => (Form::Hinge, knee.try_into().ok().filter(|&knee| knee >= 0)?),
                Function::Square => (Form::Square, 0),
                Function::Within(limit) => (Form::Within, limit.try_into().ok()?),
                Function::Capped => (Form::Capped, 0),
                Function::Values(_) => return None,
            };
            let (weight, offset) = (penalty.weight.try_into().ok()?, penalty.offset.try_into().ok()?);
            let stretch = penalty.stretch.try_into().ok()?;
            Some(Self { weight, offset, corner, stretch, form, half: penalty.half })
        };
        fitted().unwrap_or(Self {
            weight: 0,
            offset: 0,
            corner: 0,
            stretch: 0,
            form: Form::Wide,
            half: Half::Both,
        })
    }

    /// With its weight times `factor`, and its offset plus `shift`.
    #[inline(always)]
    pub fn varied(self, factor: i64, shift: i64) -> Option<Self> {
        Some(Self {
            weight: self.weight.checked_mul(factor)?,
            offset: self.offset.checked_add(shift)?,
            ..self
        })
    }

    /// The function at `N` arguments, none of them further than 2⁶² from zero.
    #[inline(always)]
    fn function<const N: usize>(&self, mut arguments: [i64; N]) -> Option<[i64; N]> {
        if self.half != Half::Both {
            arguments = arguments.map(|argument| self.half.clamp(argument));
        }
        match self.form {
            Form::Hinge => arguments.iter_mut().for_each(|s| *s = (s.abs() - self.corner).max(0)),
            Form::Within => {
                arguments.iter_mut().for_each(|s| *s = if s.abs() <= self.corner { 0 } else { INFINITE })
            }
            Form::Capped => arguments.iter_mut().for_each(|s| *s = if *s <= 0 { *s } else { INFINITE }),
            Form::Square if arguments.iter().all(|&s| i32::try_from(s).is_ok()) => {
                arguments.iter_mut().for_each(|s| *s *= *s)
            }
            Form::Square | Form::Wide => return None,
        }
        Some(arguments)
    }

    /// `stretch` × `t` − `offset`, if it leaves room to add a few more such numbers.
    #[inline(always)]
    fn stretched(&self, t: i128, offset: i64) -> Option<i64> {
        let value = i64::try_from(t).ok()?.checked_mul(self.stretch.into())?.checked_sub(offset)?;
        (-1 << 60..1 << 60).contains(&value).then_some(value)
    }

    #[inline(always)]
    fn weighted(&self, value: i64, base: i64) -> Option<i64> {
        if value == INFINITE {
            Some(INFINITE)
        } else {
            (value - base).checked_mul(self.weight).filter(|cost| cost.unsigned_abs() < INFINITE as u64)
        }
    }

    /// [`Penalty::at`], where that is finite.
    #[inline(always)]
    pub fn value(&self, t: i64) -> Option<i64> {
        let [value] = self.function([self.stretched(t.into(), self.offset)?])?;
        self.weighted(value, 0).filter(|&value| value != INFINITE)
    }

    /// [`Penalty::at_scale`].
    #[inline(always)]
    pub fn at_scale(&self, t: i128, scale: Scale) -> Option<Cost> {
        let argument = self.stretched(t, self.offset)?;
        if scale.interpolate && t & scale.stride != 0 {
            let step = self.stretched(scale.stride, 0)?;
            let [below, above] = self.function([argument - step, argument + step])?;
            return self.weighted(mean(below, above), 0).map(widen);
        }
        self.weighted(self.function([argument])?[0], 0).map(widen)
    }

    /// [`Penalty::slopes`], where the value is finite.
    #[inline(always)]
    pub fn slopes(&self, t: i128, scale: Scale) -> Option<[i64; 2]> {
        let (argument, step) = (self.stretched(t, self.offset)?, self.stretched(scale.stride, 0)?);
        let is_even = t & scale.stride == 0;
        let step = if scale.interpolate && is_even { 2 * step } else { step };
        let [below, here, above] = match self.function([argument - step, argument, argument + step])? {
            values if !scale.interpolate => values,
            [below, here, above] if is_even => [mean(below, here), here, mean(here, above)],
            [below, _, above] => [below, mean(below, above), above],
        };
        if here == INFINITE {
            return None;
        }
        Some([self.weighted(below, here)?, self.weighted(above, here)?])
    }
}

#[inline(always)]
fn widen(cost: i64) -> Cost {
    if cost == INFINITE { Cost::INFINITE } else { Cost::from(cost) }
}

#[inline(always)]
fn mean(a: i64, b: i64) -> i64 {
    if a.max(b) == INFINITE { INFINITE } else { ((i128::from(a) + i128::from(b)) >> 1) as i64 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_wide_penalty_or_declines() {
        let (mut random, mut answered) = (fastrand::Rng::with_seed(5), 0);
        for _ in 0..200_000 {
            let bits = [3, 3, 8, 31, 62, 70][random.usize(..6)];
            let mut number = || random.i128(-(1 << bits)..1 << bits) >> random.u32(..bits);
            let (corner, weight, stretch, offset, t) =
                (number().abs(), number(), number(), number(), number());
            let functions = [
                Function::Linear,
                Function::Square,
                Function::Hinge(corner),
                Function::Within(corner),
                Function::Capped,
            ];
            let half = [Half::Both, Half::Above, Half::Below][random.usize(..3)];
            let penalty = Penalty {
                half,
                stretch,
                offset,
                ..Penalty::new(functions[random.usize(..5)].clone(), weight)
            };
            let scale = Scale { stride: 1 << random.u32(..bits), interpolate: random.bool() };
            let narrow = Narrow::of(&penalty);
            if let Some(value) = narrow.at_scale(t, scale) {
                assert_eq!(penalty.at_scale(t, scale), Ok(value), "{penalty:?} at {t}, {scale:?}");
            }
            if let Some(slopes) = narrow.slopes(t, scale) {
                assert_eq!(
                    penalty.slopes(t, scale),
                    Ok(Some(slopes.map(widen))),
                    "{penalty:?} at {t}, {scale:?}"
                );
                answered += 1;
            }
        }
        assert!(answered > 80_000, "{answered}");
    }
}
