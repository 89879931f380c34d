//! The apartment Zⁿ: a product of zigzag paths, in which each odd number lies above its two neighbours.

use std::sync::Arc;

use lconvex_sdk::{Error, Result, Side, Vertex};

use crate::MAX_MEMBERS;
use crate::interner::Interner;

/// The filter of an even point has 3ⁿ members.
const MAX_RANK: usize = MAX_MEMBERS.ilog(3) as usize;

/// For input and long steps. It leaves room to add up distances and to step further without overflow.
const MAX_COORDINATE: i128 = 10_i128.pow(30);

/// Coordinates beyond the rank are 0.
type Point = [i128; MAX_RANK];

/// The points whose coordinates are multiples of `stride`.
pub struct Apartment {
    pub rank: usize,
    pub stride: i128,
    points: Arc<Interner<Point>>,
}

/// The lower and the upper midpoint of two integers on the zigzag path.
pub fn zigzag_midpoints(a: i128, b: i128) -> [i128; 2] {
    let (floor, ceiling) = ((a + b) >> 1, (a + b + 1) >> 1);
    if floor % 2 == 0 { [floor, ceiling] } else { [ceiling, floor] }
}

fn differences<'a>(a: &'a [i128], b: &'a [i128]) -> impl Iterator<Item = i128> {
    a.iter().zip(b).map(|(a, b)| (a - b).abs())
}

impl Apartment {
    pub fn new(rank: usize) -> std::result::Result<Self, String> {
        if rank > MAX_RANK {
            return Err(format!(
                "a vertex has up to 3^rank neighbours and the limit is {MAX_MEMBERS}, so the rank is at most {MAX_RANK}"
            ));
        }
        Ok(Self { rank, stride: 1, points: Arc::new(Interner::new()) })
    }

    pub fn origin(&self) -> Vertex {
        self.points.vertex(Point::default())
    }

    pub fn parse(&self, name: &str) -> Result<Vertex> {
        let coordinate =
            |word: &str| word.parse().ok().filter(|value| (-MAX_COORDINATE..=MAX_COORDINATE).contains(value));
        let coordinates: Option<Vec<i128>> = name.split_whitespace().map(coordinate).collect();
        let Some(coordinates) = coordinates.filter(|coordinates| coordinates.len() == self.rank) else {
            return Err(Error::invalid(format_args!(
                "{name:?} is no vertex of the apartment: write {} whole numbers of at most 10^30, with spaces between",
                self.rank
            )));
        };
        Ok(self.points.vertex(std::array::from_fn(|axis| coordinates.get(axis).copied().unwrap_or(0))))
    }

    pub fn name(&self, vertex: Vertex) -> String {
        self.points.get(vertex)[..self.rank].iter().map(i128::to_string).collect::<Vec<_>>().join(" ")
    }

    /// The axes along which a point can move: even coordinates rise, and odd ones fall.
    fn free_axes(&self, point: Point, side: Side) -> impl Iterator<Item = usize> {
        (0..self.rank).filter(move |&axis| (point[axis] & self.stride == 0) == (side == Side::Filter))
    }

    /// The rank and the size of a neighbourhood.
    pub fn polar_space(&self, vertex: Vertex, side: Side) -> (usize, u32) {
        let rank = self.free_axes(self.points.get(vertex), side).count();
        (rank, 3_u32.pow(rank as u32))
    }

    pub fn neighbourhood(&self, vertex: Vertex, side: Side) -> Vec<Vertex> {
        let mut members = vec![self.points.get(vertex)];
        for axis in self.free_axes(members[0], side) {
            let so_far = members.len();
            for shift in [-self.stride, self.stride] {
                members.extend_from_within(..so_far);
                members.iter_mut().rev().take(so_far).for_each(|member| member[axis] += shift);
            }
        }
        members.into_iter().map(|member| self.points.vertex(member)).collect()
    }

    pub fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        differences(&self.points.get(a), &self.points.get(b)).sum()
    }

    pub fn delta_distance(&self, a: Vertex, b: Vertex) -> i128 {
        differences(&self.points.get(a), &self.points.get(b)).max().unwrap_or(0) / self.stride
    }

    pub fn tabulate(&self, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) {
        let columns: Vec<Point> = columns.iter().map(|&column| self.points.get(column)).collect();
        for row in rows.iter().map(|&row| self.points.get(row)) {
            out.extend(columns.iter().map(|column| differences(&row[..self.rank], column).sum::<i128>()));
        }
    }

    pub fn midpoints(&self, a: Vertex, b: Vertex) -> [Vertex; 2] {
        let (a, b, stride) = (self.points.get(a), self.points.get(b), self.stride);
        [0, 1].map(|which| {
            let coordinate =
                |axis: usize| zigzag_midpoints(a[axis] / stride, b[axis] / stride)[which] * stride;
            self.points.vertex(std::array::from_fn(coordinate))
        })
    }

    pub fn repeat(&self, from: Vertex, to: Vertex, times: i128) -> Option<Vertex> {
        let mut end = self.points.get(from);
        for (coordinate, to) in end.iter_mut().zip(self.points.get(to)) {
            let far = (to - *coordinate).checked_mul(times)?.checked_add(*coordinate)?;
            *coordinate = (far.unsigned_abs() <= MAX_COORDINATE as u128).then_some(far)?;
        }
        Some(self.points.vertex(end))
    }

    pub fn coarsened(&self, stride: i128) -> Option<Self> {
        (stride <= MAX_COORDINATE).then(|| Self { rank: self.rank, stride, points: self.points.clone() })
    }

    pub fn snap(&self, vertex: Vertex) -> Vertex {
        let nearest = |coordinate: i128| (coordinate + self.stride / 2) & -self.stride;
        self.points.vertex(self.points.get(vertex).map(nearest))
    }
}
