//! PNG with one frame. Greys of fewer than 8 bits are scaled up to 8.

use std::io::Cursor;

use lconvex_sdk::Result;
use png::{ColorType, Decoder, Transformations};

use super::palette::Palette;
use super::raster::{Raster, checked_shape, damaged, several, zeroed};
use super::sample::word;

pub(super) fn decode(file: &[u8]) -> Result<Raster> {
    let mut decoder = Decoder::new(Cursor::new(file));
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(damaged)?;
    let shape = checked_shape([header.height.into(), header.width.into()])?;
    let (height, width) = (shape[0], shape[1]);
    if header.color_type != ColorType::Indexed {
        decoder.set_transformations(Transformations::EXPAND);
    }
    let mut reader = decoder.read_info().map_err(damaged)?;
    if let Some(animation) = reader.info().animation_control {
        // Without a frame control of its own, the still image is not among the animation's frames.
        let frames = u64::from(animation.num_frames) + u64::from(reader.info().frame_control.is_none());
        if frames > 1 {
            return Err(several(format_args!("{frames} frames")));
        }
    }
    let mut bytes = zeroed(reader.output_buffer_size().ok_or_else(|| damaged("it is too large"))?)?;
    let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
    if (frame.width as usize, frame.height as usize) != (width, height) {
        return Err(damaged("the pixels do not fill the stated size"));
    }
    let (channels, bits) = (frame.color_type.samples(), frame.bit_depth as usize);
    let sample = |pixel: usize, channel: usize| {
        word(&bytes[pixel / width * frame.line_size..], pixel % width * channels + channel, bits, true) as f64
    };
    let white = if bits == 16 { u16::MAX } else { 255 };
    let mut raster = Raster::of_picture(&shape, white, channels, sample)?;
    if frame.color_type == ColorType::Indexed {
        let [alphas, colours] =
            [&reader.info().trns, &reader.info().palette].map(|table| table.as_deref().unwrap_or_default());
        let alpha = |pixel| alphas.get(sample(pixel, 0) as usize).map_or(255.0, |&alpha| alpha.into());
        raster.apply_alpha(255.0, alpha)?;
        let colours = colours.as_chunks().0.iter().map(|colour| colour.map(u16::from)).collect();
        return Palette { colours, white }.apply(raster);
    }
    Ok(raster)
}
