//! A graph placed on the page, with names that keep out of each other's way.

use super::geometry::{Frame, Point, point};
use super::layout::Graph;
use super::svg::{FAINT, Font, INK, MUTED, Svg, WHITE};
use crate::model::Sites;
use crate::output::text::shortened;

/// Names need more room at the sides than above and below.
const MARGIN: Point = point(84.0, 40.0);
const MAX_LABEL_CHARACTERS: usize = 44;
/// In a larger graph the ordinary nodes have no names, and in a much larger one no dots.
const MAX_NAMED_NODES: usize = 80;
const MAX_DOTTED_NODES: usize = 1200;
const MAX_NAMED_MARKS: usize = 40;

/// A node that is drawn large, such as a terminal.
pub(super) struct Mark {
    pub node: u32,
    pub colour: &'static str,
    pub is_hollow: bool,
    pub text: String,
}

pub(super) struct Map {
    frame: Frame,
    pub points: Vec<Point>,
    pub edges: Vec<[u32; 2]>,
    /// 1 for a sparse drawing, less as it gets crowded. All strokes scale with it.
    pub weight: f64,
}

impl Map {
    /// Uses the given positions if most nodes have one, and a layout otherwise.
    pub fn new(frame: Frame, edges: Vec<[u32; 2]>, given: Vec<Option<Point>>) -> Self {
        let graph = Graph::new(given.len(), edges.iter().copied());
        let is_placed = 2 * given.iter().flatten().count() > given.len();
        let mut points = if is_placed { graph.complete(given) } else { graph.layout() };
        Frame::centred(frame.centre(), frame.width - 2.0 * MARGIN.x, frame.height - 2.0 * MARGIN.y)
            .fit(&mut points);
        let weight = (80.0 / points.len() as f64).powf(0.25).clamp(0.3, 1.0);
        Self { frame, points, edges, weight }
    }

    pub fn ends(&self, edge: u32) -> [Point; 2] {
        self.edges[edge as usize].map(|node| self.points[node as usize])
    }

    pub fn draw_edges(&self, svg: &mut Svg) {
        svg.segments((0..self.edges.len() as u32).map(|edge| self.ends(edge)), FAINT, 1.5 * self.weight);
    }

    /// Draws every node, the marked ones last, and as many names as there is room for.
    pub fn draw_nodes<'a>(&self, svg: &mut Svg, marks: &[Mark], name: impl Fn(u32) -> &'a str) {
        let mut plain = vec![self.points.len() <= MAX_DOTTED_NODES; self.points.len()];
        marks.iter().for_each(|mark| plain[mark.node as usize] = false);
        let plain: Vec<u32> = (0..plain.len() as u32).filter(|&node| plain[node as usize]).collect();
        let (dot, disc) = (
            3.6 * self.weight,
            (60.0 / (marks.len() as f64).sqrt()).clamp(2.5, 10.0 * self.weight.max(0.65)),
        );
        let mut taken = Vec::new();
        let dots = plain.iter().map(|&node| (node, dot, WHITE, MUTED));
        let discs = marks.iter().map(|mark| match mark.is_hollow {
            true => (mark.node, disc * 0.7, WHITE, mark.colour),
            false => (mark.node, disc, mark.colour, WHITE),
        });
        for (node, radius, fill, outline) in dots.chain(discs) {
            svg.circle(self.points[node as usize], radius, fill, outline);
            taken.push(Frame::centred(self.points[node as usize], 2.0 * radius, 2.0 * radius));
        }
        let solid = marks.iter().filter(|mark| !mark.is_hollow).count();
        for mark in
            marks.iter().filter(|mark| if mark.is_hollow { marks.len() } else { solid } <= MAX_NAMED_MARKS)
        {
            let font = if mark.is_hollow { Font::new(12.0, INK) } else { Font::new(14.0, INK).bold() };
            self.name(svg, &mut taken, (mark.node, disc), &mark.text, font);
        }
        for &node in plain.iter().filter(|_| self.points.len() <= MAX_NAMED_NODES) {
            self.name(svg, &mut taken, (node, dot), name(node), Font::new(10.5, MUTED));
        }
    }

    /// Writes a name on the freest side of its node. A muted one is left out if every side is taken.
    fn name(
        &self,
        svg: &mut Svg,
        taken: &mut Vec<Frame>,
        (node, radius): (u32, f64),
        text: &str,
        font: Font,
    ) {
        let (at, text) = (self.points[node as usize], shortened(text, MAX_LABEL_CHARACTERS));
        let (width, height) = (font.width(&text), font.size);
        let sides = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)];
        let candidates = sides.map(|(across, down)| {
            let side = point(across.into(), down.into());
            let centre = at + side.unit() * (radius + 4.0) + point(side.x * width, side.y * height) * 0.5;
            let frame = Frame::centred(centre, width, height);
            let outside = width * height - frame.overlap(self.frame);
            let hidden = taken.iter().map(|other| frame.overlap(*other)).sum::<f64>() + 4.0 * outside;
            (hidden, hidden + self.ink_under(frame), frame, across)
        });
        let Some((hidden, _, frame, across)) = candidates.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))
        else {
            return;
        };
        if hidden < 6.0 || font.colour != MUTED {
            let (fraction, anchor) = [(1.0, "end"), (0.5, "middle"), (0.0, "start")][(across + 1) as usize];
            svg.label(frame.at(fraction, 0.85), &text, font.anchored(anchor));
            taken.push(frame);
        }
    }

    /// Roughly how much of the edges lies under a name.
    fn ink_under(&self, frame: Frame) -> f64 {
        if self.edges.len() > MAX_DOTTED_NODES {
            return 0.0;
        }
        let ink = |[from, to]: [Point; 2]| {
            let steps = ((to - from).length() / 4.0).ceil();
            let sample = |step| from + (to - from) * (f64::from(step) / steps);
            (0..steps as u32).map(|step| frame.overlap(Frame::centred(sample(step), 1.5, 1.5))).sum::<f64>()
        };
        (0..self.edges.len() as u32).map(|edge| ink(self.ends(edge))).sum()
    }
}

/// North is up, and degrees of longitude shrink with the latitude.
pub(super) fn projected(sites: &Sites) -> Vec<Option<Point>> {
    let latitudes: Vec<f64> = sites.positions.iter().flatten().map(|position| position[1]).collect();
    let middle = latitudes.iter().sum::<f64>() / latitudes.len() as f64;
    let squeeze = if sites.is_geographic { middle.to_radians().cos().max(0.2) } else { 1.0 };
    sites.positions.iter().map(|position| position.map(|[x, y]| point(x * squeeze, -y))).collect()
}
