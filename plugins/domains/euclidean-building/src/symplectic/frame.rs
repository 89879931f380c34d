//! A common apartment of two vertices, by symplectic Smith reduction.
//!
//! A vertex L gives the chain … ⊃ L* ⊃ L ⊃ pL* ⊃ pL ⊃ …, where L* is its dual. The *level* of a vector is its
//! depth in that chain, 0 for L. Among the generators of two vertices, the pair whose pairing is least
//! divisible for their levels spans a hyperbolic plane that splits off from both chains. Projecting it away
//! and repeating gives n planes.
//!
//! Invariant: the generators left pair to 0 with every plane found. Complexity: O(n⁴) operations on integers.

use super::lattice::{Lattice, Row, pairing, valuation};

/// One coordinate of an apartment: e and f / p^`depth` pair to a unit.
struct Plane {
    e: Row,
    f: Row,
    depth: i64,
}

/// An apartment that contains two given vertices.
pub struct Frame {
    prime: u32,
    planes: Vec<Plane>,
    /// For each plane, the coordinates of the two vertices.
    pub coordinates: Vec<[i128; 2]>,
}

/// Vectors, with their levels, that generate the whole chain of a vertex.
fn chain(lattice: &Lattice) -> Vec<(Row, i64)> {
    let own = lattice.generators().map(|(row, exponent)| (row, -2 * exponent));
    let radical = super::radical(lattice).into_iter().map(|vector| lattice.member(&vector));
    own.chain(radical.map(|(row, exponent)| (row, 1 - 2 * exponent))).collect()
}

impl Frame {
    pub fn through(a: &Lattice, b: &Lattice) -> Self {
        let prime = a.residue_space().prime;
        let mut frame = Self { prime, planes: Vec::new(), coordinates: Vec::new() };
        let (mut first, mut second) = (chain(a), chain(b));
        loop {
            let pairs = first.iter().flat_map(|e| second.iter().map(move |f| (e, f)));
            let paired = pairs.filter_map(|(e, f)| Some((e, f, valuation(prime, &pairing(&e.0, &f.0))?)));
            let Some((e, f, depth)) = paired.min_by_key(|(e, f, depth)| 2 * depth - e.1 - f.1) else {
                return frame;
            };
            frame.coordinates.push([-e.1, f.1 - 2 * depth].map(i128::from));
            let plane = Plane { e: e.0.clone(), f: f.0.clone(), depth };
            let scale = pairing(&plane.e, &plane.f);
            for (row, level) in first.iter_mut().chain(&mut second) {
                let (with_e, with_f) = (pairing(row, &plane.e), pairing(row, &plane.f));
                for (entry, (e, f)) in row.iter_mut().zip(plane.e.iter().zip(&plane.f)) {
                    *entry = &*entry * &scale - &with_f * e + &with_e * f;
                }
                *level += 2 * depth;
            }
            frame.planes.push(plane);
        }
    }

    /// The vertex at `point`: the span of p^⌈x/2⌉ e and p^−⌊x/2⌋ f over the planes.
    pub fn vertex(&self, point: impl Iterator<Item = i128>) -> Lattice {
        let generators = self.planes.iter().zip(point.map(|x| x as i64)).flat_map(|(plane, x)| {
            [(plane.e.clone(), (x + 1) >> 1), (plane.f.clone(), -(x >> 1) - plane.depth)]
        });
        Lattice::span(self.prime, generators).expect("the planes span the space")
    }
}
