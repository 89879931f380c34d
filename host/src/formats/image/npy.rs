//! NumPy's `.npy`: an array of integers, booleans, floats or complex numbers.

use lconvex_sdk::{Error, Result};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::dense::Dense;
use super::raster::{Raster, checked_shape, damaged, several};
use super::sample::{Format, SampleType};

/// The header of a plain array takes 128 bytes.
const MAX_HEADER_BYTES: usize = 4096;

pub(super) fn decode(mut file: &[u8]) -> Result<Raster> {
    check_header(file)?;
    let array = NpyHeader::from_reader(&mut file).map_err(damaged)?;
    let shape = checked_shape(array.shape().iter().copied())?;
    let unsupported = |what: &str| {
        Error::invalid(format_args!(
            "the array holds {what}; save integers, floats or complex numbers of up to 64 bits a part"
        ))
    };
    let DType::Plain(number) = array.dtype() else { return Err(unsupported("records")) };
    let format = match number.type_char() {
        TypeChar::Bool | TypeChar::Uint => Some(Format::Unsigned),
        TypeChar::Int => Some(Format::Signed),
        TypeChar::Float | TypeChar::Complex => Some(Format::Float),
        _ => None,
    };
    let is_complex = number.type_char() == TypeChar::Complex;
    let sample_type = format.and_then(|format| {
        SampleType::new(format, (8 * number.size_field() as usize) >> usize::from(is_complex))
    });
    let layout = Dense {
        sample_type: sample_type.ok_or_else(|| unsupported(&format!("the type {number}")))?,
        is_complex,
        is_big_endian: number.endianness() == Endianness::Big,
        is_fortran: array.order() == Order::Fortran,
    };
    let mut raster = layout.decode(&shape, file)?;
    if file[raster.values.len() * layout.bytes_each()..].starts_with(b"\x93NUMPY") {
        return Err(several("several arrays"));
    }
    if number.type_char() == TypeChar::Bool {
        // To NumPy any byte but 0 is true, and Pillow's is 255.
        raster.values.iter_mut().for_each(|value| *value = value.min(1.0));
    }
    raster.source.is_npy = true;
    Ok(raster)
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
