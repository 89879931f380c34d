//! NumPy's `.npy`: a two-dimensional array of integers, booleans or floats.

use std::io::{BufRead, Read};

use lconvex_sdk::{Error, Result};
use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use super::raster::{Raster, Samples, checked_size, colour, damaged};

/// The header of a plain array takes 128 bytes.
const MAX_HEADER_BYTES: usize = 4096;

pub(super) fn decode(mut file: impl BufRead) -> Result<Raster> {
    check_header(file.fill_buf().map_err(damaged)?)?;
    let array = NpyFile::new(file).map_err(damaged)?;
    let size = match *array.shape() {
        [height, width] | [height, width, 1] | [1, height, width] => checked_size(width, height)?,
        [_, _, 3 | 4] => return Err(colour()),
        ref shape => {
            return Err(Error::invalid(format_args!("an image has two axes, not the shape {shape:?}")));
        }
    };
    let unsupported = |what: &str| {
        let remedy = "save integers, float32 or float64 (for a complex field, its numpy.angle)";
        Error::invalid(format_args!("the array holds {what}; {remedy}"))
    };
    let DType::Plain(number) = array.dtype() else { return Err(unsupported("records")) };
    let (white, samples) = match (number.type_char(), number.size_field()) {
        (TypeChar::Bool, _) => (Some(255), Samples::whole(by_rows::<bool>(array, size)?)?),
        (TypeChar::Uint, 1) => (Some(255), Samples::whole(by_rows::<u8>(array, size)?)?),
        (TypeChar::Uint, 2) => (Some(65535), Samples::whole(by_rows::<u16>(array, size)?)?),
        (TypeChar::Uint, 4) => (None, Samples::whole(by_rows::<u32>(array, size)?)?),
        (TypeChar::Uint, 8) => (None, Samples::whole(by_rows::<u64>(array, size)?)?),
        (TypeChar::Int, 1) => (Some(255), Samples::whole(by_rows::<i8>(array, size)?)?),
        (TypeChar::Int, 2) => (Some(65535), Samples::whole(by_rows::<i16>(array, size)?)?),
        (TypeChar::Int, 4) => (None, Samples::whole(by_rows::<i32>(array, size)?)?),
        (TypeChar::Int, 8) => (None, Samples::whole(by_rows::<i64>(array, size)?)?),
        (TypeChar::Float, 4) => (None, Samples::real(by_rows::<f32>(array, size)?)),
        (TypeChar::Float, 8) => (None, Samples::Real(by_rows(array, size)?)),
        _ => return Err(unsupported(&format!("the type {number}"))),
    };
    Ok(Raster { width: size.0, height: size.1, white, samples })
}

/// `npyz` trusts the header's length, its nesting and the product of its shape, so bound them first.
fn check_header(start: &[u8]) -> Result<()> {
    let (length, rest) = match *start {
        [_, _, _, _, _, _, 1, _, low, high, ref rest @ ..]
        | [_, _, _, _, _, _, _, _, low, high, 0, 0, ref rest @ ..] => {
            (usize::from(u16::from_le_bytes([low, high])), rest)
        }
        _ => (usize::MAX, start),
    };
    let header = rest.get(..length).filter(|_| length <= MAX_HEADER_BYTES);
    let header =
        String::from_utf8_lossy(header.ok_or_else(|| damaged("the header is cut short or too long"))?);
    if header.matches(['(', '[', '{']).count() > 2 {
        return Err(Error::invalid("the array holds records; save a plain array of numbers"));
    }
    let shape = header.split(['(', ')']).nth(1).unwrap_or_default();
    let is_plain = shape.bytes().all(|byte| byte.is_ascii_digit() || b", ".contains(&byte));
    let axes = shape.split([',', ' ']).filter(|axis| !axis.is_empty());
    let mut sizes = axes.map(|axis| axis.parse::<u64>().ok());
    let count = sizes.try_fold(1_u64, |count, size| count.checked_mul(size?.max(1)));
    if is_plain && count.is_some() {
        Ok(())
    } else {
        Err(damaged(format_args!("the shape ({shape}) is impossible")))
    }
}

fn by_rows<T: Deserialize + Copy>(
    array: NpyFile<impl Read>,
    (width, height): (usize, usize),
) -> Result<Vec<T>> {
    let order = array.order();
    let values: Vec<T> = array.into_vec().map_err(damaged)?;
    Ok(match order {
        Order::C => values,
        Order::Fortran => {
            (0..values.len()).map(|pixel| values[pixel % width * height + pixel / width]).collect()
        }
    })
}
