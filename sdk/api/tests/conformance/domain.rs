//! The zigzag path, with a fault on request.

use lconvex_sdk::*;

/// Each fault, with the check that must catch it.
pub const FAULTS: &[(&str, &str)] = &[
    ("undeclared key", "keys"),
    ("name", "names"),
    ("metric", "distance"),
    ("hexagon", "modularity"),
    ("circling square", "orientation"),
    ("directed", "neighbourhoods"),
    ("list", "vertices"),
    ("midpoints", "midpoints"),
    ("delta", "delta distance"),
    ("shape", "shape and covers"),
    ("step", "step"),
    ("table", "tabulate"),
    ("ports", "relate"),
    ("repeat", "repeat"),
    ("lengths", "lengths"),
    ("hexagon", "convex anchors"),
    ("links", "convex links"),
    ("snap", "coarsened"),
];

struct Path {
    fault: String,
    stride: i128,
}

impl Path {
    /// 1 if the fault is this one.
    fn error(&self, fault: &str) -> i128 {
        (self.fault == fault).into()
    }

    fn cycle(&self) -> Option<i128> {
        Some(6 * self.error("hexagon") + 4 * self.error("circling square")).filter(|&length| length > 0)
    }

    fn moves(&self, x: Vertex, side: Side) -> bool {
        (x.0 & self.stride == 0) == (side == Side::Filter)
    }
}

impl Domain for Path {
    fn describe() -> Description {
        super::with_faults("path", FAULTS)
    }

    fn open(options: &Options) -> Result<Self> {
        Ok(Self { fault: options.text("fault").unwrap_or_default().into(), stride: 1 })
    }

    fn origin(&self) -> Vertex {
        Vertex(0)
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        name.parse().map(Vertex).map_err(Error::invalid)
    }

    fn name(&self, x: Vertex) -> String {
        (x.0 + self.error("name")).to_string()
    }

    fn neighbourhood(&self, x: Vertex, side: Side) -> Result<Vec<Vertex>> {
        let shifts = match self.fault.as_str() {
            "directed" | "circling square" => vec![0, 1 - 2 * side as i128],
            _ if self.moves(x, side) => vec![0, -self.stride, self.stride],
            _ => vec![0],
        };
        let wrap = |y: i128| self.cycle().map_or(y, |length| y.rem_euclid(length));
        Ok(shifts.into_iter().map(|shift| Vertex(wrap(x.0 + shift))).collect())
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        let span = (a.0 - b.0).abs();
        self.cycle().map_or(span, |length| span.min(length - span)).pow(1 + self.error("metric") as u32)
    }

    fn properties(&self) -> Properties {
        let links = if self.fault == "links" { Convexity::Convex } else { Convexity::EvenConvex };
        Properties { well_oriented: true, anchors: Convexity::Convex, links, ..Properties::default() }
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        (self.fault == "list" && limit > 0).then(|| vec![Vertex(0)])
    }

    fn length(&self, a: Vertex, b: Vertex) -> i128 {
        self.distance(a, b).pow(1 + self.error("lengths") as u32)
    }

    fn midpoints(&self, a: Vertex, b: Vertex) -> Option<[Vertex; 2]> {
        let sum = (a.0 + b.0) / self.stride;
        let [floor, ceiling] = [sum >> 1, (sum + 1) >> 1].map(|x| Vertex(x * self.stride));
        Some(if self.moves(floor, Side::Filter) || self.fault == "midpoints" {
            [floor, ceiling]
        } else {
            [ceiling, floor]
        })
    }

    fn delta_distance(&self, a: Vertex, b: Vertex) -> Option<i128> {
        Some((self.distance(a, b) / self.stride) << self.error("delta"))
    }

    fn shape(&self, x: Vertex, side: Side) -> Result<Shape> {
        Ok(Shape::Star { rays: self.neighbourhood(x, side)?.len() as u32 - 1 + self.error("shape") as u32 })
    }

    fn step(&self, x: Vertex, side: Side, label: Label) -> Result<Vertex> {
        Ok(Vertex(self.neighbourhood(x, side)?[label as usize].0 + self.error("step")))
    }

    fn tabulate(&self, _: Measure, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) {
        let (outer, inner) = if self.fault == "table" { (columns, rows) } else { (rows, columns) };
        out.extend(outer.iter().flat_map(|&a| inner.iter().map(move |&b| self.distance(a, b))));
    }

    fn relate(&self, _: Measure, _: Side, a: Vertex, b: Vertex) -> (i128, Relation) {
        let ports = if (a < b) == (self.fault == "ports") { [1, 2] } else { [2, 1] }.map(Port);
        (
            self.distance(a, b),
            if a == b {
                Relation::Together
            } else if self.distance(a, b) > self.stride {
                Relation::Apart(ports[0], ports[1])
            } else {
                Relation::Opaque
            },
        )
    }

    fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        Some(Vertex(from.0 + (to.0 - from.0) * (times + self.error("repeat"))))
    }

    fn coarsened(&self, stride: i128) -> Option<Self> {
        Some(Self { fault: self.fault.clone(), stride })
    }

    fn snap(&self, x: Vertex) -> Vertex {
        Vertex((x.0 & -self.stride) + self.error("snap"))
    }
}

export_plugin!(domain Path);
