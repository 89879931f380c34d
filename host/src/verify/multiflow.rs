//! The three multiflow kinds: paths as solutions, and potentials, cuts and weights as their bounds.
//!
//! Flows, distances and values are all counted in halves of their units.

use lconvex_sdk::Result;

use super::claim::{Claim, Sense};
use super::cuts;
use super::exact::{add, from_halves, halves, multiply, or_fault, require, sum};
use super::findings::{self, Findings};
use super::graph::Graph;
use super::loads::Loads;
use crate::model::TerminalId;
use crate::report::{Name, Report, Solution, StarPoint};

fn loads(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<Option<Loads>> {
    let Some(Solution::Paths { paths, .. }) = report.solution() else { return Ok(None) };
    let loads = Loads::of(graph, paths)?;
    findings.confirm(format!("the {} paths join terminals, and respect the capacities", paths.len()));
    Ok(Some(loads))
}

pub(super) fn min_cost(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<()> {
    let network = graph.network;
    let loads = loads(graph, report, findings)?;
    if let Some(loads) = &loads {
        for (index, (terminal, &flow)) in TerminalId::zip(network.terminals.iter().zip(&loads.at_terminal)) {
            require!(
                flow / 2 >= terminal.demand,
                "the demand of {:?} is not met",
                graph.network.terminal_name(index)
            );
        }
        findings.confirm("every demand is met");
        terminal_rows(graph, report, &loads.at_terminal)?;
    }
    let claim = Claim::new(Sense::Least, network.cost_places + network.capacity_places);
    claim.judge(report, loads.map(|loads| loads.cost), demand_bound(graph, report)?, "potential", findings)
}

pub(super) fn maximum(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<()> {
    let network = graph.network;
    let loads = loads(graph, report, findings)?;
    let boundaries =
        report.certificate.cuts.as_ref().map(|sets| cuts::boundaries(graph, sets)).transpose()?;
    let bound = boundaries.as_ref().map(|capacities| sum(capacities.iter().copied())).transpose()?;
    let value = loads.as_ref().map(|loads| loads.value);
    Claim::new(Sense::Greatest, network.capacity_places).judge(report, value, bound, "cuts", findings)?;

    let (Some(loads), Some(Solution::Paths { cost: stated, .. })) = (loads, report.solution()) else {
        return Ok(());
    };
    let cost = from_halves(loads.cost, network.cost_places + network.capacity_places)?;
    require!(
        stated.is_none_or(|stated| stated == cost),
        "the paths cost {cost}, which is not the stated cost"
    );
    // A maximum multiflow fills every terminal's cut, so those capacities are its demands.
    match (boundaries.filter(|_| bound == value), &report.certificate.potential) {
        _ if findings::is_stopped(report) || loads.cost == 0 => {}
        (Some(demands), Some(potential)) => {
            let least = potential_value(graph, potential, &demands)?;
            require!(least == loads.cost, "the potential does not prove that the cost {cost} is least");
            findings
                .confirm(format!("the potential proves that no maximum multiflow costs less than {cost}"));
        }
        _ => findings.doubt(format!("the document has no certificate that the cost {cost} is least")),
    }
    Ok(())
}

pub(super) fn through_nodes(graph: &Graph, report: &Report, findings: &mut Findings) -> Result<()> {
    let value = loads(graph, report, findings)?.map(|loads| loads.value);
    let bound =
        report.certificate.weights.as_ref().map(|weights| cuts::weight(graph, weights)).transpose()?;
    Claim::new(Sense::Greatest, graph.network.capacity_places)
        .judge(report, value, bound, "weights", findings)
}

/// Checks the document's table of terminals against the flow that each really has.
pub(super) fn terminal_rows(graph: &Graph, report: &Report, flows: &[i128]) -> Result<()> {
    let places = graph.network.capacity_places;
    for row in &report.terminals {
        let terminal = graph.terminal(&row.node)?;
        let demand = graph.network.terminals[terminal].demand;
        require!(row.demand.scaled(places) == Some(demand), "the demand of {:?} is misstated", row.node);
        let flow = from_halves(flows[terminal], places)?;
        require!(
            row.connectivity == flow,
            "{:?} has connectivity {flow}, not {}",
            row.node,
            row.connectivity
        );
    }
    Ok(())
}

/// What the document's potential proves that meeting the demands costs.
pub(super) fn demand_bound(graph: &Graph, report: &Report) -> Result<Option<i128>> {
    let demands: Vec<i128> = graph.network.demands();
    report
        .certificate
        .potential
        .as_ref()
        .map(|potential| potential_value(graph, potential, &demands))
        .transpose()
}

/// Weak duality: a path between terminals is at least as long in the star as their two distances, and an
/// edge is at most as long as its cost plus its excess.
fn potential_value(graph: &Graph, potential: &[(Name, StarPoint)], demands: &[i128]) -> Result<i128> {
    let network = graph.network;
    let mut points = vec![(None, 0); network.node_count()];
    for (name, StarPoint { terminal, distance }) in potential {
        let node = graph.node(name)?;
        let far = halves(*distance, network.cost_places).filter(|&far| far >= 0);
        let far = or_fault!(far, "the distance of {name:?} is negative, or finer than half a unit of cost");
        let ray = terminal.as_ref().map(|terminal| graph.terminal(terminal)).transpose()?;
        require!(far == 0 || ray.is_some(), "the potential puts {name:?} on no ray");
        let own = graph.network.terminal_at[node];
        require!(far == 0 || own.is_none() || own == ray, "the potential puts terminal {name:?} off its ray");
        points[node] = (ray, far);
    }
    let mut value = 0;
    for (terminal, &demand) in network.terminals.iter().zip(demands) {
        value = add(value, multiply(demand, points[terminal.node].1)?)?;
    }
    for (index, edge) in network.edges.iter().enumerate() {
        let (u, v) = (points[edge.u], points[edge.v]);
        let length = if u.0 == v.0 { (u.1 - v.1).abs() } else { add(u.1, v.1)? };
        let excess = length - multiply(edge.cost, 2)?;
        if excess > 0 {
            let capacity = or_fault!(edge.capacity, "the potential stretches the unlimited edge {index}");
            value = add(value, -multiply(capacity, excess)?)?;
        }
    }
    Ok(value)
}
