//! Lattices as users write them: the rows of a basis, with semicolons between.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::lattice::{Generator, Lattice, power, valuation};

/// Elimination multiplies entries together, so their length needs a bound.
const MAX_NAME_BYTES: usize = 10_000;

/// The lattice that `dimension` rows of as many fractions span.
pub fn parse(prime: u32, dimension: usize, name: &str) -> Result<Lattice, String> {
    if name.len() > MAX_NAME_BYTES {
        return Err(format!("it is longer than the limit of {MAX_NAME_BYTES} bytes"));
    }
    let rows: Vec<Vec<&str>> = name.split(';').map(|row| row.split_whitespace().collect()).collect();
    if rows.len() != dimension || rows.iter().any(|row| row.len() != dimension) {
        return Err(format!(
            "write {dimension} rows of {dimension} numbers, with semicolons between the rows"
        ));
    }
    let generator = |row: &Vec<&str>| -> Result<Generator, String> {
        let fraction =
            |word: &&str| word.parse().map_err(|_| format!("{word:?} is no whole number or fraction"));
        let entries: Vec<BigRational> = row.iter().map(fraction).collect::<Result<_, _>>()?;
        let common: BigInt =
            entries.iter().fold(1.into(), |lcm, entry| num_integer::lcm(lcm, entry.denom().clone()));
        let row = entries.iter().map(|entry| (entry * &common).to_integer()).collect();
        Ok((row, -valuation(prime, &common).unwrap_or(0)))
    };
    let generators: Vec<_> = rows.iter().map(generator).collect::<Result<_, _>>()?;
    Lattice::span(prime, generators).ok_or_else(|| "its rows are linearly dependent".into())
}

/// The Hermite basis.
pub fn name(lattice: &Lattice) -> String {
    let prime = lattice.residue_space().prime;
    let row = |(row, exponent): Generator| {
        let scale = BigRational::new(power(prime, exponent.max(0)), power(prime, (-exponent).max(0)));
        row.into_iter().map(|entry| (&scale * entry).to_string()).collect::<Vec<_>>().join(" ")
    };
    lattice.generators().map(row).collect::<Vec<_>>().join("; ")
}
