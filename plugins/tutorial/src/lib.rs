//! The subspaces of a vector space over a prime field, ordered by inclusion.

use std::collections::BTreeSet;

use lconvex_sdk::{Description, Domain, Error, Options, Properties, Result, SettingKind, Side, Vertex};

/// A vector is a number whose digits in base `prime` are its coordinates. A subspace is the set of its
/// vectors, as a bit mask: equal subspaces get equal codes, and an intersection is an `&`.
struct Subspaces {
    prime: u32,
    dimension: u32,
    all: BTreeSet<Vertex>,
}

const ZERO: Vertex = Vertex(1);

fn vectors(space: Vertex) -> impl Iterator<Item = u32> {
    (0..64).filter(move |vector| space.0 >> vector & 1 == 1)
}

impl Subspaces {
    /// The values of a vector's digits, the highest first.
    fn places(&self) -> impl Iterator<Item = u32> {
        (0..self.dimension).rev().map(|place| self.prime.pow(place))
    }

    /// The least subspace that holds `space` and `vector`.
    fn span(&self, space: Vertex, vector: u32) -> Vertex {
        let shifted = |member: u32, times: u32| -> u32 {
            self.places().map(|place| (member / place + vector / place * times) % self.prime * place).sum()
        };
        let members = vectors(space).flat_map(|member| (0..self.prime).map(move |times| (member, times)));
        Vertex(members.fold(0, |mask, (member, times)| mask | 1 << shifted(member, times)))
    }

    fn rank(&self, mask: i128) -> i128 {
        mask.count_ones().ilog(self.prime).into()
    }
}

impl Domain for Subspaces {
    fn describe() -> Description {
        Description::new("subspaces", "1.0.0", "The subspaces of a vector space over a prime field")
            .setting("prime", SettingKind::Integer, "The size of the field; 2 by default")
            .setting("dimension", SettingKind::Integer, "The dimension of the space; 3 by default")
            .example(Options::default().with_text("dimension", 4))
            .example(Options::default().with_text("prime", 3))
    }

    fn open(options: &Options) -> Result<Self> {
        let prime = match options.integer("prime")?.unwrap_or(2) {
            prime @ (2 | 3 | 5 | 7) => prime as u32,
            _ => return Err(options.invalid("prime", "expected 2, 3, 5 or 7")),
        };
        let (dimension, most) = (options.integer("dimension")?.unwrap_or(3), 64_u32.ilog(prime));
        if !(1..=most.into()).contains(&dimension) {
            return Err(options.invalid("dimension", format!("expected a dimension from 1 to {most}")));
        }
        let mut domain = Self { prime, dimension: dimension as u32, all: BTreeSet::from([ZERO]) };
        for vector in 1..prime.pow(domain.dimension) {
            let wider: Vec<Vertex> = domain.all.iter().map(|&space| domain.span(space, vector)).collect();
            domain.all.extend(wider);
        }
        Ok(domain)
    }

    fn origin(&self) -> Vertex {
        ZERO
    }

    /// Reads any spanning vectors, such as `110 001`.
    fn parse(&self, name: &str) -> Result<Vertex> {
        name.split(' ').try_fold(ZERO, |space, word| {
            let is_vector = word.len() == self.dimension as usize && word.chars().all(|c| c.is_ascii_digit());
            match u32::from_str_radix(word, self.prime) {
                Ok(vector) if is_vector => Ok(self.span(space, vector)),
                _ => Err(Error::invalid(format!(
                    "{word:?} is not {} digits below {}",
                    self.dimension, self.prime
                ))),
            }
        })
    }

    /// Writes a basis, or the zero vector.
    fn name(&self, space: Vertex) -> String {
        let (mut spanned, mut basis) = (ZERO, Vec::<String>::new());
        while let Some(vector) = vectors(Vertex(space.0 & !spanned.0)).next() {
            basis.push(self.places().map(|place| (vector / place % self.prime).to_string()).collect());
            spanned = self.span(spanned, vector);
        }
        if basis.is_empty() { "0".repeat(self.dimension as usize) } else { basis.join(" ") }
    }

    fn neighbourhood(&self, space: Vertex, side: Side) -> Result<Vec<Vertex>> {
        let is_beyond = |other: &Vertex| match side {
            Side::Filter => *other != space && other.0 & space.0 == space.0,
            Side::Ideal => *other != space && other.0 & space.0 == other.0,
        };
        Ok([space].into_iter().chain(self.all.iter().copied().filter(is_beyond)).collect())
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        self.rank(a.0) + self.rank(b.0) - 2 * self.rank(a.0 & b.0)
    }

    fn properties(&self) -> Properties {
        Properties { well_oriented: true, ..Properties::default() }
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        (self.all.len() <= limit).then(|| self.all.iter().copied().collect())
    }
}

lconvex_sdk::export_plugin!(domain Subspaces);
