//! What neighbours are charged for their difference.

use lconvex_sdk::{Decimal, Error, Result};

use super::array::Image;
use super::stencil::{Offset, Stencil};
use crate::model::function::Function;
use crate::model::number::{self, Number};
use crate::model::width::approximately;

/// With more axes than this, neighbours must share a face.
const MAX_AXES_WITH_DIAGONALS: usize = 4;

/// A function with its weight.
#[derive(Clone, Debug)]
pub(crate) struct Weighted {
    pub function: Function,
    pub weight: Decimal,
    /// Where it was written, and what it is.
    pub description: String,
}

impl Weighted {
    pub fn new(role: &str, weight: impl Number, function: Function) -> Result<Self> {
        function.validate()?;
        if function.is_one_sided() {
            return Err(Error::invalid(
                "a one-sided function is for a labeling on integer-lattice, not for an image",
            ));
        }
        let description = format!("the function \"{function}\" of {role}");
        Ok(Self { function, weight: number::weight(weight)?, description })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Smoothing {
    pub term: Weighted,
    /// In place of the term's weight, one for each axis of the image. Empty if there are none.
    axis_weights: Vec<Decimal>,
    /// The most axes along which two neighbours differ.
    order: usize,
}

impl Smoothing {
    /// Linear, of weight 1, between pixels that share a face.
    pub(super) fn new() -> Result<Self> {
        Ok(Self { term: Weighted::new("smooth", 1, Function::Linear)?, axis_weights: Vec::new(), order: 1 })
    }

    pub fn set_axis_weights(&mut self, image: &Image, weights: &[impl Number]) -> Result<()> {
        let (axes, given) = (image.axes(), weights.len());
        if given != axes.len() {
            let besides = if image.channels.is_empty() { "" } else { " besides the channels'" };
            let (shape, count) = (&image.shape, axes.len());
            let cause = format!("the shape {shape:?} needs {count}, one for each axis{besides}, not {given}");
            return Err(Error::invalid(cause));
        }
        self.axis_weights = vec![Decimal::default(); image.shape.len()];
        for (axis, &weight) in axes.into_iter().zip(weights) {
            self.axis_weights[axis] = number::weight(weight)?;
        }
        Ok(())
    }

    pub fn set_neighbours(&mut self, image: &Image, count: i128) -> Result<()> {
        let axes = image.axes();
        let orders = 1..=if axes.len() > MAX_AXES_WITH_DIAGONALS { 1 } else { axes.len() };
        let counts =
            Vec::from_iter(orders.map(|order| 2 * Stencil::new(&image.shape, &axes, order).offsets.len()));
        let order = counts.iter().position(|&possible| possible as i128 == count).ok_or_else(|| {
            let counts = Vec::from_iter(counts.iter().map(usize::to_string)).join(" or ");
            Error::invalid(format_args!(
                "in the shape {:?} a pixel has {counts} neighbours, not {count}",
                image.shape
            ))
        })?;
        self.order = order + 1;
        Ok(())
    }

    pub(super) fn has_diagonals(&self) -> bool {
        self.order > 1
    }

    /// An axis that is given the weight 0 has no pairs.
    pub(super) fn stencil(&self, image: &Image) -> Stencil {
        let mut axes = image.axes();
        axes.retain(|&axis| self.axis_weights.get(axis) != Some(&Decimal::default()));
        Stencil::new(&image.shape, &axes, self.order)
    }

    /// A diagonal takes the least weight of the axes that it crosses.
    pub(super) fn weight(&self, offset: &Offset) -> Decimal {
        let crossed = offset.moves.iter().filter_map(|&(axis, _)| self.axis_weights.get(axis).copied());
        crossed.min_by(|&a, &b| approximately(a).total_cmp(&approximately(b))).unwrap_or(self.term.weight)
    }
}
