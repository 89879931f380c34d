//! Variables that have places, as cells in the colour of their vertices.

use std::collections::BTreeMap;

use super::geometry::{Frame, Point};
use super::sidebar::{Key, Legend};
use super::svg::{MUTED, Svg, colour};
use crate::model::Labeling;
use crate::model::width::approximately;
use crate::output::text::shortened;
use crate::report::Name;

const MARGIN: f64 = 30.0;
const MAX_CELL: f64 = 60.0;
/// In a smaller cell a dot would not show.
const MIN_DOTTED_CELL: f64 = 8.0;
const MAX_KEYS: usize = 8;

pub(super) fn draw(
    svg: &mut Svg,
    frame: Frame,
    labeling: &Labeling,
    labels: &[(Name, Name)],
    mut places: Vec<Point>,
) -> Legend {
    let area = frame.inset(MARGIN);
    area.fit(&mut places);
    // The cells of a grid meet if they are as wide as its links are long.
    let span = |[u, v]: [u32; 2]| (places[u as usize] - places[v as usize]).length();
    let mut spans =
        Vec::from_iter(labeling.links.iter().map(|link| span(link.ends)).filter(|&span| span > 0.0));
    spans.sort_by(f64::total_cmp);
    let side = spans
        .get(spans.len() / 4)
        .copied()
        .unwrap_or(area.width / (places.len() as f64).sqrt())
        .min(MAX_CELL);
    let mut names = labeling.vertices.clone();
    let taken = Vec::from_iter(labels.iter().map(|(_, vertex)| names.intern(vertex)));
    let mut cells = BTreeMap::<u32, Vec<Point>>::new();
    taken.iter().zip(&places).for_each(|(&vertex, &place)| cells.entry(vertex).or_default().push(place));
    // A little overlap leaves no seams.
    cells.iter().for_each(|(&vertex, centres)| svg.squares(centres, side + 0.4, colour(vertex as usize)));
    let key = |&vertex: &u32| (Key::Disc(colour(vertex as usize)), shortened(&names[vertex], 30));
    let mut legend: Legend = cells.keys().take(MAX_KEYS).map(key).collect();

    let mut has_dots = false;
    for table in labeling.tables.iter().filter(|table| table.scope.len() == 1 && side >= MIN_DOTTED_CELL) {
        let variable = table.scope[0] as usize;
        let rows = table
            .rows
            .iter()
            .filter_map(|row| Some((approximately(row.1?), row.0[0] != taken[variable], row.0[0])));
        if let Some((_, true, cheapest)) = rows.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))) {
            svg.circle(places[variable], side / 6.0, colour(cheapest as usize), colour(cheapest as usize));
            has_dots = true;
        }
    }
    legend.extend(has_dots.then(|| (Key::Ring(MUTED), "dot: what it would take without links".into())));
    legend
}
