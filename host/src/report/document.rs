//! A [`Report`] as the flat JSON document of format 1, and back.

use serde::de::Error;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::certificate::{Certificate, DualMessage, VariableId};
use super::encoding::{Exact, Pairs};
use super::grid::Grid;
use super::outcome::{Answer, Report, Sample, Seconds, Status, TerminalRow};
use super::solution::{Link, Path, Purchase, Solution, Witness};
use crate::model::{Kind, Name, Output};

const FORMAT: u32 = 1;

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("kind", &self.kind)?;
        map.serialize_entry("status", self.status.name())?;
        map.serialize_entry("objective", &self.objective().map(Exact))?;
        map.serialize_entry("bound", &self.bound.map(Exact))?;
        map.serialize_entry("domain", &self.domain)?;
        map.serialize_entry("minimizer", &self.minimizer)?;
        map.serialize_entry("iterations", &self.iterations)?;
        if let Some(nodes) = self.nodes {
            map.serialize_entry("nodes", &nodes)?;
        }
        map.serialize_entry("seconds", &self.seconds)?;
        if !self.notes.is_empty() {
            map.serialize_entry("notes", &self.notes)?;
        }
        if !self.terminals.is_empty() {
            map.serialize_entry("terminals", &self.terminals)?;
        }
        if let Some(witness) = self.status.witness() {
            map.serialize_entry("witness", witness)?;
            if self.certificate != Certificate::default() {
                map.serialize_entry("certificate", &self.certificate)?;
            }
        } else {
            map.serialize_entry("solution", &self.solution())?;
            if let Some(regions) = &self.regions {
                map.serialize_entry("regions", regions)?;
            }
            map.serialize_entry("certificate", &self.certificate)?;
        }
        map.serialize_entry("history", &self.history)?;
        map.end()
    }
}

impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self {
            Self::Paths { paths, cost } => {
                if let Some(cost) = cost {
                    map.serialize_entry("cost", &Exact(*cost))?;
                }
                map.serialize_entry("paths", paths)?;
            }
            Self::Purchases(edges) => map.serialize_entry("edges", edges)?,
            Self::CutEdges(edges) => map.serialize_entry("edges", edges)?,
            Self::CutNodes(nodes) => map.serialize_entry("nodes", nodes)?,
            Self::Labels(labels) => map.serialize_entry("labels", &Pairs(labels.as_slice()))?,
            Self::Pixels(grid) => {
                if grid.resolution != 1.into() {
                    map.serialize_entry("resolution", &Exact(grid.resolution))?;
                }
                map.serialize_entry("pixels", grid)?;
            }
            Self::Wraps(grid) => map.serialize_entry("wraps", grid)?,
        }
        map.end()
    }
}

#[derive(Deserialize)]
struct Document {
    #[serde(rename = "format", deserialize_with = "known_format")]
    _format: (),
    kind: Kind,
    status: String,
    objective: Option<Exact>,
    bound: Option<Exact>,
    solution: Option<SolutionKeys>,
    regions: Option<Grid>,
    certificate: Option<Certificate>,
    witness: Option<Witness>,
    #[serde(default)]
    domain: String,
    #[serde(default)]
    minimizer: String,
    #[serde(default)]
    iterations: u64,
    nodes: Option<u64>,
    #[serde(default)]
    seconds: Seconds,
    #[serde(default)]
    notes: Vec<String>,
    #[serde(default)]
    terminals: Vec<TerminalRow>,
    #[serde(default)]
    history: Vec<Sample>,
}

/// Fails on the spot, before a later format's other keys can give a less helpful error.
fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT => Ok(()),
        other => Err(D::Error::custom(format_args!("the format is {other}; this version reads {FORMAT}"))),
    }
}

