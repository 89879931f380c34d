//! Linear algebra over the field of p elements, in the few dimensions that a building can afford.

/// Twice the greatest rank whose neighbourhoods are within the limit.
pub const MAX_DIMENSION: usize = 6;

/// Residues; those beyond the dimension are 0. Primes are below 2¹², so sums of products fit.
pub type Vector = [u32; MAX_DIMENSION];

/// The vector with a single 1.
pub fn unit(axis: usize) -> Vector {
    std::array::from_fn(|index| u32::from(index == axis))
}

/// A subspace in echelon form: `rows[axis]` is zero, or has its first nonzero entry at `axis`.
#[derive(Clone, Copy, Default)]
pub struct Span {
    rows: [Vector; MAX_DIMENSION],
    dimension: usize,
}

impl Span {
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The axes at which a row leads.
    pub fn pivots(&self) -> impl Iterator<Item = usize> {
        (0..MAX_DIMENSION).filter(|&axis| self.rows[axis][axis] != 0)
    }

    pub fn basis(&self) -> impl Iterator<Item = Vector> {
        self.pivots().map(|axis| self.rows[axis])
    }
}

/// The vector space F_p^dimension.
#[derive(Clone, Copy)]
pub struct Space {
    pub prime: u32,
    pub dimension: usize,
}

impl Space {
    pub fn dot(self, a: &Vector, b: &Vector) -> u32 {
        a.iter().zip(b).map(|(a, b)| a * b).sum::<u32>() % self.prime
    }

    /// The row vector `coefficients` times a matrix.
    pub fn combine(self, coefficients: &Vector, rows: &[Vector]) -> Vector {
        std::array::from_fn(|axis| {
            rows.iter().zip(coefficients).map(|(row, c)| row[axis] * c).sum::<u32>() % self.prime
        })
    }

    /// The span of `span` and `vectors`.
    pub fn extend(self, mut span: Span, vectors: impl IntoIterator<Item = Vector>) -> Span {
        for mut vector in vectors {
            if span.dimension == self.dimension {
                break;
            }
            for axis in 0..self.dimension {
                let (row, entry) = (&span.rows[axis], vector[axis]);
                if entry != 0 && row[axis] == 0 {
                    (span.rows[axis], span.dimension) = (vector, span.dimension + 1);
                    break;
                } else if entry != 0 {
                    for later in axis..self.dimension {
                        vector[later] =
                            (vector[later] * row[axis] + row[later] * (self.prime - entry)) % self.prime;
                    }
                }
            }
        }
        span
    }

    /// A basis of the vectors whose dot product with each of `equations` is 0.
    pub fn kernel(self, equations: impl IntoIterator<Item = Vector>) -> Vec<Vector> {
        let mut basis: Vec<Vector> = (0..self.dimension).map(unit).collect();
        for equation in equations {
            let Some(index) = basis.iter().position(|vector| self.dot(vector, &equation) != 0) else {
                continue;
            };
            let pivot = basis.remove(index);
            for vector in &mut basis {
                let mut coefficients = Vector::default();
                coefficients[0] = self.dot(&pivot, &equation);
                coefficients[1] = self.prime - self.dot(vector, &equation);
                *vector = self.combine(&coefficients, &[*vector, pivot]);
            }
        }
        basis
    }

    /// A basis of each subspace on which the alternating `form` vanishes, by dimension, from 0.
    ///
    /// Each comes once, in reduced echelon form, grown by a row that leads before all its other rows.
    pub fn isotropic_subspaces(self, form: &[Vector]) -> Vec<Vec<Vector>> {
        let mut points: Vec<(usize, Vector)> = Vec::new();
        for lead in 0..self.dimension {
            let (mut point, sizes) = (unit(lead), vec![self.prime; self.dimension - lead - 1]);
            points.push((lead, point));
            while lconvex_sdk::next_assignment(&mut point[lead + 1..self.dimension], &sizes) {
                points.push((lead, point));
            }
        }
        let mut subspaces: Vec<Vec<(usize, Vector)>> = vec![Vec::new()];
        let mut done = 0;
        while let Some(rows) = subspaces.get(done).filter(|rows| 2 * rows.len() < self.dimension).cloned() {
            let conditions: Vec<_> =
                rows.iter().map(|(pivot, row)| (*pivot, self.combine(row, form))).collect();
            let fits = |(lead, point): &&(usize, Vector)| {
                conditions
                    .iter()
                    .all(|(pivot, dual)| lead < pivot && point[*pivot] == 0 && self.dot(dual, point) == 0)
            };
            subspaces.extend(points.iter().filter(fits).map(|&point| [&rows[..], &[point]].concat()));
            done += 1;
        }
        subspaces.into_iter().map(|rows| rows.into_iter().map(|(_, row)| row).collect()).collect()
    }
}
