//! Iterated conditional modes: a better start, one variable at a time.
//!
//! Problem: a variable that starts on its anchor is as noisy as the data, and nearly all would have to move
//! several times. So each first walks downhill alone, while the others stay.
//! Nothing but the running time depends on the outcome.
//! Complexity: a fixed number of passes over the terms.
//! Source: Besag, "On the statistical analysis of dirty pictures".

use lconvex_sdk::handle::{DomainHandle, Related};
use lconvex_sdk::{
    Control, Cost, Label, Measure, Port, Relation, Result, Shape, Side, TermId, Variable, Vertex,
};

use crate::objective::{Incidence, Objective, Scale};

const PASSES: usize = 2;

/// The longest walk. A variable that is further off is better left to scaling.
const MAX_STEPS: usize = 8;

/// Variables per job. Within a job each sees the moves of those before it.
const CHUNK: usize = 1 << 11;

/// Takes an objective without tables. If it is stopped, it returns the point that it has got to.
pub(super) fn improve(
    objective: &Objective,
    domain: &DomainHandle,
    mut point: Vec<Vertex>,
    control: &Control,
) -> Result<Vec<Vertex>> {
    let incidence = Incidence::of(objective);
    for _ in 0..PASSES {
        let slots = objective.slots(point.clone());
        let pass = |(first, chunk): (Variable, &mut [Vertex])| {
            let mut walker = Walker::new(objective, domain);
            for (index, variable) in (first..).take(chunk.len()).enumerate() {
                if control.check().is_err() {
                    break;
                }
                let vertex = |slot: u32| {
                    *chunk.get(slot.wrapping_sub(first) as usize).unwrap_or(&slots[slot as usize])
                };
                chunk[index] = walker.walk(variable, incidence.terms(variable), vertex)?;
            }
            Ok(())
        };
        control
            .map((0..).step_by(CHUNK).zip(point.chunks_mut(CHUNK)), pass)
            .into_iter()
            .collect::<Result<()>>()?;
    }
    Ok(point)
}

/// Moves one variable at a time.
struct Walker<'a> {
    objective: &'a Objective,
    domain: &'a DomainHandle,
    /// The variable's vertex, and then the other end of each of its terms.
    points: Vec<Vertex>,
    pairs: Vec<[u32; 2]>,
    relations: Vec<Related>,
    /// What a ray costs more than the others, once for each term that lies along it.
    extras: Vec<(Label, i128)>,
}

impl<'a> Walker<'a> {
    fn new(objective: &'a Objective, domain: &'a DomainHandle) -> Self {
        let (points, pairs, relations, extras) = Default::default();
        Self { objective, domain, points, pairs, relations, extras }
    }

    /// Where the variable ends up, given the vertex of each slot.
    fn walk(
        &mut self,
        variable: Variable,
        terms: &[TermId],
        vertex: impl Fn(u32) -> Vertex,
    ) -> Result<Vertex> {
        let Some(measure) = self.objective.common_measure(terms) else { return Ok(vertex(variable)) };
        self.points.clear();
        self.pairs.clear();
        self.points.push(vertex(variable));
        for (other, [first, second]) in (1..).zip(terms.iter().map(|&term| self.objective.pair(term))) {
            self.points.push(vertex(if first == variable { second } else { first }));
            self.pairs.push(if first == variable { [0, other] } else { [other, 0] });
        }
        let (mut steps, mut idle_sides) = (0, 0);
        for side in Side::BOTH.into_iter().cycle() {
            idle_sides += 1;
            let label = match self.domain.shape(self.points[0], side)? {
                Shape::FIXED => 0,
                Shape::Star { rays } => {
                    self.domain.relate(measure, side, &self.points, &self.pairs, &mut self.relations)?;
                    match self.steepest_ray(terms) {
                        Some(ray) if ray <= rays => ray,
                        _ => self.best_member(terms, measure, side)?,
                    }
                }
                _ => self.best_member(terms, measure, side)?,
            };
            if label != 0 {
                self.domain.step(side, &[label], &mut self.points[..1])?;
                (steps, idle_sides) = (steps + 1, 0);
            }
            if steps == MAX_STEPS || idle_sides == 2 {
                break;
            }
        }
        Ok(self.points[0])
    }

