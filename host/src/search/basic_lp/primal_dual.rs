//! Solves the basic LP by the primal-dual hybrid gradient method, where message passing stalls.
//!
//! Problem: a saddle point of Σ belief × weight. A Potts factor needs no distribution of its own: its messages are
//! not negative, and add up to its weight at each label. A table has one, which pays the messages.
//! Invariant: none; the bound may fall, but it converges to the LP's optimum, in practice linearly.
//! Complexity: an iteration is linear in the messages and in the entries of the tables.
//! Source: Pock and Chambolle, ICCV 2011, for the step sizes; Lu and Yang, "Restarted Halpern PDHG for linear
//! programming" (2024), for the reflection, the anchor and the restarts.

use lconvex_sdk::{Control, Result, next_assignment};
use rustc_hash::FxHashSet;

use super::cycles::violated;
use super::layout::{Cycle, End, Layout, Point, rough};
use super::marginal::least;
use super::projection::{positive, project, project_columns};
use crate::search::factors::{Form, Slice};

/// The most entries of all tables together.
const MAX_ENTRIES: usize = 1 << 23;

/// No factor counts as heavier than so many medians, or its variables would hardly move.
const MAX_SCALE: f64 = 16.0;

/// A sequence that is drawn back to where it was at the last restart.
#[derive(Default)]
struct Anchored {
    now: Vec<f64>,
    anchor: Vec<f64>,
}

/// An iteration goes to `next` × the result of its step + `now` × where it was + `anchor` × the anchor.
#[derive(Clone, Copy)]
struct Blend {
    next: f64,
    now: f64,
    anchor: f64,
}

impl Anchored {
    fn new(now: Vec<f64>) -> Self {
        Self { anchor: now.clone(), now }
    }

    #[inline(always)]
    fn advance(&mut self, start: usize, next: &[f64], blend: Blend) {
        let places = self.now[start..][..next.len()].iter_mut().zip(&self.anchor[start..][..next.len()]);
        for ((now, anchor), next) in places.zip(next) {
            *now = blend.next * next + blend.now * *now + blend.anchor * anchor;
        }
    }
}

pub(in crate::search) struct PrimalDual<'l> {
    layout: &'l Layout<'l>,
    weights: Anchored,
    messages: Anchored,
    /// The distributions of all tables, and the costs of their entries.
    entries: Anchored,
    entry_costs: Vec<f64>,
    /// The weights, carried as far again as their last step.
    reflected: Vec<f64>,
    /// For each factor, the size of its costs.
    scales: Vec<f64>,
    /// For each variable, its step size and the shift of its last projection.
    steps: Vec<f64>,
    shifts: Vec<f64>,
    cycles: Vec<Cycle>,
    multipliers: Anchored,
    /// For each factor, if it is binary.
    binaries: Vec<Option<Binary>>,
    scratch: [Vec<f64>; 3],
}

/// What a binary factor has to do with the cycles. Pairs are for alike and for different labels.
#[derive(Clone, Copy, Default)]
struct Binary {
    first_entry: usize,
    step: f64,
    rebates: [f64; 2],
    reflected: [f64; 2],
}

impl<'l> PrimalDual<'l> {
    pub fn takes(layout: &Layout) -> bool {
        let entries = layout.graph.factors.iter().enumerate().map(|(index, factor)| match factor.form {
            Form::Potts { .. } => 0,
            Form::Metric => usize::MAX,
            Form::Table(_) => {
                layout.ends[layout.ends_of(index)].iter().map(|end| end.message.len()).product()
            }
        });
        entries.fold(0, usize::saturating_add) <= MAX_ENTRIES
    }

