//! The unary costs after a reparametrization: what a proof has moved to each label of each variable.

use rustc_hash::FxHashMap;

use super::Message;
use crate::{Cost, Error, Label, Result, Shape, Variable};

/// Larger stars are handled by the labels that a proof mentions, so that nothing costs k per variable.
pub(super) const MAX_DENSE_RAYS: u32 = 8;

#[inline(always)]
pub(super) fn is_large(shape: Shape) -> bool {
    matches!(shape, Shape::Star { rays } if rays > MAX_DENSE_RAYS)
}

/// What one batch adds to the [`UnaryCosts`]. It is collected apart, so that their lock is held briefly.
pub(super) struct Increments {
    /// To the only move of a variable with two labels.
    binaries: Vec<(Variable, i128)>,
    labels: Vec<(Variable, Label, Cost)>,
    large: Vec<(Variable, Option<Label>, [Cost; 2])>,
}

impl Increments {
    pub fn with_capacity(count: usize) -> Self {
        Self { binaries: Vec::with_capacity(count), labels: Vec::with_capacity(count), large: Vec::new() }
    }

    #[inline(always)]
    pub fn add_to_binaries(&mut self, pair: [Variable; 2], amounts: [i128; 2]) {
        self.binaries.extend([(pair[0], amounts[0]), (pair[1], amounts[1])]);
    }

    /// Adds to a label that the variable has, or to [`Message::EVERY_MOVE`]. Label 0 takes no infinity.
    #[inline(always)]
    pub fn add(&mut self, variable: Variable, label: Label, amount: Cost) {
        self.labels.push((variable, label, amount));
    }

    /// Adds `amount` to one ray of a large star, and `others` to all the rest.
    pub fn add_to_large(&mut self, variable: Variable, ray: Option<Label>, amount: Cost, others: Cost) {
        self.large.push((variable, ray, [amount, others]));
    }
}

/// Sums are kept relative to label 0, whose own go to one total with what the terms are left with.
#[derive(Debug)]
pub(super) struct UnaryCosts<'a> {
    shapes: &'a [Shape],
    staying: Cost,
    /// Where each variable's sums start. A large star has one, for all its unmentioned labels.
    offsets: Vec<usize>,
    sums: Vec<Cost>,
    mentioned: FxHashMap<Variable, FxHashMap<Label, Cost>>,
}

#[inline(always)]
fn add(sum: &mut Cost, amount: Cost) -> Result<()> {
    *sum = sum.plus(amount)?;
    Ok(())
}

impl<'a> UnaryCosts<'a> {
    pub fn new(shapes: &'a [Shape]) -> Self {
        let mut offsets = Vec::with_capacity(shapes.len() + 1);
        offsets.push(0);
        for (index, &shape) in shapes.iter().enumerate() {
            let sums = if is_large(shape) { 1 } else { shape.label_count() as usize - 1 };
            offsets.push(offsets[index] + sums);
        }
        let sums = vec![Cost::ZERO; offsets[shapes.len()]];
        Self { shapes, staying: Cost::ZERO, offsets, sums, mentioned: FxHashMap::default() }
    }

    /// Enters a batch of terms that are left with at least `remainder`.
    pub fn apply(&mut self, remainder: Cost, increments: &Increments) -> Result<()> {
        add(&mut self.staying, remainder)?;
        for &(variable, amount) in &increments.binaries {
            add(&mut self.sums[self.offsets[variable as usize]], Cost::new(amount)?)?;
        }
        for &(variable, label, amount) in &increments.labels {
            self.add(variable, label, amount)?;
        }
        for &(variable, ray, [amount, others]) in &increments.large {
            self.add_to_large(variable, ray, amount, others)?;
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, variable: Variable, label: Label, amount: Cost) -> Result<()> {
        let (label, amount) = match label {
            0 => {
                add(&mut self.staying, amount)?;
                (Message::EVERY_MOVE, Cost::ZERO.minus(amount.finite().ok_or_else(Error::overflow)?)?)
            }
            _ => (label, amount),
        };
        let sums = &mut self.sums[self.offsets[variable as usize]..self.offsets[variable as usize + 1]];
        match (is_large(self.shapes[variable as usize]), label) {
            (false, Message::EVERY_MOVE) => sums.iter_mut().try_for_each(|sum| add(sum, amount)),
            (false, _) => add(&mut sums[label as usize - 1], amount),
            (true, Message::EVERY_MOVE) => self.add_to_large(variable, None, amount, amount),
            (true, _) => self.add_to_large(variable, Some(label), amount, Cost::ZERO),
        }
    }

    fn add_to_large(
        &mut self,
        variable: Variable,
        ray: Option<Label>,
        amount: Cost,
        others: Cost,
    ) -> Result<()> {
        let (unmentioned, mentioned) =
            (&mut self.sums[self.offsets[variable as usize]], self.mentioned.entry(variable).or_default());
        if let Some(ray) = ray {
            add(mentioned.entry(ray).or_insert(*unmentioned), amount)?;
        }
        if others != Cost::ZERO {
            let mut rest = mentioned.iter_mut().filter(|(label, _)| Some(**label) != ray);
            rest.try_for_each(|(_, sum)| add(sum, others))?;
        }
        add(unmentioned, others)
    }

    /// The sum over the variables of the least that any of their labels has received.
    pub fn least_total(&self) -> Result<Cost> {
        let mut total = self.staying;
        for (variable, (&shape, range)) in (0..).zip(self.shapes.iter().zip(self.offsets.windows(2))) {
            let (mut sums, mut least) = (&self.sums[range[0]..range[1]], Cost::ZERO);
            if let Some(mentioned) = is_large(shape).then(|| self.mentioned.get(&variable)).flatten() {
                least = mentioned.values().copied().fold(least, Cost::min);
                if mentioned.len() + 1 == shape.label_count() as usize {
                    sums = &[];
                }
            }
            add(&mut total, sums.iter().copied().fold(least, Cost::min))?;
        }
        Ok(total)
    }
}
