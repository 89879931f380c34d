//! The building of Sp(2n, Q_p).
//!
//! A vertex is a lattice L with L ⊂ L* ⊂ L / p, where L* is its dual under the symplectic form. The order
//! is reverse inclusion, and a vertex's rank is its volume, from 0 to n. Its filter is the polar space of
//! L / pL* and its ideal that of L* / L. The distance is vol L + vol M − 2 vol (L + M).
//!
//! All members of a neighbourhood lie between one lattice T and pT. So a whole table of distances needs
//! big integers only once, for the sum S of the two T; each entry is then a dimension in S / pS.

mod field;
mod frame;
mod lattice;
mod names;

use std::sync::{Arc, PoisonError, RwLock};

use field::{MAX_DIMENSION, Space, Span, Vector, unit};
use frame::Frame;
use lattice::Lattice;
use lconvex_sdk::{Error, Result, Side, Vertex};
use rustc_hash::FxHashMap;

use crate::MAX_MEMBERS;
use crate::apartment::zigzag_midpoints;
use crate::interner::Interner;

pub struct Symplectic {
    pub rank: usize,
    prime: u32,
    lattices: Interner<Arc<Lattice>>,
    neighbourhoods: RwLock<FxHashMap<(Vertex, Side), Arc<Family>>>,
}

/// Vertices between a lattice T and pT, each with a basis of its image in T / pT.
struct Family {
    top: Lattice,
    members: Vec<Vertex>,
    images: Vec<Vec<Vector>>,
}

/// The number of totally isotropic subspaces of a symplectic space of dimension 2 × `rank`.
fn polar_space_size(prime: u32, rank: usize) -> u128 {
    let (prime, rank) = (u128::from(prime), rank as u32);
    let (mut total, mut count) = (1, 1);
    for dimension in 1..=rank {
        count = count * (prime.pow(2 * (rank - dimension + 1)) - 1) / (prime.pow(dimension) - 1);
        total += count;
    }
    total
}

fn standard_basis(space: Space) -> Vec<Vector> {
    (0..space.dimension).map(unit).collect()
}

/// The form on L / pL, if the form is whole on L.
fn residue_form(lattice: &Lattice) -> Option<Vec<Vector>> {
    lattice.gram(&standard_basis(lattice.residue_space()), 0)
}

/// A basis of pL* / pL.
fn radical(lattice: &Lattice) -> Vec<Vector> {
    lattice.residue_space().kernel(residue_form(lattice).into_iter().flatten())
}

impl Symplectic {
    pub fn new(rank: usize, prime: i128) -> std::result::Result<Self, String> {
        let too_large = format!(
            "with this rank and prime a vertex has more than the limit of {MAX_MEMBERS} neighbours; the largest \
             prime is 4093 at rank 1, 11 at rank 2 and 2 at rank 3"
        );
        if rank > MAX_DIMENSION / 2 || prime > MAX_MEMBERS as i128 {
            return Err(too_large);
        }
        if prime < 2 || (2..prime).any(|divisor| prime % divisor == 0) {
            return Err(format!("{prime} is not a prime"));
        }
        let prime = prime as u32;
        if polar_space_size(prime, rank) > MAX_MEMBERS {
            return Err(too_large);
        }
        Ok(Self { rank, prime, lattices: Interner::new(), neighbourhoods: RwLock::default() })
    }

    fn vertex(&self, lattice: Lattice) -> Vertex {
        self.lattices.vertex(Arc::new(lattice))
    }

    pub fn origin(&self) -> Vertex {
        let dimension = 2 * self.rank;
        let identity =
            (0..dimension).map(|axis| (unit(axis)[..dimension].iter().map(|&x| x.into()).collect(), 0));
        self.vertex(Lattice::span(self.prime, identity).expect("the identity has full rank"))
    }

    pub fn parse(&self, name: &str) -> Result<Vertex> {
        let prime = self.prime;
        let refuse = |cause: String| {
            let shown: String = name.chars().take(200).collect();
            Error::invalid(format_args!("{shown:?} is no vertex of the symplectic building: {cause}"))
        };
        let lattice = names::parse(prime, 2 * self.rank, name).map_err(refuse)?;
        if residue_form(&lattice).is_none() {
            return Err(refuse(format!("its Gram matrix has a denominator divisible by {prime}")));
        }
        // The Gram matrix has no elementary divisor beyond p exactly when its nullity modulo p accounts
        // for its whole determinant.
        if radical(&lattice).len() as i64 != 2 * lattice.volume() {
            return Err(refuse(format!(
                "{prime} times the inverse of its Gram matrix has a denominator divisible by {prime}"
            )));
        }
        Ok(self.vertex(lattice))
    }

    pub fn name(&self, vertex: Vertex) -> String {
        names::name(&self.lattices.get(vertex))
    }

    /// The rank and the size of a neighbourhood.
    pub fn polar_space(&self, vertex: Vertex, side: Side) -> (usize, u32) {
        let height = self.lattices.get(vertex).volume() as usize;
        let rank = if side == Side::Filter { self.rank - height } else { height };
        (rank, polar_space_size(self.prime, rank) as u32)
    }

