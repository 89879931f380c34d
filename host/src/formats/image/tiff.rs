//! TIFF with one page.

use std::io::{Read, Seek};

use lconvex_sdk::{Error, Result};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::raster::{Raster, Samples, checked_size, colour, damaged, grey};

/// The largest image within the pixel limit, in 64-bit samples.
const MAX_DECODED_BYTES: usize = 1 << 29;
/// The value of `PlanarConfiguration` when each channel is stored apart.
const SEPARATE_PLANES: u16 = 2;

pub(super) fn decode(file: impl Read + Seek) -> Result<Raster> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (MAX_DECODED_BYTES, MAX_DECODED_BYTES);
    let mut decoder = Decoder::new(file).map_err(damaged)?.with_limits(limits);
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let (width, height) = checked_size(width.into(), height.into())?;
    let interleaved = decoder.get_tag_unsigned(Tag::PlanarConfiguration).ok() != Some(SEPARATE_PLANES);
    let (bits, channels) = match decoder.colortype().map_err(damaged)? {
        ColorType::Gray(bits) => (bits, 1),
        ColorType::GrayA(bits @ (8 | 16))
        | ColorType::Multiband { bit_depth: bits @ (8 | 16), num_samples: 2 }
            if interleaved =>
        {
            (bits, 2)
        }
        ColorType::RGB(bits @ (8 | 16)) if interleaved => (bits, 3),
        ColorType::RGBA(bits @ (8 | 16)) if interleaved => (bits, 4),
        _ => return Err(colour()),
    };
    if decoder.more_images() {
        return Err(Error::invalid("the TIFF has several pages; save the one to solve as a file of its own"));
    }
    let (white, samples) = match (decoder.read_image().map_err(damaged)?, bits) {
        (DecodingResult::U8(packed), 1) => {
            let rows = packed.chunks_exact(width.div_ceil(8));
            let bits = rows.flat_map(|row| (0..width).map(move |x| row[x / 8] >> (7 - x % 8) & 1));
            (Some(255), Samples::whole(bits.map(|bit| bit * 255))?)
        }
        (DecodingResult::U8(values), 8) => (Some(255), grey(&values, channels, u8::MAX)?),
        (DecodingResult::U16(values), 16) => (Some(65535), grey(&values, channels, u16::MAX)?),
        (DecodingResult::I8(values), 8) => (Some(255), Samples::whole(values)?),
        (DecodingResult::I16(values), 16) => (Some(65535), Samples::whole(values)?),
        (DecodingResult::U32(values), 32) => (None, Samples::whole(values)?),
        (DecodingResult::I32(values), 32) => (None, Samples::whole(values)?),
        (DecodingResult::U64(values), 64) => (None, Samples::whole(values)?),
        (DecodingResult::I64(values), 64) => (None, Samples::whole(values)?),
        (DecodingResult::F16(values), 16) => (None, Samples::real(values)),
        (DecodingResult::F32(values), 32) => (None, Samples::real(values)),
        (DecodingResult::F64(values), 64) => (None, Samples::Real(values)),
        _ => return Err(Error::invalid(format_args!("the image has {bits} bits; save it with 8 or 16"))),
    };
    Ok(Raster { width, height, white, samples })
}
