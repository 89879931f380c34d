//! What the samples of a TIFF page mean: which are levels, and which pixels hold no data.

use half::f16;
use lconvex_sdk::{Error, Result};
use tiff::tags::Tag;

use super::compression::{Compression, YCBCR};
use super::directory::Directory;
use super::pixels::Pixels;
use crate::formats::image::palette::Palette;
use crate::formats::image::raster::{Raster, damaged, filled};
use crate::formats::image::sample::{Depth, Format, SampleType};

const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;
const TRANSPARENCY_MASK: u64 = 4;
pub(super) const GDAL_METADATA: Tag = Tag::Unknown(42112);

pub(super) fn decode(pixels: &Pixels, mask: Option<&Pixels>, tags: &Directory) -> Result<Raster> {
    let photometric = tags.required(Tag::PhotometricInterpretation)?;
    let colours = match photometric {
        WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE | TRANSPARENCY_MASK => 1,
        RGB if pixels.channels >= 3 => 3,
        YCBCR if pixels.channels == 3 && matches!(Compression::of(tags)?, Compression::Jpeg { .. }) => 3,
        _ => return Err(Error::invalid("its colours are neither grey nor RGB; convert it to one of those")),
    };
    let shape = [pixels.size.1, pixels.size.0];
    let mut raster = Raster::new(&shape, pixels.sample_type.depth(), |at| Ok(pixels.value(at, 0)))?;
    if let Some(mask) = mask {
        if mask.size != pixels.size {
            return Err(damaged("its internal mask has another size"));
        }
        raster.missing.extend((0..raster.values.len()).filter(|&pixel| mask.value(pixel, 0) == 0.0));
    }
    let (is_nodata, has_alpha) = (nodata(&mut raster, pixels, tags)?, has_alpha(pixels, colours, tags)?);
    let mut bands = pixels.channels - usize::from(has_alpha);
    // A colour is nodata only in all three channels at once, but a band by itself.
    let together = if colours == 3 || is_padding(pixels) { colours } else { bands };
    let is_missing = |&pixel: &usize| (0..together).all(|channel| is_nodata(pixels, pixel, channel));
    raster.missing.extend((0..raster.values.len()).filter(is_missing));
    if has_alpha {
        raster.apply_alpha(opaque(pixels), |pixel| pixels.value(pixel, bands))?;
    }
    let sample = |pixel, channel| pixels.value(pixel, channel);
    if colours == 3 && bands <= 4 && raster.is_grey(sample) || is_padding(pixels) {
        raster
            .notes
            .extend((bands == 4).then(|| "the fourth band is not marked as alpha, and is not used".into()));
        bands = 1;
    }
    let (count, is_planar) = (raster.values.len(), tags.number(Tag::PlanarConfiguration)? == Some(2));
    let split = |at: usize| if is_planar { (at % count, at / count) } else { (at / bands, at % bands) };
    if bands > 1 {
        raster = raster.with_channels(bands, is_planar, sample)?;
        let is_missing = |&at: &usize| colours == 1 && is_nodata(pixels, split(at).0, split(at).1);
        raster.missing.extend((0..count * bands).filter(is_missing));
    }
    if pixels.parts == 2 {
        raster.imaginary = Some(filled(count * bands, |at| Ok(pixels.part(split(at).0, split(at).1, 1)))?);
    }
    match photometric {
        PALETTE if bands > 1 || pixels.parts == 2 => {
            return Err(damaged("its palette does not suit its samples"));
        }
        PALETTE => raster = palette(pixels.sample_type, tags)?.apply(raster)?,
        WHITE_IS_ZERO => invert(&mut raster, pixels.sample_type),
        _ => {}
    }
    if pixels.sample_type.bits == 1 && photometric != PALETTE {
        raster.values.iter_mut().for_each(|value| *value *= 255.0);
        raster.depth = Depth::Whole(Some(255));
    }
    raster.notes.extend(orientation_note(tags));
    if is_scaled(&tags.text(GDAL_METADATA).unwrap_or_default()) {
        raster.notes.push("the band's scale and offset are not applied: values are as stored".into());
    }
    Ok(raster)
}

pub(super) fn orientation_note(tags: &Directory) -> Option<String> {
    let orientation = tags.number(Tag::Orientation).ok()?.filter(|&orientation| orientation > 1)?;
    Some(format!("orientation {orientation} is not applied: rows and columns are as stored"))
}

