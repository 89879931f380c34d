//! The residual network of some consecutive variables of a grid. Its arcs are told by offsets, and none is stored.

use std::ops::Range;

use lconvex_sdk::GridProblem;
use multiversion::multiversion;

use crate::NodeId;

const OFFSETS: usize = GridProblem::MAX_OFFSETS;

/// Twice the index of an offset, plus 1 for the way back.
pub(super) type Direction = u32;

/// The directions in which a node has a residual arc going out, and those in which it has one coming in.
pub(super) type Open = [u32; 2];
pub(super) const OUT: usize = 0;
pub(super) const IN: usize = 1;

/// Nodes are numbered from the first of these variables.
pub(super) struct Residual<'a> {
    /// What each direction adds to a node, with wrapping.
    steps: [u32; 2 * OFFSETS],
    pub offsets: &'a [u32],
    capacities: [&'a [[i64; 2]]; OFFSETS],
    flows: [&'a mut [i64]; OFFSETS],
    pub excesses: &'a mut [i64],
    pub open: &'a mut [Open],
}

/// The members of a set of directions.
#[inline(always)]
pub(super) fn directions(mut set: u32) -> impl Iterator<Item = Direction> {
    std::iter::from_fn(move || {
        let direction = (set != 0).then(|| set.trailing_zeros());
        set &= set.wrapping_sub(1);
        direction
    })
}

impl<'a> Residual<'a> {
    /// With the `flows` of its variables' pairs, offset by offset.
    pub fn new(
        problem: &'a GridProblem,
        first: usize,
        flows: Vec<&'a mut [i64]>,
        excesses: &'a mut [i64],
        open: &'a mut [Open],
    ) -> Self {
        let (offsets, steps, capacities) = (problem.offsets(), [0; 2 * OFFSETS], Default::default());
        let mut network = Self { steps, offsets, capacities, flows: Default::default(), excesses, open };
        for (index, (flows, &offset)) in flows.into_iter().zip(offsets).enumerate() {
            network.steps[2 * index..][..2].copy_from_slice(&[offset, offset.wrapping_neg()]);
            network.capacities[index] =
                &problem.capacities()[index * problem.costs().len() + first..][..flows.len()];
            network.flows[index] = flows;
        }
        network
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    #[inline(always)]
    pub fn neighbour(&self, node: NodeId, direction: Direction) -> NodeId {
        node.wrapping_add(self.steps[direction as usize % self.steps.len()])
    }

    /// How much more the arc from `tail` to `head`, in this direction, can carry.
    #[inline(always)]
    pub fn residual(&self, [tail, head]: [NodeId; 2], direction: Direction) -> i64 {
        let (index, first, back) =
            (direction as usize / 2 % OFFSETS, tail.min(head) as usize, direction as usize & 1);
        self.capacities[index][first][back] - along(direction, self.flows[index][first])
    }

    /// Sends a positive amount along an arc with that much `room`, leaving the excesses to the caller.
    #[inline(always)]
    pub fn push(&mut self, [tail, head]: [NodeId; 2], direction: Direction, amount: i64, room: i64) {
        self.flows[direction as usize / 2 % OFFSETS][tail.min(head) as usize] += along(direction, amount);
        if self.open[tail as usize][IN] & 1 << direction == 0 {
            self.open[tail as usize][IN] |= 1 << direction;
            self.open[head as usize][OUT] |= 1 << (direction ^ 1);
        }
        if amount == room {
            self.open[tail as usize][OUT] &= !(1 << direction);
            self.open[head as usize][IN] &= !(1 << (direction ^ 1));
        }
    }

    /// Takes the flow as it is given, and opens the arcs among these nodes. Some of it is `arriving` from earlier ones.
    #[inline(never)]
    pub fn open_all(&mut self, costs: &[i64], arriving: &[i64]) {
        /// Few enough nodes to stay in the first-level cache.
        const PIECE: usize = 512;
        self.excesses.iter_mut().zip(costs).for_each(|(excess, cost)| *excess = -cost);
        self.excesses.iter_mut().zip(arriving).for_each(|(excess, amount)| *excess += amount);
        self.open.fill([0; 2]);
        for first in (0..self.len()).step_by(PIECE) {
            for (index, &offset) in self.offsets.iter().enumerate() {
                let tails = first..self.len().min(first + PIECE);
                let inner = first..tails.end.min(self.len().saturating_sub(offset as usize));
                send(
                    &self.capacities[index][tails.clone()],
                    &mut self.flows[index][tails.clone()],
                    &mut self.excesses[tails],
                );
                self.open_pairs::<true>(index, inner);
            }
        }
    }

    /// Opens the arcs of some nodes' pairs at one offset, and lets their flow arrive if that `IS_NEW`.
    pub fn open_pairs<const IS_NEW: bool>(&mut self, index: usize, tails: Range<usize>) {
        if !tails.is_empty() {
            let (capacities, flows) =
                (&self.capacities[index][tails.clone()], &self.flows[index][tails.clone()]);
            let (offset, bit) = (self.offsets[index] as usize, 1 << (2 * index));
            receive::<IS_NEW>(
                capacities,
                flows,
                &mut self.excesses[tails.start + offset..],
                &mut self.open[tails.start..],
                offset,
                bit,
            );
        }
    }
}

/// A pair's flow as an arc in this direction sees it.
#[inline(always)]
fn along(direction: Direction, flow: i64) -> i64 {
    let sign = -i64::from(direction & 1);
    (flow ^ sign) - sign
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn send(capacities: &[[i64; 2]], flows: &mut [i64], excesses: &mut [i64]) {
    for ((&capacities, flow), excess) in capacities.iter().zip(flows).zip(excesses) {
        let carried = GridProblem::carried(*flow, capacities);
        // A pair with no choice keeps its guess, which is good again if its two variables come to be level.
        *flow = if capacities[0] == -capacities[1] { *flow } else { carried };
        *excess -= carried;
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn receive<const IS_NEW: bool>(
    capacities: &[[i64; 2]],
    flows: &[i64],
    excesses: &mut [i64],
    open: &mut [Open],
    offset: usize,
    bit: u32,
) {
    let ways = |capacities: [i64; 2], flow: i64| {
        let flow = GridProblem::carried(flow, capacities);
        (flow, [flow < capacities[0], flow > -capacities[1]].map(|is_open| if is_open { bit } else { 0 }))
    };
    for (((&capacities, &flow), excess), open) in
        capacities.iter().zip(flows).zip(excesses).zip(&mut open[offset..])
    {
        let (flow, [ahead, back]) = ways(capacities, flow);
        *excess += if IS_NEW { flow } else { 0 };
        *open = [open[OUT] | back << 1, open[IN] | ahead << 1];
    }
    for ((&capacities, &flow), open) in capacities.iter().zip(flows).zip(open) {
        let [ahead, back] = ways(capacities, flow).1;
        *open = [open[OUT] | ahead, open[IN] | back];
    }
}
