//! Lattices in Q^(2n) over the fractions whose denominator is prime to p, by their Hermite form.
//!
//! Any number prime to p is a unit of that ring, so elimination can multiply rows by it and stay within the
//! integers. A lattice is an integer matrix and one power of p to scale it by.
//!
//! Invariant: the form is unique, so equal lattices compare equal. Complexity: O(g n²) operations on integers
//! for the span of g generators.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::field::{Space, Vector};

/// An integer vector.
pub type Row = Vec<BigInt>;

/// A row times p to this power.
pub type Generator = (Row, i64);

pub fn power(prime: u32, exponent: i64) -> BigInt {
    BigInt::from(prime).pow(exponent as u32)
}

/// How often `prime` divides `number`, unless that is 0.
pub fn valuation(prime: u32, number: &BigInt) -> Option<i64> {
    if prime == 2 || number.is_zero() {
        return number.trailing_zeros().map(|count| count as i64);
    }
    let (mut rest, mut count) = (number.magnitude().clone(), 0);
    while (&rest % prime).is_zero() {
        (rest, count) = (rest / prime, count + 1);
    }
    Some(count)
}

/// The symplectic form, Σ aᵢ bₙ₊ᵢ − aₙ₊ᵢ bᵢ.
pub fn pairing(a: &Row, b: &Row) -> BigInt {
    let half = a.len() / 2;
    (0..half).map(|axis| &a[axis] * &b[half + axis] - &a[half + axis] * &b[axis]).sum()
}

fn residue(number: &BigInt, prime: u32) -> u32 {
    number.mod_floor(&prime.into()).to_u32().unwrap_or(0)
}

fn subtract_multiple(row: &mut Row, factor: &BigInt, other: &Row) {
    row.iter_mut()
        .zip(other)
        .filter(|(_, other)| !other.is_zero())
        .for_each(|(entry, other)| *entry -= factor * other);
}

/// A lattice of full rank. Equal lattices have equal fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lattice {
    prime: u32,
    /// Upper triangular, with powers of p on the diagonal and smaller numbers ≥ 0 above them. Some entry
    /// is prime to p.
    rows: Vec<Row>,
    exponent: i64,
    volume: i64,
}

impl Lattice {
    /// The span of `generators`, if it has full rank.
    pub fn span(prime: u32, generators: impl IntoIterator<Item = Generator>) -> Option<Self> {
        let generators: Vec<Generator> = generators.into_iter().collect();
        let content = |row: &Row| row.iter().filter_map(|entry| valuation(prime, entry)).min();
        let exponent =
            generators.iter().filter_map(|(row, exponent)| Some(content(row)? + exponent)).min()?;
        let rescale = |(row, own): Generator| -> Row {
            let factor = power(prime, (own - exponent).abs());
            row.into_iter()
                .map(|entry| if own >= exponent { entry * &factor } else { entry / &factor })
                .collect()
        };
        let (mut rows, diagonal) = triangulate(prime, generators.into_iter().map(rescale).collect())?;
        let depth: i64 = diagonal.iter().sum();
        // The lattice contains every multiple of p^depth, so inverses modulo that are exact enough.
        let modulus = power(prime, depth + 1);
        for axis in (0..rows.len()).rev() {
            let (row, below) = rows[axis..].split_first_mut()?;
            let inverse = (&row[axis] / power(prime, diagonal[axis])).modinv(&modulus)?;
            row.iter_mut().for_each(|entry| *entry = (&*entry * &inverse).mod_floor(&modulus));
            for (column, lower) in (axis + 1..).zip(below) {
                let quotient = row[column].div_floor(&lower[column]);
                subtract_multiple(row, &quotient, lower);
            }
        }
        let volume = depth + exponent * rows.len() as i64;
        Some(Self { prime, rows, exponent, volume })
    }

    /// The valuation of the determinant. A sublattice of index p has one more.
    pub fn volume(&self) -> i64 {
        self.volume
    }

