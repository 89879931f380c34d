//! A problem of any kind.

use super::excerpt::abridged;
use super::image::{Restoration, Unwrapping};
use super::kind::Kind;
use super::labeling::Labeling;
use super::location::Location;
use super::network::Network;
use super::plugin::Plugin;

/// A problem to [`solve`](Self::solve), and to [`verify`](Self::verify) a result against.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) kind: Kind,
    pub(crate) data: Data,
    /// A plugin to use in place of the usual domain of a network or an image.
    pub(crate) domain: Option<Plugin>,
    /// What the user should know about how the input was read.
    pub(crate) notes: Vec<String>,
    pub(crate) location: Location,
}

#[derive(Clone, Debug)]
pub(crate) enum Data {
    Network(Network),
    Labeling(Box<Labeling>),
    Restoration(Restoration),
    Unwrapping(Unwrapping),
}

impl Problem {
    pub(super) fn new(kind: Kind, data: Data, notes: impl IntoIterator<Item = String>) -> Self {
        Self {
            kind,
            data,
            domain: None,
            notes: notes.into_iter().map(abridged).collect(),
            location: Location::default(),
        }
    }

    /// Its kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }
}

impl From<Labeling> for Problem {
    fn from(labeling: Labeling) -> Self {
        let notes =
            Vec::from_iter(labeling.variables.notes("variables").chain(labeling.vertices.spelling_note()));
        Self::new(Kind::Labeling, Data::Labeling(Box::new(labeling)), notes)
    }
}

impl From<Restoration> for Problem {
    fn from(mut restoration: Restoration) -> Self {
        let notes = std::mem::take(&mut restoration.image.notes);
        Self::new(Kind::ImageRestoration, Data::Restoration(restoration), notes)
    }
}

impl From<Unwrapping> for Problem {
    fn from(mut unwrapping: Unwrapping) -> Self {
        let notes = std::mem::take(&mut unwrapping.image.notes);
        Self::new(Kind::PhaseUnwrapping, Data::Unwrapping(unwrapping), notes)
    }
}
