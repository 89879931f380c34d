//! A labeling that was searched, as factors over the ranks of its vertices.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use lconvex_sdk::{Cost, Decimal, Error, Measure, Result, Vertex};
use rustc_hash::FxHashMap;

use super::claim::judge;
use super::factors::{Factor, Form, Labels, Model, zeros};
use super::subproblem;
use super::walk::INFEASIBLE;
use crate::convexity::Term;
use crate::model::width::{cost, units};
use crate::model::{Function, Labeling, Opened};
use crate::report::{Report, Solution, Status, Witness};
use crate::verify::exact::{multiply, or_fault, require};
use crate::verify::findings::{self, Findings};
use crate::verify::minimum::labelled;
use crate::verify::pair_cost::PairCost;
use crate::verify::terms::Terms;

const MAX_VERTICES: usize = 1 << 22;
const MAX_ENTRIES: usize = 1 << 26;

/// A linear link with more pairs of labels is valued along the graph's edges.
const MAX_TABULATED: usize = 1 << 16;

pub(in crate::verify) fn labeling(
    labeling: &Labeling,
    report: &Report,
    findings: &mut Findings,
) -> Result<()> {
    let terms =
        Terms::of_labeling(labeling, Opened::on(labeling.domain.open_domain()?, labeling)?.for_search())?;
    let (vertices, labels) = candidates(&terms)?;
    let model = labels
        .iter()
        .all(|labels| !labels.is_empty())
        .then(|| model(&terms, &vertices, labels))
        .transpose()?;
    let mut value = None;
    if let Some(solution) = report.solution() {
        let Solution::Labels(named) = solution else { return Err(findings::wrong_solution(report)) };
        let point = labelled(&terms, &labeling.variables, named)?;
        let worth = model.as_ref().map_or(Ok(Cost::INFINITE), |model| value_at(model, &vertices, &point))?;
        let worth = or_fault!(worth.finite(), "the solution breaks a hard limit");
        findings.confirm("every variable takes a vertex, and every hard limit holds");
        findings.confirm_value(report, Decimal::new(worth, terms.places))?;
        value = Some(worth);
    }
    let proved = match (&model, &report.certificate.tree) {
        (None, _) => Some(INFEASIBLE),
        (Some(model), tree) => tree.as_ref().map(|tree| subproblem::bound(model, &tree.steps)).transpose()?,
    };
    if !matches!(report.status, Status::Infeasible(Witness::Conflict { .. })) {
        return judge(report, value, proved, terms.places, findings);
    }
    match proved {
        Some(INFEASIBLE) => findings.confirm("every labeling is ruled out, so the hard limits conflict"),
        Some(_) => return Err(Error::failed("the search tree does not rule out every labeling")),
        None => findings.doubt("there is no certificate that the limits conflict"),
    }
    Ok(())
}

/// The vertices in increasing order, and each variable's ranks among them. A table with an infinite default leaves
/// its variables only the vertices of its finite rows; an endless domain has only those that are left.
fn candidates(terms: &Terms) -> Result<(Vec<Vertex>, Vec<Labels>)> {
    let mut listed: Vec<Option<BTreeSet<Vertex>>> = vec![None; terms.variable_count];
    for table in terms.tables.iter().filter(|table| !table.default.is_finite()) {
        for (axis, &variable) in table.scope.iter().enumerate() {
            let own =
                BTreeSet::from_iter(table.rows.iter().filter(|row| row.1.is_finite()).map(|row| row.0[axis]));
            let list = &mut listed[variable as usize];
            *list = Some(list.as_ref().map_or_else(|| own.clone(), |earlier| earlier & &own));
        }
    }
    let all = terms.domain.vertices(MAX_VERTICES)?;
    require!(
        all.is_some() || !listed.contains(&None),
        "the labeling has too many vertices to have been searched"
    );
    let vertices = Vec::from_iter(BTreeSet::from_iter(
        all.into_iter().flatten().chain(listed.iter().flatten().flatten().copied()),
    ));
    let rank = |vertex: Vertex| vertices.partition_point(|&other| other < vertex) as u32;
    let mut known: FxHashMap<_, Labels> = FxHashMap::default();
    let shared = |list: Option<BTreeSet<Vertex>>| {
        let ranks = |list: &Option<BTreeSet<Vertex>>| match list {
            Some(list) => list.iter().copied().map(rank).collect(),
            None => (0..vertices.len() as u32).collect(),
        };
        known.entry(list).or_insert_with_key(ranks).clone()
    };
    let labels = listed.into_iter().map(shared).collect();
    Ok((vertices, labels))
}

