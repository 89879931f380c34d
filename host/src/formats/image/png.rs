//! PNG. Depths below 8 bits are scaled up to 8.

use std::io::{BufRead, Seek};

use lconvex_sdk::Result;
use png::{BitDepth, Decoder, Transformations};

use super::raster::{Raster, checked_size, damaged, grey};

pub(super) fn decode(file: impl BufRead + Seek) -> Result<Raster> {
    let mut decoder = Decoder::new(file);
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(damaged)?;
    let (width, height) = checked_size(header.width.into(), header.height.into())?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut bytes = vec![0; reader.output_buffer_size().ok_or_else(|| damaged("it is too large"))?];
    let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
    let (bytes, channels) = (&bytes[..frame.buffer_size()], frame.color_type.samples());
    let (white, samples) = if frame.bit_depth == BitDepth::Sixteen {
        let words: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect();
        (u16::MAX, grey(&words, channels, u16::MAX)?)
    } else {
        (u8::MAX.into(), grey(bytes, channels, u8::MAX)?)
    };
    Ok(Raster { width, height, white: Some(white), samples })
}
