//! The few SVG shapes that the plots are made of.

use std::fmt::{Arguments, Write};

use super::geometry::{Frame, Point};
use crate::output::text::printable;

pub(super) const INK: &str = "#1c2733";
pub(super) const MUTED: &str = "#687684";
pub(super) const FAINT: &str = "#c9d1d9";
pub(super) const PANEL: &str = "#f4f6f9";
pub(super) const WHITE: &str = "#ffffff";
pub(super) const ACCENT: &str = PALETTE[0];
/// For what is cut or lacking. The palette has no red.
pub(super) const ALERT: &str = "#d7263d";
const PALETTE: [&str; 10] = [
    "#2f6fd0", "#f08c1a", "#1fa187", "#9a55c8", "#e0609e", "#2bb3dd", "#7fa822", "#a8683a", "#d4af0c",
    "#4a5a9c",
];

pub(super) fn colour(index: usize) -> &'static str {
    PALETTE[index % PALETTE.len()]
}

#[derive(Clone, Copy)]
pub(super) struct Font {
    pub size: f64,
    pub colour: &'static str,
    pub bold: bool,
    /// `start`, `middle` or `end`.
    pub anchor: &'static str,
}

impl Font {
    pub const fn new(size: f64, colour: &'static str) -> Self {
        Self { size, colour, bold: false, anchor: "start" }
    }

    pub const fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub const fn anchored(self, anchor: &'static str) -> Self {
        Self { anchor, ..self }
    }

    /// An estimate: the viewer chooses the typeface.
    pub fn width(self, text: &str) -> f64 {
        unicode_width::UnicodeWidthStr::width(text) as f64 * self.size * if self.bold { 0.62 } else { 0.56 }
    }
}

pub(super) struct Svg {
    markup: String,
}

impl Svg {
    pub fn new(width: f64, height: f64, title: &str) -> Self {
        let mut svg = Self { markup: String::new() };
        svg.element(format_args!(
            r#"svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" stroke-linecap="round" stroke-linejoin="round"><title>{}</title"#,
            escaped(title)
        ));
        svg.rectangle(Frame::new(0.0, 0.0, width, height), 0.0, WHITE);
        svg
    }

    pub fn finish(self) -> String {
        self.markup + "</svg>\n"
    }

    fn element(&mut self, inside_brackets: Arguments) {
        let _ = writeln!(self.markup, "<{inside_brackets}>");
    }

    pub fn rectangle(&mut self, Frame { x, y, width, height }: Frame, radius: f64, fill: &str) {
        self.element(format_args!(
            r#"rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" fill="{fill}"/"#
        ));
    }

    pub fn squares(&mut self, centres: &[Point], side: f64, fill: &str) {
        let square = |at: &Point| {
            format!("M{:.1} {:.1}h{side:.1}v{side:.1}h-{side:.1}z", at.x - side / 2.0, at.y - side / 2.0)
        };
        self.element(format_args!(
            r#"path d="{}" fill="{fill}"/"#,
            centres.iter().map(square).collect::<String>()
        ));
    }

    pub fn circle(&mut self, Point { x, y }: Point, radius: f64, fill: &str, outline: &str) {
        let stroke = (radius / 3.5).clamp(0.6, 2.2);
        self.element(format_args!(
            r#"circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}" stroke="{outline}" stroke-width="{stroke:.1}"/"#
        ));
    }

    /// Many segments of one style, in few elements. XML parsers limit the length of an attribute.
    pub fn segments(&mut self, segments: impl IntoIterator<Item = [Point; 2]>, colour: &str, width: f64) {
        let mut data = String::new();
        for [from, to] in segments {
            let _ = write!(data, "M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y);
            if data.len() > 1 << 16 {
                self.path(&std::mem::take(&mut data), colour, width, "");
            }
        }
        self.path(&data, colour, width, "");
    }

    pub fn polyline(&mut self, points: &[Point], colour: &str, width: f64) {
        let steps: Vec<String> =
            points.iter().map(|point| format!("{:.1} {:.1}", point.x, point.y)).collect();
        self.path(&format!("M{}", steps.join("L")), colour, width, "");
    }

    /// A dashed line whose middle is pushed sideways by `bend` times its length.
    pub fn dashes(&mut self, [from, to]: [Point; 2], bend: f64, colour: &str, width: f64) {
        let pull = (from + to) * 0.5 + (to - from).turned() * bend;
        let data =
            format!("M{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}", from.x, from.y, pull.x, pull.y, to.x, to.y);
        self.path(
            &data,
            colour,
            width,
            &format!(r#" stroke-dasharray="{:.1} {:.1}""#, width * 1.4, width * 2.2),
        );
    }

    fn path(&mut self, data: &str, colour: &str, width: f64, more: &str) {
        if !data.is_empty() {
            self.element(format_args!(
                r#"path d="{data}" fill="none" stroke="{colour}" stroke-width="{width:.2}"{more}/"#
            ));
        }
    }

    /// `at` is on the baseline.
    pub fn text(&mut self, at: Point, text: &str, font: Font) {
        self.styled_text(at, text, font, "");
    }

    /// Text with a rim of the background's colour, so that it can be read across lines.
    pub fn label(&mut self, at: Point, text: &str, font: Font) {
        self.styled_text(
            at,
            text,
            font,
            &format!(r#" stroke="{PANEL}" stroke-width="3.5" aria-hidden="true""#),
        );
        self.text(at, text, font);
    }

    fn styled_text(&mut self, Point { x, y }: Point, text: &str, font: Font, more: &str) {
        let Font { size, colour, bold, anchor } = font;
        let weight = if bold { "bold" } else { "normal" };
        self.element(format_args!(
            r#"text x="{x:.1}" y="{y:.1}" font-size="{size}" font-weight="{weight}" fill="{colour}" text-anchor="{anchor}"{more}>{}</text"#,
            escaped(text)
        ));
    }

    pub fn png(&mut self, Frame { x, y, width, height }: Frame, file: &[u8]) {
        self.element(format_args!(
            r#"image x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="data:image/png;base64,{}"/"#,
            data_encoding::BASE64.encode(file)
        ));
    }
}

fn escaped(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}
