//! An opened domain.

use super::{Integer, Related, blame};
use crate::abi::{DomainBox, Reply};
use crate::{Error, Label, Measure, Properties, Relation, Result, Shape, Side, Vertex};

/// A [`Domain`](crate::Domain) behind the ABI. Each method does what the trait's method of that name
/// does.
pub struct DomainHandle {
    plugin: String,
    object: DomainBox,
    properties: Properties,
    stride: i128,
}

impl DomainHandle {
    pub(super) fn new(plugin: &str, object: DomainBox, stride: i128) -> Result<Self> {
        let properties = blame(plugin, object.properties())?;
        Ok(Self { plugin: plugin.into(), object, properties, stride })
    }

    fn reply<T>(&self, reply: Reply<T>) -> Result<T> {
        blame(&self.plugin, reply)
    }

    /// An error that holds the plugin to account.
    #[doc(hidden)]
    pub fn fault(&self, what: impl std::fmt::Display) -> Error {
        Error::failed(what).at(format_args!("plugin {}", self.plugin))
    }

    /// The plugin's name.
    pub fn plugin(&self) -> &str {
        &self.plugin
    }

    /// What may be assumed of the graph.
    pub fn properties(&self) -> &Properties {
        &self.properties
    }

    /// 1, unless this domain is a coarsened one.
    pub fn stride(&self) -> i128 {
        self.stride
    }

    /// Any one vertex.
    pub fn origin(&self) -> Result<Vertex> {
        self.reply(self.object.origin())
    }

    /// The vertex of that name.
    pub fn parse(&self, name: &str) -> Result<Vertex> {
        self.reply(self.object.parse(name.into()))
    }

    /// A vertex's name.
    pub fn name(&self, vertex: Vertex) -> Result<String> {
        self.reply(self.object.name(vertex)).map(String::from)
    }