    /// Starts at the point, which must have weights.
    pub fn new(layout: &'l Layout<'l>, point: &Point) -> Self {
        let graph = &layout.graph;
        let (mut weights, mut messages) =
            (point.weights.clone().unwrap_or_default(), layout.settled(point).0);
        for variable in 0..graph.variables.len() {
            project(&mut weights[layout.labels_of(variable)], &mut 0.0);
        }
        messages.truncate(layout.message_count());
        let (mut entries, mut entry_costs, mut binaries) = (Vec::new(), Vec::new(), Vec::new());
        for (index, factor) in graph.factors.iter().enumerate() {
            binaries.push(
                layout.is_binary(index).then(|| Binary { first_entry: entries.len(), ..Binary::default() }),
            );
            let ends = &layout.ends[layout.ends_of(index)];
            match &factor.form {
                Form::Table(slice) => tabulate(layout, slice, ends, |value, choice| {
                    let weight = |(end, &at): (&End, &u32)| {
                        weights[layout.labels_of(end.variable as usize)][at as usize]
                    };
                    entries.push(ends.iter().zip(choice).map(weight).product());
                    entry_costs.push(value * rough(factor.weight));
                }),
                _ => ends.iter().for_each(|end| {
                    let (message, common) = (&mut messages[end.message.clone()], layout.positions_of(end));
                    let floor = least(message);
                    for (at, amount) in (0..).zip(message) {
                        *amount = if common.is_empty() || common.binary_search(&at).is_ok() {
                            *amount - floor
                        } else {
                            0.0
                        };
                    }
                }),
            }
        }
        let scales = scales(layout);
        let step = |variable: u32| {
            let ends = layout.incidence.row(variable).iter();
            1.0 / ends.map(|&end| scales[layout.ends[end as usize].factor as usize]).sum::<f64>().max(1.0)
        };
        let mut solver = Self {
            layout,
            cycles: Vec::new(),
            multipliers: Anchored::default(),
            binaries,
            reflected: weights.clone(),
            weights: Anchored::new(weights),
            messages: Anchored::new(messages),
            entries: Anchored::new(entries),
            entry_costs,
            steps: (0..graph.variables.len() as u32).map(step).collect(),
            shifts: vec![0.0; graph.variables.len()],
            scales,
            scratch: Default::default(),
        };
        solver.set_cycles(point.cycles.clone());
        solver
    }

    pub fn point(&self) -> Point {
        Point {
            messages: self.messages.now.clone(),
            cycles: self.cycles.clone(),
            weights: Some(self.weights.now.clone()),
        }
    }

    fn set_cycles(&mut self, cycles: Vec<Cycle>) {
        let mut loads = Vec::from_iter(self.scales.iter().map(|scale| 2.0 * scale));
        self.binaries.iter_mut().flatten().for_each(|binary| binary.rebates = [0.0; 2]);
        for Cycle { marks, multiplier } in &cycles {
            let scale = marks.iter().map(|mark| self.scales[mark.0 as usize]).fold(f64::MAX, f64::min);
            for &(factor, differ) in marks {
                loads[factor as usize] += scale;
                self.binaries[factor as usize]
                    .iter_mut()
                    .for_each(|binary| binary.rebates[usize::from(differ)] += multiplier);
            }
        }
        self.binaries
            .iter_mut()
            .zip(loads)
            .for_each(|(binary, load)| binary.iter_mut().for_each(|binary| binary.step = 1.0 / load));
        self.multipliers = Anchored::new(cycles.iter().map(|cycle| cycle.multiplier).collect());
        self.cycles = cycles;
    }

    /// Adds the cycle inequalities that its solution violates, and drops idle ones. Says whether it found any.
    pub fn add_cycles(&mut self) -> bool {
        if self.binaries.iter().all(Option::is_none) {
            return false;
        }
        let differs = |binary: &Option<Binary>| {
            let entries = &self.entries.now[binary.as_ref()?.first_entry..][..4];
            Some((entries[1] + entries[2]) / entries.iter().sum::<f64>().max(1e-9))
        };
        let is_undecided = |&variable: &u32| {
            self.weights.now[self.layout.labels_of(variable as usize)].iter().all(|&weight| weight < 0.95)
        };
        let sources = (0..self.steps.len() as u32).filter(is_undecided);
        let mut found = violated(self.layout, sources, &Vec::from_iter(self.binaries.iter().map(differs)));
        let mut cycles = std::mem::take(&mut self.cycles);
        cycles.retain(|cycle| cycle.multiplier > 0.0);
        let known = FxHashSet::from_iter(cycles.iter().map(|cycle| &cycle.marks));
        found.retain(|cycle| !known.contains(&cycle.marks));
        let has_found = !found.is_empty();
        cycles.extend(found);
        self.set_cycles(cycles);
        has_found
    }

