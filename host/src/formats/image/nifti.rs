//! NIfTI-1 in one file, plain or in gzip, with the axes that nibabel gives it.

use std::io::{self, Read, Write};

use flate2::bufread::MultiGzDecoder;
use lconvex_sdk::{Error, Result};
use nifti::{Endianness, NiftiHeader, NiftiType};

use super::dense::Dense;
use super::raster::{Raster, checked_shape, damaged, reserved};
use super::sample::{Depth, Format, SampleType, Stored};

const HEADER_BYTES: usize = 348;
/// After the header, four bytes say whether extensions follow.
const LEAST_OFFSET: usize = 352;
/// The extensions of a plain header take a few kilobytes.
const MAX_OFFSET: f32 = (1 << 26) as f32;
/// Later axes are times, echoes or the parts of a vector.
const SPATIAL_AXES: usize = 3;
pub(crate) const MAX_AXES: usize = 7;
pub(crate) const MAX_LENGTH: usize = i16::MAX as usize;

/// Whether a file starts with the size of a header of either version, in either byte order.
pub(super) fn is_header(start: &[u8]) -> bool {
    let sizes = start.first_chunk().map(|&size| [u32::from_le_bytes(size), u32::from_be_bytes(size)]);
    sizes.is_some_and(|sizes| sizes.contains(&348) || sizes.contains(&540))
}

pub(super) fn decode(file: &[u8]) -> Result<Raster> {
    read(file)
}

pub(super) fn decode_gzip(file: &[u8]) -> Result<Raster> {
    read(MultiGzDecoder::new(file))
}

