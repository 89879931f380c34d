//! The vertices that a labeling's labels stand for.

use lconvex_flow::Rows;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Measure, Result, Vertex};

use super::form::Form;
use super::labels::Label;
use super::table::{Numbers, extent};

pub(in crate::search) struct Space<'a> {
    domain: &'a DomainHandle,
    /// For each label. They are in increasing order.
    pub vertices: Vec<Vertex>,
    /// Whether distances count units of length, and not edges.
    by_length: bool,
    /// Once the edges are listed: for each label, the labels next to it, each with the index of a length.
    pub arcs: Rows<(Label, u32)>,
    pub lengths: Numbers,
    /// The form of a factor that is the distance itself, if one is needed.
    pub distance_form: Option<Form>,
}

impl<'a> Space<'a> {
    pub fn new(domain: &'a DomainHandle, vertices: Vec<Vertex>, by_length: bool) -> Self {
        Self {
            domain,
            vertices,
            by_length,
            arcs: Rows::new(0, std::iter::empty),
            lengths: Numbers::default(),
            distance_form: None,
        }
    }

    pub fn label(&self, vertex: Vertex) -> Option<Label> {
        self.vertices.binary_search(&vertex).ok().map(|label| label as Label)
    }

    /// The form of a factor that is the distance itself. Unless all labels are 1 apart, this lists the edges for it.
    /// The labels must be all vertices.
    pub fn form_of_distance(&mut self, control: &Control) -> Result<Form> {
        let mut is_complete = !self.by_length;
        for &vertex in &self.vertices {
            control.check()?;
            is_complete = is_complete && self.domain.adjacent(vertex)?.len() + 1 == self.vertices.len();
        }
        if is_complete {
            return Ok(Form::Potts { only: None });
        }
        let (mut arcs, mut lengths) = (Vec::new(), Vec::new());
        for (tail, &vertex) in (0..).zip(&self.vertices) {
            control.check()?;
            for next in self.domain.adjacent(vertex)? {
                let head =
                    self.label(next).ok_or_else(|| self.domain.fault("it does not list all its vertices"))?;
                arcs.push((tail, (head, lengths.len() as u32)));
                lengths.push(self.distance(tail, head)?);
            }
        }
        (self.arcs, self.lengths) =
            (Rows::new(self.vertices.len(), || arcs.iter().copied()), Numbers::of(lengths));
        Ok(Form::Metric)
    }

    /// A divisor of every distance, and a number that none exceeds.
    pub(super) fn extent(&self) -> [i128; 2] {
        let lengths = &self.lengths.exact;
        [extent(lengths)[0], lengths.iter().fold(0, |sum, &length| length.saturating_add(sum))]
    }

    pub fn distance(&self, a: Label, b: Label) -> Result<i128> {
        let [a, b] = [a, b].map(|label| self.vertices[label as usize]);
        if self.by_length { self.domain.length(a, b) } else { self.domain.distance(a, b) }
    }

    /// What a penalty is a function of, from one vertex to each of some labels.
    pub fn row(&self, measure: Measure, from: Vertex, labels: &[Label]) -> Result<Vec<i128>> {
        let vertices = labels.iter().map(|&label| self.vertices[label as usize]);
        match self.by_length {
            true => vertices.map(|to| self.domain.length(from, to)).collect(),
            false => self.domain.tabulate(measure, &[from], &Vec::from_iter(vertices)),
        }
    }
}
