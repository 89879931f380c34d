//! The star that potentials take their values in.

use lconvex_sdk::coordinates::Coordinates;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Error, Options, Result, Vertex};
use rustc_hash::FxHashMap;

use crate::model::rounding::multiflow_headroom;
use crate::model::width::Headroom;
use crate::model::{Edge, EdgeId, Network, Plugin, TerminalId};

/// Where a node lies in the star: `height` half units of cost along the ray of a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RayPoint {
    /// None at the centre, except that a terminal is on its own ray even there.
    pub ray: Option<TerminalId>,
    pub height: i128,
}

impl RayPoint {
    pub fn distance(self, other: Self) -> i128 {
        if self.ray == other.ray { (self.height - other.height).abs() } else { self.height + other.height }
    }

    /// The point so far along the way to `other`, and no further than that.
    pub fn towards(self, other: Self, distance: i128) -> Self {
        let (ray, height) = match distance.min(self.distance(other)) {
            far if self.ray == other.ray && other.height > self.height => (self.ray, self.height + far),
            far if far <= self.height => (self.ray, self.height - far),
            far => (other.ray, far - self.height),
        };
        Self { ray: ray.filter(|_| height > 0), height }
    }
}

/// A domain with an endless ray for each terminal.
pub(in crate::reductions) struct Star {
    pub domain: DomainHandle,
    pub centre: Vertex,
}

impl Star {
    pub fn open(plugin: &Plugin, network: &Network) -> Result<Self> {
        require_headroom(network)?;
        let domain =
            plugin.handle.open_domain(&Options::default().with_list("star", 0..network.terminals.len()))?;
        Ok(Self { centre: domain.vertex(Coordinates::Centre)?, domain })
    }

    pub fn vertex(&self, RayPoint { ray, height }: RayPoint) -> Result<Vertex> {
        let Some(ray) = ray.filter(|_| height > 0) else { return Ok(self.centre) };
        self.domain.vertex(Coordinates::Ray(ray.0, height)).map_err(|_| Error::overflow())
    }

    pub fn vertices(&self, points: &[RayPoint]) -> Result<Vec<Vertex>> {
        let mut first_steps = FxHashMap::default();
        let vertex = |&point: &RayPoint| {
            if point.height == 0 {
                return Ok(self.centre);
            }
            let first = match first_steps.get(&point.ray) {
                Some(&first) => first,
                None => {
                    *first_steps.entry(point.ray).or_insert(self.vertex(RayPoint { height: 1, ..point })?)
                }
            };
            // Going straight on is several times quicker than a name, where the domain can.
            self.domain
                .repeat(&[self.centre], &[first], point.height)?
                .map_or_else(|| self.vertex(point), |end| Ok(end[0]))
        };
        points.iter().map(vertex).collect()
    }

    /// The point at the vertex `to`, given the one at `from`. Most moves are along one ray.
    pub fn moved(&self, from: Vertex, point: RayPoint, to: Vertex) -> Result<RayPoint> {
        let height = self.domain.distance(self.centre, to)?;
        if height == 0
            || (point.height > 0 && self.domain.distance(from, to)? == (height - point.height).abs())
        {
            return Ok(RayPoint { height, ..point });
        }
        self.point(to)
    }

    /// The inverse of [`vertex`](Self::vertex).
    pub fn point(&self, vertex: Vertex) -> Result<RayPoint> {
        if vertex == self.centre {
            return Ok(RayPoint { ray: None, height: 0 });
        }
        match self.domain.coordinates(vertex)? {
            Coordinates::Ray(ray, height) => Ok(RayPoint { ray: Some(TerminalId(ray)), height }),
            other => Err(self.domain.fault(format_args!("{other} is no point of the star"))),
        }
    }
}

pub(super) fn require_headroom(network: &Network) -> Result<()> {
    let free = usable_edges(network).filter(|(_, edge)| edge.cost == 0).count();
    // Rounding may take the cost from any edge.
    let [needed, advised] = [free, network.edges.len()].map(multiflow_headroom);
    network.require_headroom(Headroom { needed, advised })
}

/// The edges that can carry flow, with their indices.
pub(super) fn usable_edges(network: &Network) -> impl Iterator<Item = (EdgeId, &Edge)> {
    EdgeId::zip(&network.edges).filter(|(_, edge)| edge.is_usable())
}
