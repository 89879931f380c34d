//! Points and rectangles of the page, where y grows downwards.

use std::ops::{Add, Mul, Sub};

use crate::output::picture::range;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    /// The same direction at length 1, or nothing.
    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(1e-9))
    }

    /// Turned by a right angle.
    pub fn turned(self) -> Self {
        point(-self.y, self.x)
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub const fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self { x, y, width, height }
    }

    /// The least frame that holds the points.
    pub fn around(points: &[Point]) -> Self {
        let (left, right) = range(points.iter().map(|point| &point.x));
        let (top, bottom) = range(points.iter().map(|point| &point.y));
        Self::new(left, top, right - left, bottom - top)
    }

    pub fn centred(centre: Point, width: f64, height: f64) -> Self {
        Self::new(centre.x - width / 2.0, centre.y - height / 2.0, width, height)
    }

    /// The point at these fractions of the width and the height.
    pub fn at(self, across: f64, down: f64) -> Point {
        point(self.x + across * self.width, self.y + down * self.height)
    }

    pub fn centre(self) -> Point {
        self.at(0.5, 0.5)
    }

    pub fn inset(self, margin: f64) -> Self {
        Self::centred(self.centre(), self.width - 2.0 * margin, self.height - 2.0 * margin)
    }

    /// The area that two frames share.
    pub fn overlap(self, other: Self) -> f64 {
        let across = (self.x + self.width).min(other.x + other.width) - self.x.max(other.x);
        let down = (self.y + self.height).min(other.y + other.height) - self.y.max(other.y);
        across.max(0.0) * down.max(0.0)
    }

    /// Moves and scales the points, keeping their shape, to fill this frame.
    pub fn fit(self, points: &mut [Point]) {
        let extent = Self::around(points);
        let scale = (self.width / extent.width).min(self.height / extent.height);
        let scale = if scale.is_finite() { scale } else { 0.0 };
        for point in points {
            *point = self.centre() + (*point - extent.centre()) * scale;
        }
    }
}
