//! JPEG, grey or in colour.

use lconvex_sdk::{Error, Result};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::raster::{Raster, checked_shape, damaged, zeroed};
use super::tiff;

pub(super) fn decode(file: &[u8]) -> Result<Raster> {
    // Without vector instructions, every machine gets the same levels.
    let options = DecoderOptions::default().set_use_unsafe(false).set_strict_mode(true);
    let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut header = JpegDecoder::new_with_options(ZCursor::new(file), options);
    header.decode_headers().map_err(damaged)?;
    let (width, height) = header.dimensions().ok_or_else(|| damaged("it has no frame"))?;
    let shape = checked_shape([height as u64, width as u64])?;
    let colours = match header.input_colorspace().map(|colours| colours.num_components()) {
        Some(1) => ColorSpace::Luma,
        Some(3) => ColorSpace::RGB,
        _ => return Err(Error::invalid("this JPEG is neither grey nor RGB; convert it to one of those")),
    };
    let (channels, options) = (colours.num_components(), options.jpeg_set_out_colorspace(colours));
    let mut bytes = zeroed(width * height * channels)?;
    JpegDecoder::new_with_options(ZCursor::new(file), options).decode_into(&mut bytes).map_err(damaged)?;
    let mut raster =
        Raster::of_picture(&shape, 255, channels, |pixel, channel| bytes[pixel * channels + channel].into())?;
    raster.notes.extend(header.exif().and_then(|exif| tiff::orientation_note(exif)));
    Ok(raster)
}
