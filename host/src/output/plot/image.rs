//! An image before and after.

use lconvex_sdk::{Error, Result};

use super::geometry::{Frame, point};
use super::sidebar::{Key, Legend};
use super::svg::{ALERT, Font, INK, Svg};
use crate::model::Image;
use crate::output::image::{Picture, range, write_png};

/// A larger image is thinned to this many pixels a side.
const MAX_SIDE: usize = 1024;
const GAP: f64 = 18.0;
const CAPTION: f64 = 28.0;

type Ramp = &'static [[f64; 3]];
const GREYS: Ramp = &[[0.0; 3], [255.0; 3]];
const HEIGHTS: Ramp = &[
    [24.0, 32.0, 84.0],
    [47.0, 111.0, 208.0],
    [31.0, 178.0, 160.0],
    [190.0, 220.0, 90.0],
    [255.0, 244.0, 200.0],
];
const LAST_SHADE: u8 = 254;
/// [`ALERT`], in bytes.
const MASKED: [u8; 3] = [0xd7, 0x26, 0x3d];

pub(super) fn draw(svg: &mut Svg, frame: Frame, picture: Picture) -> Result<Legend> {
    let Picture { input, period, values: after } = picture;
    let level = |pixel| if input.known[pixel] { input.levels[pixel].into() } else { f64::NAN };
    let before: Vec<f64> = (0..after.len()).map(level).collect();
    let panels = if period.is_some() {
        [("wrapped", &before, GREYS, range(&before)), ("unwrapped", &after, HEIGHTS, range(&after))]
    } else {
        let shared = range(before.iter().chain(&after));
        [("given", &before, GREYS, shared), ("restored", &after, GREYS, shared)]
    };
    let (room, width, height) = (frame.inset(GAP), input.width as f64, input.height as f64);
    let side_by_side = ((room.width - GAP) / 2.0 / width).min((room.height - CAPTION) / height);
    let stacked = (room.width / width).min(((room.height - GAP) / 2.0 - CAPTION) / height);
    let (width, height) = (width * side_by_side.max(stacked), height * side_by_side.max(stacked));
    let step =
        if side_by_side >= stacked { point(width + GAP, 0.0) } else { point(0.0, height + GAP + CAPTION) };
    for ((caption, values, ramp, extent), shift) in panels.into_iter().zip([-0.5, 0.5]) {
        let panel = Frame::centred(room.centre() + step * shift + point(0.0, CAPTION / 2.0), width, height);
        svg.text(panel.at(0.0, 0.0) + point(0.0, -10.0), caption, Font::new(14.0, INK).bold());
        svg.png(panel, &render(input, values, ramp, extent)?);
    }
    Ok(Vec::from_iter((!input.known.is_full()).then(|| (Key::Disc(ALERT), "masked pixel".into()))))
}

/// A PNG of shades from a palette, whose last colour is for masked pixels.
fn render(image: &Image, values: &[f64], ramp: Ramp, (least, most): (f64, f64)) -> Result<Vec<u8>> {
    let colour = |shade: u8| {
        let along = f64::from(shade) / f64::from(LAST_SHADE) * (ramp.len() - 1) as f64;
        let stop = (along as usize).min(ramp.len() - 2);
        let ([below, above], fraction) = ([ramp[stop], ramp[stop + 1]], along - stop as f64);
        [0, 1, 2].map(|channel| (below[channel] + (above[channel] - below[channel]) * fraction).round() as u8)
    };
    let palette: Vec<u8> = (0..=LAST_SHADE).flat_map(colour).chain(MASKED).collect();
    let shade = |&value: &f64| {
        let fraction = (value - least) / (most - least).max(f64::MIN_POSITIVE);
        if value.is_nan() { LAST_SHADE + 1 } else { (fraction * f64::from(LAST_SHADE)).round() as u8 }
    };
    let stride = image.width.max(image.height).div_ceil(MAX_SIDE);
    let rows = values.chunks(image.width).step_by(stride);
    let shades: Vec<u8> = rows.flat_map(|row| row.iter().step_by(stride).map(shade)).collect();
    let (size, mut file) = ((image.width.div_ceil(stride), image.height.div_ceil(stride)), Vec::new());
    write_png(&mut file, size, Some(&palette), &shades).map_err(Error::failed)?;
    Ok(file)
}
