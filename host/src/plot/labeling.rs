//! A labeling: on the domain's graph if the config lists it, on a scale if the vertices are integers, and
//! otherwise on the graph of the variables.

use std::collections::BTreeMap;

use lconvex_sdk::{Column, Result, Table};

use super::chart::Chart;
use super::geometry::{Frame, point};
use super::map::{Map, Mark};
use super::sidebar::{Key, Legend};
use super::svg::{ACCENT, FAINT, Font, INK, MUTED, Svg, WHITE, colour};
use crate::Config;
use crate::config::Section;
use crate::input::names::Names;
use crate::output::text::{counted, shortened};
use crate::report::Name;

/// More links than this would hide the graph.
const MAX_DRAWN_LINKS: usize = 150;
const MAX_NAMED_VARIABLES: usize = 40;

pub(super) fn draw(svg: &mut Svg, frame: Frame, config: &Config, labels: &[(Name, Name)]) -> Result<Legend> {
    let (problem, domain) = (config.problem()?, config.section("domain")?);
    let integers: Option<Vec<f64>> =
        labels.iter().map(|(_, vertex)| Some(vertex.parse::<i128>().ok()? as f64)).collect();
    let listed = ["edges", "tree"].into_iter().find(|key| domain.has(key));
    let graph = listed.map(|key| pairs(&domain, key, ["u", "v"])).transpose()?;
    match (graph, integers) {
        (Some(graph), _) => on_domain(svg, frame, &problem, &graph, labels),
        (None, Some(values)) => Ok(on_scale(svg, frame, labels, &values)),
        (None, None) => on_variables(svg, frame, &problem, labels),
    }
}

fn pairs(section: &Section, key: &str, headings: [&str; 2]) -> Result<Table> {
    Ok(section.table(key, &headings.map(Column::name))?.unwrap_or_else(|| Table::new(key, 2)))
}

fn rows(table: &Table) -> impl Iterator<Item = [&str; 2]> {
    (0..table.row_count()).map(|row| [table.cell(row, 0), table.cell(row, 1)])
}

fn on_domain(
    svg: &mut Svg,
    frame: Frame,
    problem: &Section,
    graph: &Table,
    labels: &[(Name, Name)],
) -> Result<Legend> {
    let mut vertices = Names::default();
    let edges = rows(graph).map(|ends| ends.map(|name| vertices.intern(name))).collect();
    let placed: BTreeMap<&str, (usize, u32)> = (labels.iter().enumerate())
        .map(|(index, (variable, vertex))| (variable.as_str(), (index, vertices.intern(vertex))))
        .collect();
    let map = Map::new(frame, edges, vec![None; vertices.len()]);
    map.draw_edges(svg);

    let mut occupants = BTreeMap::<u32, Vec<usize>>::new();
    placed.values().for_each(|&(index, vertex)| occupants.entry(vertex).or_default().push(index));
    let shade = |vertex: u32| colour(occupants[&vertex][0]);
    let ends = |vertices: [u32; 2]| vertices.map(|vertex| map.points[vertex as usize]);
    let (anchors, links) =
        (pairs(problem, "anchors", ["variable", "vertex"])?, pairs(problem, "links", ["u", "v"])?);
    let mut legend = vec![(Key::Disc(ACCENT), "where variables are placed".into())];
    let mut anchored = BTreeMap::new();
    if anchors.row_count() + links.row_count() <= MAX_DRAWN_LINKS {
        for [variable, vertex] in rows(&anchors) {
            let (Some(&(_, from)), Some(to)) = (placed.get(variable), vertices.find(vertex)) else {
                continue;
            };
            svg.dashes(ends([from, to]), 0.12, shade(from), 1.6);
            anchored.insert(to, shade(from));
        }
        for (u, v) in rows(&links).filter_map(|[u, v]| placed.get(u).zip(placed.get(v))) {
            svg.dashes(ends([u.1, v.1]), 0.12, INK, 2.0);
        }
        legend.extend((anchors.row_count() > 0).then(|| (Key::Ring(ACCENT), "anchor".into())));
        legend.extend((links.row_count() > 0).then(|| (Key::Dashes(INK), "link between variables".into())));
    }
    let occupied = occupants.iter().map(|(&node, variables)| {
        let names: Vec<&str> = variables.iter().map(|&index| labels[index].0.as_str()).collect();
        let text = if names.len() > 3 { counted(names.len(), "variable") } else { names.join(", ") };
        Mark { node, colour: shade(node), is_hollow: false, text }
    });
    let anchored = anchored.into_iter().filter(|(node, _)| !occupants.contains_key(node));
    let anchored = anchored.map(|(node, colour)| Mark {
        node,
        colour,
        is_hollow: true,
        text: vertices[node].to_string(),
    });
    map.draw_nodes(svg, &occupied.chain(anchored).collect::<Vec<_>>(), |vertex| &vertices[vertex]);
    Ok(legend)
}

fn on_scale(svg: &mut Svg, frame: Frame, labels: &[(Name, Name)], values: &[f64]) -> Legend {
    let is_named = labels.len() <= MAX_NAMED_VARIABLES;
    let area = Frame::new(frame.x + 170.0, frame.y + 30.0, frame.width - 230.0, frame.height - 80.0);
    let chart = Chart::new(area, values, &[labels.len() as f64 - 0.5, -0.5]);
    chart.draw_x_axis(svg, 8);
    let mut rows: Vec<_> = labels.iter().zip(values).collect();
    rows.sort_by(|a, b| a.1.total_cmp(b.1));
    for (index, ((variable, vertex), &value)) in rows.into_iter().enumerate() {
        let at = chart.at(value, (labels.len() - 1 - index) as f64);
        if is_named {
            svg.segments([[point(area.x, at.y), at]], FAINT, 1.5);
            svg.text(
                point(area.x - 14.0, at.y + 4.5),
                &shortened(variable, 20),
                Font::new(13.0, INK).anchored("end"),
            );
            svg.label(at + point(12.0, 4.5), vertex, Font::new(12.0, MUTED));
        }
        svg.circle(at, if is_named { 7.0 } else { 2.0 }, ACCENT, if is_named { WHITE } else { ACCENT });
    }
    vec![(Key::Disc(ACCENT), "a variable's value".into())]
}

fn on_variables(svg: &mut Svg, frame: Frame, problem: &Section, labels: &[(Name, Name)]) -> Result<Legend> {
    let (mut variables, mut vertices) = (Names::default(), Names::default());
    let mark = |(variable, vertex): &(Name, Name)| Mark {
        node: variables.intern(variable),
        colour: colour(vertices.intern(vertex) as usize),
        is_hollow: false,
        text: format!("{variable} = {vertex}"),
    };
    let marks: Vec<Mark> = labels.iter().map(mark).collect();
    let links = pairs(problem, "links", ["u", "v"])?;
    let edges = rows(&links).filter_map(|[u, v]| Some([variables.find(u)?, variables.find(v)?])).collect();
    let map = Map::new(frame, edges, vec![None; variables.len()]);
    map.draw_edges(svg);
    map.draw_nodes(svg, &marks, |variable| &variables[variable]);
    Ok(vec![
        (Key::Disc(ACCENT), "variable, coloured by its vertex".into()),
        (Key::Line(FAINT, 1.5), "link".into()),
    ])
}