    /// Restarts, and runs so many iterations.
    pub fn run(&mut self, iterations: u32, control: &Control) -> Result<()> {
        for sequence in [&mut self.weights, &mut self.messages, &mut self.entries, &mut self.multipliers] {
            sequence.anchor.copy_from_slice(&sequence.now);
        }
        for iteration in 1..=iterations {
            control.check()?;
            let anchor = 1.0 / f64::from(iteration + 1);
            let blend = match iteration < iterations {
                true => Blend { next: 2.0 * (1.0 - anchor), now: anchor - 1.0, anchor },
                false => Blend { next: 1.0, now: 0.0, anchor: 0.0 },
            };
            self.step_variables(blend);
            let mut first_entry = 0;
            for (index, factor) in self.layout.graph.factors.iter().enumerate() {
                let ends = &self.layout.ends[self.layout.ends_of(index)];
                match factor.form {
                    _ if self.binaries[index].is_some() => {
                        first_entry += self.step_binary(index, ends, blend)
                    }
                    Form::Table(_) => {
                        first_entry += self.step_table(ends, first_entry, self.scales[index], blend)
                    }
                    _ => self.step_potts(ends, rough(factor.weight), self.scales[index], blend),
                }
            }
            self.step_cycles(blend);
        }
        self.cycles.iter_mut().zip(&self.multipliers.now).for_each(|(cycle, &now)| cycle.multiplier = now);
        Ok(())
    }

    /// A table's step, written out for four entries, which the cycles give rebates.
    fn step_binary(&mut self, factor: usize, ends: &[End], blend: Blend) -> usize {
        let Some(Binary { first_entry, step, rebates, reflected }) = &mut self.binaries[factor] else {
            return 0;
        };
        let pair = |numbers: &[f64], first: usize| [numbers[first], numbers[first + 1]];
        let sent = [0, 1].map(|end| pair(&self.messages.now, ends[end].message.start));
        let (now, costs) = (&self.entries.now[*first_entry..][..4], &self.entry_costs[*first_entry..][..4]);
        let cost = |at: usize| costs[at] + sent[0][at / 2] + sent[1][at % 2] - rebates[(at / 2) ^ (at % 2)];
        let next = [0, 1, 2, 3].map(|at| positive(now[at] - *step * cost(at)));
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| 2.0 * next[at] - now[at]);
        *reflected = [a + d, b + c];
        self.entries.advance(*first_entry, &next, blend);
        for ((end, sent), marginal) in ends.iter().zip(sent).zip([[a + b, c + d], [a + c, b + d]]) {
            let weights = pair(&self.reflected, self.layout.labels_of(end.variable as usize).start);
            let next =
                [0, 1].map(|at| sent[at] + self.scales[factor] * (marginal[at] - weights[at]) * (1.0 / 3.0));
            self.messages.advance(end.message.start, &next, blend);
        }
        4
    }

    fn step_cycles(&mut self, blend: Blend) {
        for (index, cycle) in self.cycles.iter().enumerate() {
            let (mut met, mut scale) = (0.0, f64::MAX);
            for &(factor, differ) in &cycle.marks {
                met += self.binaries[factor as usize]
                    .map_or(0.0, |binary| binary.reflected[usize::from(differ)]);
                scale = scale.min(self.scales[factor as usize]);
            }
            let now = self.multipliers.now[index];
            self.multipliers.advance(
                index,
                &[positive(now + scale * (1.0 - met) / (2 * cycle.marks.len()) as f64)],
                blend,
            );
            for &(factor, differ) in &cycle.marks {
                let rebate = self.binaries[factor as usize]
                    .iter_mut()
                    .map(|binary| &mut binary.rebates[usize::from(differ)]);
                rebate.for_each(|rebate| *rebate += self.multipliers.now[index] - now);
            }
        }
    }

    fn step_variables(&mut self, blend: Blend) {
        let (layout, next) = (self.layout, &mut self.scratch[0]);
        for (variable, (&step, shift)) in self.steps.iter().zip(&mut self.shifts).enumerate() {
            let labels = layout.labels_of(variable);
            let weights = &self.weights.now[labels.clone()];
            next.clear();
            next.extend(
                weights.iter().zip(&layout.costs[labels.clone()]).map(|(weight, cost)| weight - step * cost),
            );
            for &end in layout.incidence.row(variable as u32) {
                let message = &self.messages.now[layout.ends[end as usize].message.clone()];
                next.iter_mut().zip(message).for_each(|(next, amount)| *next += step * amount);
            }
            project(next, shift);
            for ((reflected, next), now) in self.reflected[labels.clone()].iter_mut().zip(&*next).zip(weights)
            {
                *reflected = 2.0 * next - now;
            }
            self.weights.advance(labels.start, next, blend);
        }
    }

    fn step_potts(&mut self, ends: &[End], weight: f64, step: f64, blend: Blend) {
        let (layout, [next, shifts, counts]) = (self.layout, &mut self.scratch);
        next.clear();
        for end in ends {
            let (message, common) = (&self.messages.now[end.message.clone()], layout.positions_of(end));
            let reflected = &self.reflected[layout.labels_of(end.variable as usize)];
            match common.is_empty() {
                true => next.extend(message.iter().zip(reflected).map(|(amount, pull)| amount - step * pull)),
                false => {
                    next.extend(common.iter().map(|&at| message[at as usize] - step * reflected[at as usize]))
                }
            }
        }
        let width = next.len() / ends.len();
        project_columns(next, width, weight, shifts, counts);
        for (end, next) in ends.iter().zip(next.chunks_exact(width)) {
            match layout.positions_of(end) {
                [] => self.messages.advance(end.message.start, next, blend),
                common => common.iter().zip(next).for_each(|(&at, &next)| {
                    self.messages.advance(end.message.start + at as usize, &[next], blend)
                }),
            }
        }
    }

    /// Returns the number of its entries. They are in the order of [`next_assignment`].
    fn step_table(&mut self, ends: &[End], first: usize, scale: f64, blend: Blend) -> usize {
        let (layout, [next, reflected, marginal]) = (self.layout, &mut self.scratch);
        let count: usize = ends.iter().map(|end| end.message.len()).product();
        let (now, step) = (&self.entries.now[first..][..count], 1.0 / (ends.len() as f64 * scale));
        next.clear();
        next.extend(now.iter().zip(&self.entry_costs[first..]).map(|(now, cost)| now - step * cost));
        let mut run = count;
        for end in ends {
            let message = &self.messages.now[end.message.clone()];
            run /= message.len();
            for block in next.chunks_exact_mut(run * message.len()) {
                if run == 1 {
                    block.iter_mut().zip(message).for_each(|(next, amount)| *next -= step * amount);
                } else {
                    for (entries, amount) in block.chunks_exact_mut(run).zip(message) {
                        entries.iter_mut().for_each(|next| *next -= step * amount);
                    }
                }
            }
        }
        next.iter_mut().for_each(|next| *next = positive(*next));
        reflected.clear();
        reflected.extend(next.iter().zip(now).map(|(next, now)| 2.0 * next - now));
        self.entries.advance(first, next, blend);
        let mut run = count;
        for end in ends {
            let width = end.message.len();
            run /= width;
            marginal.clear();
            marginal
                .extend(self.reflected[layout.labels_of(end.variable as usize)].iter().map(|weight| -weight));
            for block in reflected.chunks_exact(run * width) {
                if run == 1 {
                    marginal.iter_mut().zip(block).for_each(|(sum, entry)| *sum += entry);
                } else {
                    marginal
                        .iter_mut()
                        .zip(block.chunks_exact(run))
                        .for_each(|(sum, entries)| *sum += entries.iter().sum::<f64>());
                }
            }
            let (step, now) = (scale / (1 + count / width) as f64, &self.messages.now[end.message.clone()]);
            marginal.iter_mut().zip(now).for_each(|(next, now)| *next = now + step * *next);
            self.messages.advance(end.message.start, marginal, blend);
        }
        count
    }
}

