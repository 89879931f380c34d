//! The `twisted-tree-grid` domain of lconvex: G ⊠ H, for two trees.
//!
//! Its vertices are the *corners*, which are those of G × H, and the *squares*, one for each 4-cycle. An
//! edge joins a square to each of its corners. Black corners lie lowest and white ones highest, so a
//! corner's neighbourhood is an S_{k,l} and a square's an S_2 (Hirai, "Discrete Convex Functions on Graphs
//! and Their Algorithmic Applications", §2.2).
//!
//! When H is the line, a vertex is a ball in G, and the domain offers two more measures: the `gap` between
//! two balls, d(p, q) − r − s, and `minus-diameter`, −2r of the first. The gap's response to a step is
//! exact while the centres are at least 2 apart.

mod factor;

use factor::Factor;
use lconvex_sdk::coordinates::TIMES;
use lconvex_sdk::{
    Column, Description, Domain, Error, Label, Measure, Options, Port, Properties, Relation, Result,
    SettingKind, Shape, Side, Table, Vertex,
};
use lconvex_trees::{Direction, Point};

lconvex_sdk::export_plugin!(bundled domain TwistedTreeGrid);

const GAP: Measure = Measure(1);
const MINUS_DIAMETER: Measure = Measure(2);

/// The direction of the line in which a radius grows.
const GROW: Direction = 2;

/// The most labels of a neighbourhood: enough for a ball on a star of a million rays.
const MAX_LABELS: u64 = 1 << 24;

/// A point of each subdivided tree. Both are middles of edges, or neither is.
type Pair = [Point; 2];

struct TwistedTreeGrid {
    factors: [Factor; 2],
}

#[inline]
fn decode(vertex: Vertex) -> Pair {
    [Factor::decode((vertex.0 >> 64) as u64), Factor::decode(vertex.0 as u64)]
}

#[inline]
fn encode(pair: Pair) -> Vertex {
    Vertex(i128::from(Factor::encode(pair[0])) << 64 | i128::from(Factor::encode(pair[1])))
}

impl TwistedTreeGrid {
    #[inline]
    fn is_square(&self, pair: Pair) -> bool {
        self.factors[0].is_middle(pair[0])
    }

    /// Whether the points are a corner or a square.
    fn is_vertex(&self, pair: Pair) -> bool {
        self.is_square(pair) == self.factors[1].is_middle(pair[1])
    }

    /// The side on which a corner has its neighbourhood. For a square, that of the corners which it
    /// reaches by going up in one tree and down in the other.
    #[inline]
    fn colour(&self, pair: Pair) -> Side {
        Side::BOTH
            [((self.factors[0].tree.depth(pair[0]) + self.factors[1].tree.depth(pair[1])) >> 1) as usize & 1]
    }

    /// Where a square goes in the second tree when it takes `direction` in the first, on `side`.
    #[inline]
    fn partner(&self, square: Pair, side: Side, direction: Direction) -> Direction {
        // A step into the filter ends at a corner whose own neighbourhood is an ideal.
        if self.colour(square) == side { direction } else { 3 - direction }
    }

    fn half_distances(&self, a: Vertex, b: Vertex) -> [i128; 2] {
        let (a, b) = (decode(a), decode(b));
        [0, 1].map(|i| self.factors[i].tree.route(a[i], b[i]).distance)
    }

    /// The port through which a ball is seen from `direction`.
    #[inline]
    fn port(&self, ball: Pair, side: Side, direction: Direction) -> Port {
        let moves = if self.is_square(ball) {
            self.growing_label(ball, side) == direction
        } else {
            self.colour(ball) == side
        };
        if moves { Port(direction) } else { Port::STILL }
    }

    /// The label by which a square's radius grows.
    #[inline]
    fn growing_label(&self, square: Pair, side: Side) -> Label {
        self.partner(square, side, self.factors[1].line_direction(square[1], GROW))
    }
}

