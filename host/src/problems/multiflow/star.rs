//! The star that potentials take their values in.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Options, Result, Vertex};
use rustc_hash::FxHashMap;

use super::free_edge_factor;
use crate::input::network::Network;
use crate::input::width::Headroom;
use crate::problems::Context;
use crate::problems::context::domain_plugin;

/// Heights double the costs, terminals are drawn to points beyond them, and halves are written as fifths.
const HEADROOM_BITS: u32 = 10;

/// A point of the star: `height` half units of cost along the ray of the terminal with index `ray`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    /// Means nothing at the centre.
    pub ray: u32,
    pub height: i128,
}

impl Place {
    pub fn distance(self, other: Self) -> i128 {
        if self.ray == other.ray { (self.height - other.height).abs() } else { self.height + other.height }
    }
}

/// A domain with an endless ray for each terminal, named by its index.
pub(crate) struct Star {
    pub domain: DomainHandle,
    pub centre: Vertex,
}

impl Star {
    pub fn open(context: &mut Context, network: &Network) -> Result<Self> {
        let bits = |factor: i128| HEADROOM_BITS + factor.ilog2();
        // Rounding may take the cost from any edge.
        let (needed, advised) = (free_edge_factor(network).unwrap_or(1), 2 + 2 * network.edges.len() as i128);
        network
            .require_headroom(context.config, Headroom { needed: bits(needed), advised: bits(advised) })?;
        let plugin = domain_plugin(context.config, &context.registry, "tree-grid", &["star"])?;
        context.start_solving(plugin.name());
        let domain =
            plugin.handle.open_domain(&Options::default().with_list("star", 0..network.terminals.len()))?;
        Ok(Self { centre: domain.parse("O")?, domain })
    }

    pub fn vertex(&self, ray: usize, height: i128) -> Result<Vertex> {
        self.domain.parse(&format!("{ray}:{height}")).map_err(|_| lconvex_sdk::Error::overflow())
    }

    pub fn vertices(&self, places: &[Place]) -> Result<Vec<Vertex>> {
        let vertex = |place: &Place| {
            if place.height == 0 { Ok(self.centre) } else { self.vertex(place.ray as usize, place.height) }
        };
        places.iter().map(vertex).collect()
    }

    pub fn places(&self, point: &[Vertex]) -> Result<Vec<Place>> {
        let mut known = FxHashMap::from_iter([(self.centre, Place::default())]);
        let place = |vertex: &Vertex| {
            if let Some(&place) = known.get(vertex) {
                return Ok(place);
            }
            let name = self.domain.name(*vertex)?;
            let parts =
                name.split_once(':').and_then(|(ray, height)| ray.parse().ok().zip(height.parse().ok()));
            let (ray, height) =
                parts.ok_or_else(|| self.domain.fault(format_args!("{name:?} is no point of the star")))?;
            Ok(*known.entry(*vertex).or_insert(Place { ray, height }))
        };
        point.iter().map(place).collect()
    }
}
