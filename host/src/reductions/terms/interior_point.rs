//! An interior-point method for convex functions of differences, over the reals.
//!
//! Problem: minimise a sum of [`Piece`]s approximately. A step moves every variable by its own amount, so the number
//! of steps hardly depends on how far they have to go, or on how many limits come to bind.
//! Invariant: each piece's flow stays strictly within its bounds. Flows are conserved, and limits kept, only in the end.
//! Complexity: a fixed number of factorizations of the graph's Laplacian, and none if they would be costly.
//! Source: Mehrotra, "On the implementation of a primal-dual interior point method".

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};
use lconvex_sdk::Control;

const MAX_STEPS: usize = 100;

/// The most multiplications for each piece that a factorization may take.
const MAX_WORK: usize = 1 << 11;

/// The share of the way to the boundary that a step goes.
const DAMPING: f64 = 0.99;

/// The most of y s − `compliance` y² / 2 over the flows y from `least` to `most`, where s = x₀ − x₁ − `corner`.
///
/// That is a hinge, a parabola or a limit, on either side or both. The index past the variables stands for 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub ends: [u32; 2],
    pub corner: f64,
    pub least: f64,
    pub most: f64,
    pub compliance: f64,
}

impl Piece {
    pub fn excess(&self, point: &[f64]) -> f64 {
        self.difference(point) - self.corner
    }

    fn difference(&self, point: &[f64]) -> f64 {
        point[self.ends[0] as usize] - point[self.ends[1] as usize]
    }

    /// The size of its flow at an excess of that size, unless it is a limit.
    fn force(&self, excess: f64) -> Option<f64> {
        Some((excess / self.compliance).min(self.most.max(-self.least))).filter(|force| force.is_finite())
    }
}

/// A piece's flow, and for its least and its most, the room that is left and the multiplier. Those of a bound that it
/// does not have are infinite and 0.
#[derive(Clone, Copy)]
struct Dual {
    flow: f64,
    rooms: [f64; 2],
    multipliers: [f64; 2],
}

/// What a step adds to a flow and to its multipliers.
#[derive(Clone, Copy, Default)]
struct Change {
    flow: f64,
    multipliers: [f64; 2],
}

impl Change {
    fn rooms(&self) -> [f64; 2] {
        [self.flow, -self.flow]
    }
}

/// A near minimizer, from a `point` that ends with the 0. `None` if it is too costly, fails, or is stopped.
pub(super) fn minimize(pieces: &[Piece], mut point: Vec<f64>, control: &Control) -> Option<Vec<f64>> {
    let mut laplacian = Laplacian::new(pieces, point.len() - 1)?;
    let mean =
        |values: Vec<f64>| Some(values.iter().sum::<f64>() / values.len() as f64).filter(|mean| *mean > 0.0);
    let misses = pieces.iter().filter_map(|piece| {
        let excess = piece.excess(&point);
        (excess * piece.most > 0.0 || excess * piece.least > 0.0).then_some(excess.abs())
    });
    // Misses add up along a chain, and too long a scale costs fewer steps than too short a one.
    let length = (misses.clone().count() as f64).sqrt() * mean(misses.collect())?;
    let force = mean(pieces.iter().filter_map(|piece| piece.force(length)).collect()).unwrap_or(1.0);
    let weakest = pieces.iter().filter_map(|piece| piece.force(1.0)).fold(force, f64::min);
    let mut duals = Vec::from_iter(pieces.iter().map(|piece| Dual::new(piece, &point, length, force)));
    let (mut changes, mut stiffnesses) = (vec![Change::default(); pieces.len()], vec![0.0; pieces.len()]);
    let (mut shifts, mut infeasibility) = (vec![0.0_f64; point.len()], length);
    let bounds =
        duals.iter().flat_map(|dual| dual.rooms).filter(|room| room.is_finite()).count().max(1) as f64;
    let mean_gap = |duals: &[Dual], changes: &[Change], step: f64| {
        duals.iter().zip(changes).map(|(dual, change)| dual.moved(change, step).gap()).sum::<f64>() / bounds
    };
    for steps in 0..MAX_STEPS {
        let gap = mean_gap(&duals, &changes, 0.0);
        log::trace!("interior point, step {steps}: gap {gap:e}, infeasibility {infeasibility:e}");
        let is_still = gap > 0.0 || shifts.iter().all(|shift| shift.abs() < 0.1);
        if gap <= 1e-4 * weakest && infeasibility <= 1e-6 && is_still && is_feasible(pieces, &point) {
            break;
        }
        control.check().ok()?;
        for ((stiffness, piece), dual) in stiffnesses.iter_mut().zip(pieces).zip(&duals) {
            let [below, above] = [0, 1].map(|bound| dual.multipliers[bound] / dual.rooms[bound]);
            let compliance = piece.compliance + below + above;
            // An equation would be infinitely stiff, and is met over a few steps instead.
            *stiffness =
                if compliance > 0.0 { compliance.recip().min(1e9 * force) } else { 1e9 * force / length };
        }
        // A variable that only has limits to keep clear of would run away.
        laplacian.factor(pieces, &stiffnesses, gap / (1e3 * length).powi(2))?;
        changes.fill(Change::default());
        let mut solve = |changes: &mut [Change], target: f64| {
            newton(&mut laplacian, (pieces, &stiffnesses), (&point, &duals), target, (&mut shifts, changes))
        };
        let predicted = solve(&mut changes, 0.0).min(1.0);
        let centring =
            if gap > 0.0 { (mean_gap(&duals, &changes, predicted) / gap).powi(2).min(1.0) } else { 0.0 };
        let step = (DAMPING * solve(&mut changes, centring * gap)).min(1.0);
        point.iter_mut().zip(&shifts).for_each(|(x, shift)| *x += step * shift);
        duals.iter_mut().zip(&changes).for_each(|(dual, change)| *dual = dual.moved(change, step));
        infeasibility *= 1.0 - step;
        if step < 1e-5 {
            break;
        }
    }
    (is_feasible(pieces, &point) && infeasibility < 0.01 && point.iter().all(|x| x.is_finite()))
        .then_some(point)
}