    /// The vertex, then those it may step to.
    pub fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        let members = self.reply(self.object.neighbourhood(vertex, side))?;
        if members.first() != Some(&vertex) {
            return Err(self.fault("a neighbourhood does not start with its own vertex"));
        }
        Ok(members.into())
    }

    /// Whether the graph is an oriented modular one, on which there is a descent.
    pub fn is_modular(&self) -> Result<bool> {
        Ok(self.reply(self.object.adjacency(self.origin()?))?.is_none())
    }

    /// The vertices one edge away, on any graph.
    pub fn adjacent(&self, vertex: Vertex) -> Result<Vec<Vertex>> {
        if let Some(adjacent) = self.reply(self.object.adjacency(vertex))?.into_option() {
            return Ok(adjacent.into());
        }
        let mut members = self.neighbourhood(vertex, Side::Filter)?;
        members.extend(self.neighbourhood(vertex, Side::Ideal)?);
        let distances = self.tabulate(Measure::DISTANCE, &[vertex], &members)?;
        Ok(members
            .into_iter()
            .zip(distances)
            .filter(|pair| pair.1 == self.stride)
            .map(|pair| pair.0)
            .collect())
    }

    /// The least and the greatest vertex, if the graph is the integers between them.
    pub fn integers(&self) -> Result<Option<[i128; 2]>> {
        Ok(self.reply(self.object.integers())?.into_option().map(|ends| ends.map(|end| end.0)))
    }

    /// The edges within a neighbourhood.
    pub fn covers(&self, vertex: Vertex, side: Side) -> Result<Vec<[Label; 2]>> {
        let (covers, labels) =
            (self.reply(self.object.covers(vertex, side))?, self.shape(vertex, side)?.label_count());
        match covers.as_flattened().iter().find(|&&label| label >= labels) {
            Some(label) => {
                Err(self.fault(format_args!("its covers name label {label} of a neighbourhood of {labels}")))
            }
            None => Ok(covers.into()),
        }
    }

    /// All vertices, if there are at most `limit`.
    pub fn vertices(&self, limit: usize) -> Result<Option<Vec<Vertex>>> {
        Ok(self.reply(self.object.vertices(limit))?.into_option().map(Vec::from))
    }

    /// The distance in edges.
    pub fn distance(&self, a: Vertex, b: Vertex) -> Result<i128> {
        let (points, pairs, mut value) = (&[a, b][..], &[[0, 1]][..], [Integer(0)]);
        let out = value.as_mut_slice().into();
        self.reply(self.object.measure(Measure::DISTANCE, points.into(), pairs.into(), out))?;
        Ok(value[0].0)
    }

    /// The distance under edge lengths.
    pub fn length(&self, a: Vertex, b: Vertex) -> Result<i128> {
        Ok(self.reply(self.object.length(a, b))?.0)
    }

    /// The lower and the upper midpoint.
    pub fn midpoints(&self, a: Vertex, b: Vertex) -> Result<Option<[Vertex; 2]>> {
        self.reply(self.object.midpoints(a, b)).map(Option::from)
    }

    /// The paper's d_Δ.
    pub fn delta_distance(&self, a: Vertex, b: Vertex) -> Result<Option<i128>> {
        Ok(self.reply(self.object.delta_distance(a, b))?.into_option().map(|distance| distance.0))
    }

    /// The kind and size of a neighbourhood.
    #[inline]
    pub fn shape(&self, vertex: Vertex, side: Side) -> Result<Shape> {
        let mut shape = [Shape::FIXED];
        self.reply(self.object.shapes(side, [vertex][..].into(), (&mut shape[..]).into()))?;
        Ok(shape[0])
    }

    /// The shape of each vertex's neighbourhood.
    #[doc(hidden)]
    pub fn shapes(&self, side: Side, vertices: &[Vertex]) -> Result<Vec<Shape>> {
        let mut shapes = vec![Shape::FIXED; vertices.len()];
        self.reply(self.object.shapes(side, vertices.into(), shapes.as_mut_slice().into()))?;
        Ok(shapes)
    }

    /// Moves each vertex to its neighbour of the matching label.
    #[doc(hidden)]
    pub fn step(&self, side: Side, labels: &[Label], vertices: &mut [Vertex]) -> Result<()> {
        self.reply(self.object.step(side, labels.into(), vertices.into()))
    }

    /// Replaces `out` by a measure of each of `pairs`, which are indices into `points`.
    #[doc(hidden)]
    pub fn measure(
        &self,
        measure: Measure,
        points: &[Vertex],
        pairs: &[[u32; 2]],
        out: &mut Vec<Integer>,
    ) -> Result<()> {
        out.resize(pairs.len(), Integer(0));
        self.reply(self.object.measure(measure, points.into(), pairs.into(), out.as_mut_slice().into()))
    }

    /// A measure between each of `rows` and each of `columns`, row by row.
    pub fn tabulate(&self, measure: Measure, rows: &[Vertex], columns: &[Vertex]) -> Result<Vec<i128>> {
        let values = self.reply(self.object.tabulate(measure, rows.into(), columns.into()))?;
        if values.len() != rows.len() * columns.len() {
            return Err(self.fault("a table of distances has the wrong size"));
        }
        Ok(values.iter().map(|value| value.0).collect())
    }

    /// Like [`measure`](Self::measure), with each measure's response to a step on `side`.
    #[doc(hidden)]
    pub fn relate(
        &self,
        measure: Measure,
        side: Side,
        points: &[Vertex],
        pairs: &[[u32; 2]],
        out: &mut Vec<Related>,
    ) -> Result<()> {
        out.resize(pairs.len(), Related { value: Integer(0), relation: Relation::Opaque });
        self.reply(self.object.relate(measure, side, points.into(), pairs.into(), out.as_mut_slice().into()))
    }

    /// Where the steps from each of `from` to each of `to` lead when repeated, if all of them can be.
    #[doc(hidden)]
    pub fn repeat(&self, from: &[Vertex], to: &[Vertex], times: i128) -> Result<Option<Vec<Vertex>>> {
        let mut ends = to.to_vec();
        let possible = self.object.repeat(from.into(), to.into(), Integer(times), ends.as_mut_slice().into());
        Ok(self.reply(possible)?.then_some(ends))
    }

    /// The graph at a coarser scale.
    pub fn coarsened(&self, stride: i128) -> Result<Option<Self>> {
        let coarse = self.reply(self.object.coarsened(Integer(stride)))?.into_option();
        coarse.map(|object| Self::new(&self.plugin, object, stride)).transpose()
    }

    /// Moves each vertex onto this coarsened graph.
    #[doc(hidden)]
    pub fn snap(&self, vertices: &mut [Vertex]) -> Result<()> {
        self.reply(self.object.snap(vertices.into()))
    }
}
