//! An image of any number of axes, and the two problems on one.

mod array;
mod levels;
mod restoration;
mod shape;
mod slope;
mod smoothing;
mod stencil;
mod unwrapping;
mod weights;

pub use array::{Image, Pixel};
pub(crate) use levels::level_value;
pub use restoration::Restoration;
pub(crate) use shape::{each_pixel, place};
pub(crate) use smoothing::{Smoothing, Weighted};
pub(crate) use stencil::{Offset, Stencil};
pub use unwrapping::Unwrapping;
pub(crate) use weights::Weights;