    pub fn neighbourhood(&self, vertex: Vertex, side: Side) -> Vec<Vertex> {
        let family = self.known_neighbourhood(vertex, side).unwrap_or_else(|| {
            let family = Arc::new(self.generate(&self.lattices.get(vertex), side));
            self.neighbourhoods
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .insert((vertex, side), family.clone());
            family
        });
        family.members.clone()
    }

    fn known_neighbourhood(&self, vertex: Vertex, side: Side) -> Option<Arc<Family>> {
        self.neighbourhoods.read().unwrap_or_else(PoisonError::into_inner).get(&(vertex, side)).cloned()
    }

    fn generate(&self, lattice: &Lattice, side: Side) -> Family {
        let space = lattice.residue_space();
        let isotropic = |basis: Vec<Vector>, divisions: i64| {
            let form = lattice.gram(&basis, divisions).expect("the form is whole on a vertex");
            let subspaces = Space { dimension: basis.len(), ..space }.isotropic_subspaces(&form).into_iter();
            subspaces.map(move |rows| rows.iter().map(|row| space.combine(row, &basis)).collect::<Vec<_>>())
        };
        let (top, images): (_, Vec<Vec<Vector>>) = match side {
            Side::Filter => {
                // The pivots of an alternating matrix pick a complement of its radical.
                let form = residue_form(lattice).expect("the form is whole on a vertex");
                let complement = space.extend(Span::default(), form.clone()).pivots().map(unit).collect();
                let perpendicular =
                    |rows: Vec<Vector>| space.kernel(rows.iter().map(|row| space.combine(row, &form)));
                (lattice.clone(), isotropic(complement, 0).map(perpendicular).collect())
            }
            Side::Ideal => (lattice.scaled(-1), isotropic(radical(lattice), 1).collect()),
        };
        let bottom = top.scaled(1);
        let member =
            |image: &Vec<Vector>| self.vertex(bottom.extended(image.iter().map(|row| top.member(row))));
        let members = images.iter().map(member).collect();
        Family { top, members, images }
    }

    pub fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        let (a, b) = (self.lattices.get(a), self.lattices.get(b));
        (a.volume() + b.volume() - 2 * a.extended(b.generators()).volume()).into()
    }

    /// `vertices` as one family if they are a neighbourhood, and otherwise each as its own.
    fn families(&self, vertices: &[Vertex]) -> Vec<Arc<Family>> {
        let mut around_first =
            Side::BOTH.iter().filter_map(|&side| self.known_neighbourhood(*vertices.first()?, side));
        if let Some(family) = around_first.find(|family| family.members == vertices) {
            return vec![family];
        }
        let alone = |&vertex: &Vertex| {
            let top = Lattice::clone(&self.lattices.get(vertex));
            Arc::new(Family { images: vec![standard_basis(top.residue_space())], top, members: vec![vertex] })
        };
        vertices.iter().map(alone).collect()
    }

    pub fn tabulate(&self, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) {
        let column_families = self.families(columns);
        for first in self.families(rows) {
            let blocks: Vec<_> = column_families.iter().map(|second| first.distances(second)).collect();
            (0..first.members.len()).for_each(|row| out.extend(blocks.iter().flat_map(|block| &block[row])));
        }
    }

    fn common_apartment(&self, a: Vertex, b: Vertex) -> Frame {
        Frame::through(&self.lattices.get(a), &self.lattices.get(b))
    }

    pub fn midpoints(&self, a: Vertex, b: Vertex) -> [Vertex; 2] {
        let frame = self.common_apartment(a, b);
        [0, 1].map(|which| {
            self.vertex(frame.vertex(frame.coordinates.iter().map(|&[a, b]| zigzag_midpoints(a, b)[which])))
        })
    }

    pub fn delta_distance(&self, a: Vertex, b: Vertex) -> i128 {
        self.common_apartment(a, b).coordinates.iter().map(|[a, b]| (a - b).abs()).max().unwrap_or(0)
    }
}

impl Family {
    /// For each member, its volume and its image in S / pS, where `sum` = S contains the family.
    fn inside(&self, sum: &Lattice) -> Vec<(i64, Span)> {
        let (space, embedding) = (sum.residue_space(), sum.coordinates(&self.top));
        let embed = |image: &Vec<Vector>| {
            let volume = self.top.volume() + (space.dimension - image.len()) as i64;
            (volume, space.extend(Span::default(), image.iter().map(|row| space.combine(row, &embedding))))
        };
        self.images.iter().map(embed).collect()
    }

    /// The distance from each member to each member of `other`.
    fn distances(&self, other: &Self) -> Vec<Vec<i128>> {
        let sum = self.top.extended(other.top.generators());
        let (space, columns) = (sum.residue_space(), other.inside(&sum));
        let row = |(volume, image): (i64, Span)| {
            let entry = |(other_volume, other_image): &(i64, Span)| {
                let codimension = space.dimension - space.extend(image, other_image.basis()).dimension();
                i128::from(volume + other_volume - 2 * (sum.volume() + codimension as i64))
            };
            columns.iter().map(entry).collect()
        };
        self.inside(&sum).into_iter().map(row).collect()
    }
}
