//! A network with its flows, its bought links, its cut or its bottleneck.

use std::collections::BTreeMap;

use lconvex_sdk::Result;
use rustc_hash::FxHashSet;

use super::geometry::Frame;
use super::layout::Graph;
use super::map::{Map, Mark, projected};
use super::sidebar::{Key, Legend};
use super::svg::{ALERT, INK, Svg, colour};
use crate::model::Network;
use crate::model::width::approximately;
use crate::report::{Link, Name, Path, Purchase, Report, Solution, Witness};

/// The width of the busiest edge in a sparse drawing.
const WIDEST: f64 = 11.0;

struct Drawing<'a> {
    svg: &'a mut Svg,
    network: &'a Network,
    map: Map,
    legend: Legend,
    alerts: Vec<u32>,
}

pub(super) fn draw(svg: &mut Svg, frame: Frame, network: &Network, report: &Report) -> Result<Legend> {
    let sites = network.sites.as_ref().map(|sites| sites.as_ref().map_err(Clone::clone)).transpose()?;
    let positions = sites.map_or_else(|| vec![None; network.node_count()], projected);
    let map = Map::new(frame, network.edges.iter().map(|edge| [edge.u.0, edge.v.0]).collect(), positions);
    map.draw_edges(svg);
    let legend = vec![(Key::Disc(colour(0)), "terminal, each in its own colour".into())];
    let mut drawing = Drawing { svg, network, map, legend, alerts: Vec::new() };
    match (report.solution(), report.status.witness()) {
        (Some(Solution::Paths { paths, .. }), _) => drawing.flows(paths),
        (Some(Solution::Purchases(links)), _) => drawing.purchases(links),
        (Some(Solution::CutEdges(links)), _) => drawing.cut(links, &[], "cut edge"),
        (Some(Solution::CutNodes(nodes)), _) => drawing.cut(&[], nodes, "removed node"),
        (_, Some(Witness::Bottleneck { edges, .. })) => drawing.cut(edges, &[], "bottleneck edge"),
        (_, Some(Witness::Adjacent(link))) => drawing.unlimited(&[link.edge]),
        (_, Some(Witness::UnlimitedPath { edges, .. })) => drawing.unlimited(edges),
        _ => {}
    }
    let Drawing { svg, map, legend, alerts, .. } = drawing;
    let name = |node: u32| {
        sites.and_then(|sites| sites.labels[node as usize].as_deref()).unwrap_or(&network.names[node])
    };
    let mark = |node, colour, is_hollow| Mark { node, colour, is_hollow, text: name(node).into() };
    let terminals =
        network.terminals.iter().enumerate().map(|(index, at)| mark(at.node.0, colour(index), false));
    let marks: Vec<Mark> = terminals.chain(alerts.into_iter().map(|node| mark(node, ALERT, true))).collect();
    map.draw_nodes(svg, &marks, name);
    Ok(legend)
}

impl Drawing<'_> {
    fn nodes(&self, names: &[Name]) -> Vec<u32> {
        names.iter().filter_map(|name| self.network.names.find(name)).collect()
    }

    /// Each path has the colour of its nearer terminal, and paths that share a link run side by side.
    fn flows(&mut self, paths: &[Path]) {
        let mut bundles = BTreeMap::<[u32; 2], BTreeMap<[usize; 2], f64>>::new();
        for path in paths {
            let nodes = self.nodes(&path.nodes);
            let owner = |at: usize| {
                let nearer = if 2 * at < nodes.len() { nodes[0] } else { nodes[nodes.len() - 1] };
                self.network.terminal_at[nearer as usize].unwrap_or_default().index()
            };
            for at in 1..nodes.len() {
                let hop = if nodes[at - 1] < nodes[at] { [at - 1, at] } else { [at, at - 1] };
                let bundle = bundles.entry(hop.map(|at| nodes[at])).or_default();
                *bundle.entry(hop.map(owner)).or_default() += approximately(path.flow);
            }
        }
        let busiest = bundles.values().map(|bundle| bundle.values().sum()).fold(0.0, f64::max);
        let widest = WIDEST * self.map.weight.max(0.45);
        let width = |flow: f64| (flow / busiest * widest).max(1.2);
        for (ends, bundle) in &bundles {
            let [from, to] = ends.map(|node| self.map.points[node as usize]);
            let mut offset = -bundle.values().map(|&flow| width(flow)).sum::<f64>() / 2.0;
            for (&[first, second], &flow) in bundle {
                let aside = (to - from).unit().turned() * (offset + width(flow) / 2.0);
                self.svg.segments([[from + aside, to + aside]], colour(first), width(flow));
                if second != first {
                    self.svg.segments([[(from + to) * 0.5 + aside, to + aside]], colour(second), width(flow));
                }
                offset += width(flow);
            }
        }
        if busiest > 0.0 {
            self.legend.push((Key::Line(colour(0), 3.0), "flow, coloured as its nearer end".into()));
            self.legend.push((Key::Line(colour(0), widest), format!("the busiest link: {}", busiest as f32)));
        }
    }

    fn purchases(&mut self, links: &[Purchase]) {
        let Some(most) = links.iter().map(|link| link.units).max() else { return };
        let widest = (3.0 * most as f64).min(WIDEST) * self.map.weight.max(0.45);
        let width = |units: i128| (units as f64 / most as f64 * widest).max(1.2);
        for link in links {
            self.svg.segments([self.map.ends(link.edge)], INK, width(link.units));
        }
        self.legend.push((Key::Line(INK, width(1)), "1 unit bought".into()));
        self.legend.extend((most > 1).then(|| (Key::Line(INK, widest), format!("{most} units bought"))));
    }

    /// Colours what each terminal alone still reaches once the links and nodes are gone.
    fn cut(&mut self, links: &[Link], nodes: &[Name], what: &str) {
        self.alerts = self.nodes(nodes);
        let mut hops = vec![None; self.network.node_count()];
        self.alerts.iter().for_each(|&node| hops[node as usize] = Some(0));
        let removed: FxHashSet<u32> = self.alerts.iter().copied().collect();
        let cut: FxHashSet<u32> = links.iter().map(|link| link.edge).collect();
        let kept = (0..).zip(&self.map.edges).filter(|(edge, _)| !cut.contains(edge)).map(|(_, &ends)| ends);
        let graph = Graph::new(hops.len(), kept);
        for (index, terminal) in self.network.terminals.iter().enumerate() {
            let region = graph.search([terminal.node.0], &mut hops);
            if region.iter().filter(|&&node| self.network.terminal_at[node as usize].is_some()).count() == 1 {
                let arcs =
                    region.iter().flat_map(|&u| graph.neighbours[u as usize].iter().map(move |&v| [u, v]));
                let once = arcs.filter(|[u, v]| u < v || removed.contains(v));
                self.svg.segments(
                    once.map(|ends| ends.map(|node| self.map.points[node as usize])),
                    colour(index),
                    2.6 * self.map.weight,
                );
            }
        }
        for link in links {
            self.svg.dashes(self.map.ends(link.edge), 0.0, ALERT, 3.0 * self.map.weight.max(0.7));
        }
        self.legend.push((Key::Line(colour(0), 2.6), "reached by that terminal alone".into()));
        self.legend.push((if nodes.is_empty() { Key::Dashes(ALERT) } else { Key::Ring(ALERT) }, what.into()));
    }

    fn unlimited(&mut self, edges: &[u32]) {
        self.svg.segments(edges.iter().map(|&edge| self.map.ends(edge)), ALERT, 4.0);
        self.legend.push((Key::Line(ALERT, 4.0), "joins two terminals without limit".into()));
    }
}
