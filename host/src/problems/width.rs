//! Refuses a labeling or an image that would overflow only because of its decimal places, before the solve.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Decimal, Result, Vertex};

use crate::Config;
use crate::input::width::{Headroom, Magnitude, approximately, fits, require_fit};

/// The estimate leaves out offsets and the steps of coarse phases. Sums are checked all the same.
const HEADROOM: Headroom = Headroom { needed: 4, advised: 16 };

/// A bound on the length of a path between any two of the vertices.
pub(super) fn extent(domain: &DomainHandle, mut vertices: impl Iterator<Item = Vertex>) -> Result<Magnitude> {
    let (places, mut furthest) = (domain.properties().length_places, 0);
    if let Some(first) = vertices.next() {
        for vertex in vertices.collect::<rustc_hash::FxHashSet<_>>() {
            furthest = furthest.max(domain.length(first, vertex)?);
        }
    }
    Ok(Magnitude { total: (2.0 * approximately(Decimal::new(furthest, places))).max(1.0), places })
}

/// For terms with these `weights`, that grow at most as the `degree`-th power of a distance within `extent`.
pub(super) fn require_room(
    config: &Config,
    weights: Magnitude,
    extent: Magnitude,
    degree: usize,
) -> Result<()> {
    let mut factors = vec![extent; degree];
    factors.push(weights);
    // Where no rounding would help, the estimate may be too gloomy, and the solve finds out.
    if fits(&factors, 0, HEADROOM.advised) { require_fit(config, &factors, HEADROOM) } else { Ok(()) }
}
