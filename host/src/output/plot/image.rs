//! An image before and after, with its regions. A volume shows its three middle slices.

use lconvex_sdk::{Error, Result};

use super::geometry::{Frame, point};
use super::sidebar::{Key, Legend};
use super::signal;
use super::svg::{ALERT, FAINT, Font, INK, MUTED, Svg, colour};
use crate::model::{Data, Image, Problem, level_value};
use crate::output::image::{Colours, write_png};
use crate::output::picture::{Content, Picture, range};
use crate::report::Report;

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

/// One array, and how its values are shown.
struct Layer<'a> {
    caption: &'static str,
    values: &'a [f64],
    /// None for labels.
    ramp: Option<Ramp>,
    extent: (f64, f64),
}

/// A plane through the array: its first pixel, and the length and the stride of its rows and of its columns.
struct Slice {
    first: usize,
    axes: [(usize, usize); 2],
    /// Where it lies along the other axes.
    place: String,
}

pub(super) fn draw(
    svg: &mut Svg,
    frame: Frame,
    problem: &Problem,
    report: &Report,
    picture: &Picture,
) -> Result<Legend> {
    let (input, after) = (picture.input, &picture.values);
    let value = |pixel| match &problem.data {
        _ if !input.known[pixel] => f64::NAN,
        Data::Restoration(given) => level_value(given.resolution)(input.levels[pixel]),
        _ => input.value(pixel),
    };
    let before = Vec::from_iter((0..after.len()).map(value));
    let regions = report.regions.as_ref().and_then(|regions| Picture::of_regions(problem, regions));
    let mut axes = input.axes();
    axes.retain(|&axis| input.shape[axis] > 1);
    if let [] | [_] = axes[..] {
        let axis = axes.first().copied().unwrap_or(0);
        return Ok(signal::draw(svg, frame, axis, &before, picture, regions.as_ref()));
    }
    let is_levels = picture.content == Content::Levels;
    let colours = match input.channels[..] {
        [axis] if is_levels && axes.len() == 2 && input.shape[axis] == 3 => Some(axis),
        _ => None,
    };
    let slices = slices(input, &axes, colours);
    // Channels may differ widely, so only what is shown sets the scale.
    let extent = |values: &[f64]| match colours {
        Some(_) => range(values),
        None => range(slices.iter().flat_map(|slice| slice.pixels(1).map(|pixel| &values[pixel]))),
    };
    let layer = |caption, values, ramp, extent| Layer { caption, values, ramp, extent };
    let mut layers = if is_levels {
        let ((a, b), (c, d)) = (extent(&before), extent(after));
        let shared = (a.min(c), b.max(d));
        vec![layer("given", &before, Some(GREYS), shared), layer("restored", after, Some(GREYS), shared)]
    } else {
        vec![
            layer("wrapped", &before, Some(GREYS), extent(&before)),
            layer("unwrapped", after, Some(HEIGHTS), extent(after)),
        ]
    };
    layers.extend(regions.iter().map(|regions| layer("regions", &regions.values, None, (0.0, 0.0))));
    for (cell, (layer, slice)) in cells(frame.inset(GAP), layers.len(), &slices)
        .zip(layers.iter().flat_map(|layer| slices.iter().map(move |slice| (layer, slice))))
    {
        let (at, bold) = (cell.at(0.0, 0.0) + point(0.0, -10.0), Font::new(14.0, INK).bold());
        svg.text(at, layer.caption, bold);
        if !slice.place.is_empty() {
            svg.text(
                at + point(1.2 * bold.width(layer.caption) + 6.0, 0.0),
                &slice.place,
                Font::new(12.0, MUTED),
            );
        }
        svg.png(cell, &render(layer, slice, colours.map(|axis| stride(input, axis)))?);
    }
    let masked = (!input.known.is_full()).then(|| (Key::Disc(ALERT), "masked pixel".into()));
    Ok(masked
        .into_iter()
        .chain(regions.is_some().then(|| (Key::Disc(FAINT), "in no region".into())))
        .collect())
}

fn stride(image: &Image, axis: usize) -> usize {
    image.shape[axis + 1..].iter().product()
}

/// The planes of the last three of the `axes`, at the middle of all others and in the first channel.
fn slices(image: &Image, axes: &[usize], colours: Option<usize>) -> Vec<Slice> {
    let planes = match *axes {
        [.., a, b, c] => vec![[b, c], [a, c], [a, b]],
        _ => vec![[axes[0], axes[1]]],
    };
    let slice = |plane: [usize; 2]| {
        let is_whole = |axis: usize| plane.contains(&axis) || colours == Some(axis);
        let at = |axis: usize| {
            if is_whole(axis) || image.channels.contains(&axis) { 0 } else { image.shape[axis] / 2 }
        };
        let all = 0..image.shape.len();
        let index = Vec::from_iter(
            all.clone().map(|axis| if is_whole(axis) { ":".into() } else { at(axis).to_string() }),
        );
        Slice {
            first: all.clone().map(|axis| at(axis) * stride(image, axis)).sum(),
            axes: plane.map(|axis| (image.shape[axis], stride(image, axis))),
            place: if all.clone().all(is_whole) { String::new() } else { format!("[{}]", index.join(", ")) },
        }
    };
    planes.into_iter().map(slice).collect()
}

