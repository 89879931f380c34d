//! The `tree-grid` domain of lconvex: a finite tree or an endless star, ordered in a zigzag.
//!
//! Vertices at an even depth lie below their neighbours, and the others above. So on each side a vertex
//! either cannot move or may step to any neighbour, and local problems are k-submodular (Hirai, "Discrete
//! Convex Functions on Graphs and Their Algorithmic Applications", §2.1).

mod coarse;

use std::sync::Arc;

use coarse::CoarseTree;
use lconvex_sdk::{
    Convexity, Description, Domain, Error, Label, Measure, Options, Port, Properties, Relation, Result,
    SettingKind, Shape, Side, Table, Vertex,
};
use lconvex_trees::{NamedTree, Point, Tree};

lconvex_sdk::export_plugin!(bundled domain TreeGrid);

/// A vertex's code is its site, then this many bits for how far it lies along a ray.
const HEIGHT_BITS: u32 = 102;
const MAX_HEIGHT: i128 = 1 << HEIGHT_BITS;

#[doc(hidden)]
pub struct TreeGrid {
    named: Arc<NamedTree>,
    /// A step spans 2^`phase` edges.
    phase: u32,
    /// The coarse graph of a finite tree. A star needs none: it looks the same at every scale.
    coarse: Option<CoarseTree>,
}

#[inline]
fn decode(vertex: Vertex) -> Point {
    Point { site: (vertex.0 >> HEIGHT_BITS) as u32, beyond: vertex.0 & (MAX_HEIGHT - 1) }
}

#[inline]
fn encode(point: Point) -> Vertex {
    Vertex(i128::from(point.site) << HEIGHT_BITS | point.beyond)
}

impl TreeGrid {
    /// The tree that steps are taken in, and how many of its edges make a step, as a power of two.
    #[inline]
    fn tree(&self) -> (&Tree, u32) {
        self.coarse.as_ref().map_or((&self.named.tree, self.phase), |coarse| (&coarse.tree, 0))
    }

    #[inline]
    fn point(&self, vertex: Vertex) -> Point {
        let point = decode(vertex);
        self.coarse.as_ref().map_or(point, |coarse| coarse.coarse(point.site).into())
    }

    #[inline]
    fn vertex(&self, point: Point) -> Vertex {
        encode(self.coarse.as_ref().map_or(point, |coarse| coarse.fine(point.site).into()))
    }

    /// The side on which a point has its neighbours.
    #[inline]
    fn open_side(&self, point: Point) -> Side {
        let (tree, phase) = self.tree();
        Side::BOTH[(tree.depth(point) >> phase) as usize & 1]
    }

    #[inline]
    fn straight(&self, from: Point, direction: Label, edges: i128) -> Option<Vertex> {
        let end = self.tree().0.straight(from, direction, edges).filter(|end| end.beyond < MAX_HEIGHT)?;
        Some(self.vertex(end))
    }
}

impl Domain for TreeGrid {
    fn describe() -> Description {
        let branching = Table::of_edges([(0, 1), (1, 2), (1, 3), (3, 4), (3, 5), (3, 6), (6, 7)]);
        let deep = Table::of_edges((1..150).map(|vertex| (vertex - 1 - u32::from(vertex % 5 == 0), vertex)));
        let summary = "A finite tree or an endless star, in zigzag order";
        Description::new("tree-grid", env!("CARGO_PKG_VERSION"), summary)
            .setting("edges", SettingKind::edges(), "the edges of a finite tree")
            .setting("tree", SettingKind::edges(), "a finite tree as a Newick file")
            .setting("star", SettingKind::List, "the names of endless rays; a vertex is O or RAY:HEIGHT")
            .example(Options::default().with_table("edges", branching))
            .example(Options::default().with_table("edges", deep))
            .example(Options::default().with_list("star", ["a", "b", "c"]))
    }

    fn open(options: &Options) -> Result<Self> {
        let given: Vec<&str> = ["edges", "tree", "star"].into_iter().filter(|key| options.has(key)).collect();
        let [key] = given[..] else {
            let key = given.last().unwrap_or(&"edges");
            return Err(options.invalid(key, "tree-grid takes exactly one of the keys edges, tree and star"));
        };
        let named = match options.table(key) {
            Some(table) => NamedTree::with_lengths(options, key, table)?,
            None => NamedTree::star(options, key)?,
        };
        Ok(Self { named: Arc::new(named), phase: 0, coarse: None })
    }

