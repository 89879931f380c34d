//! Problems as typed data in memory: a network, a labeling or an image, with exact numbers.
//!
//! | to state | start from |
//! | --- | --- |
//! | a multiflow, a cut or a backup network | [`NetworkBuilder`] |
//! | a labeling | [`Labeling`] |
//! | an image to restore or to unwrap | [`Restoration`], [`Unwrapping`] |
//!
//! Each gives a [`Problem`], as does [`Config::read`](crate::Config::read).

mod excerpt;
mod function;
mod image;
mod index;
mod kind;
mod labeling;
mod location;
mod name;
mod names;
mod network;
mod network_builder;
mod number;
mod opened;
mod plugin;
mod problem;
pub(crate) mod rounding;
mod settings;
pub(crate) mod width;

pub(crate) use excerpt::abridged;
pub use function::Function;
pub use image::{Image, Pixel, Restoration, Unwrapping};
pub(crate) use image::{Offset, Smoothing, Stencil, Weighted, Weights, each_pixel, level_value, place};
pub(crate) use index::{EdgeId, Node, TerminalId};
pub use kind::Kind;
pub(crate) use kind::{Input, Output};
pub use labeling::Labeling;
pub(crate) use location::Location;
pub use name::Name;
pub(crate) use names::Names;
pub(crate) use network::{Edge, Network, Sites};
pub use network_builder::NetworkBuilder;
pub use number::Number;
pub(crate) use opened::Opened;
pub use plugin::Plugin;
pub(crate) use problem::Data;
pub use problem::Problem;
pub use settings::Settings;