impl Slice {
    /// Every so many of its pixels, row after row.
    fn pixels(&self, step: usize) -> impl Iterator<Item = usize> + use<> {
        let Self { first, axes: [(height, down), (width, across)], .. } = *self;
        let row = move |row| (0..width).step_by(step).map(move |column| first + row * down + column * across);
        (0..height).step_by(step).flat_map(row)
    }
}

/// Where each slice of each layer goes, all at one scale: a row for each layer, or a column if that shows more.
fn cells(room: Frame, layers: usize, slices: &[Slice]) -> impl Iterator<Item = Frame> {
    let largest = |axis: usize| slices.iter().map(|slice| slice.axes[axis].0).max().unwrap_or(1) as f64;
    let scale = |[rows, columns]: [usize; 2]| {
        let across = (room.width + GAP) / columns as f64 - GAP;
        (across / largest(1)).min(((room.height + GAP) / rows as f64 - GAP - CAPTION) / largest(0))
    };
    let is_turned = scale([slices.len(), layers]) >= scale([layers, slices.len()]);
    let arranged = move |layer: usize, slice: usize| if is_turned { [slice, layer] } else { [layer, slice] };
    let (counts, scale) = (arranged(layers, slices.len()), scale(arranged(layers, slices.len())));
    // A narrow panel still needs room for its caption.
    let pitch = [largest(0) * scale + GAP + CAPTION, (largest(1) * scale + GAP).max(room.width / 4.0)];
    (0..layers * slices.len()).map(move |index| {
        let (place, axes) =
            (arranged(index / slices.len(), index % slices.len()), slices[index % slices.len()].axes);
        let shift = |axis: usize| (place[axis] as f64 - (counts[axis] - 1) as f64 / 2.0) * pitch[axis];
        let centre = room.centre() + point(shift(1), shift(0) + CAPTION / 2.0);
        Frame::centred(centre, axes[1].0 as f64 * scale, axes[0].0 as f64 * scale)
    })
}

/// A PNG in the three colours that lie this far apart, or else of shades from a palette whose last is for
/// masked pixels.
fn render(
    &Layer { values, ramp, extent: (least, most), .. }: &Layer,
    slice: &Slice,
    colours: Option<usize>,
) -> Result<Vec<u8>> {
    let bytes = |colour: &str| [1, 3, 5].map(|at| u8::from_str_radix(&colour[at..at + 2], 16).unwrap_or(0));
    let tint = |shade: u8| {
        let Some(ramp) = ramp else {
            return bytes(shade.checked_sub(1).map_or(FAINT, |label| colour(label.into())));
        };
        let along = f64::from(shade) / f64::from(LAST_SHADE) * (ramp.len() - 1) as f64;
        let stop = (along as usize).min(ramp.len() - 2);
        let ([below, above], fraction) = ([ramp[stop], ramp[stop + 1]], along - stop as f64);
        [0, 1, 2].map(|channel| (below[channel] + (above[channel] - below[channel]) * fraction).round() as u8)
    };
    let shade = |pixel: usize| match (values[pixel], ramp) {
        (value, _) if value.is_nan() => LAST_SHADE + 1,
        (label, None) => ((label - 1.0) % f64::from(LAST_SHADE) + 1.0) as u8,
        (value, _) => {
            ((value - least) / (most - least).max(f64::MIN_POSITIVE) * f64::from(LAST_SHADE)).round() as u8
        }
    };
    let [height, width] = slice.axes.map(|axis| axis.0);
    let (step, mut file) = (width.max(height).div_ceil(MAX_SIDE), Vec::new());
    let palette: Vec<u8> = (0..=LAST_SHADE).flat_map(tint).chain(bytes(ALERT)).collect();
    let in_colour = |pixel: usize, apart: usize| match [0, 1, 2].map(|channel| shade(pixel + channel * apart))
    {
        shades if shades.contains(&(LAST_SHADE + 1)) => bytes(ALERT),
        shades => shades,
    };
    let (colours, samples): (_, Vec<u8>) = match colours {
        Some(apart) => (Colours::Rgb, slice.pixels(step).flat_map(|pixel| in_colour(pixel, apart)).collect()),
        None => (Colours::Palette(&palette), slice.pixels(step).map(shade).collect()),
    };
    write_png(&mut file, (width.div_ceil(step), height.div_ceil(step)), colours, &samples)
        .map_err(Error::failed)?;
    Ok(file)
}
