//! The trait of domain plugins.

use abi_stable::StableAbi;
use abi_stable::std_types::{RString, RVec};

use crate::{Description, Error, Label, Options, Port, Result, Shape};

/// A vertex, in whatever code its domain likes. Equal vertices must have equal codes.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, StableAbi)]
pub struct Vertex(#[sabi(unsafe_opaque_field)] pub i128);

/// The two neighbourhoods of a vertex.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, StableAbi)]
pub enum Side {
    /// The vertices above it.
    Filter,
    /// The vertices below it.
    Ideal,
}

impl Side {
    /// Both sides, in the order of their numbers.
    pub const BOTH: [Self; 2] = [Self::Filter, Self::Ideal];

    /// The other side.
    pub fn opposite(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// An integer function of two vertices that terms can be built on.
///
/// Number 0 is the distance; number n is the n-th name given to [`Properties::with_measures`].
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, StableAbi)]
pub struct Measure(pub u32);

impl Measure {
    /// [`Domain::distance`].
    pub const DISTANCE: Self = Self(0);
}

/// The functions h for which a domain guarantees that h(distance) is L-convex.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub enum Convexity {
    /// Linear and nondecreasing: true of every oriented modular graph.
    Linear,
    /// Convex, nondecreasing, and linear from each even argument to the next.
    EvenConvex,
    /// Convex and nondecreasing.
    Convex,
}

/// Facts about an opened domain. These fields are final: a further fact will be a method of [`Domain`].
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
pub struct Properties {
    /// Whether every neighbourhood is the whole principal filter or ideal. Then a step cannot be followed
    /// by a better one on the same side, and the descent alternates.
    pub well_oriented: bool,
    /// What is L-convex as a function of the distance to a fixed vertex.
    pub anchors: Convexity,
    /// What is L-convex as a function of the distance between two variables.
    pub links: Convexity,
    #[doc(hidden)]
    pub measures: RVec<RString>,
    /// [`Domain::length`] counts in units of 10^−`length_places`.
    pub length_places: u32,
    /// Whether every edge has the same length.
    pub uniform_lengths: bool,
}

impl Default for Properties {
    /// What holds on any oriented modular graph with unit lengths.
    fn default() -> Self {
        Self {
            well_oriented: false,
            anchors: Convexity::Linear,
            links: Convexity::Linear,
            measures: RVec::new(),
            length_places: 0,
            uniform_lengths: true,
        }
    }
}

impl Properties {
    /// Names the further measures. The host knows the meaning of three names:
    ///
    /// - `difference`: a − b, a signed distance. It allows offsets, and the image problems need it.
    /// - `gap`: d(p, q) − r − s, between balls with the centres p, q and the radii r, s.
    /// - `minus-diameter`: −2r, of the first of two balls. The node multiflow needs this and `gap`.
    pub fn with_measures(self, names: &[&str]) -> Self {
        Self { measures: names.iter().map(|&name| name.into()).collect(), ..self }
    }

    /// The measure of that name.
    pub fn measure(&self, name: &str) -> Option<Measure> {
        self.measures.iter().position(|known| known == name).map(|index| Measure(index as u32 + 1))
    }
}

/// How a measure of two vertices responds when they move within their neighbourhoods.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub enum Relation {
    /// In no simple way: the host tabulates it.
    Opaque,
    /// It falls by the sum of the two labels' [`Shape::reach`] through these ports, times the stride.
    Apart(Port, Port),
    /// The two are one vertex with a star for its neighbourhood, and it is their distance in that star.
    Together,
}

