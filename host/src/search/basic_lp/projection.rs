//! The nearest points of simplices.
//!
//! Complexity: linear for each round, and a few rounds in practice.
//! Source: Michelot, J. Optimization Theory and Applications 50 (1986).

use super::marginal::Number;

#[inline(always)]
pub(super) fn positive(number: f64) -> f64 {
    if number > 0.0 { number } else { 0.0 }
}

/// The nearest distribution: the positive part after a shift, which Newton's method finds from the last one.
#[inline]
pub(super) fn project(weights: &mut [f64], shift: &mut f64) {
    let mut support = -1.0;
    for _ in 0..weights.len() + 3 {
        let (mut sums, mut counts) = ([0.0; 4], [0.0; 4]);
        let mut count = |lane: usize, weight: f64| {
            sums[lane] += positive(weight - *shift);
            counts[lane] += if weight > *shift { 1.0 } else { 0.0 };
        };
        let (quads, rest) = weights.as_chunks::<4>();
        quads.iter().for_each(|quad| (0..4).for_each(|lane| count(lane, quad[lane])));
        rest.iter().for_each(|&weight| count(0, weight));
        let (excess, count) = (sums.iter().sum::<f64>() - 1.0, counts.iter().sum::<f64>());
        if count == support || excess.abs() < 1e-12 {
            break;
        }
        *shift = match count > 0.0 {
            true => *shift + excess / count,
            false => weights.iter().copied().fold(f64::MIN, f64::max) - 1.0,
        };
        support = if count > 0.0 { count } else { -1.0 };
    }
    weights.iter_mut().for_each(|weight| *weight = positive(*weight - *shift));
}

/// Moves each column of a matrix to the nearest that is not negative and adds up to `total`.
#[inline]
pub(super) fn project_columns(
    matrix: &mut [f64],
    width: usize,
    total: f64,
    shifts: &mut Vec<f64>,
    counts: &mut Vec<f64>,
) {
    let rows = matrix.len() / width;
    if rows == 2 {
        let (first, second) = matrix.split_at_mut(width);
        for (first, second) in first.iter_mut().zip(second) {
            *first = positive(0.5 * (*first - *second + total)).lesser(total);
            *second = total - *first;
        }
        return;
    }
    // Michelot's method: each round takes out the entries that the last shift made negative.
    shifts.clear();
    shifts.resize(2 * width, f64::MIN);
    let (shifts, sums) = shifts.split_at_mut(width);
    let mut support = f64::INFINITY;
    for _ in 0..rows {
        sums.fill(-total);
        counts.clear();
        counts.resize(width, 0.0);
        for row in matrix.chunks_exact(width) {
            for (((&entry, &shift), sum), count) in row.iter().zip(&*shifts).zip(&mut *sums).zip(&mut *counts)
            {
                *sum += if entry >= shift { entry } else { 0.0 };
                *count += if entry >= shift { 1.0 } else { 0.0 };
            }
        }
        for ((shift, sum), &count) in shifts.iter_mut().zip(&*sums).zip(&*counts) {
            *shift = sum / if count > 1.0 { count } else { 1.0 };
        }
        if std::mem::replace(&mut support, counts.iter().sum()) == support {
            break;
        }
    }
    for row in matrix.chunks_exact_mut(width) {
        row.iter_mut().zip(&*shifts).for_each(|(entry, shift)| *entry = positive(*entry - shift));
    }
}