/// Whether every limit is kept, to within what rounding is unlikely to feel.
fn is_feasible(pieces: &[Piece], point: &[f64]) -> bool {
    pieces.iter().filter(|piece| piece.force(1.0).is_none()).all(|limit| {
        let excess = limit.excess(point);
        excess.abs() < 1e-3 || (if excess > 0.0 { limit.most } else { limit.least }) == 0.0
    })
}

impl Dual {
    /// With each product of a room and its multiplier near `length` × `force`.
    fn new(piece: &Piece, point: &[f64], length: f64, force: f64) -> Self {
        let (Piece { least, most, .. }, excess) = (*piece, piece.excess(point));
        let multiplier = |bound: f64, part: f64| if bound.is_finite() { part.max(0.0) + length } else { 0.0 };
        let multipliers = [multiplier(least, -excess), multiplier(most, excess)];
        let room = |bound: usize| length * force / multipliers[bound];
        let flow = match (least.is_finite(), most.is_finite()) {
            (true, true) => least + (most - least) * multipliers[1] / (multipliers[0] + multipliers[1]),
            (true, false) => least + room(0),
            (false, true) => most - room(1),
            (false, false) => 0.0,
        };
        Self { flow, rooms: [flow - least, most - flow], multipliers }
    }

    fn moved(&self, change: &Change, step: f64) -> Self {
        let add = |values: [f64; 2], more: [f64; 2]| [0, 1].map(|bound| values[bound] + step * more[bound]);
        Self {
            flow: self.flow + step * change.flow,
            rooms: add(self.rooms, change.rooms()),
            multipliers: add(self.multipliers, change.multipliers),
        }
    }

    fn gap(&self) -> f64 {
        let product = |bound: usize| self.rooms[bound].min(f64::MAX) * self.multipliers[bound];
        product(0) + product(1)
    }
}

