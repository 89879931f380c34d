//! NumPy's `.npy`: a two-dimensional array of integers, booleans or floats.

use lconvex_sdk::{Error, Result};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::raster::{Raster, checked_size, colour, damaged, several};
use super::sample::{Format, SampleType, word};

/// The header of a plain array takes 128 bytes.
const MAX_HEADER_BYTES: usize = 4096;

pub(super) fn decode(mut file: &[u8]) -> Result<Raster> {
    check_header(file)?;
    let array = NpyHeader::from_reader(&mut file).map_err(damaged)?;
    let (width, height) = match *array.shape() {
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
    let format = match number.type_char() {
        TypeChar::Bool | TypeChar::Uint => Some(Format::Unsigned),
        TypeChar::Int => Some(Format::Signed),
        TypeChar::Float => Some(Format::Float),
        _ => None,
    };
    let sample_type = format.and_then(|format| SampleType::new(format, 8 * number.size_field() as usize));
    let sample_type = sample_type.ok_or_else(|| unsupported(&format!("the type {number}")))?;
    let rest =
        file.get(width * height * sample_type.bits / 8..).ok_or_else(|| damaged("the file ends early"))?;
    if rest.starts_with(b"\x93NUMPY") {
        return Err(several("several arrays"));
    }
    Raster::new((width, height), sample_type.depth(), |pixel| {
        let index = match array.order() {
            Order::C => pixel,
            Order::Fortran => pixel % width * height + pixel / width,
        };
        let word = word(file, index, sample_type.bits, number.endianness() == Endianness::Big);
        // To NumPy any byte but 0 is true, and Pillow's is 255.
        Ok(sample_type.value(if number.type_char() == TypeChar::Bool { word.min(1) } else { word }))
    })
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
