//! The TOML config, read into a [`Problem`](crate::Problem) and [`Settings`](crate::Settings).

mod document;
mod functions;
mod image;
mod labeling;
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
mod value;

pub use document::Config;
pub(crate) use section::Section;
