//! The TOML config, read into a [`Problem`](crate::Problem) and [`Settings`](crate::Settings).

mod arcs;
mod array;
mod document;
mod functions;
mod graph;
mod image;
mod journal;
mod labeling;
mod labels;
mod network;
mod options;
mod parse;
mod period;
mod problem;
mod rules;
mod section;
mod select;
mod settings;
mod sites;
mod table;
#[cfg(test)]
mod tests;
mod uai;
mod unused;
mod value;

pub use document::Config;
pub(crate) use journal::Journal;
pub(crate) use section::Section;
