//! The `euclidean-building` domain: two Euclidean buildings of type C, both endless.
//!
//! One is the single apartment Zⁿ, whose L-convex functions are Fujishige's UJ-convex functions. The other
//! is the thick building of Sp(2n, Q_p). Vertices are generated as the descent reaches them.

mod apartment;
mod interner;
mod symplectic;
#[cfg(test)]
mod tests;

use apartment::Apartment;
use lconvex_sdk::{
    Convexity, Description, Domain, Label, Measure, Options, Properties, Result, SettingKind, Shape, Side,
    Vertex,
};
use symplectic::Symplectic;

/// The table of a term on two neighbourhoods of this size has 2²⁴ entries.
const MAX_MEMBERS: u128 = 4096;

enum Building {
    Apartment(Apartment),
    Symplectic(Symplectic),
}

/// Evaluates an expression on whichever building it is.
macro_rules! either {
    ($building:expr, $inner:ident => $body:expr) => {
        match $building {
            Building::Apartment($inner) => $body,
            Building::Symplectic($inner) => $body,
        }
    };
}

impl Building {
    fn apartment(&self) -> Option<&Apartment> {
        if let Self::Apartment(apartment) = self { Some(apartment) } else { None }
    }

    fn distances(&self, rows: &[Vertex], columns: &[Vertex]) -> Vec<i128> {
        let mut table = Vec::new();
        self.tabulate(Measure::DISTANCE, rows, columns, &mut table);
        table
    }
}

impl Domain for Building {
    fn describe() -> Description {
        let example = |kind, rank| Options::default().with_text("building", kind).with_text("rank", rank);
        let summary = "The apartment Z^n, or the building of Sp(2n, Q_p)";
        Description::new("euclidean-building", env!("CARGO_PKG_VERSION"), summary)
            .setting("building", SettingKind::word(&["apartment", "symplectic"]), "Which building")
            .setting("rank", SettingKind::Integer, "Its dimension n")
            .setting("prime", SettingKind::Integer, "The prime p of the symplectic building")
            .example(example("apartment", 2))
            .example(example("apartment", 3))
            .example(example("symplectic", 1).with_text("prime", 3))
            .example(example("symplectic", 2).with_text("prime", 2))
    }

    fn open(options: &Options) -> Result<Self> {
        let required = |key: &str| {
            options
                .integer(key)?
                .ok_or_else(|| options.invalid(key, format_args!("the building needs a `{key}`")))
        };
        let rank = || match required("rank")? {
            ..1 => Err(options.invalid("rank", "the rank must be at least 1")),
            rank => Ok(usize::try_from(rank).unwrap_or(usize::MAX)),
        };
        match options.text("building") {
            Some("apartment") if options.has("prime") => {
                Err(options.invalid("prime", "only the symplectic building has a `prime`"))
            }
            Some("apartment") => {
                Apartment::new(rank()?).map(Self::Apartment).map_err(|cause| options.invalid("rank", cause))
            }
            Some("symplectic") => Symplectic::new(rank()?, required("prime")?)
                .map(Self::Symplectic)
                .map_err(|cause| options.invalid("prime", cause)),
            _ => Err(options.invalid("building", "`building` must be \"apartment\" or \"symplectic\"")),
        }
    }

    fn origin(&self) -> Vertex {
        either!(self, building => building.origin())
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        either!(self, building => building.parse(name))
    }

    fn name(&self, vertex: Vertex) -> String {
        either!(self, building => building.name(vertex))
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        Ok(either!(self, building => building.neighbourhood(vertex, side)))
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        either!(self, building => building.distance(a, b))
    }

    fn properties(&self) -> Properties {
        let general = Properties { well_oriented: true, ..Properties::default() };
        // A building of rank 1 is a tree.
        match either!(self, building => building.rank) {
            1 => Properties { anchors: Convexity::Convex, links: Convexity::EvenConvex, ..general },
            _ => general,
        }
    }

    fn midpoints(&self, a: Vertex, b: Vertex) -> Option<[Vertex; 2]> {
        Some(either!(self, building => building.midpoints(a, b)))
    }

    fn delta_distance(&self, a: Vertex, b: Vertex) -> Option<i128> {
        Some(either!(self, building => building.delta_distance(a, b)))
    }

    fn shape(&self, vertex: Vertex, side: Side) -> Result<Shape> {
        let (polar_rank, labels) = either!(self, building => building.polar_space(vertex, side));
        Ok(if polar_rank <= 1 {
            Shape::Star { rays: labels - 1 }
        } else {
            Shape::General { labels, order: 0 }
        })
    }

    fn covers(&self, vertex: Vertex, side: Side) -> Result<Vec<[Label; 2]>> {
        let members = self.neighbourhood(vertex, side)?;
        let table = self.distances(&members, &members);
        let (heights, edge) =
            (&table[..members.len()], self.apartment().map_or(1, |apartment| apartment.stride));
        let size = members.len();
        let edges = (0..table.len()).filter(|&at| table[at] == edge).map(|at| [at / size, at % size]);
        Ok(edges.filter(|&[a, b]| heights[a] < heights[b]).map(|pair| pair.map(|p| p as Label)).collect())
    }

    fn tabulate(&self, _: Measure, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) {
        either!(self, building => building.tabulate(rows, columns, out));
    }

    fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        // In the thick building, every line branches at every step.
        self.apartment()?.repeat(from, to, times)
    }

    fn coarsened(&self, stride: i128) -> Option<Self> {
        self.apartment()?.coarsened(stride).map(Self::Apartment)
    }

    fn snap(&self, vertex: Vertex) -> Vertex {
        self.apartment().map_or(vertex, |apartment| apartment.snap(vertex))
    }
}

lconvex_sdk::export_plugin!(bundled domain Building);
