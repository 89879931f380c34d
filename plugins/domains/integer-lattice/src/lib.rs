//! The `integer-lattice` domain of lconvex: the integers as a directed path.
//!
//! L-convex functions on products of it are Murota's L♮-convex functions: any convex function of a variable
//! or of a difference. A step adds 1 to some variables, or takes 1 from some, so local problems are
//! submodular set functions.

use lconvex_sdk::{
    Convexity, Description, Domain, Error, Label, Measure, Options, Port, Properties, Relation, Result,
    SettingKind, Shape, Side, Vertex,
};

lconvex_sdk::export_plugin!(bundled domain IntegerLattice);

/// The bound of an unbounded path. It leaves room to take differences without overflow.
const LIMIT: i128 = 10_i128.pow(36);

#[derive(Clone, Copy)]
struct IntegerLattice {
    min: i128,
    max: i128,
    stride: i128,
}

impl IntegerLattice {
    #[inline]
    fn neighbour(&self, vertex: Vertex, side: Side) -> Option<Vertex> {
        self.inside(if side == Side::Filter { vertex.0 + self.stride } else { vertex.0 - self.stride })
    }

    #[inline]
    fn inside(&self, integer: i128) -> Option<Vertex> {
        (self.min..=self.max).contains(&integer).then_some(Vertex(integer))
    }
}

impl Domain for IntegerLattice {
    fn describe() -> Description {
        let summary = "The integers, for L♮-convex functions";
        Description::new("integer-lattice", env!("CARGO_PKG_VERSION"), summary)
            .setting("min", SettingKind::Integer, "the least value; without it there is none")
            .setting("max", SettingKind::Integer, "the greatest value; without it there is none")
            .example(Options::default())
            .example(Options::default().with_text("min", -3).with_text("max", 6))
    }

    fn open(options: &Options) -> Result<Self> {
        let bound = |key, default| match options.integer(key)? {
            Some(bound) if !(-LIMIT..=LIMIT).contains(&bound) => {
                Err(options.invalid(key, "past the limit of ±10³⁶"))
            }
            bound => Ok(bound.unwrap_or(default)),
        };
        let (min, max) = (bound("min", -LIMIT)?, bound("max", LIMIT)?);
        if min > max {
            return Err(options.invalid("max", format_args!("max = {max} is less than min = {min}")));
        }
        Ok(Self { min, max, stride: 1 })
    }

    fn properties(&self) -> Properties {
        Properties { anchors: Convexity::Convex, links: Convexity::Convex, ..Properties::default() }
            .with_measures(&["difference"])
    }

    fn origin(&self) -> Vertex {
        Vertex(0.clamp(self.min, self.max))
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        let integer = name
            .parse()
            .map_err(|_| Error::invalid(format_args!("the vertex {name:?} is not an integer")))?;
        self.inside(integer).ok_or_else(|| {
            let (side, bound) =
                if integer < self.min { ("below min", self.min) } else { ("above max", self.max) };
            Error::invalid(format_args!("the vertex {integer} lies {side} = {bound}"))
        })
    }

    fn name(&self, vertex: Vertex) -> String {
        vertex.0.to_string()
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        Ok([vertex].into_iter().chain(self.neighbour(vertex, side)).collect())
    }

    #[inline]
    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        (a.0 - b.0).abs()
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        let steps = (self.max - self.min) / self.stride;
        (steps < limit as i128)
            .then(|| (0..=steps).map(|step| Vertex(self.min + step * self.stride)).collect())
    }

    fn midpoints(&self, a: Vertex, b: Vertex) -> Option<[Vertex; 2]> {
        let half = (b.0 - a.0).abs() / self.stride / 2 * self.stride;
        Some([Vertex(a.0.min(b.0) + half), Vertex(a.0.max(b.0) - half)])
    }

    fn delta_distance(&self, a: Vertex, b: Vertex) -> Option<i128> {
        Some(self.distance(a, b) / self.stride)
    }

    #[inline]
    fn shape(&self, vertex: Vertex, side: Side) -> Result<Shape> {
        Ok(Shape::Star { rays: self.neighbour(vertex, side).is_some().into() })
    }

    #[inline]
    fn step(&self, vertex: Vertex, side: Side, label: Label) -> Result<Vertex> {
        if label == 0 { Ok(vertex) } else { self.neighbour(vertex, side).ok_or_else(Error::overflow) }
    }

    #[inline]
    fn measure(&self, measure: Measure, a: Vertex, b: Vertex) -> i128 {
        if measure == Measure::DISTANCE { self.distance(a, b) } else { a.0 - b.0 }
    }

    #[inline]
    fn relate(&self, measure: Measure, side: Side, a: Vertex, b: Vertex) -> (i128, Relation) {
        let relation = match side {
            // The difference is linear in the labels; its absolute value is not.
            _ if measure == Measure::DISTANCE => Relation::Opaque,
            Side::Filter => Relation::Apart(Port::AWAY, Port(1)),
            Side::Ideal => Relation::Apart(Port(1), Port::AWAY),
        };
        (self.measure(measure, a, b), relation)
    }

    fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        self.inside((to.0 - from.0).checked_mul(times)?.checked_add(from.0)?)
    }

    /// Each variable keeps to its own residue class, so no point has to be rounded.
    fn coarsened(&self, stride: i128) -> Option<Self> {
        (stride <= self.max - self.min).then_some(Self { stride, ..*self })
    }

    fn integers(&self) -> Option<[i128; 2]> {
        (self.stride == 1).then_some([self.min, self.max])
    }
}