/// An oriented modular graph, finite or not, for variables to take their values in.
///
/// The first seven methods are enough to solve with. The others add edge lengths, let the host check
/// convexity on more terms, or make the descent faster.
pub trait Domain: Sized + Send + Sync + 'static {
    /// The plugin's name and settings.
    fn describe() -> Description;

    /// Builds the graph, or says why the options describe none.
    fn open(options: &Options) -> Result<Self>;

    /// Any one vertex.
    fn origin(&self) -> Vertex;

    /// The vertex that a user means by `name`.
    fn parse(&self, name: &str) -> Result<Vertex>;

    /// A name that [`parse`](Self::parse) reads back.
    fn name(&self, vertex: Vertex) -> String;

    /// `vertex` itself, then the vertices that it may step to on `side`; a [`Label`] is an index here.
    ///
    /// Those are the y above (or below) `vertex` for which the interval between the two is a complemented
    /// lattice. On a well-oriented graph that is the whole principal filter (or ideal).
    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>>;

    /// The number of edges on a shortest path, times the stride of a [coarsened](Self::coarsened) domain.
    fn distance(&self, a: Vertex, b: Vertex) -> i128;

    /// What the host may assume.
    fn properties(&self) -> Properties {
        Properties::default()
    }

    /// All vertices, if there are at most `limit`.
    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        let _ = limit;
        None
    }

    /// The distance under edge lengths, which must be equal on opposite edges of every 4-cycle.
    fn length(&self, a: Vertex, b: Vertex) -> i128 {
        self.distance(a, b)
    }

    /// The discrete midpoints, the lower one first, on domains that have them.
    fn midpoints(&self, a: Vertex, b: Vertex) -> Option<[Vertex; 2]> {
        let _ = (a, b);
        None
    }

    /// The paper's d_Δ: the distance when any two vertices with both a meet and a join are adjacent.
    fn delta_distance(&self, a: Vertex, b: Vertex) -> Option<i128> {
        let _ = (a, b);
        None
    }

    /// The kind and size of a neighbourhood. Override it where listing one is slow.
    fn shape(&self, vertex: Vertex, side: Side) -> Result<Shape> {
        let members = self.neighbourhood(vertex, side)?;
        let labels = members.len() as u32;
        // An edge of a coarsened domain is longer than 1, so distances are compared with each other.
        let mut heights = members.iter().skip(1).map(|&member| self.distance(vertex, member));
        let is_star = heights.next().is_none_or(|first| heights.all(|height| height == first));
        Ok(if is_star {
            Shape::Star { rays: labels.saturating_sub(1) }
        } else {
            Shape::General { labels, order: 0 }
        })
    }

    /// One member of a neighbourhood. Override it where listing one is slow.
    fn step(&self, vertex: Vertex, side: Side, label: Label) -> Result<Vertex> {
        let members = self.neighbourhood(vertex, side)?;
        members.get(label as usize).copied().ok_or_else(|| Error::failed(format_args!("no label {label}")))
    }

    /// The edges within a neighbourhood, as pairs of labels, the one nearer to `vertex` first.
    fn covers(&self, vertex: Vertex, side: Side) -> Result<Vec<[Label; 2]>> {
        let members = self.neighbourhood(vertex, side)?;
        let ranked: Vec<_> =
            (0..).zip(&members).map(|(label, &at)| (label, at, self.distance(vertex, at))).collect();
        let edge = ranked.iter().skip(1).map(|member| member.2).min().unwrap_or(1);
        let pairs = ranked.iter().flat_map(|lower| ranked.iter().map(move |upper| (lower, upper)));
        let covers = pairs
            .filter(|(lower, upper)| upper.2 == lower.2 + edge && self.distance(lower.1, upper.1) == edge);
        Ok(covers.map(|(lower, upper)| [lower.0, upper.0]).collect())
    }

    /// The value of a measure. Override it along with [`Properties::with_measures`].
    #[inline]
    fn measure(&self, measure: Measure, a: Vertex, b: Vertex) -> i128 {
        let _ = measure;
        self.distance(a, b)
    }

    /// Appends a measure between each of `rows` and each of `columns`, row by row.
    fn tabulate(&self, measure: Measure, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) {
        for &row in rows {
            out.extend(columns.iter().map(|&column| self.measure(measure, row, column)));
        }
    }

    /// A measure's value and its response to a step. This is what turns a term into a few arcs of a flow
    /// network instead of a table.
    #[inline]
    fn relate(&self, measure: Measure, side: Side, a: Vertex, b: Vertex) -> (i128, Relation) {
        let _ = side;
        (self.measure(measure, a, b), Relation::Opaque)
    }

    /// Where the step from `from` to `to` leads when taken `times` times in a straight line, if the graph
    /// leaves exactly one way to go on. This enables long steps.
    fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        let _ = (from, to, times);
        None
    }

    /// A coarser graph on some of the same vertices, each edge standing for `stride` edges, a power of two.
    /// This enables domain scaling. Its measures must also accept the vertices that it leaves out.
    fn coarsened(&self, stride: i128) -> Option<Self> {
        let _ = stride;
        None
    }

    /// On a coarsened domain, a vertex of it near `vertex`.
    fn snap(&self, vertex: Vertex) -> Vertex {
        vertex
    }

    /// Only for a finite graph that is not oriented modular: the vertices adjacent to `vertex`.
    ///
    /// The host then searches instead of descending, and needs [`vertices`](Self::vertices). Have
    /// [`neighbourhood`](Self::neighbourhood) fail, since a host of ABI 1.0 would still descend.
    fn adjacency(&self, vertex: Vertex) -> Option<Vec<Vertex>> {
        let _ = vertex;
        None
    }

    /// Only for a directed path whose vertices have consecutive integers for their codes, and whose measure
    /// `difference` subtracts them: the least and the greatest.
    ///
    /// The host can then keep an image's pixels as plain numbers, and start a schedule from its optimum over the reals.
    fn integers(&self) -> Option<[i128; 2]> {
        None
    }
}
