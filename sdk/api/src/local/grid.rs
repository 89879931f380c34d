//! The local problem of an image, which would take five times the memory as a list of terms.

use std::ops::Range;

use abi_stable::StableAbi;
use abi_stable::std_types::RVec;

use crate::{Control, Result};

/// Variables per job.
const CHUNK: usize = 1 << 11;

/// A minimum cut on a grid: choose the variables that move so that the sum of their costs, and of the capacities of
/// the arcs from them to the others, is least.
///
/// With n variables, the *pair* number i × n + v joins the variables v and v + `offsets[i]`. A *flow* has
/// an amount for each pair, from its first variable to its second. An amount beyond a capacity counts as that capacity.
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
pub struct GridProblem {
    offsets: RVec<u32>,
    costs: RVec<i64>,
    capacities: RVec<[i64; 2]>,
}

impl GridProblem {
    /// No cost or capacity is larger in size, so a variable's own sums fit 64 bits. It stands for infinity too.
    pub const LIMIT: i64 = 1 << 57;
    /// There are no more offsets than this.
    pub const MAX_OFFSETS: usize = 16;

    /// How far on the later neighbours of a variable are. All are positive.
    #[inline]
    pub fn offsets(&self) -> &[u32] {
        &self.offsets
    }

    /// For each variable, what its move costs.
    #[inline]
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }

    /// For each pair, what it costs if just its first variable moves, and if just its second does. Either may be negative,
    /// but not their sum. Both are 0 where the second variable does not exist.
    #[inline]
    pub fn capacities(&self) -> &[[i64; 2]] {
        &self.capacities
    }
}

/// The host's side.
#[doc(hidden)]
impl GridProblem {
    /// With all numbers 0.
    pub fn new(variables: usize, offsets: &[u32]) -> Self {
        assert!(offsets.len() <= Self::MAX_OFFSETS && !offsets.contains(&0));
        let capacities = vec![[0; 2]; variables * offsets.len()];
        Self { offsets: offsets.into(), costs: vec![0; variables].into(), capacities: capacities.into() }
    }

    pub fn numbers_mut(&mut self) -> (&mut [i64], &mut [[i64; 2]]) {
        (&mut self.costs, &mut self.capacities)
    }

    /// Splits an array over the pairs of so many `variables` by their first variables, `size` to a chunk. Each chunk
    /// has a slice for each offset.
    pub fn pairs_in_chunks<T>(
        pairs: &mut [T],
        variables: usize,
        size: usize,
    ) -> impl Iterator<Item = Vec<&mut [T]>> {
        let mut rows = Vec::from_iter(pairs.chunks_mut(variables.max(1)).map(|row| row.chunks_mut(size)));
        (0..variables.div_ceil(size)).map(move |_| rows.iter_mut().flat_map(Iterator::next).collect())
    }

    /// The amount that a pair really carries.
    #[inline(always)]
    pub fn carried(flow: i64, [forward, backward]: [i64; 2]) -> i64 {
        flow.min(forward).max(-backward)
    }

    /// What the moves cost, unless one of the numbers in that sum is [`Self::LIMIT`].
    pub fn evaluate(&self, moves: &[bool], control: &Control) -> Result<Option<i128>> {
        let (costs, capacities, count) = (self.costs(), self.capacities(), self.costs.len());
        let sums = self.in_chunks(control, |chunk| {
            let (mut sum, mut largest) = (0_i128, 0);
            let mut add = |cost: i64| (sum, largest) = (sum + i128::from(cost), largest.max(cost));
            chunk.clone().for_each(|v| add(costs[v] * i64::from(moves[v])));
            for (index, &offset) in self.offsets.iter().enumerate() {
                let seconds = moves.get(chunk.start + offset as usize..).unwrap_or_default();
                for ((v, &first), &second) in chunk.clone().zip(&moves[chunk.clone()]).zip(seconds) {
                    if first != second {
                        add(capacities[index * count + v][usize::from(second)]);
                    }
                }
            }
            (largest < Self::LIMIT).then_some(sum)
        })?;
        Ok(sums.into_iter().sum())
    }

    /// Whether `flows` proves that no moves cost less than 0: it leaves no variable a gain.
    pub fn is_proved_by(&self, flows: &[i64], control: &Control) -> Result<bool> {
        let carried = |index: usize, variables: Range<usize>| {
            let pairs = index * self.costs.len() + variables.start..index * self.costs.len() + variables.end;
            let pairs = flows[pairs.clone()].iter().zip(&self.capacities()[pairs]);
            pairs.map(|(&flow, &capacities)| Self::carried(flow, capacities))
        };
        let verdicts = self.in_chunks(control, |chunk| {
            let mut costs = self.costs()[chunk.clone()].to_vec();
            for (index, offset) in self.offsets.iter().map(|&offset| offset as usize).enumerate() {
                costs.iter_mut().zip(carried(index, chunk.clone())).for_each(|(cost, flow)| *cost += flow);
                let tails = chunk.start.saturating_sub(offset)..chunk.end.saturating_sub(offset);
                let heads = &mut costs[chunk.len() - tails.len()..];
                heads.iter_mut().zip(carried(index, tails)).for_each(|(cost, flow)| *cost -= flow);
            }
            costs.iter().fold(0, |signs, cost| signs | cost) >= 0
        })?;
        Ok(!verdicts.contains(&false))
    }

    fn in_chunks<T: Send>(
        &self,
        control: &Control,
        work: impl Fn(Range<usize>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let chunks =
            (0..self.costs.len()).step_by(CHUNK).map(|first| first..self.costs.len().min(first + CHUNK));
        control.map(chunks, |chunk| control.check().map(|()| work(chunk))).into_iter().collect()
    }
}
