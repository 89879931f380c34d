//! Where the numbers of each variable and of each message lie in flat arrays.

use std::ops::Range;

use lconvex_flow::Rows;

use crate::search::factors::{Factor, FactorGraph, Form, Label, Variable, position};

/// A factor and one of its variables.
pub(super) struct End {
    pub factor: u32,
    pub variable: u32,
    pub message: Range<usize>,
    /// In [`Layout::positions`]. For a table: where each of the variable's labels lies on its axis. For a Potts
    /// factor: where the labels that all can take lie in the variable's list, unless that is the whole of each list.
    pub positions: Range<usize>,
}

pub(in crate::search) struct Layout<'a> {
    pub graph: FactorGraph<'a>,
    label_starts: Vec<usize>,
    /// The cost of each label of each variable. What is forbidden costs the ceiling.
    pub(super) costs: Vec<f64>,
    pub(super) ceiling: f64,
    pub(super) ends: Vec<End>,
    end_starts: Vec<usize>,
    pub(super) positions: Vec<u32>,
    /// For each variable, its ends.
    pub(super) incidence: Rows<u32>,
}

/// A [cycle inequality](super::cycles).
#[derive(Clone)]
pub(in crate::search) struct Cycle {
    /// Binary factors, each with whether its mark is that the two variables differ.
    pub(super) marks: Vec<(u32, bool)>,
    pub(super) multiplier: f64,
}

/// Where the solvers are.
#[derive(Clone)]
pub(in crate::search) struct Point {
    pub messages: Vec<f64>,
    pub cycles: Vec<Cycle>,
    /// The variables' distributions, once the primal has been solved for.
    pub weights: Option<Vec<f64>>,
}

impl<'a> Layout<'a> {
    pub fn new(graph: FactorGraph<'a>) -> Self {
        let (ceiling, mut label_starts, mut costs) = (2.0 * graph.magnitude as f64, vec![0], Vec::new());
        for variable in &graph.variables {
            let least = variable.costs.iter().min().copied().unwrap_or(0);
            costs.extend(variable.costs.iter().map(|&cost| rough(cost - least).min(ceiling)));
            label_starts.push(costs.len());
        }
        let (mut ends, mut end_starts, mut positions, mut size) = (Vec::new(), vec![0], Vec::new(), 0);
        for (index, factor) in (0..).zip(&graph.factors) {
            let common = common_labels(&graph, factor);
            for (end, &variable) in factor.scope.iter().enumerate() {
                let (labels, first) = (&graph.variables[variable as usize].labels, positions.len());
                match &factor.form {
                    Form::Table(slice) => positions
                        .extend(labels.iter().flat_map(|&at| slice.position(end, at)).map(|at| at as u32)),
                    _ => positions
                        .extend(common.iter().flat_map(|&at| position(labels, at)).map(|at| at as u32)),
                }
                let message = size..size + labels.len();
                size = message.end;
                ends.push(End { factor: index, variable, message, positions: first..positions.len() });
            }
            end_starts.push(ends.len());
        }
        let numbered = || ends.iter().enumerate().rev().map(|(index, end)| (end.variable, index as u32));
        let incidence = Rows::new(graph.variables.len(), numbered);
        Self { graph, label_starts, costs, ceiling, ends, end_starts, positions, incidence }
    }

    /// The places of a variable's labels.
    #[inline]
    pub fn labels_of(&self, variable: usize) -> Range<usize> {
        self.label_starts[variable]..self.label_starts[variable + 1]
    }

    #[inline]
    pub(super) fn ends_of(&self, factor: usize) -> Range<usize> {
        self.end_starts[factor]..self.end_starts[factor + 1]
    }

    #[inline]
    pub(super) fn positions_of(&self, end: &End) -> &[u32] {
        &self.positions[end.positions.clone()]
    }

    /// Whether it is a table on two variables of two labels each.
    pub(super) fn is_binary(&self, factor: usize) -> bool {
        let is_table = matches!(self.graph.factors[factor].form, Form::Table(_));
        is_table
            && matches!(&self.ends[self.ends_of(factor)], [u, v] if u.message.len() == 2 && v.message.len() == 2)
    }

