//! The isolation heuristic for `multiway-cut`, within 2 − 2/k of the maximum multiflow.
//!
//! All isolating cuts but the heaviest separate every pair of terminals, and together the k cuts weigh twice
//! the maximum multiflow.
//! Invariant: while edges are put back, no connected part holds two terminals.
//! Complexity: the isolating cuts, and sorting the cut.
//! Source: Dahlhaus, Johnson, Papadimitriou, Seymour and Yannakakis, SIAM J. Comput. 23 (1994).

use std::cmp::Reverse;

use lconvex_sdk::{Decimal, Result};

use super::isolation::Isolation;
use super::star::require_headroom;
use crate::model::{EdgeId, Network, TerminalId};
use crate::reductions::context::Context;
use crate::reductions::network::{Parts, half_of, rounded_status, unlimited_path};
use crate::report::{Answer, Link, Report, Solution, Status};

pub(crate) fn multiway_cut(context: &mut Context, network: &Network) -> Result<Report> {
    require_headroom(network)?;
    if let Some(witness) = unlimited_path(network) {
        return Ok(context.report(Status::Infeasible(witness)));
    }
    let isolation = Isolation::of_all(context, network)?;
    let heaviest = TerminalId::zip(&isolation.capacities)
        .max_by_key(|&(_, capacity)| capacity)
        .map(|(terminal, _)| terminal);
    let capacity = |edge: EdgeId| network.edges[edge].capacity.unwrap_or(0);
    let is_cut = |edge: EdgeId| {
        isolation.cut_by(&network.edges[edge]).into_iter().any(|side| side.is_some() && side != heaviest)
    };
    let weight = |cut: &[EdgeId]| cut.iter().map(|&edge| capacity(edge)).sum::<i128>();
    let mut cut: Vec<_> = network.edge_ids().filter(|&edge| is_cut(edge)).collect();
    let bound = isolation.capacities.iter().sum();
    // A cut that meets the bound can spare only edges that weigh nothing.
    if 2 * weight(&cut) > bound || cut.iter().any(|&edge| capacity(edge) == 0) {
        // Put back the uncut edges, and then every cut one that can be spared, the dearest first.
        cut.sort_by_cached_key(|&edge| Reverse(capacity(edge)));
        let mut parts = Parts::of_nodes(network);
        let ends = |edge: EdgeId| [network.edges[edge].u.0, network.edges[edge].v.0].into_iter();
        let kept = network.edge_ids().filter(|&edge| !is_cut(edge));
        cut = kept.chain(cut).filter(|&edge| !parts.try_join(ends(edge))).collect();
        cut.sort_unstable();
    }

    let value = weight(&cut);
    let solution = Solution::CutEdges(cut.into_iter().map(|edge| Link::of(network, edge)).collect());
    let answer = Answer { objective: Decimal::new(value, network.capacity_places), solution };
    let prices = network.edges.iter().filter_map(|edge| edge.capacity);
    let mut report = context.report(rounded_status(answer, value, bound, prices));
    report.bound = Some(half_of(bound, network.capacity_places)?);
    report.certificate.cuts = Some(isolation.named(network));
    Ok(report)
}
