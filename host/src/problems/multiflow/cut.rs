//! `multiway-cut`, within 2 − 2/k of the maximum multiflow.
//!
//! All isolating cuts but the heaviest separate every pair of terminals, and together the k cuts weigh twice
//! the maximum multiflow (Dahlhaus, Johnson, Papadimitriou, Seymour and Yannakakis, 1994).

use std::cmp::Reverse;

use lconvex_sdk::{Decimal, Result};

use super::isolation::Isolation;
use super::star::Star;
use crate::input::network::Network;
use crate::problems::Context;
use crate::problems::network::{Parts, half_of, rounded_status, unlimited_path};
use crate::report::{Answer, Kind, Report, Solution, Status};

pub(in crate::problems) fn multiway_cut(context: &mut Context, network: &Network) -> Result<Report> {
    let star = Star::open(context, network)?;
    if let Some(witness) = unlimited_path(network) {
        return Ok(Report::new(Kind::MultiwayCut, Status::Infeasible(witness)));
    }
    let isolation = Isolation::of_all(context, network, &star)?;
    let heaviest =
        (0..).zip(&isolation.capacities).max_by_key(|&(_, capacity)| capacity).map(|(terminal, _)| terminal);
    let capacity = |edge: u32| network.edges[edge as usize].capacity.unwrap_or(0);
    let is_cut = |edge: u32| {
        isolation
            .cut_by(&network.edges[edge as usize])
            .into_iter()
            .any(|side| side.is_some() && side != heaviest)
    };
    // Put back the uncut edges, and then every cut one that can be spared, the dearest first.
    let (mut cut, kept): (Vec<u32>, Vec<u32>) =
        (0..network.edges.len() as u32).partition(|&edge| is_cut(edge));
    cut.sort_by_key(|&edge| Reverse(capacity(edge)));
    let mut parts = Parts::new(network);
    let ends = |edge: u32| [network.edges[edge as usize].u, network.edges[edge as usize].v].into_iter();
    let mut cut: Vec<u32> = kept.into_iter().chain(cut).filter(|&edge| !parts.try_join(ends(edge))).collect();
    cut.sort_unstable();

    let (value, bound) = (cut.iter().map(|&edge| capacity(edge)).sum(), isolation.capacities.iter().sum());
    let solution = Solution::CutEdges(cut.into_iter().map(|edge| network.link(edge)).collect());
    let answer = Answer { objective: Decimal::new(value, network.capacity_places), solution };
    let prices = network.edges.iter().filter_map(|edge| edge.capacity);
    let mut report = Report::new(Kind::MultiwayCut, rounded_status(answer, value, bound, prices));
    report.bound = Some(half_of(bound, network.capacity_places)?);
    report.certificate.cuts = Some(isolation.named(network));
    Ok(report)
}
