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
/// Projecting past an inequality ends inside the cone, and not just ever nearer to it.
const OVER_RELAXATION: f64 = 1.8;

pub(super) enum Repair {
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
    table.by_hull().or_else(|| table.by_projection()).unwrap_or(Repair::Impossible)
}

/// Those whose left side is finite, unless there are too many or one has an infinite right side.
fn inequalities(shape: &[u32], costs: &[f64]) -> Option<Vec<Inequality>> {
    let reach: Vec<u32> = shape.iter().map(|&states| (states - 1).min(2)).collect();
    let widths: Vec<u32> = reach.iter().map(|&reach| 2 * reach + 1).collect();
    let pairs = widths.iter().try_fold(costs.len(), |count, &width| count.checked_mul(width as usize));
    pairs.filter(|&pairs| pairs / 2 <= MAX_INEQUALITIES)?;
    let (mut found, mut point, mut offset) = (Vec::new(), vec![0_u32; shape.len()], vec![0_u32; shape.len()]);
    for p in (0..costs.len() as u32).filter(|_| !shape.is_empty()) {
        for _ in 0..widths.iter().product() {
            let entries = (0..shape.len()).try_fold([0; 3], |[q, up, down], axis| {
                let (from, states) = (point[axis], shape[axis]);
                let to = (from + offset[axis]).checked_sub(reach[axis]).filter(|&to| to < states)?;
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

    /// A function of one state, or of the difference of two, takes the convex hull of its costs, each raised by
    /// as small a share of its uncertainty as will do. Projections would be slow on its long straight pieces.
    fn by_hull(&self) -> Option<Repair> {
        let (rows, columns) = match *self.shape {
            [states] => (states as usize, 1),
            [rows, columns] => (rows as usize, columns as usize),
            _ => return None,
        };
        let diagonal = |entry: usize| entry / columns + columns - 1 - entry % columns;
        let mut first = vec![0; rows + columns - 1];
        (0..self.costs.len()).for_each(|entry| first[diagonal(entry)] = entry);
        if (0..self.costs.len()).any(|entry| self.costs[entry] != self.costs[first[diagonal(entry)]]) {
            return None;
        }
        (0..=30).rev().find_map(|halvings| {
            let margin = |entry: usize| self.uncertainties[entry] / f64::from(1 << halvings);
            let hull = lower_hull(first.iter().map(|&entry| self.costs[entry] + margin(entry)).collect());
            let fits = |(&entry, &cost): (&usize, &f64)| {
                cost >= self.costs[entry] - margin(entry) - LEAST_UNCERTAINTY
            };
            first.iter().zip(&hull).all(fits).then_some(())?;
            self.settle(&Vec::from_iter((0..self.costs.len()).map(|entry| hull[diagonal(entry)])))
        })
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
                        costs[entry as usize] += sign * share * step;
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