#[derive(Deserialize)]
struct SolutionKeys {
    paths: Option<Vec<Path>>,
    cost: Option<Exact>,
    edges: Option<Vec<EdgeKeys>>,
    nodes: Option<Vec<Name>>,
    labels: Option<Pairs<Vec<(Name, Name)>>>,
    resolution: Option<Exact>,
    pixels: Option<Grid>,
    wraps: Option<Grid>,
}

#[derive(Deserialize)]
struct EdgeKeys {
    edge: u32,
    u: Name,
    v: Name,
    units: Option<i128>,
}

impl SolutionKeys {
    fn into_solution(self, kind: Kind) -> Option<Solution> {
        let link = |EdgeKeys { edge, u, v, .. }| Link { edge, u, v };
        let purchase = |EdgeKeys { edge, u, v, units }| Some(Purchase { edge, u, v, units: units? });
        Some(match kind.output() {
            Output::Paths => Solution::Paths { paths: self.paths?, cost: self.cost.map(|cost| cost.0) },
            Output::Purchases => {
                Solution::Purchases(self.edges?.into_iter().map(purchase).collect::<Option<_>>()?)
            }
            Output::CutEdges => Solution::CutEdges(self.edges?.into_iter().map(link).collect()),
            Output::CutNodes => Solution::CutNodes(self.nodes?),
            Output::Labels => Solution::Labels(self.labels?.0),
            Output::Pixels => {
                Solution::Pixels(self.pixels?.at(self.resolution.map_or(1.into(), |unit| unit.0)).ok()?)
            }
            Output::Wraps => Solution::Wraps(self.wraps?),
        })
    }
}

impl<'de> Deserialize<'de> for Report {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let document = Document::deserialize(deserializer)?;
        let (kind, has_solution) = (document.kind, document.solution.is_some());
        let answer = || -> Result<Answer, D::Error> {
            let keys = document.solution.ok_or_else(|| D::Error::missing_field("solution"))?;
            let objective = document.objective.ok_or_else(|| D::Error::missing_field("objective"))?.0;
            let misfit = || D::Error::custom(format_args!("the solution is not one of {kind}"));
            Ok(Answer { objective, solution: keys.into_solution(kind).ok_or_else(misfit)? })
        };
        let witness = || document.witness.ok_or_else(|| D::Error::missing_field("witness"));
        let status = match document.status.as_str() {
            "optimal" => Status::Optimal(answer()?),
            "approximate" => Status::Approximate(answer()?),
            "local-minimum" => Status::LocalMinimum(answer()?),
            "stopped" => Status::Stopped(has_solution.then(answer).transpose()?),
            "infeasible" => Status::Infeasible(witness()?),
            "unbounded" => Status::Unbounded(witness()?),
            other => return Err(D::Error::custom(format_args!("unknown status {other:?}"))),
        };
        Ok(Self {
            kind,
            status,
            bound: document.bound.map(|bound| bound.0),
            certificate: document.certificate.unwrap_or_default(),
            domain: document.domain,
            minimizer: document.minimizer,
            iterations: document.iterations,
            nodes: document.nodes,
            seconds: document.seconds,
            notes: document.notes,
            terminals: document.terminals,
            history: document.history,
            regions: document.regions,
        })
    }
}

const EVERY_MOVE: &str = "*";

impl Serialize for DualMessage {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // A vertex whose own name is made of stars gets one more.
        let escaped = self.vertex.as_deref().filter(|name| is_stars(name)).map(|name| format!("{name}*"));
        let vertex = escaped.as_deref().or(self.vertex.as_deref()).unwrap_or(EVERY_MOVE);
        (self.term, &self.variable, vertex, self.amount).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for DualMessage {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (term, variable, vertex, amount) = <(u32, VariableId, String, i128)>::deserialize(deserializer)?;
        let vertex = (vertex != EVERY_MOVE).then(|| vertex[usize::from(is_stars(&vertex))..].into());
        Ok(Self { term, variable, vertex, amount })
    }
}

fn is_stars(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte == b'*')
}
