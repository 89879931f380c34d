//! Minimum cut on a grid, from a flow that is often nearly maximum.
//!
//! The method is that of [`Forest`](crate::Forest), on a network that is never built: a node is 28 bytes, and an arc is a bit.
//! Search trees first complete the flow within *bands* of consecutive variables, side by side, and then within ever larger
//! unions of them. Where their work is too much, [`push_relabel`] finishes.
//!
//! Invariant: the bands depend on the problem alone, so the flow is the same on any number of threads.
//! Complexity: linear where the given flow needs only local repair, and O(n² m) at worst.

mod adoption;
mod push_relabel;
mod residual;
#[cfg(test)]
mod tests;
mod trees;

use lconvex_sdk::{Control, GridProblem, Result};
use residual::{Open, Residual};
use trees::{State, Trees, Worklists};

use crate::forest::Tree;

/// The fewest variables in a band, which then fits a second-level cache, and the fewest rows.
const BAND: usize = 1 << 14;
const ROWS: usize = 16;
/// The bands in a union.
const MERGED: usize = 16;

/// The steps for each node that search trees may take: in a band, whose flow is no loss if it stays unfinished, and in a union.
const BAND_STEPS: usize = 12;
const UNION_STEPS: usize = 32;

/// The memory of the cuts on one grid.
#[derive(Default)]
pub struct GridCut {
    excesses: Vec<i64>,
    open: Vec<Open>,
    states: Vec<State>,
}

impl GridCut {
    /// Makes the flow a maximum one, and sets the moves of the least minimizer.
    pub fn solve(
        &mut self,
        problem: &GridProblem,
        flows: &mut [i64],
        moves: &mut [bool],
        control: &Control,
    ) -> Result<()> {
        self.solve_in_bands(problem, flows, BAND.max(ROWS * reach(problem)), UNION_STEPS, control)?;
        moves.iter_mut().zip(&self.states).for_each(|(moves, state)| *moves = state.tree == Tree::Source);
        Ok(())
    }

    /// A band is no shorter than the problem's reach.
    fn solve_in_bands(
        &mut self,
        problem: &GridProblem,
        flows: &mut [i64],
        mut size: usize,
        steps: usize,
        control: &Control,
    ) -> Result<()> {
        let count = problem.costs().len();
        if self.open.len() != count {
            *self = Self {
                excesses: vec![0; count],
                open: vec![[0; 2]; count],
                states: vec![State::default(); count],
            };
        }
        let firsts = (0..count).step_by(size);
        let arrivals = control.map(firsts, |first| (first, arriving(problem, flows, first)));
        let works =
            control.map(self.parts(problem, flows, size).zip(arrivals), |(mut trees, (first, arriving))| {
                trees.network.open_all(&problem.costs()[first..], &arriving);
                trees.find_roots();
                match size < count {
                    true => trees.run(BAND_STEPS, control).map(|_| trees.work),
                    false => finish(trees, steps, control),
                }
            });
        let mut works = works.into_iter().collect::<Result<Vec<_>>>()?;
        while size < count {
            let unions = self.parts(problem, flows, size * MERGED).zip(works.chunks(MERGED));
            let merged = control.map(unions, |(mut trees, works)| {
                (0..).step_by(size).zip(works).for_each(|(first, work)| trees.take_in(first, work));
                finish(trees, steps, control)
            });
            (works, size) = (merged.into_iter().collect::<Result<_>>()?, size * MERGED);
        }
        Ok(())
    }

    fn parts<'a>(
        &'a mut self,
        problem: &'a GridProblem,
        flows: &'a mut [i64],
        size: usize,
    ) -> impl Iterator<Item = Trees<'a>> {
        let flows = GridProblem::pairs_in_chunks(flows, self.open.len(), size);
        let nodes =
            self.excesses.chunks_mut(size).zip(self.open.chunks_mut(size)).zip(self.states.chunks_mut(size));
        (0..).step_by(size).zip(flows).zip(nodes).map(|((first, flows), ((excesses, open), states))| Trees {
            network: Residual::new(problem, first, flows, excesses, open),
            states,
            work: Worklists::default(),
        })
    }
}

fn finish(mut trees: Trees, steps: usize, control: &Control) -> Result<Worklists> {
    if !trees.run(steps, control)? {
        push_relabel::run(&mut trees.network, control)?;
        trees.find_roots();
        trees.run(usize::MAX, control)?;
    }
    Ok(trees.work)
}

/// The longest offset that has a pair.
fn reach(problem: &GridProblem) -> usize {
    let offsets = problem.offsets().iter().map(|&offset| offset as usize);
    offsets.filter(|&offset| offset < problem.costs().len()).max().unwrap_or(1)
}

/// What the variables from the `first` of a band on receive from the band before it.
fn arriving(problem: &GridProblem, flows: &[i64], first: usize) -> Vec<i64> {
    let (count, mut amounts) = (problem.costs().len(), vec![0; reach(problem)]);
    for (index, &offset) in problem.offsets().iter().enumerate() {
        let tails = first.checked_sub(offset as usize).unwrap_or(first)..first;
        for (amount, pair) in amounts.iter_mut().zip(tails.map(|tail| index * count + tail)) {
            *amount += GridProblem::carried(flows[pair], problem.capacities()[pair]);
        }
    }
    amounts
}