/// The test of a pixel's channel for the nodata value. As in GDAL, what a sparse file leaves out has it, or
/// else is 0.
fn nodata(
    raster: &mut Raster,
    pixels: &Pixels,
    tags: &Directory,
) -> Result<impl Fn(&Pixels, usize, usize) -> bool + use<>> {
    let text = tags.text(Tag::GdalNodata)?;
    let nodata: f64 = if text.trim().is_empty() {
        let count = pixels.absent.difference_count(&raster.missing);
        if count > 0 {
            raster.notes.push(format!("the file is sparse and has no nodata value, so {count} pixels are 0"));
        }
        f64::NAN
    } else {
        raster.missing.union_with(&pixels.absent);
        text.trim().parse().map_err(|_| damaged("its nodata value is not a number"))?
    };
    let nodata = match pixels.sample_type {
        SampleType { format: Format::Float, bits: 16 } => f16::from_f64(nodata).into(),
        SampleType { format: Format::Float, bits: 32 } if (nodata as f32).is_finite() => {
            (nodata as f32).into()
        }
        _ => nodata,
    };
    // The ends of float32's range are often written with only six digits.
    let is_end = move |value: f64| (value / f64::from(f32::MAX).copysign(nodata) - 1.0).abs() < 1e-5;
    let is_nodata = move |value: f64| value == nodata || is_end(nodata) && is_end(value);
    Ok(move |pixels: &Pixels, pixel, channel| {
        let is_real = || pixels.parts == 1 || [0.0, nodata].contains(&pixels.part(pixel, channel, 1));
        !nodata.is_nan() && is_nodata(pixels.value(pixel, channel)) && is_real()
    })
}

/// The last channel, after the colours, is alpha if the file says so. Any other must not pass for nothing.
fn has_alpha(pixels: &Pixels, colours: usize, tags: &Directory) -> Result<bool> {
    Ok(match tags.numbers(Tag::ExtraSamples)?.last() {
        Some(kind) => pixels.channels > colours && matches!(kind, 1 | 2),
        None => (colours, pixels.channels) == (3, 4),
    })
}

fn opaque(pixels: &Pixels) -> f64 {
    match pixels.sample_type {
        SampleType { format: Format::Unsigned, bits: ..=16 } => pixels.sample_type.all_ones() as f64,
        // Here writers disagree: 1, 255 or the greatest value of the type.
        _ => last_channel(pixels).fold(0.0, f64::max),
    }
}

/// Whether a grey is followed by a channel of all ones, which is an alpha that is not marked.
fn is_padding(pixels: &Pixels) -> bool {
    pixels.channels == 2 && last_channel(pixels).all(|sample| sample == pixels.sample_type.all_ones() as f64)
}

fn last_channel(pixels: &Pixels) -> impl Iterator<Item = f64> {
    (0..pixels.size.0 * pixels.size.1).map(|pixel| pixels.value(pixel, pixels.channels - 1))
}

/// Only a type that has a white can be turned over.
fn invert(raster: &mut Raster, sample_type: SampleType) {
    let outcome = match (sample_type.format, raster.depth) {
        (Format::Unsigned, Depth::Whole(Some(white))) => {
            raster.values.iter_mut().for_each(|value| *value = f64::from(white) - *value);
            let read = match white {
                1 => "a stored 1 (True) is read as black, 0, which in a mask hides the pixel".into(),
                _ => format!("a stored v is read as {white} − v"),
            };
            format!("so {read}; to keep the stored values, save it with photometric = minisblack")
        }
        _ => "but samples of this type have no white, and are read as stored".into(),
    };
    raster.notes.push(format!("the file says that zero is white (WhiteIsZero), {outcome}"));
}

fn palette(sample_type: SampleType, tags: &Directory) -> Result<Palette> {
    let map = tags.numbers(Tag::ColorMap)?;
    if sample_type.format != Format::Unsigned || map.is_empty() || !map.len().is_multiple_of(3) {
        return Err(damaged("its palette is missing or does not suit its samples"));
    }
    // Most tables hold 8 bits: times 257, times 256 or, against the standard, as they are.
    let holds_bytes = |&scale: &u64| map.iter().all(|&level| level % scale == 0 && level / scale < 256);
    let (scale, white) =
        [257, 256, 1].into_iter().find(holds_bytes).map_or((1, u16::MAX), |scale| (scale, 255));
    let count = map.len() / 3;
    let colour = |index| [0, 1, 2].map(|channel| (map[channel * count + index] / scale) as u16);
    Ok(Palette { colours: (0..count).map(colour).collect(), white })
}

/// Whether GDAL's metadata give a scale other than 1, or an offset other than 0.
fn is_scaled(metadata: &str) -> bool {
    [("role=\"scale\">", 1.0), ("role=\"offset\">", 0.0)].into_iter().any(|(role, neutral)| {
        let value = metadata.split_once(role).and_then(|(_, rest)| rest.split('<').next()?.parse().ok());
        value.is_some_and(|value: f64| value != neutral)
    })
}