impl Domain for TwistedTreeGrid {
    fn describe() -> Description {
        let edges = || SettingKind::table(["u", "v"].map(Column::name));
        let first = || {
            Options::default()
                .with_table("first", Table::of_edges([("a", "b"), ("b", "c"), ("b", "d"), ("d", "e")]))
        };
        let summary = "The twisted product of two trees";
        let mut description = Description::new("twisted-tree-grid", env!("CARGO_PKG_VERSION"), summary);
        for key in ["first", "second"] {
            description = description
                .setting(key, edges(), "the edges of a finite tree")
                .setting(key, SettingKind::word(&["line"]), "the integers")
                .setting(key, SettingKind::List, "the names of the endless rays of a star");
        }
        description
            .setting(
                "rays",
                SettingKind::List,
                "vertices V of the first tree that carry an endless ray V:1, V:2, …",
            )
            .example(first().with_table("second", Table::of_edges([("x", "y"), ("x", "z"), ("x", "w")])))
            .example(first().with_list("rays", ["a", "e"]).with_text("second", "line"))
            .example(Options::default().with_list("first", ["a", "b", "c"]).with_text("second", "line"))
    }

    fn open(options: &Options) -> Result<Self> {
        let factors = [Factor::open(options, "first", Some("rays"))?, Factor::open(options, "second", None)?];
        let widest =
            |factor: &Factor| (0..factor.tree.site_count() as u32).map(|site| factor.tree.degree(site)).max();
        let labels: u64 = factors.iter().map(|factor| u64::from(widest(factor).unwrap_or(0)) + 1).product();
        if labels > MAX_LABELS {
            let cause =
                format!("a neighbourhood would have {labels} vertices, and the limit is {MAX_LABELS}");
            return Err(options.invalid("second", cause));
        }
        Ok(Self { factors })
    }

    fn properties(&self) -> Properties {
        let measures: &[&str] = if self.factors[1].is_line() { &["gap", "minus-diameter"] } else { &[] };
        Properties { well_oriented: true, ..Properties::default() }.with_measures(measures)
    }

    fn origin(&self) -> Vertex {
        encode([0.into(); 2])
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        let refuse = |cause: &str| Error::invalid(format_args!("{name:?} is not a vertex: {cause}"));
        let form = "write a|x for a corner and a~b|x~y for a square";
        let (first, second) = name.split_once(TIMES).ok_or_else(|| refuse(form))?;
        let parse = |i: usize, name| self.factors[i].parse(name).map_err(|cause| refuse(&cause));
        let pair = [parse(0, first)?, parse(1, second)?];
        if self.is_vertex(pair) { Ok(encode(pair)) } else { Err(refuse(form)) }
    }

    fn name(&self, vertex: Vertex) -> String {
        let pair = decode(vertex);
        format!("{}{TIMES}{}", self.factors[0].name(pair[0]), self.factors[1].name(pair[1]))
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        (0..self.shape(vertex, side)?.label_count()).map(|label| self.step(vertex, side, label)).collect()
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        let [first, second] = self.half_distances(a, b);
        first.max(second)
    }

    fn delta_distance(&self, a: Vertex, b: Vertex) -> Option<i128> {
        Some(self.half_distances(a, b).iter().sum::<i128>() / 2)
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        let (first, second) = (self.factors[0].points()?, self.factors[1].points()?);
        if (first.len() as u64 * second.len() as u64).div_ceil(2) > limit as u64 {
            return None;
        }
        let pairs = first.flat_map(|p| second.clone().map(move |q| [p, q]));
        Some(pairs.filter(|&pair| self.is_vertex(pair)).map(encode).collect())
    }

