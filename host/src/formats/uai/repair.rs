//! Restores the convexity that a factor lost when its values were rounded one by one.
//!
//! A function on a box of integers is L♮-convex when f(p) + f(q) ≥ f(⌈(p + q)/2⌉) + f(⌊(p + q)/2⌋) wherever p and
//! q differ by at most 2 in each coordinate (Murota, "Discrete Convex Analysis", §7.2). Floats propose costs that
//! nearly obey these inequalities, and the least multiple of a strictly convex quadratic makes them hold in
//! integers. Each sweep is linear in the inequalities, and only exactly rounded operations are used.

use lconvex_sdk::{Decimal, next_assignment};

pub(super) const COST_PLACES: u32 = 9;
/// Rounding to [`COST_PLACES`] leaves every cost this uncertain.
const LEAST_UNCERTAINTY: f64 = 0.5e-9;
/// The most inequalities that are listed for a factor, and that all its sweeps visit.
const MAX_INEQUALITIES: usize = 1 << 24;
const MAX_VISITS: usize = 1 << 27;
/// Rounds of the least-squares fit.
const FITTING_ROUNDS: usize = 300;
/// Projecting past an inequality ends inside the cone, and not just ever nearer to it.
const OVER_RELAXATION: f64 = 1.8;
/// How many times its uncertainty a projection may move a cost. The rest, up to 2, is left to the quadratic.
const LEEWAY: f64 = 1.5;

pub(super) enum Repair {
    /// The factor is convex, or too large to be examined here.
    Needless,
    /// The new costs, and the largest change.
    Done(Vec<Option<Decimal>>, f64),
    Impossible,
}

/// The entries p, q and their two midpoints.
type Inequality = [u32; 4];

struct Table<'a> {
    shape: &'a [u32],
    costs: &'a [f64],
    uncertainties: Vec<f64>,
    inequalities: Vec<Inequality>,
}

/// A cost in units of 10^−`places`; `None` is infinite.
pub(super) fn units(cost: f64, places: u32) -> Option<i128> {
    cost.is_finite().then(|| (cost * 10_i64.pow(places) as f64).round() as i128)
}

/// `costs` has the last variable changing fastest. `uncertainty` says how far the cost of an entry may be off.
pub(super) fn repair(shape: &[u32], costs: &[f64], uncertainty: impl Fn(usize) -> f64) -> Repair {
    let pairs =
        shape.iter().fold(costs.len(), |count, &states| count.saturating_mul(2 * reach(states) as usize + 1));
    if pairs / 2 > MAX_INEQUALITIES {
        return Repair::Needless;
    }
    let Some(inequalities) = inequalities(shape, costs) else { return Repair::Impossible };
    let mut table = Table { shape, costs, uncertainties: Vec::new(), inequalities };
    if table.rounded(costs, COST_PLACES).1 == 0 {
        return Repair::Needless;
    }
    table.uncertainties = (0..costs.len()).map(|entry| uncertainty(entry) + LEAST_UNCERTAINTY).collect();
    let is_within_precision = |inequality: &Inequality| {
        violation(costs, inequality) <= inequality.iter().map(|&at| table.uncertainties[at as usize]).sum()
    };
    if !table.inequalities.iter().all(is_within_precision) {
        return Repair::Impossible;
    }
    table.by_parts().or_else(|| table.by_projection()).unwrap_or(Repair::Impossible)
}

/// How far apart the points of an inequality may be along an axis.
fn reach(states: u32) -> u32 {
    (states - 1).min(2)
}

