//! A signal before and after, as curves.

use super::chart::Chart;
use super::geometry::{Frame, point};
use super::sidebar::{Key, Legend};
use super::svg::{FAINT, Font, MUTED, Svg, colour};
use crate::output::picture::{Content, Picture, range};

/// A longer curve is drawn by its extremes in each of this many columns.
const MAX_COLUMNS: usize = 900;
const MAX_CHANNELS: usize = 6;
const INSET: f64 = 34.0;
const GIVEN: &str = "#aab4bf";

/// The signal runs along `axis`. Its `regions` are bars under it.
pub(super) fn draw(
    svg: &mut Svg,
    frame: Frame,
    axis: usize,
    before: &[f64],
    picture: &Picture,
    regions: Option<&Picture>,
) -> Legend {
    let shape = &picture.input.shape;
    let (length, stride) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
    let firsts =
        Vec::from_iter((0..before.len()).filter(|pixel| pixel / stride % length == 0).take(MAX_CHANNELS));
    let curve = |values: &[f64], first: usize| {
        Vec::from_iter(values[first..].iter().step_by(stride).take(length).copied())
    };
    let curves = Vec::from_iter(
        firsts.iter().flat_map(|&first| [curve(before, first), curve(&picture.values, first)]),
    );
    let (least, most) = range(curves.iter().flatten());
    let floor = if regions.is_some() { least - 0.06 * (most - least) } else { least };
    let mut chart = Chart::new(frame.inset(INSET), &[0.0, (length - 1) as f64], &[floor, most]);
    chart.add_y_axis(svg, 8);
    chart.draw_x_axis(svg, 8);
    curves.iter().step_by(2).for_each(|given| trace(svg, &chart, given, GIVEN, 1.0));
    for (channel, result) in curves.iter().skip(1).step_by(2).enumerate() {
        trace(svg, &chart, result, colour(channel), 2.0);
    }
    let (given, result) =
        if picture.content == Content::Levels { ("given", "restored") } else { ("wrapped", "unwrapped") };
    let shown = match before.len() / length {
        1 => String::new(),
        channels => format!(", {} of {channels} channels", firsts.len()),
    };
    let legend =
        vec![(Key::Line(GIVEN, 1.0), given.into()), (Key::Line(colour(0), 2.0), format!("{result}{shown}"))];
    if let Some(regions) = regions {
        let (labels, step) = (curve(&regions.values, 0), length.div_ceil(MAX_COLUMNS));
        for (at, &label) in labels.iter().enumerate().step_by(step) {
            let ends = [at, (at + step).min(length - 1)].map(|at| chart.at(at as f64, floor));
            svg.segments([ends], if label > 0.0 { colour(label as usize) } else { FAINT }, 5.0);
        }
        svg.label(
            chart.at((length - 1) as f64, floor) + point(0.0, -9.0),
            "regions",
            Font::new(12.0, MUTED).anchored("end"),
        );
    }
    legend
}

/// Masked samples leave gaps.
fn trace(svg: &mut Svg, chart: &Chart, values: &[f64], colour: &str, width: f64) {
    let (step, mut points) = (values.len().div_ceil(MAX_COLUMNS), Vec::new());
    for (at, column) in (0..).step_by(step).zip(values.chunks(step).chain([&[f64::NAN][..]])) {
        let (least, most) = range(column);
        if least <= most {
            let rises = column[0] <= column[column.len() - 1];
            points.extend(
                if rises { [least, most] } else { [most, least] }.map(|value| chart.at(at as f64, value)),
            );
        } else if !points.is_empty() {
            svg.polyline(&std::mem::take(&mut points), colour, width);
        }
    }
}
