//! `--plot`: the solution drawn as SVG, beside its figures and its convergence curve.

mod chart;
mod gantt;
mod geometry;
mod image;
mod labeling;
mod layout;
mod map;
mod network;
mod segmentation;
mod sidebar;
mod signal;
mod svg;

use lconvex_sdk::Result;

use super::picture::Picture;
use crate::model::{Data, Problem};
use crate::report::{Report, Solution};
use geometry::Frame;
use svg::{PANEL, Svg};

const MARGIN: f64 = 20.0;
const SIDEBAR_WIDTH: f64 = 300.0;

pub(crate) fn draw(problem: Option<&Problem>, report: &Report) -> Result<String> {
    let (width, height) = if report.kind.is_image() { (940.0, 520.0) } else { (800.0, 780.0) };
    let drawing = Frame::new(MARGIN, MARGIN, width, height);
    let side = Frame::new(width + 2.5 * MARGIN, MARGIN, SIDEBAR_WIDTH, height);
    let title = format!("{}: {}", report.kind, report.status.name());
    let mut svg = Svg::new(side.x + side.width + MARGIN, height + 2.0 * MARGIN, &title);
    svg.rectangle(drawing, 12.0, PANEL);
    let picture = problem
        .zip(report.solution())
        .and_then(|(problem, solution)| Some((problem, Picture::of(problem, solution)?)));
    let legend = match (problem.map(|problem| &problem.data), report.solution(), picture) {
        (Some(Data::Network(network)), ..) => network::draw(&mut svg, drawing, network, report)?,
        (Some(Data::Labeling(given)), Some(Solution::Labels(labels)), _) => {
            labeling::draw(&mut svg, drawing, given, labels)?
        }
        (.., Some((problem, picture))) => image::draw(&mut svg, drawing, problem, report, &picture)?,
        _ => Vec::new(),
    };
    sidebar::draw(&mut svg, side, report, &legend);
    Ok(svg.finish())
}
