//! The terms of an image, worked out from its shape and its offsets whenever they are needed.

use lconvex_sdk::coordinates::Coordinates;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Result, Vertex};
use rustc_hash::FxHashMap;

use super::pair_cost::PairCost;
use crate::convexity::Term;
use crate::model::{Image, Restoration, Stencil, Unwrapping, Weights};

pub(super) struct ImageTerms<'a> {
    image: &'a Image,
    stencil: Stencil,
    kind: Kind<'a>,
}

enum Kind<'a> {
    /// The costs are the data term's, and then one for each offset.
    Restoration { vertices: FxHashMap<i32, Vertex>, pair_weights: Vec<Option<&'a Weights>> },
    /// There is a cost for each offset with each [excess](ImageTerms::excess) that it has.
    Unwrapping { slopes: Vec<Vec<i32>>, costs: FxHashMap<(usize, i64), u32> },
}

impl<'a> ImageTerms<'a> {
    /// With the costs that its terms refer to.
    pub fn of_restoration(
        restoration: &'a Restoration,
        domain: &DomainHandle,
    ) -> Result<(Self, Vec<PairCost<'a>>)> {
        let (Restoration { image, data, smooth, resolution, .. }, stencil) =
            (restoration, restoration.stencil());
        let cost = |function, weight| PairCost { edge: *resolution, ..PairCost::new(function, weight) };
        let mut costs = vec![cost(&data.function, restoration.data_weight()?)];
        costs.extend(
            restoration
                .smooth_weights(&stencil)?
                .into_iter()
                .map(|weight| cost(&smooth.term.function, weight)),
        );
        let mut vertices =
            FxHashMap::from_iter(image.known.ones().map(|pixel| (image.levels[pixel], Vertex::default())));
        for (&level, vertex) in &mut vertices {
            *vertex = domain.vertex(Coordinates::Number(level.into()))?;
        }
        let pair_weights = stencil.offsets.iter().map(|offset| restoration.weights_at(offset)).collect();
        Ok((Self { image, stencil, kind: Kind::Restoration { vertices, pair_weights } }, costs))
    }

    /// The variables are the wraps k, and a pair is charged for (level + period × k) − (level′ + period × k′)
    /// + slope.
    pub fn of_unwrapping(unwrapping: &'a Unwrapping) -> Result<(Self, Vec<PairCost<'a>>)> {
        let (Unwrapping { image, period, smooth, .. }, stencil) = (unwrapping, unwrapping.stencil());
        let (slopes, weights) =
            (unwrapping.slopes(&stencil, &Control::default())?, unwrapping.smooth_weights(&stencil)?);
        let (mut known, mut costs) = (FxHashMap::default(), Vec::new());
        for (pair, offset) in neighbours(&stencil).filter(|&([u, v], _)| image.known[u] && image.known[v]) {
            known.entry((offset, Self::excess(image, &slopes, pair, offset))).or_insert_with_key(
                |&(_, excess)| {
                    let plain = PairCost::new(&smooth.term.function, weights[offset]);
                    costs.push(PairCost { period: (*period).into(), offset: excess.into(), ..plain });
                    costs.len() as u32 - 1
                },
            );
        }
        Ok((Self { image, stencil, kind: Kind::Unwrapping { slopes, costs: known } }, costs))
    }

    /// By how much more the wrapped phase rises over a pair than the slope there does.
    fn excess(image: &Image, slopes: &[Vec<i32>], [u, v]: [usize; 2], offset: usize) -> i64 {
        let slope = slopes.get(offset).map_or(0, |slopes| slopes[u]);
        i64::from(image.levels[v]) - i64::from(image.levels[u]) - i64::from(slope)
    }

    /// The anchors of the known pixels, and then the links. Those that an array of weights gives 0 are no terms.
    pub fn iter(&self) -> impl Iterator<Item = Term<'static>> + '_ {
        let image = self.image;
        let anchor = move |pixel: usize| match &self.kind {
            Kind::Restoration { vertices, .. } => Some(Term::Anchor {
                variable: pixel as u32,
                vertex: vertices[&image.levels[pixel]],
                penalty: 0,
            }),
            Kind::Unwrapping { .. } => None,
        };
        let link = move |(pair @ [u, v], offset): ([usize; 2], usize)| {
            let penalty = match &self.kind {
                Kind::Restoration { .. } => 1 + offset as u32,
                Kind::Unwrapping { .. } if !(image.known[u] && image.known[v]) => return None,
                Kind::Unwrapping { slopes, costs } => {
                    costs[&(offset, Self::excess(image, slopes, pair, offset))]
                }
            };
            Some(Term::Link { pair: [u as u32, v as u32], penalty }).filter(|&link| self.factor(link) > 0)
        };
        image.known.ones().filter_map(anchor).chain(neighbours(&self.stencil).filter_map(link))
    }

    /// What the arrays of weights multiply a term's cost by.
    pub fn factor(&self, term: Term) -> i128 {
        let of = |weights: Option<&Weights>, pixel: u32| {
            weights.map_or(1, |weights| weights.units[pixel as usize].into())
        };
        let own = |pixel| of(self.image.weights.as_ref(), pixel);
        match (term, &self.kind) {
            (Term::Link { pair: [u, _], penalty }, Kind::Restoration { pair_weights, .. }) => {
                of(pair_weights[penalty as usize - 1], u)
            }
            _ => term.scope().iter().copied().map(own).product(),
        }
    }
}

/// Each pixel with the neighbour at each offset, where that lies inside.
fn neighbours(stencil: &Stencil) -> impl Iterator<Item = ([usize; 2], usize)> + '_ {
    let Stencil { shape, strides, offsets, .. } = stencil;
    let moved = move |pixel: usize, &(axis, sign): &(usize, isize)| {
        let along = pixel / strides[axis] % shape[axis];
        let to = along.checked_add_signed(sign).filter(|&to| to < shape[axis])?;
        Some(pixel - along * strides[axis] + to * strides[axis])
    };
    (0..stencil.pixel_count()).flat_map(move |pixel| {
        let others = offsets.iter().map(move |offset| offset.moves.iter().try_fold(pixel, moved));
        others.enumerate().filter_map(move |(offset, other)| Some(([pixel, other?], offset)))
    })
}