    /// The ray that gains most, or 0, if every term is structured and within 64 bits.
    fn steepest_ray(&mut self, terms: &[TermId]) -> Option<Label> {
        let (mut common, scale) = (0, Scale::of(self.domain));
        self.extras.clear();
        for ((&term, pair), related) in terms.iter().zip(&self.pairs).zip(&self.relations) {
            let slopes =
                self.objective.narrow_slopes(self.objective.penalty_id(term), related.value.0, scale)?;
            let [closer, farther] = slopes.map(i128::from);
            let port = match related.relation {
                Relation::Apart(first, second) => [first, second][usize::from(pair[0] != 0)],
                Relation::Together => Port::AWAY,
                Relation::Opaque => return None,
            };
            if port != Port::STILL {
                common += farther;
                self.extras.extend(port.ray().map(|ray| (ray, closer - farther)));
            }
        }
        self.extras.sort_unstable_by_key(|&(ray, _)| ray);
        let along_one_ray = self.extras.chunk_by(|a, b| a.0 == b.0);
        let rises =
            along_one_ray.map(|terms| (common + terms.iter().map(|term| term.1).sum::<i128>(), terms[0].0));
        // If no term lies along any ray, all rays are alike.
        let (rise, ray) = rises.min().unwrap_or((common, 1));
        Some(if rise < 0 { ray } else { 0 })
    }

    /// The same for any neighbourhood and any terms, by trying each member. A sum that overflows counts as infinite.
    fn best_member(&mut self, terms: &[TermId], measure: Measure, side: Side) -> Result<Label> {
        let (members, scale) = (self.domain.neighbourhood(self.points[0], side)?, Scale::of(self.domain));
        let mut sums = vec![Cost::ZERO; members.len()];
        for ((&term, pair), other) in terms.iter().zip(&self.pairs).zip(self.points[1..].chunks(1)) {
            let [rows, columns] = if pair[0] == 0 { [&members[..], other] } else { [other, &members[..]] };
            for (sum, t) in sums.iter_mut().zip(self.domain.tabulate(measure, rows, columns)?) {
                let value = self.objective.value_of(term, t, scale);
                *sum = value.and_then(|value| sum.plus(value)).unwrap_or(Cost::INFINITE);
            }
        }
        Ok(sums.into_iter().zip(0..).min().map_or(0, |(_, label)| label))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use lconvex_sdk::{Options, Table};

    use super::*;
    use crate::objective::{Function, Penalty};
    use crate::plugins::Registry;

    #[test]
    fn a_variable_with_no_links_walks_to_its_best_vertex_unless_stopped() -> Result<()> {
        let mut random = fastrand::Rng::with_seed(2);
        let tree = Options::default()
            .with_table("edges", Table::of_edges((1..30).map(|child| ((child - 1) / 3, child))));
        let line = Options::default().with_text("min", 0).with_text("max", 12);
        let ladder = (0..6)
            .flat_map(|rung| [(rung, rung + 10), (rung, rung + 1), (rung + 10, rung + 11)])
            .chain([(6, 16)]);
        let ladder = Options::default().with_table("edges", Table::of_edges(ladder));
        for (plugin, options) in
            [("tree-grid", tree), ("integer-lattice", line), ("oriented-modular", ladder)]
        {
            let domain = Registry::built_in().find(plugin)?.handle.open_domain(&options)?;
            let (vertices, measure) =
                (domain.vertices(99)?.unwrap(), domain.properties().measure("difference"));
            for _ in 0..100 {
                let mut objective = Objective::new(1);
                let last = if plugin == "oriented-modular" { Function::Linear } else { Function::Square };
                for function in [Function::Linear, Function::Linear, last] {
                    let penalty = Penalty::new(function, random.i128(0..9));
                    let penalty = objective
                        .add_penalty(Penalty { measure: measure.unwrap_or(penalty.measure), ..penalty });
                    objective.add_anchor(0, *random.choice(&vertices).unwrap(), penalty);
                }
                let (start, stop) = (vec![*random.choice(&vertices).unwrap()], AtomicBool::new(true));
                assert_eq!(improve(&objective, &domain, start.clone(), &Control::new(&stop, 1))?, start);
                let end = improve(&objective, &domain, start, &Control::default())?;
                let least = vertices.iter().map(|&vertex| objective.value(&domain, &[vertex]).unwrap()).min();
                assert_eq!(Some(objective.value(&domain, &end)?), least);
            }
        }
        Ok(())
    }
}
