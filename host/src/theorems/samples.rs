//! Small domains of every kind, and random L-convex functions on them.

use fastrand::Rng;
use lconvex_sdk::handle::{DomainHandle, PluginHandle};
use lconvex_sdk::{Convexity, Measure, Options, Side, Table, Vertex};

use crate::objective::{Function, Objective, Penalty};
use crate::plugins::Registry;

/// A bundled plugin.
pub(crate) fn plugin(name: &str) -> PluginHandle {
    Registry::discover(&[]).find(name).unwrap().handle
}

/// Opens a domain from `key=value` words. Edges are pairs of letters, with commas between.
pub(crate) fn open(name: &str, settings: &str) -> DomainHandle {
    let set = |options: Options, (key, value): (&str, &str)| match key {
        "star" => options.with_list(key, value.split(',')),
        _ if value.contains(',') => {
            options.with_table(key, Table::of_edges(value.split(',').map(|edge| edge.split_at(1))))
        }
        _ => options.with_text(key, value),
    };
    let options = settings.split(' ').filter_map(|word| word.split_once('=')).fold(Options::default(), set);
    plugin(name).open_domain(&options).unwrap()
}

const DOMAINS: [(&str, &str); 14] = [
    ("tree-grid", "edges=ab,bc,bd,de,df,dg,gh,hi,ij"),
    ("tree-grid", "star=a,b,c"),
    ("twisted-tree-grid", "first=ab,bc,bd,de second=wx,xy,xz"),
    ("twisted-tree-grid", "first=ab,bc,bd second=line"),
    ("integer-lattice", ""),
    ("euclidean-building", "building=apartment rank=2"),
    ("euclidean-building", "building=apartment rank=3"),
    ("euclidean-building", "building=symplectic rank=1 prime=3"),
    ("euclidean-building", "building=symplectic rank=2 prime=2"),
    ("oriented-modular", "edges=ab,bc,cd,ef,fg,gh,ij,jk,kl,ae,ei,bf,fj,cg,gk,dh,hl"),
    ("oriented-modular", "edges=ab,bc,de,ef,gh,hi,ad,dg,be,eh,cf,fi directed=true"),
    // K_{2,3} with a square and a tail glued on, and the same directed so that it is not well-oriented.
    ("oriented-modular", "edges=sa,sb,sc,at,bt,ct,ax,xy,ty,su,uv"),
    ("oriented-modular", "edges=sa,sb,sc,at,bt,ct,ax,xy,ty,us,vu directed=true"),
    // The subspaces of the Fano plane.
    (
        "oriented-modular",
        "edges=01,02,03,04,05,06,07,1a,2a,4a,2b,3b,5b,3c,4c,6c,4d,5d,7d,5e,6e,1e,6f,7f,2f,7g,1g,3g,aT,bT,cT,dT,eT,fT,gT",
    ),
];

/// A domain, with some of its vertices.
pub(super) struct Sample {
    pub name: String,
    pub domain: DomainHandle,
    /// All vertices of a finite domain, and a connected patch of an endless one.
    pub region: Vec<Vertex>,
    pub random: Rng,
}

impl Sample {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..).zip(DOMAINS).map(|(seed, (plugin, settings))| {
            let (domain, mut random) = (open(plugin, settings), Rng::with_seed(seed));
            let region = domain.vertices(64).unwrap().unwrap_or_else(|| patch(&domain, &mut random));
            Self { name: format!("{plugin} {settings}"), domain, region, random }
        })
    }

    /// Those that have midpoints: the buildings, and the lattice.
    pub fn with_midpoints() -> impl Iterator<Item = Self> {
        Self::all()
            .filter(|sample| sample.domain.midpoints(sample.region[0], sample.region[1]).unwrap().is_some())
    }

    pub fn point(&mut self, variables: usize) -> Vec<Vertex> {
        (0..variables).map(|_| self.region[self.random.usize(..self.region.len())]).collect()
    }

    /// The distances within the region, row by row.
    pub fn distances(&self) -> Vec<i128> {
        self.domain.tabulate(Measure::DISTANCE, &self.region, &self.region).unwrap()
    }

    /// A sum of anchors and links of the classes that the domain declares L-convex.
    pub fn convex_objective(&mut self, variables: usize) -> Objective {
        let (mut objective, properties) = (Objective::new(variables), self.domain.properties().clone());
        for variable in 0..variables as u32 {
            for vertex in self.point(3) {
                let penalty = objective.add_penalty(self.penalty(properties.anchors));
                objective.add_anchor(variable, vertex, penalty);
            }
            for other in 0..variable {
                let penalty = objective.add_penalty(self.penalty(properties.links));
                objective.add_link([other, variable], penalty);
            }
        }
        objective
    }

    fn penalty(&mut self, class: Convexity) -> Penalty {
        let function = match (class, self.random.i128(0..4)) {
            (Convexity::Convex, 0) => Function::Square,
            (Convexity::Convex, knee) => Function::Hinge(knee - 1),
            (Convexity::EvenConvex, knee) => Function::Hinge(knee & 2),
            (Convexity::Linear, _) => Function::Linear,
        };
        Penalty::new(function, self.random.i128(1..10))
    }
}

/// The vertices of a random walk that often goes on from its latest vertex.
fn patch(domain: &DomainHandle, random: &mut Rng) -> Vec<Vertex> {
    let mut region = vec![domain.origin().unwrap()];
    while region.len() < 20 {
        let from = region[if random.bool() { region.len() - 1 } else { random.usize(..region.len()) }];
        let side = Side::BOTH[random.usize(..2)];
        let next = random.choice(domain.neighbourhood(from, side).unwrap());
        region.extend(next.filter(|next| !region.contains(next)));
    }
    region
}
