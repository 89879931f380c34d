//! A labeling: as a segmentation if its variables have places, on the domain's graph if its options list it, as a
//! Gantt chart or on a scale if the vertices are integers, and otherwise on the graph of the variables.

use std::collections::BTreeMap;

use lconvex_sdk::{Result, SettingKind, Table};

use super::chart::Chart;
use super::geometry::{Frame, Point, point};
use super::map::{Map, Mark, projected};
use super::sidebar::{Key, Legend};
use super::svg::{ACCENT, FAINT, Font, INK, MUTED, Svg, WHITE, colour};
use super::{gantt, segmentation};
use crate::model::{Labeling, Names, Plugin};
use crate::output::text::{counted, shortened};
use crate::report::Name;

/// More links than this would hide the graph.
const MAX_DRAWN_LINKS: usize = 150;
const MAX_NAMED_VARIABLES: usize = 40;

pub(super) fn draw(
    svg: &mut Svg,
    frame: Frame,
    labeling: &Labeling,
    labels: &[(Name, Name)],
) -> Result<Legend> {
    let sites = labeling.sites.as_ref().map(|sites| sites.as_ref().map_err(Clone::clone)).transpose()?;
    let sites = sites.map(|(names, sites)| (names, projected(sites)));
    let place = |name: &Name| sites.as_ref().and_then(|(names, points)| points[names.find(name)? as usize]);
    let integers: Option<Vec<f64>> =
        labels.iter().map(|(_, vertex)| Some(vertex.parse::<i128>().ok()? as f64)).collect();
    let places: Option<Vec<Point>> = labels.iter().map(|(variable, _)| place(variable)).collect();
    Ok(match (places, listed_edges(&labeling.domain), integers) {
        (Some(places), ..) => segmentation::draw(svg, frame, labeling, labels, places),
        (_, Some(graph), _) => on_domain(svg, frame, labeling, graph, labels, place),
        (.., Some(values)) => match &gantt::precedences(labeling)[..] {
            [] => on_scale(svg, frame, labels, &values),
            precedences => gantt::draw(svg, frame, labeling, (labels, &values), precedences),
        },
        _ => on_variables(svg, frame, labeling, labels),
    })
}

/// The table under `edges` or `tree`, and its columns `u` and `v`.
fn listed_edges(domain: &Plugin) -> Option<(&Table, [usize; 2])> {
    let mut settings = domain
        .handle
        .description()
        .settings
        .iter()
        .filter(|setting| matches!(&*setting.key, "edges" | "tree"));
    settings.find_map(|setting| {
        let SettingKind::Table(columns) = &setting.kind else { return None };
        let [u, v] = ["u", "v"].map(|end| columns.iter().position(|column| column.heading == end));
        Some((domain.options.table(&setting.key)?, [u?, v?]))
    })
}

fn on_domain(
    svg: &mut Svg,
    frame: Frame,
    labeling: &Labeling,
    (graph, columns): (&Table, [usize; 2]),
    labels: &[(Name, Name)],
    place: impl Fn(&Name) -> Option<Point>,
) -> Legend {
    let mut vertices = Names::default();
    let edges =
        (0..graph.row_count()).map(|row| columns.map(|end| vertices.intern(graph.cell(row, end)))).collect();
    let taken: Vec<u32> = labels.iter().map(|(_, vertex)| vertices.intern(vertex)).collect();
    let map = Map::new(frame, edges, vertices.iter().map(place).collect());
    map.draw_edges(svg);

    let mut occupants = BTreeMap::<u32, Vec<usize>>::new();
    let mut by_name = Vec::from_iter(0..labels.len());
    by_name.sort_by_key(|&variable| &labels[variable].0);
    by_name.into_iter().for_each(|variable| occupants.entry(taken[variable]).or_default().push(variable));
    let shade = |vertex: u32| colour(occupants[&vertex][0]);
    let ends = |vertices: [u32; 2]| vertices.map(|vertex| map.points[vertex as usize]);
    let Labeling { anchors, links, .. } = labeling;
    let mut legend = vec![(Key::Disc(ACCENT), "where variables are placed".into())];
    let mut anchored = BTreeMap::new();
    if anchors.len() + links.len() <= MAX_DRAWN_LINKS {
        for [variable, vertex] in anchors.iter().map(|anchor| anchor.ends) {
            let (from, Some(to)) = (taken[variable as usize], vertices.find(&labeling.vertices[vertex]))
            else {
                continue;
            };
            svg.dashes(ends([from, to]), 0.12, shade(from), 1.6);
            anchored.insert(to, shade(from));
        }
        links
            .iter()
            .for_each(|link| svg.dashes(ends(link.ends.map(|end| taken[end as usize])), 0.12, INK, 2.0));
        legend.extend(anchors.first().map(|_| (Key::Ring(ACCENT), "anchor".into())));
        legend.extend(links.first().map(|_| (Key::Dashes(INK), "link between variables".into())));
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
    legend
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

fn on_variables(svg: &mut Svg, frame: Frame, labeling: &Labeling, labels: &[(Name, Name)]) -> Legend {
    let mut vertices = Names::default();
    let mark = |(node, (variable, vertex)): (u32, &(Name, Name))| Mark {
        node,
        colour: colour(vertices.intern(vertex) as usize),
        is_hollow: false,
        text: format!("{variable} = {vertex}"),
    };
    let marks: Vec<Mark> = (0..).zip(labels).map(mark).collect();
    let map =
        Map::new(frame, labeling.links.iter().map(|link| link.ends).collect(), vec![None; labels.len()]);
    map.draw_edges(svg);
    map.draw_nodes(svg, &marks, |variable| &labeling.variables[variable]);
    vec![
        (Key::Disc(ACCENT), "variable, coloured by its vertex".into()),
        (Key::Line(FAINT, 1.5), "link".into()),
    ]
}