/// Visits each entry that is left of a table, with the place of each variable's label.
fn tabulate(layout: &Layout, slice: &Slice, ends: &[End], mut visit: impl FnMut(f64, &[u32])) {
    let counts = Vec::from_iter(ends.iter().map(|end| end.message.len() as u32));
    let mut choice = vec![0; ends.len()];
    loop {
        let offset =
            |end: usize| layout.positions_of(&ends[end])[choice[end] as usize] as usize * slice.stride(end);
        visit(slice.table.values.rough[slice.base + (0..ends.len()).map(offset).sum::<usize>()], &choice);
        if !next_assignment(&mut choice, &counts) {
            return;
        }
    }
}

fn scales(layout: &Layout) -> Vec<f64> {
    let mut scales = Vec::from_iter(layout.graph.factors.iter().map(|factor| match &factor.form {
        Form::Table(slice) => rough(factor.weight * slice.table.spread),
        _ => rough(factor.weight),
    }));
    // A table that only forbids has no size of its own, and takes that of the other costs.
    let mut sizes = Vec::from_iter(scales.iter().copied().filter(|&scale| scale > 0.0));
    if sizes.is_empty() {
        sizes.extend(layout.costs.iter().filter(|&&cost| 0.0 < cost && cost < layout.ceiling).chain([&1.0]));
    }
    let middle = sizes.len() / 2;
    let median = *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
    scales
        .iter_mut()
        .for_each(|scale| *scale = if *scale > 0.0 { scale.min(MAX_SCALE * median) } else { median });
    scales
}
