//! A submodular function of bits, stated as an L♮-convex objective on the integers 0 and 1.
//!
//! Problem: find the least set of bits to raise that minimises it.
//! Invariant: the function is 0 where no bit is raised, and no term is worth less than the cost that it stands for.
//! Complexity: one local problem, which is a minimum cut.
//! Source: Kolmogorov and Zabih, "What energy functions can be minimized via graph cuts?" (2004); for wide Potts
//! factors, Kohli, Kumar and Torr, "P³ & beyond" (2007).

use lconvex_sdk::{Error, Measure, Result, Side, Vertex};
use rustc_hash::FxHashMap;

use crate::descent::{Proof, Task};
use crate::objective::{Function, Objective, Penalty};
use crate::search::worker::Worker;

/// Costs are doubled, since a term on two or three bits is a sum of distances with halves for weights.
#[derive(Default)]
pub(super) struct Binary {
    /// What raising each bit costs.
    unary: Vec<i128>,
    /// Two bits, what raising only the first costs, and whether raising only the second costs the same or nothing.
    pairs: Vec<([u32; 2], i128, bool)>,
}

impl Binary {
    pub fn with_capacity(bits: usize) -> Self {
        Self { unary: Vec::with_capacity(bits), pairs: Vec::with_capacity(2 * bits) }
    }

    pub fn add_bit(&mut self, cost: i128) -> u32 {
        self.unary.push(2 * cost);
        self.unary.len() as u32 - 1
    }

    pub fn add_cost(&mut self, bit: u32, cost: i128) {
        self.unary[bit as usize] += 2 * cost;
    }

    /// Adds a term by what raising the first, the second and both cost. If it is not submodular, raising one alone
    /// is made dearer.
    pub fn add_pair(&mut self, bits: [u32; 2], [first, second, both]: [i128; 3]) {
        self.unary[bits[0] as usize] += both + first - second;
        self.unary[bits[1] as usize] += both + second - first;
        self.pairs.push((bits, (first + second - both).max(0), true));
    }

    /// Adds `weight` if `any` and some of the bits are raised, and takes it off if `all` and all are.
    #[inline]
    pub fn add_potts(&mut self, bits: &[u32], weight: i128, any: bool, all: bool) {
        let (some, every) = (i128::from(any) * weight, i128::from(all) * weight);
        match *bits {
            _ if !any && !all => {}
            [] => {}
            [bit] => self.add_cost(bit, some - every),
            [first, second] if any && all => self.pairs.push(([first, second], 2 * weight, true)),
            [first, second] => self.add_pair([first, second], [some, some, some - every]),
            [a, b, c] if any && all => {
                self.pairs.extend([[a, b], [b, c], [a, c]].map(|bits| (bits, weight, true)))
            }
            _ => {
                // One more bit is raised with any of them, and one only with all.
                let (either, each) =
                    (any.then(|| self.add_bit(some - every)), all.then(|| self.add_bit(some - every)));
                let arcs = bits.iter().flat_map(|&bit| [Some(bit).zip(either), each.zip(Some(bit))]);
                let arcs = arcs.chain([either.zip(each)]).flatten();
                self.pairs.extend(arcs.map(|(tail, head)| ([tail, head], 2 * weight, false)));
            }
        }
    }

    /// The bits that are raised, or `None` if raising any gains nothing.
    pub fn minimize(&self, worker: &mut Worker) -> Result<Option<Vec<bool>>> {
        if self.unary.iter().all(|&cost| cost >= 0) {
            return Ok(None);
        }
        let domain = worker.crew.bit();
        let measure = domain.properties().measure("difference").unwrap_or(Measure::DISTANCE);
        let [low, high] = [domain.parse("0")?, domain.parse("1")?];
        let (mut objective, mut known) = (Objective::new(self.unary.len()), FxHashMap::default());
        let mut latest = ((0, false), 0);
        let mut penalty = |objective: &mut Objective, weight: i128, is_symmetric: bool| {
            if latest.0 == (weight, is_symmetric) {
                return latest.1;
            }
            // One less than |t + 1| is the positive part of a difference t of two bits.
            let (function, offset) =
                if is_symmetric { (Function::Linear, 0) } else { (Function::Hinge(1), -1) };
            let new = || objective.add_penalty(Penalty { measure, offset, ..Penalty::new(function, weight) });
            latest = ((weight, is_symmetric), *known.entry((weight, is_symmetric)).or_insert_with(new));
            latest.1
        };
        objective.reserve(self.pairs.len() + self.unary.iter().filter(|&&cost| cost != 0).count());
        for &(bits, weight, is_symmetric) in self.pairs.iter().filter(|pair| pair.1 > 0) {
            let penalty = penalty(&mut objective, weight, is_symmetric);
            objective.add_link(bits, penalty);
        }
        for (bit, &cost) in (0..).zip(&self.unary).filter(|(_, cost)| **cost != 0) {
            let penalty = penalty(&mut objective, cost.abs(), true);
            objective.add_anchor(bit, if cost > 0 { low } else { high }, penalty);
        }
        let task =
            Task { proof: Proof::Elsewhere, only_side: Some(Side::Filter), ..Task::new(&objective, "move") };
        let minimum = worker.solver.minimize(domain, &task, vec![low; self.unary.len()])?;
        if !minimum.finished {
            return Err(Error::interrupted());
        }
        let is_raised = |vertex: &Vertex| *vertex == high;
        Ok(minimum.point.iter().any(is_raised).then(|| minimum.point.iter().map(is_raised).collect()))
    }
}