fn model(terms: &Terms, vertices: &[Vertex], labels: Vec<Labels>) -> Result<Model> {
    let (domain, places) = (&terms.domain, terms.places);
    let choices =
        |variable: u32| Vec::from_iter(labels[variable as usize].iter().map(|&rank| vertices[rank as usize]));
    // A row of lengths is quick from its one fixed end.
    let measures = |rows: &[Vertex], columns: &[Vertex]| match (terms.by_length, columns) {
        (false, _) => domain.tabulate(terms.measure(), rows, columns),
        (true, &[fixed]) => rows.iter().map(|&row| domain.length(fixed, row)).collect(),
        (true, _) => rows
            .iter()
            .flat_map(|&row| columns.iter().map(move |&column| domain.length(row, column)))
            .collect(),
    };
    let values = |given: &PairCost, measures: Vec<i128>, places: u32| {
        measures.into_iter().map(|t| cost(given.at(t)?, places)).collect::<Result<Vec<_>>>()
    };
    let is_finite = domain.vertices(MAX_VERTICES)?.is_some();
    let mut is_known_complete = None;
    let mut is_complete = || {
        let is_next_to_all = |&vertex: &Vertex| {
            Result::Ok(domain.tabulate(Measure::DISTANCE, &[vertex], vertices)?.iter().all(|&t| t <= 1))
        };
        let test =
            || vertices.iter().try_fold(!terms.by_length, |all, vertex| Ok(all && is_next_to_all(vertex)?));
        let answer = is_known_complete.map_or_else(test, Result::Ok)?;
        Result::Ok(*is_known_complete.insert(answer))
    };
    let (mut costs, mut factors, mut shared) =
        (vec![Vec::new(); labels.len()], Vec::new(), FxHashMap::default());
    for term in terms.iter() {
        let scope = term.scope().to_vec();
        let size = scope.iter().fold(1_usize, |size, &end| size.saturating_mul(labels[end as usize].len()));
        let mut weighted = None;
        let own = match term {
            Term::Anchor { variable, vertex, penalty } => {
                values(&terms.costs[penalty as usize], measures(&choices(variable), &[vertex])?, places)?
            }
            Term::Table(_) => {
                let choices = Vec::from_iter(scope.iter().map(|&end| choices(end)));
                let own = terms.values(term, &Vec::from_iter(choices.iter().map(Vec::as_slice)))?;
                weighted = (scope.len() > 1).then(|| weighted_form(&own, &scope, &labels));
                own
            }
            Term::Link { pair: [u, v], penalty } => {
                let given = &terms.costs[penalty as usize];
                let own_places = given.function.places(given.edge);
                let weight = units(given.weight, places - own_places)?;
                let unweighted = PairCost { weight: weight.signum().into(), ..given.clone() };
                let (factor, form) = if is_finite
                    && *given.function == Function::Linear
                    && given.offset == 0
                    && size > MAX_TABULATED
                {
                    (
                        units(given.edge, own_places)? * weight.signum(),
                        if is_complete()? { Form::Potts } else { Form::Metric },
                    )
                } else {
                    let lists = [u, v].map(|end| Rc::as_ptr(&labels[end as usize]));
                    let key = (&*given.function, given.offset, weight.signum(), lists);
                    if let Entry::Vacant(entry) = shared.entry(key) {
                        require!(size <= MAX_ENTRIES, "a link has too many values to have been searched");
                        let own = values(&unweighted, measures(&choices(u), &choices(v))?, own_places)?;
                        entry.insert(weighted_form(&own, &scope, &labels));
                    }
                    shared[&key].clone()
                };
                weighted = Some((multiply(factor, weight.max(1))?, form));
                Vec::new()
            }
        };
        if let [variable] = scope[..] {
            let sums = &mut costs[variable as usize];
            sums.resize(own.len(), Cost::ZERO);
            sums.iter_mut().zip(own).try_for_each(|(sum, cost)| sum.plus(cost).map(|more| *sum = more))?;
        }
        factors.push(weighted.filter(|factor| factor.0 > 0).map(|(weight, form)| Factor {
            scope,
            weight,
            form,
        }));
    }
    let mut arcs = Vec::new();
    let has_metric = factors.iter().flatten().any(|factor| matches!(factor.form, Form::Metric));
    for &vertex in vertices.iter().filter(|_| has_metric) {
        let arc = |next: Vertex| {
            let rank =
                or_fault!(vertices.binary_search(&next).ok(), "the domain does not list all its vertices");
            Ok((rank as u32, if terms.by_length { domain.length(vertex, next)? } else { 1 }))
        };
        arcs.push(domain.adjacent(vertex)?.into_iter().map(arc).collect::<Result<_>>()?);
    }
    Ok(Model { labels, costs, factors, constant: terms.constant, arcs })
}

/// A table as a weight times a form. One that is 0 everywhere weighs nothing.
fn weighted_form(values: &[Cost], scope: &[u32], labels: &[Labels]) -> (i128, Form) {
    let top = values.iter().copied().max().unwrap_or_default();
    let is_potts = |rows: &Labels, columns: &Labels| {
        let expected = rows
            .iter()
            .flat_map(|row| columns.iter().map(move |column| if row == column { Cost::ZERO } else { top }));
        expected.eq(values.iter().copied())
    };
    match (scope, top.finite()) {
        (&[u, v], Some(weight @ 0..)) if is_potts(&labels[u as usize], &labels[v as usize]) => {
            (weight, Form::Potts)
        }
        _ => (values.iter().any(|&value| value != Cost::ZERO).into(), Form::Table(values.into())),
    }
}

fn value_at(model: &Model, vertices: &[Vertex], point: &[Vertex]) -> Result<Cost> {
    let (mut total, mut ranks) = (model.constant, Vec::new());
    for (variable, vertex) in (0..).zip(point) {
        let rank = vertices.binary_search(vertex).ok().map(|rank| rank as u32);
        let Some(rank) = rank.filter(|rank| model.labels[variable as usize].binary_search(rank).is_ok())
        else {
            return Ok(Cost::INFINITE);
        };
        total = total.plus(model.costs_of(variable, &[rank])[0])?;
        ranks.push([rank]);
    }
    for factor in model.factors.iter().flatten() {
        let labels = Vec::from_iter(factor.scope.iter().map(|&end| &ranks[end as usize][..]));
        total = total.plus(model.least(factor, &labels, &zeros(&labels), 0, 1)?[0])?;
    }
    Ok(total)
}