/// Those whose left side is finite, unless one has an infinite right side.
fn inequalities(shape: &[u32], costs: &[f64]) -> Option<Vec<Inequality>> {
    let widths: Vec<u32> = shape.iter().map(|&states| 2 * reach(states) + 1).collect();
    let (mut found, mut point, mut offset) = (Vec::new(), vec![0_u32; shape.len()], vec![0_u32; shape.len()]);
    for p in (0..costs.len() as u32).filter(|_| !shape.is_empty()) {
        for _ in 0..widths.iter().product() {
            let entries = (0..shape.len()).try_fold([0; 3], |[q, up, down], axis| {
                let (from, states) = (point[axis], shape[axis]);
                let to = (from + offset[axis]).checked_sub(reach(states)).filter(|&to| to < states)?;
                Some([
                    q * states + to,
                    up * states + (from + to).div_ceil(2),
                    down * states + (from + to) / 2,
                ])
            });
            let is_finite = |entry: u32| costs[entry as usize].is_finite();
            if let Some([q, up, down]) = entries
                && (p < q && up != q && is_finite(p) && is_finite(q))
            {
                found.push((is_finite(up) && is_finite(down)).then_some([p, q, up, down])?);
            }
            next_assignment(&mut offset, &widths);
        }
        next_assignment(&mut point, shape);
    }
    Some(found)
}

fn violation<T>(costs: &[T], inequality: &Inequality) -> T
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Sub<Output = T>,
{
    let [p, q, up, down] = inequality.map(|entry| costs[entry as usize]);
    (up + down) - (p + q)
}