    fn properties(&self) -> Properties {
        Properties {
            well_oriented: true,
            anchors: Convexity::Convex,
            links: Convexity::EvenConvex,
            length_places: self.named.length_places,
            uniform_lengths: self.named.uniform_lengths,
            ..Properties::default()
        }
    }

    fn origin(&self) -> Vertex {
        encode(0.into())
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        self.named.parse(name, MAX_HEIGHT).map(encode).map_err(Error::invalid)
    }

    fn name(&self, vertex: Vertex) -> String {
        self.named.name(decode(vertex))
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        (0..self.shape(vertex, side)?.label_count()).map(|label| self.step(vertex, side, label)).collect()
    }

    #[inline]
    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        let (tree, phase) = self.tree();
        tree.route(self.point(a), self.point(b)).distance << (self.phase - phase)
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        let count = self.tree().0.site_count();
        let listable = self.named.is_finite && count <= limit;
        listable.then(|| (0..count as u32).map(|site| self.vertex(site.into())).collect())
    }

    fn length(&self, a: Vertex, b: Vertex) -> i128 {
        self.named.length(decode(a), decode(b))
    }

    fn midpoints(&self, a: Vertex, b: Vertex) -> Option<[Vertex; 2]> {
        let ((tree, phase), a, b) = (self.tree(), self.point(a), self.point(b));
        let steps = tree.route(a, b).distance >> phase;
        let mut middle = [steps / 2, steps - steps / 2].map(|steps| tree.along(a, b, steps << phase));
        if self.open_side(middle[0]) == Side::Ideal {
            middle.reverse();
        }
        Some(middle.map(|point| self.vertex(point)))
    }

    fn delta_distance(&self, a: Vertex, b: Vertex) -> Option<i128> {
        Some(self.distance(a, b) >> self.phase)
    }

    #[inline]
    fn shape(&self, vertex: Vertex, side: Side) -> Result<Shape> {
        let point = self.point(vertex);
        Ok(Shape::Star {
            rays: if self.open_side(point) == side { self.tree().0.degree(point.site) } else { 0 },
        })
    }

    #[inline]
    fn step(&self, vertex: Vertex, _: Side, label: Label) -> Result<Vertex> {
        match label {
            0 => Ok(vertex),
            _ => self.straight(self.point(vertex), label, 1 << self.tree().1).ok_or_else(Error::overflow),
        }
    }

    fn covers(&self, vertex: Vertex, side: Side) -> Result<Vec<[Label; 2]>> {
        Ok((1..self.shape(vertex, side)?.label_count()).map(|label| [0, label]).collect())
    }

    #[inline]
    fn relate(&self, _: Measure, side: Side, a: Vertex, b: Vertex) -> (i128, Relation) {
        let ((tree, phase), a, b) = (self.tree(), self.point(a), self.point(b));
        let route = tree.route(a, b);
        let port =
            |point, direction| if self.open_side(point) == side { Port(direction) } else { Port::STILL };
        let relation = match [port(a, route.directions[0]), port(b, route.directions[1])] {
            [Port::AWAY, _] => Relation::Together,
            [first, second] => Relation::Apart(first, second),
        };
        (route.distance << (self.phase - phase), relation)
    }

    fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        let start = self.point(from);
        match self.tree().0.route(start, self.point(to)) {
            route if route.distance == 0 || times == 0 => Some(from),
            route => self.straight(start, route.directions[0], route.distance.checked_mul(times)?),
        }
    }

    fn coarsened(&self, stride: i128) -> Option<Self> {
        let coarse =
            if self.named.is_finite { Some(CoarseTree::new(&self.named.tree, stride)?) } else { None };
        (stride < MAX_HEIGHT).then(|| Self { named: self.named.clone(), phase: stride.ilog2(), coarse })
    }

    #[inline]
    fn snap(&self, vertex: Vertex) -> Vertex {
        let ((tree, phase), point) = (self.tree(), self.point(vertex));
        self.vertex(tree.ancestor(point, tree.depth(point) & ((1 << phase) - 1)))
    }
}