/// Newton's step to where each room times its multiplier is `target`, corrected by the `changes` that it replaces.
/// Returns the multiple of it at which the first of them reaches 0.
fn newton(
    laplacian: &mut Laplacian,
    (pieces, stiffnesses): (&[Piece], &[f64]),
    (point, duals): (&[f64], &[Dual]),
    target: f64,
    (shifts, changes): (&mut [f64], &mut [Change]),
) -> f64 {
    shifts.fill(0.0);
    for (((piece, stiffness), dual), change) in pieces.iter().zip(stiffnesses).zip(duals).zip(&mut *changes) {
        let aims = [0, 1]
            .map(|bound| (target - change.rooms()[bound] * change.multipliers[bound]) / dual.rooms[bound]);
        let residual = piece.excess(point) - piece.compliance * dual.flow + aims[0] - aims[1];
        *change = Change { flow: stiffness * residual, multipliers: aims };
        shifts[piece.ends[0] as usize] -= dual.flow + change.flow;
        shifts[piece.ends[1] as usize] += dual.flow + change.flow;
    }
    laplacian.solve(shifts);
    let mut fastest_fall = 0.0_f64;
    for (((piece, stiffness), dual), change) in pieces.iter().zip(stiffnesses).zip(duals).zip(changes) {
        change.flow += stiffness * piece.difference(shifts);
        for bound in [0, 1] {
            let (growth, multiplier) = (change.rooms()[bound] / dual.rooms[bound], dual.multipliers[bound]);
            change.multipliers[bound] -= multiplier * (1.0 + growth);
            // `max` passes over the 0 / 0 of a bound that is not there.
            fastest_fall = fastest_fall.max(-growth).max(-change.multipliers[bound] / multiplier);
        }
    }
    1.0 / fastest_fall
}

/// The Laplacian of the pieces' graph, without the row and the column of the constant.
struct Laplacian {
    factors: QDLDLFactorisation<f64>,
    /// Where each variable's diagonal entry is, and each piece's entry above the diagonal if it has one.
    diagonal: Vec<usize>,
    entries: Vec<Option<usize>>,
    indices: Vec<usize>,
}

impl Laplacian {
    fn new(pieces: &[Piece], size: usize) -> Option<Self> {
        let place = |piece: &Piece| {
            let [u, v] = piece.ends.map(|end| end as usize);
            (u.max(v) < size).then_some((u.max(v), u.min(v)))
        };
        let mut places = Vec::from_iter(pieces.iter().filter_map(place).chain((0..size).map(|at| (at, at))));
        places.sort_unstable();
        places.dedup();
        let mut columns = vec![0; size + 1];
        (1..).zip(&places).for_each(|(end, place)| columns[place.0 + 1] = end);
        let rows = Vec::from_iter(places.iter().map(|place| place.1));
        let (order, _, fill) = amd::order(size, &columns, &rows, &amd::Control::default()).ok()?;
        if fill.n_mult_subs_ldl > MAX_WORK * pieces.len() {
            return None;
        }
        let find = |(column, row): (usize, usize)| {
            columns[column] + rows[columns[column]..columns[column + 1]].partition_point(|&other| other < row)
        };
        let entries = pieces.iter().map(|piece| place(piece).map(find)).collect();
        let diagonal = columns[1..].iter().map(|end| end - 1).collect();
        let matrix = CscMatrix::new(size, size, columns, rows, vec![0.0; places.len()]);
        let settings =
            QDLDLSettings { perm: Some(order), logical: true, regularize_eps: 0.0, ..Default::default() };
        let factors = QDLDLFactorisation::new(&matrix, Some(settings)).ok()?;
        Some(Self { factors, diagonal, entries, indices: (0..places.len()).collect() })
    }

    /// With these weights, and `shift` added to the diagonal.
    fn factor(&mut self, pieces: &[Piece], weights: &[f64], shift: f64) -> Option<()> {
        let mut values = vec![0.0; self.indices.len()];
        self.diagonal.iter().for_each(|&entry| values[entry] = shift);
        for ((piece, weight), entry) in pieces.iter().zip(weights).zip(&self.entries) {
            entry.iter().for_each(|&entry| values[entry] -= weight);
            for &entry in piece.ends.iter().filter_map(|&end| self.diagonal.get(end as usize)) {
                // A little more, so that rounding leaves every pivot positive.
                values[entry] += weight * (1.0 + 8.0 * f64::EPSILON);
            }
        }
        self.factors.update_values(&self.indices, &values);
        self.factors.refactor().ok()
    }

    fn solve(&mut self, vector: &mut [f64]) {
        let (variables, constant) = vector.split_at_mut(self.diagonal.len());
        self.factors.solve(variables);
        constant.fill(0.0);
    }
}