impl Table<'_> {
    /// The costs as integers, with 0 for the infinite ones, and their worst violation.
    fn rounded(&self, costs: &[f64], places: u32) -> (Vec<i128>, i128) {
        let rounded: Vec<i128> = costs.iter().map(|&cost| units(cost, places).unwrap_or(0)).collect();
        let worst =
            self.inequalities.iter().map(|inequality| violation(&rounded, inequality)).fold(0, i128::max);
        (rounded, worst)
    }

    /// Exactly convex costs near the proposal, if they are still as near to the file's as two of its roundings.
    fn settle(&self, proposal: &[f64]) -> Option<Repair> {
        [COST_PLACES, 12, 15].into_iter().find_map(|places| {
            let (rounded, worst) = self.rounded(proposal, places);
            let (mut point, mut settled, mut largest) = (vec![0; self.shape.len()], Vec::new(), 0.0_f64);
            for ((units, cost), uncertainty) in rounded.iter().zip(self.costs).zip(&self.uncertainties) {
                let units = units + (worst + 1) / 2 * self.quadratic(&point);
                if cost.is_finite() {
                    let change = (units as f64 / 10_i64.pow(places) as f64 - cost).abs();
                    largest = largest.max((change <= 2.0 * uncertainty).then_some(change)?);
                }
                settled.push(cost.is_finite().then(|| Decimal::new(units, places)));
                next_assignment(&mut point, self.shape);
            }
            Some(Repair::Done(settled, largest))
        })
    }

    /// A function that meets every inequality with at least 2 to spare.
    fn quadratic(&self, point: &[u32]) -> i128 {
        let centred = |axis: usize| i128::from(point[axis]) - i128::from(self.shape[axis] / 2);
        let squares = |i| centred(i).pow(2) + (0..i).map(|j| (centred(i) - centred(j)).pow(2)).sum::<i128>();
        (0..point.len()).map(squares).sum()
    }

    /// Most factors are h(x − y) + a(x) + b(y), on whose long straight pieces projections are slow. This fits the
    /// three parts by least squares, and makes each convex.
    fn by_parts(&self) -> Option<Repair> {
        let (rows, columns) = match *self.shape {
            [states] => (states as usize, 1),
            [rows, columns] => (rows as usize, columns as usize),
            _ => return None,
        };
        let arguments =
            |entry| [entry / columns + columns - 1 - entry % columns, entry / columns, entry % columns];
        let finite = (0..self.costs.len()).filter(|&entry| self.costs[entry].is_finite());
        let finite = Vec::from_iter(finite.map(|entry| (entry, arguments(entry))));
        let mut parts = [rows + columns - 1, rows, columns].map(|length| vec![0.0; length]);
        let sum = |parts: &[Vec<f64>; 3], [d, x, y]: [usize; 3]| parts[0][d] + parts[1][x] + parts[2][y];
        let mut weights = parts.clone();
        let mut leeways = parts.clone().map(|part| vec![f64::INFINITY; part.len()]);
        let weight = |entry: usize| 1.0 / (self.uncertainties[entry] * self.uncertainties[entry]);
        for &(entry, at) in &finite {
            for (part, at) in at.into_iter().enumerate() {
                weights[part][at] += weight(entry);
                leeways[part][at] = leeways[part][at].min(self.uncertainties[entry]);
            }
        }
        for part in (0..3).cycle().take(3 * FITTING_ROUNDS) {
            let mut fitted = parts[part].clone();
            for &(entry, at) in &finite {
                fitted[at[part]] +=
                    (self.costs[entry] - sum(&parts, at)) * weight(entry) / weights[part][at[part]];
            }
            parts[part] = fitted;
        }
        let parts = [0, 1, 2].map(|part| convex_near(&parts[part], &leeways[part]));
        let mut proposal = self.costs.to_vec();
        finite.iter().for_each(|&(entry, at)| proposal[entry] = sum(&parts, at));
        self.settle(&proposal)
    }

    /// The relaxation method of Agmon, Motzkin and Schoenberg, in which uncertain costs move most.
    fn by_projection(&self) -> Option<Repair> {
        let mut costs = self.costs.to_vec();
        for sweep in 1..=(MAX_VISITS / self.inequalities.len()).min(1 << 16) {
            for inequality in &self.inequalities {
                let excess = violation(&costs, inequality);
                if excess > 0.0 {
                    let shares = inequality.map(|entry| self.uncertainties[entry as usize]);
                    // Where the two midpoints are one entry, it counts twice in the excess too.
                    let twice = if inequality[2] == inequality[3] { 2.0 * shares[2] } else { 0.0 };
                    let step = OVER_RELAXATION * excess / (shares.iter().sum::<f64>() + twice);
                    for ((&entry, share), sign) in inequality.iter().zip(shares).zip([1.0, 1.0, -1.0, -1.0]) {
                        let (given, cost) = (self.costs[entry as usize], &mut costs[entry as usize]);
                        *cost = (*cost + sign * share * step)
                            .clamp(given - LEEWAY * share, given + LEEWAY * share);
                    }
                }
            }
            if let Some(repair) = sweep.is_power_of_two().then(|| self.settle(&costs)).flatten() {
                return Some(repair);
            }
        }
        None
    }
}

/// A convex function that uses about as small a share of each value's leeway as any can.
fn convex_near(values: &[f64], leeways: &[f64]) -> Vec<f64> {
    let mut share = 1e-9;
    loop {
        let hull =
            lower_hull(values.iter().zip(leeways).map(|(value, leeway)| value + share * leeway).collect());
        if share > 1.0 || (0..values.len()).all(|at| hull[at] >= values[at] - share * leeways[at]) {
            return hull;
        }
        share *= 1.25;
    }
}

/// The greatest convex function below the finite values.
fn lower_hull(mut values: Vec<f64>) -> Vec<f64> {
    let slope = |values: &[f64], from: usize, to: usize| (values[to] - values[from]) / (to - from) as f64;
    let mut corners = Vec::new();
    for next in (0..values.len()).filter(|&at| values[at].is_finite()) {
        while let [.., before, last] = corners[..]
            && slope(&values, before, last) >= slope(&values, last, next)
        {
            corners.pop();
        }
        corners.push(next);
    }
    for ends in corners.windows(2) {
        let (start, slope) = (values[ends[0]], slope(&values, ends[0], ends[1]));
        (ends[0] + 1..ends[1]).for_each(|at| values[at] = start + slope * (at - ends[0]) as f64);
    }
    values
}