    /// The basis.
    pub fn generators(&self) -> impl Iterator<Item = Generator> {
        self.rows.iter().map(|row| (row.clone(), self.exponent))
    }

    /// The lattice times p to a power.
    pub fn scaled(&self, exponent: i64) -> Self {
        let volume = self.volume + exponent * self.rows.len() as i64;
        Self { exponent: self.exponent + exponent, volume, ..self.clone() }
    }

    /// The member with these coordinates.
    pub fn member(&self, coordinates: &Vector) -> Generator {
        let entry =
            |axis: usize| self.rows.iter().zip(coordinates).map(|(row, &times)| &row[axis] * times).sum();
        ((0..self.rows.len()).map(entry).collect(), self.exponent)
    }

    /// The least lattice that contains this one and `more`.
    pub fn extended(&self, more: impl IntoIterator<Item = Generator>) -> Self {
        Self::span(self.prime, self.generators().chain(more)).expect("a basis is among the generators")
    }

    /// The coordinates modulo p of the basis of a sublattice.
    pub fn coordinates(&self, sublattice: &Self) -> Vec<Vector> {
        let factor = power(self.prime, sublattice.exponent - self.exponent);
        let solve = |row: &Row| {
            let (mut rest, mut coordinates): (Row, _) =
                (row.iter().map(|entry| entry * &factor).collect(), Vector::default());
            for (axis, own) in self.rows.iter().enumerate() {
                let quotient = &rest[axis] / &own[axis];
                subtract_multiple(&mut rest, &quotient, own);
                coordinates[axis] = residue(&quotient, self.prime);
            }
            coordinates
        };
        sublattice.rows.iter().map(solve).collect()
    }

    /// The pairings of the members with these coordinates, over p^`divisions` and modulo p, if they are whole.
    pub fn gram(&self, members: &[Vector], divisions: i64) -> Option<Vec<Vector>> {
        let rows: Vec<Row> = members.iter().map(|coordinates| self.member(coordinates).0).collect();
        let exponent = 2 * self.exponent - divisions;
        let (factor, divisor) =
            (power(self.prime, exponent.clamp(0, 1)), power(self.prime, (-exponent).max(0)));
        let mut gram = vec![Vector::default(); rows.len()];
        for (a, entries) in rows.iter().zip(&mut gram) {
            for (b, entry) in rows.iter().zip(entries) {
                let (quotient, remainder) = (pairing(a, b) * &factor).div_rem(&divisor);
                *entry = remainder.is_zero().then(|| residue(&quotient, self.prime))?;
            }
        }
        Some(gram)
    }

    /// L / pL.
    pub fn residue_space(&self) -> Space {
        Space { prime: self.prime, dimension: self.rows.len() }
    }
}

/// A triangular basis of the span of `rows`, and the valuations of its diagonal.
fn triangulate(prime: u32, mut rows: Vec<Row>) -> Option<(Vec<Row>, Vec<i64>)> {
    let (mut basis, mut diagonal) = (Vec::new(), Vec::new());
    for axis in 0..rows.first()?.len() {
        // Of the least divisible entries the shortest is best, since the other rows are multiplied by it.
        let candidates = (0..)
            .zip(&rows)
            .filter_map(|(index, row)| Some((valuation(prime, &row[axis])?, row[axis].bits(), index)));
        let (exponent, _, index) = candidates.min()?;
        let (pivot, divisor) = (rows.swap_remove(index), power(prime, exponent));
        let unit = &pivot[axis] / &divisor;
        for row in rows.iter_mut().filter(|row| !row[axis].is_zero()) {
            let factor = &row[axis] / &divisor;
            row.iter_mut().for_each(|entry| *entry *= &unit);
            subtract_multiple(row, &factor, &pivot);
        }
        basis.push(pivot);
        diagonal.push(exponent);
    }
    Some((basis, diagonal))
}