    pub fn message_count(&self) -> usize {
        self.ends.last().map_or(0, |end| end.message.end)
    }

    /// Each label of each variable, in the order of their places.
    pub fn entries(&self) -> impl Iterator<Item = (Label, u32)> {
        let variables = (0..).zip(&self.graph.variables);
        variables.flat_map(|(index, variable)| variable.labels.iter().map(move |&label| (label, index)))
    }

    /// For each variable, the first label with the least score.
    pub fn least_labels(&self, score: impl Fn(usize) -> f64) -> Vec<Label> {
        let least = |(index, variable): (usize, &Variable)| {
            let scored = self.labels_of(index).map(&score).zip(variable.labels.iter());
            scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |least| *least.1)
        };
        self.graph.variables.iter().enumerate().map(least).collect()
    }

    pub fn origin(&self) -> Point {
        Point { messages: vec![0.0; self.message_count()], cycles: Vec::new(), weights: None }
    }

    /// What is left of a point of a graph that this one is a restriction of.
    pub fn inherit(&self, parent: &Layout, point: &Point) -> Point {
        let mut inherited = Point { weights: point.weights.as_ref().map(|_| Vec::new()), ..self.origin() };
        let mut sources = Vec::with_capacity(self.graph.variables.len());
        for variable in &self.graph.variables {
            let index = parent.graph.variables.partition_point(|old| old.id < variable.id);
            let old = &parent.graph.variables[index].labels;
            let kept = Vec::from_iter(variable.labels.iter().flat_map(|&label| position(old, label)));
            if let Some((weights, old)) = inherited.weights.as_mut().zip(point.weights.as_ref()) {
                weights.extend(kept.iter().map(|at| old[parent.label_starts[index] + at]));
            }
            sources.push((index as u32, kept));
        }
        for (index, factor) in self.graph.factors.iter().enumerate() {
            let old = parent.graph.factors.partition_point(|old| old.id < factor.id);
            let mut old_ends = parent.ends[parent.ends_of(old)].iter();
            for end in &self.ends[self.ends_of(index)] {
                let (source, kept) = &sources[end.variable as usize];
                let Some(old) = old_ends.find(|old| old.variable == *source) else { continue };
                for (amount, at) in inherited.messages[end.message.clone()].iter_mut().zip(kept) {
                    *amount = point.messages[old.message.start + at];
                }
            }
        }
        // A cycle through a variable that is now fixed says nothing that the basic LP does not.
        let mark = |&(old, differ): &(u32, bool)| {
            let id = parent.graph.factors[old as usize].id;
            Some((self.graph.factors.binary_search_by_key(&id, |factor| factor.id).ok()? as u32, differ))
        };
        let cycles = point.cycles.iter().filter(|cycle| cycle.multiplier > 0.0);
        let kept = |cycle: &Cycle| {
            Some(Cycle { marks: cycle.marks.iter().map(mark).collect::<Option<_>>()?, ..*cycle })
        };
        Point { cycles: cycles.filter_map(kept).collect(), ..inherited }
    }
}

/// The nearest float. The way through 64 bits is several times quicker.
#[inline]
pub(super) fn rough(cost: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(cost: i128) -> f64 {
        cost as f64
    }
    i64::try_from(cost).map_or_else(|_| wide(cost), |cost| cost as f64)
}

/// The labels that all variables of a Potts factor can take, unless those are all the labels of each.
fn common_labels(graph: &FactorGraph, factor: &Factor) -> Vec<Label> {
    let mut lists = factor.scope.iter().map(|&end| &graph.variables[end as usize].labels);
    match (&factor.form, lists.next()) {
        (Form::Potts { only: Some(only) }, _) => vec![*only],
        (Form::Potts { .. }, Some(first)) if lists.clone().any(|labels| labels != first) => {
            let is_common = |label: &Label| lists.clone().all(|labels| position(labels, *label).is_some());
            first.iter().copied().filter(is_common).collect()
        }
        _ => Vec::new(),
    }
}