/// No more is unpacked than a header within the limits asks for.
fn read(mut file: impl Read) -> Result<Raster> {
    let mut start = vec![0; HEADER_BYTES];
    let header = match file.read_exact(&mut start).map(|()| NiftiHeader::from_reader(&start[..])) {
        _ if !is_header(&start) => Err("of all images, only NIfTI is read from gzip; unpack the file"),
        Err(_) => return Err(damaged("the header is cut short")),
        Ok(Ok(header)) if header.magic == *b"n+1\0" => Ok(header),
        Ok(_) => {
            Err("only NIfTI-1 in a single .nii file is read, not NIfTI-2, Analyze or a pair of .hdr and .img")
        }
    };
    let header = header.map_err(Error::invalid)?;
    let shape = checked_shape(header.dim().map_err(damaged)?.iter().map(|&length| length.into()))?;
    if !(0.0..=MAX_OFFSET).contains(&header.vox_offset) {
        return Err(damaged(format_args!("its data are said to start at byte {}", header.vox_offset)));
    }
    let (layout, skipped) = (layout(&header)?, (header.vox_offset as usize).max(LEAST_OFFSET) - HEADER_BYTES);
    let length = skipped + shape.iter().product::<usize>() * layout.bytes_each();
    // Reaching the end of a gzip stream tests its checksum.
    let mut bytes = reserved(length + 1)?;
    file.take(length as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
    let mut raster = layout.decode(&shape, bytes.get(skipped..).unwrap_or_default())?;
    if bytes.len() > length {
        raster.notes.push("the bytes after the last pixel are not used".into());
    }
    apply_scaling(&mut raster, &header)?;
    raster.channels = (SPATIAL_AXES..shape.len()).collect();
    raster.source.nifti_header = Some(start);
    Ok(raster)
}

fn layout(header: &NiftiHeader) -> Result<Dense> {
    let (format, bits, is_complex) = match header.data_type().map_err(damaged)? {
        NiftiType::Uint8 => (Format::Unsigned, 8, false),
        NiftiType::Uint16 => (Format::Unsigned, 16, false),
        NiftiType::Uint32 => (Format::Unsigned, 32, false),
        NiftiType::Uint64 => (Format::Unsigned, 64, false),
        NiftiType::Int8 => (Format::Signed, 8, false),
        NiftiType::Int16 => (Format::Signed, 16, false),
        NiftiType::Int32 => (Format::Signed, 32, false),
        NiftiType::Int64 => (Format::Signed, 64, false),
        NiftiType::Float32 => (Format::Float, 32, false),
        NiftiType::Float64 => (Format::Float, 64, false),
        NiftiType::Complex64 => (Format::Float, 32, true),
        NiftiType::Complex128 => (Format::Float, 64, true),
        other => {
            return Err(Error::invalid(format_args!("the image holds {other:?}; save integers or floats")));
        }
    };
    let is_big_endian = header.endianness == Endianness::Big;
    Ok(Dense { sample_type: SampleType { format, bits }, is_complex, is_big_endian, is_fortran: true })
}

/// A slope of 0 or NaN says that there is none.
fn apply_scaling(raster: &mut Raster, header: &NiftiHeader) -> Result<()> {
    let (slope, intercept) = (header.scl_slope, header.scl_inter);
    if slope == 0.0 || !slope.is_finite() || (slope, intercept) == (1.0, 0.0) {
        return Ok(());
    }
    if !intercept.is_finite() {
        return Err(damaged(format_args!("its scl_inter is {intercept}")));
    }
    let parts = raster.values.iter_mut().chain(raster.imaginary.iter_mut().flatten());
    parts.for_each(|value| *value = *value * f64::from(slope) + f64::from(intercept));
    raster.depth = Depth::Float;
    raster.notes.push(format!(
        "the stored values are multiplied by {slope}, and {intercept} is added, as the header says"
    ));
    Ok(())
}

/// Where the fields are that a result does not share with its input.
mod field {
    pub const DIM: usize = 40;
    pub const INTENT: usize = 56;
    pub const DATATYPE: usize = 70;
    pub const PIXDIM: usize = 76;
    pub const VOX_OFFSET: usize = 108;
    pub const CAL_MAX: usize = 124;
    pub const GLMAX: usize = 140;
    pub const MAGIC: usize = 344;
}

/// Writes an array within [`MAX_AXES`] and [`MAX_LENGTH`]. The header of its `input`, if there was one, gives the
/// affine, the units and the timing. The `nifti` crate writes only to a path of its own choosing.
pub(crate) fn write(
    out: &mut dyn Write,
    shape: &[usize],
    values: &[f64],
    stored: Stored,
    input: Option<&[u8]>,
) -> io::Result<()> {
    let mut header = input.unwrap_or_default().to_vec();
    header.resize(LEAST_OFFSET, 0);
    let is_big_endian = header.starts_with(&(HEADER_BYTES as u32).to_be_bytes());
    let mut set = |at: usize, kind: Stored, numbers: &[f64]| {
        let bytes = kind.encode(numbers.iter().copied(), is_big_endian);
        header[at..][..bytes.len()].copy_from_slice(&bytes);
    };
    let code = match stored {
        Stored::U8 => NiftiType::Uint8,
        Stored::U16 => NiftiType::Uint16,
        Stored::I16 => NiftiType::Int16,
        Stored::I32 => NiftiType::Int32,
        Stored::F32 => NiftiType::Float32,
        Stored::F64 => NiftiType::Float64,
    };
    let lengths = [shape.len()].into_iter().chain(shape.iter().copied()).chain([1; MAX_AXES]);
    set(0, Stored::I32, &[HEADER_BYTES as f64]);
    set(field::DIM, Stored::I16, &Vec::from_iter(lengths.take(1 + MAX_AXES).map(|length| length as f64)));
    set(field::INTENT, Stored::I16, &[0.0; 7]);
    set(field::DATATYPE, Stored::I16, &[f64::from(code as u16), stored.sample_type().bits as f64]);
    // With the slope and the intercept.
    set(field::VOX_OFFSET, Stored::F32, &[LEAST_OFFSET as f64, 1.0, 0.0]);
    set(field::CAL_MAX, Stored::F32, &[0.0; 2]);
    set(field::GLMAX, Stored::I32, &[0.0; 2]);
    if input.is_none() {
        set(field::PIXDIM, Stored::F32, &[1.0; 1 + MAX_AXES]);
    }
    header[field::MAGIC..HEADER_BYTES].copy_from_slice(b"n+1\0");
    out.write_all(&header)?;
    let reverse = |(rest, at), length: &usize| (rest / length, at * length + rest % length);
    let by_first_axis =
        (0..values.len()).map(|stored_at| values[shape.iter().fold((stored_at, 0), reverse).1]);
    out.write_all(&stored.encode(by_first_axis, is_big_endian))
}
