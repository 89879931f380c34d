//! What stands beside the drawing: the verdict, the figures, the legend and the convergence curve.

use super::chart::Chart;
use super::geometry::{Frame, Point, point};
use super::svg::{ACCENT, ALERT, FAINT, Font, INK, MUTED, Svg, WHITE, colour};
use crate::model::width::approximately;
use crate::output::summary::{facts, verdict};
use crate::output::text::shortened;
use crate::report::{Report, Sample, Status};

const LINE: f64 = 24.0;
const VALUE_COLUMN: f64 = 94.0;
const CURVE_HEIGHT: f64 = 160.0;
const MAX_MARKED_PHASES: usize = 60;

/// A symbol of the drawing, with its colour.
pub(super) enum Key {
    Disc(&'static str),
    Ring(&'static str),
    Line(&'static str, f64),
    Dashes(&'static str),
}

pub(super) type Legend = Vec<(Key, String)>;

pub(super) fn draw(svg: &mut Svg, frame: Frame, report: &Report, legend: &Legend) {
    let mut at = frame.at(0.0, 0.0) + point(0.0, 30.0);
    svg.text(at, report.kind.name(), Font::new(25.0, INK).bold());
    let tone = match report.status {
        Status::Optimal(_) => colour(2),
        Status::Infeasible(_) | Status::Unbounded(_) => ALERT,
        _ => colour(1),
    };
    at.y += 27.0;
    svg.text(at, verdict(&report.status), Font::new(14.0, tone).bold());
    at.y += 12.0;
    for (name, value) in facts(report) {
        at.y += LINE;
        svg.text(at, name, Font::new(13.0, MUTED));
        // A long value shrinks; cutting it would change a number.
        let size = (13.0 * (frame.width - VALUE_COLUMN) / Font::new(12.0, INK).width(&value))
            .floor()
            .clamp(6.0, 13.0);
        svg.text(at + point(VALUE_COLUMN, 0.0), &shortened(&value, 80), Font::new(size, INK));
    }
    if !legend.is_empty() {
        at.y += LINE;
        svg.segments([[at, at + point(frame.width, 0.0)]], FAINT, 1.0);
        at.y += 6.0;
    }
    for (key, meaning) in legend {
        at.y += LINE;
        let (ends, middle) = ([at + point(4.0, -4.5), at + point(28.0, -4.5)], at + point(16.0, -4.5));
        match *key {
            Key::Disc(colour) => svg.circle(middle, 8.0, colour, WHITE),
            Key::Ring(colour) => svg.circle(middle, 6.0, WHITE, colour),
            Key::Line(colour, width) => svg.segments([ends], colour, width),
            Key::Dashes(colour) => svg.dashes(ends, 0.0, colour, 2.5),
        }
        svg.text(at + point(44.0, 0.0), meaning, Font::new(13.0, INK));
    }
    let top = frame.y + frame.height - CURVE_HEIGHT - 42.0;
    convergence(svg, Frame::new(frame.x, top, frame.width - 8.0, CURVE_HEIGHT), report);
}

/// The stage of the descent that proved the bound, or else the longest. Stages have different objectives, so
/// they cannot fraction an axis.
fn convergence(svg: &mut Svg, area: Frame, report: &Report) {
    let ends_at_result = |stage: &[Sample]| {
        let last = stage[stage.len() - 1].objective;
        report.bound.is_some_and(|bound| (approximately(bound) - last).abs() <= 1e-9 * last.abs())
    };
    let stages = report.history.chunk_by(|a, b| a.stage == b.stage).filter(|stage| stage.len() > 1);
    let Some(stage) = stages.max_by_key(|stage| (ends_at_result(stage), stage.len())) else { return };
    let iterations: Vec<f64> = stage.iter().map(|sample| sample.iteration as f64).collect();
    let objectives: Vec<f64> = stage.iter().map(|sample| sample.objective).collect();
    let mut chart = Chart::new(area, &iterations, &objectives);
    svg.text(
        point(area.x, area.y - 20.0),
        &format!("Convergence: {}", stage[0].stage),
        Font::new(14.0, INK).bold(),
    );
    chart.add_y_axis(svg, 5);
    chart.draw_x_axis(svg, 5);
    let points: Vec<Point> = iterations.iter().zip(&objectives).map(|(&x, &y)| chart.at(x, y)).collect();
    svg.polyline(&points, ACCENT, 2.2);
    let starts_phase = |index: usize| index == 0 || stage[index - 1].phase != stage[index].phase;
    let starts: Vec<Point> =
        (0..stage.len()).filter(|&index| starts_phase(index)).map(|index| points[index]).collect();
    starts.iter().take(MAX_MARKED_PHASES).for_each(|&at| svg.circle(at, 3.2, WHITE, ACCENT));
    let caption = if starts.len() > 1 { "iteration; a dot starts each scale" } else { "iteration" };
    svg.text(area.at(0.55, 1.0) + point(0.0, 38.0), caption, Font::new(11.0, MUTED).anchored("middle"));
}