    /// Turned by 45°, the product of the two paths from `a` to `b` is a product of two zigzags.
    fn midpoints(&self, a: Vertex, b: Vertex) -> Option<[Vertex; 2]> {
        let ([x, y], a, b) = (self.half_distances(a, b), decode(a), decode(b));
        let along = |i: usize, steps: i128| match &self.factors[i] {
            factor if a[i] == b[i] => factor.straight(a[i], if steps < 0 { 1 } else { 2 }, steps.abs()),
            factor => Some(factor.tree.along(a[i], b[i], steps)),
        };
        // The parities of the turned coordinates of `a`, when black corners have even ones.
        let parities = if self.is_square(a) {
            let is_white = self.colour([along(0, 1)?, along(1, 1)?]) as i128;
            [1 - is_white, is_white]
        } else {
            [self.colour(a) as i128; 2]
        };
        let halve = |span: i128, parity: i128| {
            let middle = [span >> 1, span - (span >> 1)];
            if (middle[0] + parity) & 1 == 0 { middle } else { [middle[1], middle[0]] }
        };
        let (u, v) = (halve((x + y) / 2, parities[0]), halve((x - y) / 2, parities[1]));
        let turn_back = |i: usize| Some(encode([along(0, u[i] + v[i])?, along(1, u[i] - v[i])?]));
        Some([turn_back(0)?, turn_back(1)?])
    }

    #[inline]
    fn shape(&self, vertex: Vertex, side: Side) -> Result<Shape> {
        let pair = decode(vertex);
        let degree = |i: usize| self.factors[i].tree.degree(pair[i].site);
        Ok(match self.is_square(pair) {
            true => Shape::Star { rays: 2 },
            false if self.colour(pair) == side => Shape::Twisted { first: degree(0), second: degree(1) },
            false => Shape::FIXED,
        })
    }

    #[inline]
    fn step(&self, vertex: Vertex, side: Side, label: Label) -> Result<Vertex> {
        let (pair, second) = (decode(vertex), &self.factors[1]);
        let directions = match second.tree.degree(pair[1].site) + 1 {
            _ if label == 0 => return Ok(vertex),
            _ if self.is_square(pair) => [label, self.partner(pair, side, label)],
            width => [label / width, second.line_direction(pair[1], label % width)],
        };
        let halves = if directions.contains(&0) { 2 } else { 1 };
        let onward =
            |i: usize| self.factors[i].straight(pair[i], directions[i], halves).ok_or_else(Error::overflow);
        Ok(encode([onward(0)?, onward(1)?]))
    }

    #[inline]
    fn measure(&self, measure: Measure, a: Vertex, b: Vertex) -> i128 {
        let diameter = |ball: Vertex| self.factors[1].coordinate(decode(ball)[1]);
        match measure {
            GAP => {
                (self.factors[0].tree.route(decode(a)[0], decode(b)[0]).distance - diameter(a) - diameter(b))
                    >> 1
            }
            MINUS_DIAMETER => -diameter(a),
            _ => self.distance(a, b),
        }
    }

    #[inline]
    fn relate(&self, measure: Measure, side: Side, a: Vertex, b: Vertex) -> (i128, Relation) {
        let (first, second) = (decode(a), decode(b));
        let diameter = |ball: Pair| self.factors[1].coordinate(ball[1]);
        match measure {
            GAP => {
                let route = self.factors[0].tree.route(first[0], second[0]);
                let [from, back] = route.directions;
                let relation = Relation::Apart(self.port(first, side, from), self.port(second, side, back));
                ((route.distance - diameter(first) - diameter(second)) >> 1, relation)
            }
            MINUS_DIAMETER => {
                let port = match self.is_square(first) {
                    true => Port(self.growing_label(first, side)),
                    false if self.colour(first) == side => Port::RADIUS,
                    false => Port::STILL,
                };
                (-diameter(first), Relation::Apart(port, Port::STILL))
            }
            _ => (self.distance(a, b), Relation::Opaque),
        }
    }

    #[inline]
    fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        let (from, to) = (decode(from), decode(to));
        let onward = |i: usize| self.factors[i].repeat(from[i], to[i], times);
        Some(encode([onward(0)?, onward(1)?]))
    }
}
