//! A number for each pixel, and its form in JSON: lists nested as the image's axes are.

use std::fmt;

use lconvex_sdk::Decimal;
use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::encoding::Exact;

/// A whole number for each pixel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The pixels in a row: the length of the last axis.
    pub width: usize,
    /// Row after row from the top; the last axis changes fastest. A pixel that a mask leaves out has none.
    pub cells: Vec<Option<i32>>,
    /// The length of each axis, such as `[rows, columns]`.
    pub shape: Vec<usize>,
    /// What a cell counts, in the image's own unit. It is 1 except in a restoration at another resolution.
    pub resolution: Decimal,
}

impl Grid {
    pub(crate) fn new(shape: &[usize], cells: Vec<Option<i32>>) -> Self {
        Self { width: shape.last().copied().unwrap_or(0), cells, shape: shape.into(), resolution: 1.into() }
    }

    /// The rows, from the top. Those of a volume come slice after slice.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Option<i32>]> {
        self.cells.chunks(self.width.max(1))
    }

    pub(crate) fn fills(&self, shape: &[usize]) -> bool {
        self.shape == shape && self.cells.len() == shape.iter().product::<usize>()
    }

    /// A cell in the image's own unit.
    pub(crate) fn value(&self, cell: i32) -> Decimal {
        let places = self.resolution.places();
        Decimal::new(self.resolution.scaled(places).unwrap_or(0).saturating_mul(cell.into()), places)
    }

    /// The cells that the same values have at another resolution, if they are whole and fit.
    pub(crate) fn cells_at(&self, resolution: Decimal) -> Option<Vec<Option<i32>>> {
        let convert = |cell: &Option<i32>| match *cell {
            Some(cell) if resolution != self.resolution => multiple(self.value(cell), resolution).map(Some),
            same => Some(same),
        };
        self.cells.iter().map(convert).collect()
    }

    /// The same values at that resolution, if they allow it.
    pub(super) fn at(self, resolution: Decimal) -> Result<Self, Self> {
        if resolution == self.resolution {
            return Ok(self);
        }
        match self.cells_at(resolution) {
            Some(cells) => Ok(Self { cells, resolution, ..self }),
            None => Err(self),
        }
    }
}

/// How many times a positive unit goes into a value, if that is whole and fits.
fn multiple(value: Decimal, unit: Decimal) -> Option<i32> {
    let (value, unit) = (value.scaled(unit.places())?, unit.scaled(unit.places()).filter(|&unit| unit > 0)?);
    (value % unit == 0).then(|| (value / unit).try_into().ok())?
}

impl Serialize for Grid {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // A program may have changed the cells or the width of a picture, and knows nothing of its shape.
        let is_current = self.shape.last() == Some(&self.width)
            && self.shape.iter().product::<usize>() == self.cells.len();
        let shape = if is_current { &self.shape[..] } else { &[self.rows().len(), self.width] };
        Block { grid: self, inner: &shape[1..], cells: &self.cells }.serialize(serializer)
    }
}

/// One list, whose items have the shape `inner`.
struct Block<'a> {
    grid: &'a Grid,
    inner: &'a [usize],
    cells: &'a [Option<i32>],
}

impl Serialize for Block<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { grid, inner, cells } = *self;
        match inner {
            [] if grid.resolution == 1.into() => serializer.collect_seq(cells),
            [] => serializer.collect_seq(cells.iter().map(|cell| cell.map(|cell| Exact(grid.value(cell))))),
            [_, deeper @ ..] => {
                let items = cells.chunks(inner.iter().product::<usize>().max(1));
                serializer.collect_seq(items.map(|cells| Block { grid, inner: deeper, cells }))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Grid {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut reading =
            Reading { grid: Grid { resolution: 0.into(), ..Grid::new(&[], Vec::new()) }, axes: None };
        deserializer.deserialize_seq(Item { reading: &mut reading, depth: 0 })?;
        let grid = Grid { width: reading.grid.shape.last().copied().unwrap_or(0), ..reading.grid };
        Ok(grid.at(1.into()).unwrap_or_else(|grid| grid))
    }
}

/// A grid so far. Its resolution is the greatest common divisor of its numbers, and its axes of unknown
/// length are 0.
struct Reading {
    grid: Grid,
    /// How deep the first cell lay.
    axes: Option<usize>,
}

const UNEVEN: &str = "the rows differ in length, or one is empty";

/// A list or a cell, inside so many lists.
struct Item<'a> {
    reading: &'a mut Reading,
    depth: usize,
}

impl Item<'_> {
    fn push<E: Error>(self, value: Option<Decimal>) -> Result<(), E> {
        if *self.reading.axes.get_or_insert(self.depth) != self.depth {
            return Err(E::custom(UNEVEN));
        }
        let grid = &mut self.reading.grid;
        let too_wide = |value| {
            E::custom(format_args!("the pixel {value} has no common unit with the others in 32 bits"))
        };
        let cell = value.map(|value| cell_for(grid, value).ok_or_else(|| too_wide(value))).transpose()?;
        grid.cells.push(cell);
        Ok(())
    }
}

/// Makes the grid's resolution finer if the value needs that, which can happen only some thirty times.
fn cell_for(grid: &mut Grid, value: Decimal) -> Option<i32> {
    if let Some(cell) = multiple(value, grid.resolution).or((value == 0.into()).then_some(0)) {
        return Some(cell);
    }
    let places = value.places().max(grid.resolution.places());
    let divisor = num_integer::gcd(value.scaled(places)?.checked_abs()?, grid.resolution.scaled(places)?);
    let resolution = Decimal::new(divisor, places);
    (grid.cells, grid.resolution) = (grid.cells_at(resolution)?, resolution);
    multiple(value, resolution)
}

impl<'de> DeserializeSeed<'de> for Item<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Item<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("rows of numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let (Self { reading, depth }, mut length) = (self, 0);
        if reading.grid.shape.len() == depth {
            reading.grid.shape.push(0);
        }
        while items.next_element_seed(Item { reading, depth: depth + 1 })?.is_some() {
            length += 1;
        }
        let before = std::mem::replace(&mut reading.grid.shape[depth], length);
        if length == 0 && depth > 0 || ![0, length].contains(&before) {
            Err(A::Error::custom(UNEVEN))
        } else {
            Ok(())
        }
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.push(None)
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.visit_i128(value.into())
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.visit_i128(value.into())
    }

    fn visit_i128<E: Error>(self, value: i128) -> Result<(), E> {
        self.push(Some(value.into()))
    }

    fn visit_u128<E: Error>(self, value: u128) -> Result<(), E> {
        self.visit_i128(value.try_into().map_err(E::custom)?)
    }

    /// A `serde_json::Value` hands a number over so only if the float prints as the number was written.
    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        self.push(Some(format!("{value:e}").parse().map_err(E::custom)?))
    }

    /// This is how `serde_json` hands over any other number with all its digits.
    fn visit_map<A: MapAccess<'de>>(self, number: A) -> Result<(), A::Error> {
        self.push(Some(Exact::deserialize(MapAccessDeserializer::new(number))?.0))
    }
}
