//! What the samples of a TIFF page mean: which are grey levels, and which pixels hold no data.

use half::f16;
use lconvex_sdk::Result;
use tiff::tags::Tag;

use super::directory::Directory;
use super::pixels::Pixels;
use crate::formats::image::palette::Palette;
use crate::formats::image::raster::{Raster, colour, damaged, several};
use crate::formats::image::sample::{Depth, Format, SampleType};

const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;
const TRANSPARENCY_MASK: u64 = 4;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

pub(super) fn decode(pixels: &Pixels, mask: Option<&Pixels>, tags: &Directory) -> Result<Raster> {
    let photometric = tags.required(Tag::PhotometricInterpretation)?;
    let colours = match photometric {
        WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE | TRANSPARENCY_MASK => 1,
        RGB if pixels.channels >= 3 => 3,
        _ => return Err(colour()),
    };
    let mut raster = Raster::new(pixels.size, pixels.sample_type.depth(), |at| Ok(pixels.value(at, 0)))?;
    if let Some(mask) = mask {
        if mask.size != pixels.size {
            return Err(damaged("its internal mask has another size"));
        }
        raster.missing.extend((0..raster.values.len()).filter(|&pixel| mask.value(pixel, 0) == 0.0));
    }
    apply_nodata(&mut raster, pixels, colours, tags)?;
    apply_extra_channel(&mut raster, pixels, colours, tags)?;
    match photometric {
        RGB => raster.require_grey(|pixel| [pixels.value(pixel, 1), pixels.value(pixel, 2)])?,
        PALETTE => palette(pixels.sample_type, tags)?.apply(&mut raster)?,
        WHITE_IS_ZERO => invert(&mut raster, pixels.sample_type),
        _ => {}
    }
    if pixels.sample_type.bits == 1 && photometric != PALETTE {
        raster.values.iter_mut().for_each(|value| *value *= 255.0);
        raster.depth = Depth::Whole(Some(255));
    }
    if let Ok(Some(orientation @ 2..)) = tags.number(Tag::Orientation) {
        raster
            .notes
            .push(format!("orientation {orientation} is not applied: rows and columns are as stored"));
    }
    if is_scaled(&tags.text(GDAL_METADATA).unwrap_or_default()) {
        raster.notes.push("the band's scale and offset are not applied: values are as stored".into());
    }
    Ok(raster)
}

/// As in GDAL, what a sparse file leaves out has the nodata value, or else is 0.
fn apply_nodata(raster: &mut Raster, pixels: &Pixels, colours: usize, tags: &Directory) -> Result<()> {
    let text = tags.text(Tag::GdalNodata)?;
    if text.trim().is_empty() {
        let count = pixels.absent.difference_count(&raster.missing);
        if count > 0 {
            raster.notes.push(format!("the file is sparse and has no nodata value, so {count} pixels are 0"));
        }
        return Ok(());
    }
    let nodata: f64 = text.trim().parse().map_err(|_| damaged("its nodata value is not a number"))?;
    let nodata = match pixels.sample_type {
        SampleType { format: Format::Float, bits: 16 } => f16::from_f64(nodata).into(),
        SampleType { format: Format::Float, bits: 32 } if (nodata as f32).is_finite() => {
            (nodata as f32).into()
        }
        _ => nodata,
    };
    // The ends of float32's range are often written with only six digits.
    let is_end = |value: f64| (value / f64::from(f32::MAX).copysign(nodata) - 1.0).abs() < 1e-5;
    let is_nodata = |value: f64| value == nodata || is_end(nodata) && is_end(value);
    let is_missing = |&pixel: &usize| (0..colours).all(|channel| is_nodata(pixels.value(pixel, channel)));
    raster.missing.extend((0..raster.values.len()).filter(is_missing));
    raster.missing.union_with(&pixels.absent);
    Ok(())
}

/// A channel after the colours is alpha if the file says so. Any other must not pass for nothing.
fn apply_extra_channel(raster: &mut Raster, pixels: &Pixels, colours: usize, tags: &Directory) -> Result<()> {
    let bands = || several(format_args!("{} bands", pixels.channels));
    match pixels.channels - colours {
        0 => return Ok(()),
        1 => {}
        _ => return Err(bands()),
    }
    let extra = |pixel| pixels.value(pixel, colours);
    let samples = || (0..pixels.size.0 * pixels.size.1).map(extra);
    let opaque = match pixels.sample_type {
        SampleType { format: Format::Unsigned, bits: ..=16 } => pixels.sample_type.all_ones() as f64,
        // Here writers disagree: 1, 255 or the greatest value of the type.
        _ => samples().fold(0.0, f64::max),
    };
    match (tags.number(Tag::ExtraSamples)?, colours) {
        (Some(1 | 2), _) | (None, 3) => raster.apply_alpha(opaque, extra),
        (_, 3) => {
            raster.notes.push("the fourth band is not marked as alpha, and is not used".into());
            Ok(())
        }
        _ if samples().all(|sample| sample == pixels.sample_type.all_ones() as f64) => Ok(()),
        _ => Err(bands()),
    }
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
