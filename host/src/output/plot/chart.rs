//! Axes with round ticks.

use super::geometry::{Frame, Point, point};
use super::svg::{Font, MUTED, Svg};
use crate::output::picture::range;

const GRID: &str = "#e1e6ec";
const TICK_FONT: Font = Font::new(11.0, MUTED);

pub(super) struct Chart {
    area: Frame,
    across: (f64, f64),
    up: (f64, f64),
}

impl Chart {
    /// A chart whose area just holds these values.
    pub fn new(area: Frame, across: &[f64], up: &[f64]) -> Self {
        let extent = |values: &[f64]| match range(values) {
            (least, most) if most - least > 1e-12 * most.abs() => (least, most),
            (only, _) if only.is_finite() => (only - 1.0 - only.abs() * 1e-9, only + 1.0 + only.abs() * 1e-9),
            _ => (0.0, 1.0),
        };
        Self { area, across: extent(across), up: extent(up) }
    }

    pub fn at(&self, x: f64, y: f64) -> Point {
        let fraction = |value: f64, (least, most): (f64, f64)| (value - least) / (most - least);
        self.area.at(fraction(x, self.across), 1.0 - fraction(y, self.up))
    }

    /// The horizontal axis counts whole things.
    pub fn draw_x_axis(&self, svg: &mut Svg, most_ticks: u32) {
        for (value, text) in ticks(self.across, most_ticks, 1.0) {
            let foot = self.at(value, self.up.0);
            svg.segments([[foot, self.at(value, self.up.1)]], GRID, 1.0);
            svg.text(foot + point(0.0, 19.0), &text, TICK_FONT.anchored("middle"));
        }
    }

    /// Takes the room for its ticks from the left of the area, so it must be drawn first.
    pub fn add_y_axis(&mut self, svg: &mut Svg, most_ticks: u32) {
        let ticks = ticks(self.up, most_ticks, 0.0);
        let room = 12.0 + ticks.iter().map(|(_, text)| TICK_FONT.width(text) * 1.15).fold(0.0, f64::max);
        (self.area.x, self.area.width) = (self.area.x + room, self.area.width - room);
        for (value, text) in ticks {
            let start = self.at(self.across.0, value);
            svg.segments([[start, self.at(self.across.1, value)]], GRID, 1.0);
            svg.text(start + point(-8.0, 4.0), &text, TICK_FONT.anchored("end"));
        }
    }
}

/// Multiples of 1, 2 or 5 times a power of ten, with just the digits that tell them apart.
fn ticks((least, most): (f64, f64), most_ticks: u32, finest: f64) -> Vec<(f64, String)> {
    let rough = ((most - least) / f64::from(most_ticks)).max(finest);
    let power = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * power);
    let size = least.abs().max(most.abs());
    let (unit, suffix) = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|&(unit, _)| size >= 10.0 * unit || (size >= unit && unit > 1e3))
        .unwrap_or((1.0, ""));
    let places = |unit: f64| (-(step / unit).log10() - 1e-9).ceil().max(0.0) as usize;
    let text = |value: f64| match value {
        0.0 => "0".into(),
        _ if !(1e-4..1e15).contains(&size) => {
            format!("{value:.*e}", places(10_f64.powf(size.log10().floor())))
        }
        _ => format!("{:.*}{suffix}", places(unit), value / unit),
    };
    let values = (0..=most_ticks).map(|index| ((least / step).ceil() + f64::from(index)) * step);
    values.take_while(|&value| value <= most).map(|value| (value, text(value))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_distinct() {
        let texts = |extent| ticks(extent, 4, 0.0).into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(texts((-3.0, 14.0)), ["0", "5", "10"]);
        assert_eq!(texts((1_180_000.0, 1_530_000.0)), ["1.2M", "1.3M", "1.4M", "1.5M"]);
        assert_eq!(texts((0.01, 0.07)), ["0.02", "0.04", "0.06"]);
    }
}
