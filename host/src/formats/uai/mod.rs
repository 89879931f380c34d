//! Graphical models in the format of the UAI competitions.

mod model;
mod precision;
mod repair;

pub(crate) use model::Model;
