//! `lconvex check`.

use lconvex_sdk::Result;
use lconvex_sdk::handle::DomainHandle;

use super::arguments::ConfigArguments;
use super::exit::Exit;
use super::terminal;
use crate::api::memory::{self, Task};
use crate::api::with_advice;
use crate::convexity::Verdict;
use crate::model::{Kind, Opened};
use crate::output::text::{counted, printable};
use crate::reductions::{self, Checked, Statement};

/// A domain with more vertices than this is not listed just to count them.
const MAX_COUNTED: usize = 1 << 20;

pub(super) fn run(arguments: &ConfigArguments) -> Result<Exit> {
    let config = arguments.load()?;
    let (problem, settings) = config.read()?;
    memory::require(&problem, Task::Check)?;
    let (mut exit, mut lines) =
        match reductions::check(&problem).map_err(|error| with_advice(&config, error))? {
            Checked::InvalidDomain(refusal) => {
                (Exit::Fault, vec![("domain", "not valid".into()), ("witness", refusal.to_string())])
            }
            Checked::Network { network, domain } => {
                let sizes = [
                    (network.node_count(), "node"),
                    (network.edge_count(), "edge"),
                    (network.terminals.len(), "terminal"),
                ];
                let mut lines = vec![
                    ("network", sizes.map(|(count, noun)| counted(count, noun)).join(", ")),
                    ("domain", format!("valid: {domain}, with a ray for each terminal")),
                    ("objective", "L-convex, proved: the dual of every such network is".into()),
                ];
                lines.extend(problem.notes.iter().map(|note| ("note", note.clone())));
                (Exit::Success, lines)
            }
            Checked::Terms { statement, verdict } => judgement(&statement, verdict)?,
            Checked::Obstructed { statement, obstacle } => {
                let lines = vec![
                    ("domain", format!("valid: {}", describe(&statement.domain)?)),
                    ("objective", "not reducible to an L-convex function".into()),
                    ("witness", obstacle),
                ];
                (Exit::Fault, lines)
            }
        };
    if problem.kind == Kind::Labeling && lines.iter().any(|line| line.0 == "objective") && exit == Exit::Fault
    {
        let (verdict, note) = match settings.gap {
            Some(_) => (Exit::Success, "solver.gap is set, so solve will search"),
            None => (exit, Opened::SEARCH_ADVICE),
        };
        exit = verdict;
        lines.push(("note", note.into()));
    }
    terminal::print(|out| {
        lines.iter().try_for_each(|(topic, text)| writeln!(out, "{topic:<11}{}", printable(text)))
    })?;
    Ok(exit)
}

fn judgement(statement: &Statement, verdict: Verdict) -> Result<(Exit, Vec<(&'static str, String)>)> {
    let mut lines = vec![("domain", format!("valid: {}", describe(&statement.domain)?))];
    let exit = if matches!(verdict, Verdict::Violated { .. }) { Exit::Fault } else { Exit::Success };
    match verdict {
        Verdict::Proved => {
            let terms = counted(statement.objective.terms().len(), "term");
            let variables = counted(statement.objective.variable_count(), "variable");
            lines.push(("objective", format!("L-convex, proved: {terms} on {variables}")));
        }
        Verdict::Sampled { term } => lines.extend([
            (
                "objective",
                "only sampled: no violation was found, but a term is too large to be proved L-convex".into(),
            ),
            ("term", (statement.describe)(term)),
            ("note", "solve needs solver.gap, or solver.allow_nonconvex = true for a local minimum".into()),
        ]),
        Verdict::Violated { term, witness } => {
            lines.extend([
                ("objective", "not L-convex".into()),
                ("term", (statement.describe)(term)),
                ("witness", witness),
            ]);
        }
    }
    Ok((exit, lines))
}

fn describe(domain: &DomainHandle) -> Result<String> {
    let size = match domain.vertices(MAX_COUNTED)?.map(|vertices| vertices.len()) {
        Some(1) => "1 vertex, ".into(),
        Some(count) => format!("{count} vertices, "),
        None => String::new(),
    };
    let order = match (domain.is_modular()?, domain.properties().well_oriented) {
        (false, _) => "not orientable modular",
        (true, false) => "not well-oriented",
        (true, true) => "well-oriented",
    };
    Ok(format!("{}, {size}{order}", domain.plugin()))
}
