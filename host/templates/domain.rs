//! A domain for lconvex. It starts as the path 0 → 1 → … → `length`: put your own graph in its place.

use lconvex_sdk::{Description, Domain, Error, Options, Result, SettingKind, Side, Vertex};

/// A vertex's code is its number.
struct Graph {
    length: i128,
}

impl Domain for Graph {
    fn describe() -> Description {
        Description::new(env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"), "A directed path")
            .setting("length", SettingKind::Integer, "The number of edges; 10 by default")
            .example(Options::default().with_text("length", 6))
    }

    fn open(options: &Options) -> Result<Self> {
        let length = options.integer("length")?.unwrap_or(10);
        if length < 0 {
            return Err(options.invalid("length", "it cannot be negative"));
        }
        Ok(Self { length })
    }

    fn origin(&self) -> Vertex {
        Vertex(0)
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        match name.parse() {
            Ok(number) if (0..=self.length).contains(&number) => Ok(Vertex(number)),
            _ => Err(Error::invalid(format!("{name:?} is not a number from 0 to {}", self.length))),
        }
    }

    fn name(&self, vertex: Vertex) -> String {
        vertex.0.to_string()
    }

    /// The vertex itself, then those above it (the filter) or below it (the ideal) that one step reaches:
    /// the adjacent ones, and all that lie one edge beyond two members, such as the far corner of a square.
    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        Ok(match side {
            Side::Filter if vertex.0 < self.length => vec![vertex, Vertex(vertex.0 + 1)],
            Side::Ideal if vertex.0 > 0 => vec![vertex, Vertex(vertex.0 - 1)],
            _ => vec![vertex],
        })
    }

    /// The number of edges on a shortest path. If edges have lengths, `Domain::length` adds them.
    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        (a.0 - b.0).abs()
    }
}

lconvex_sdk::export_plugin!(domain Graph);

#[test]
fn conforms() {
    let report = lconvex_sdk::conformance::test(&plugin().unwrap(), 1);
    assert!(report.passed(), "{report}");
}
