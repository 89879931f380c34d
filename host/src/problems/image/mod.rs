//! `image-restoration` and `phase-unwrapping`: L♮-convex functions with a variable for each pixel.

mod guess;
mod restoration;
mod smoothing;
mod unwrapping;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Decimal, Measure, Options, Result, Vertex};
use rustc_hash::FxHashMap;

use super::context::domain_plugin;
use super::functions::{Curve, Functions};
use super::{Context, Statement};
use crate::Config;
use crate::input::image::Image;
use crate::plugins::{Plugin, Registry};
use crate::report::{Kind, Report};

pub(super) fn state(config: &Config, registry: &Registry) -> Result<Statement> {
    let (image, plugin) = read(config, registry)?;
    match config.kind()? {
        Kind::PhaseUnwrapping => unwrapping::state(config, &image, &plugin),
        _ => restoration::state(config, &image, &plugin),
    }
}

pub(super) fn solve(context: &mut Context) -> Result<Report> {
    let (mut image, plugin) = read(context.config, &context.registry)?;
    context.notes.append(&mut image.notes);
    image.floats = None;
    context.start_solving(plugin.name());
    match context.config.kind()? {
        Kind::PhaseUnwrapping => unwrapping::solve(context, &image, &plugin),
        _ => restoration::solve(context, &image, &plugin),
    }
}

fn read(config: &Config, registry: &Registry) -> Result<(Image, Plugin)> {
    let own_keys: &[&str] = match config.kind()? {
        Kind::PhaseUnwrapping => &["period"],
        _ => &["data", "data_weight", "smooth_weight", "neighbours"],
    };
    config.problem()?.allow(&[&["image", "mask", "smooth", "functions"], own_keys].concat())?;
    let plugin = domain_plugin(config, registry, "integer-lattice", &["min", "max"])?;
    Ok((Image::read(config)?, plugin))
}

/// The function under `key`, and the words for it in a message.
fn function(config: &Config, key: &str, default: &str) -> Result<(Curve, String)> {
    let problem = config.problem()?;
    let text = problem.text(key)?.unwrap_or(default);
    let curve =
        Functions::read(config, Decimal::from(1))?.curve(text, |error| problem.invalid(key, error))?;
    Ok((curve, format!("{}: the function {text:?} of {key}", problem.place(key))))
}

fn open_lattice(plugin: &Plugin, options: &Options) -> Result<(DomainHandle, Measure)> {
    let domain = plugin.handle.open_domain(options)?;
    let difference = domain
        .properties()
        .measure("difference")
        .ok_or_else(|| domain.fault("it has no measure \"difference\""))?;
    Ok((domain, difference))
}

/// Each pair of neighbouring pixels once, given the steps to the right and down that lead to a neighbour.
fn neighbour_pairs(image: &Image, steps: &'static [[isize; 2]]) -> impl Iterator<Item = [u32; 2]> + use<> {
    let (width, height) = (image.width as isize, image.height as isize);
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y))).flat_map(move |(x, y)| {
        let inside =
            steps.iter().filter(move |[right, down]| (0..width).contains(&(x + right)) && y + down < height);
        inside.map(move |[right, down]| {
            [y * width + x, (y + down) * width + x + right].map(|pixel| pixel as u32)
        })
    })
}

const FOUR_NEIGHBOURS: &[[isize; 2]] = &[[1, 0], [0, 1]];
const EIGHT_NEIGHBOURS: &[[isize; 2]] = &[[1, 0], [0, 1], [1, 1], [-1, 1]];

/// Converts between integers and the lattice's vertices, asking the plugin once for each.
struct Integers<'a> {
    domain: &'a DomainHandle,
    vertices: FxHashMap<i32, Vertex>,
    integers: FxHashMap<Vertex, i32>,
}

impl<'a> Integers<'a> {
    fn of(domain: &'a DomainHandle) -> Self {
        Self { domain, vertices: FxHashMap::default(), integers: FxHashMap::default() }
    }

    #[inline]
    fn vertex(&mut self, integer: i32) -> Result<Vertex> {
        if let Some(&vertex) = self.vertices.get(&integer) {
            return Ok(vertex);
        }
        let vertex = self.domain.parse(&integer.to_string())?;
        Ok(*self.vertices.entry(integer).or_insert(vertex))
    }

    #[inline]
    fn integer(&mut self, vertex: Vertex) -> Result<i32> {
        if let Some(&integer) = self.integers.get(&vertex) {
            return Ok(integer);
        }
        let integer = self.domain.name(vertex)?.parse().map_err(|_| lconvex_sdk::Error::overflow())?;
        Ok(*self.integers.entry(vertex).or_insert(integer))
    }
}

/// The up to four pixels that share a side with one.
fn around(image: &Image, pixel: usize) -> impl Iterator<Item = usize> + use<> {
    let (width, x) = (image.width, pixel % image.width);
    let below = Some(pixel + width).filter(|&below| below < image.levels.len());
    [(x > 0).then(|| pixel - 1), (x + 1 < width).then_some(pixel + 1), pixel.checked_sub(width), below]
        .into_iter()
        .flatten()
}
