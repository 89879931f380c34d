//! The path 0 → 1 → … → 9, with the fault that the environment variable `FAULT` names.

use lconvex_sdk::{Description, Domain, Error, Label, Options, Result, Shape, Side, Vertex};

struct Faulty(String);

impl Domain for Faulty {
    fn describe() -> Description {
        Description::new("faulty-domain", "1.0.0", "Misbehaves on request")
    }

    fn open(_: &Options) -> Result<Self> {
        Ok(Self(std::env::var("FAULT").unwrap_or_default()))
    }

    fn origin(&self) -> Vertex {
        Vertex(0)
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        name.parse().map(Vertex).map_err(Error::invalid)
    }

    fn name(&self, vertex: Vertex) -> String {
        vertex.0.to_string()
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        let next = vertex.0 + if side == Side::Filter { 1 } else { -1 };
        let mut members = vec![vertex];
        members.extend((0..10).contains(&next).then_some(Vertex(next)));
        match self.0.as_str() {
            "centre last" => members.reverse(),
            "one-way" if side == Side::Ideal => members.truncate(1),
            _ => {}
        }
        Ok(members)
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        assert!(self.0 != "panic", "as requested");
        (a.0 - b.0).abs()
    }

    fn shape(&self, vertex: Vertex, side: Side) -> Result<Shape> {
        let labels = self.neighbourhood(vertex, side)?.len() as u32;
        Ok(if self.0 == "wild cover" {
            Shape::General { labels, order: 0 }
        } else {
            Shape::Star { rays: labels - 1 }
        })
    }

    fn covers(&self, vertex: Vertex, side: Side) -> Result<Vec<[Label; 2]>> {
        let labels = 1..self.shape(vertex, side)?.label_count();
        Ok(labels.map(|label| [0, if self.0 == "wild cover" { 7 } else { label }]).collect())
    }

    fn step(&self, vertex: Vertex, side: Side, label: Label) -> Result<Vertex> {
        let member = self.neighbourhood(vertex, side)?[label as usize];
        Ok(if self.0 == "overshoot" && label > 0 {
            Vertex(if side == Side::Filter { 9 } else { 0 })
        } else {
            member
        })
    }
}

lconvex_sdk::export_plugin!(domain Faulty);
