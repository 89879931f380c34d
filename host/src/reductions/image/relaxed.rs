//! A restoration over the reals, in floats, with a step size for each pixel.

use std::collections::VecDeque;

use super::aligned::Aligned;
use super::force::Force;
use crate::model::width::approximately;
use crate::model::{Function, Image, Restoration, Stencil, Weights};

/// Under square smoothing, the inertia of a pixel with no strong convexity: so many times the weight of its
/// pairs, over its distance from the known pixels.
const DAMPING: f32 = 4.0;
/// Under other smoothing, its growth: so many times the force of its terms, over the image's range.
const SLOWNESS: f32 = 4.0;
/// A square data term of less than this weight is as good as none.
const FAINT: f32 = 0.25;

/// The objective is scaled so that a typical data term has the weight 1. Each array has an entry for each
/// pixel, or if the problem `is_uniform` one for all.
pub(super) struct Relaxed {
    pub stencil: Stencil,
    /// With each masked pixel set to the nearest known one.
    pub given: Aligned,
    pub data: Force,
    pub smooth: Force,
    /// What a force of 1 is in the user's objective, for each level.
    pub unit: f64,
    pub is_uniform: bool,
    pub weights: Vec<f32>,
    /// For each offset.
    pub pair_weights: Vec<Vec<f32>>,
    /// One over a pixel's step size is this, plus its `growth` over the common step, which shrinks.
    pub inertia: Vec<f32>,
    pub growth: Vec<f32>,
}

impl Relaxed {
    /// None if the weights are past what floats hold, or no two pixels are joined.
    pub fn of(restoration: &Restoration, stencil: &Stencil) -> Option<Self> {
        let Restoration { image, data, smooth, resolution, .. } = restoration;
        let [(data_force, data_unit), (smooth_force, smooth_unit)] =
            [data, &smooth.term].map(|term| Force::of(&term.function, approximately(*resolution)));
        let median = |weights: Option<&Weights>| weights.map_or(1.0, |weights| weights.median.into());
        let of_data =
            approximately(restoration.data_weight().ok()?) * data_unit * median(image.weights.as_ref());
        let of_offsets = restoration.smooth_weights(stencil).ok()?.into_iter().zip(&stencil.offsets);
        let of_offsets = Vec::from_iter(of_offsets.map(|(weight, offset)| {
            approximately(weight) * smooth_unit * median(restoration.weights_at(offset))
        }));
        let heaviest = of_offsets.iter().copied().fold(0.0, f64::max);
        // The weight of a limit says nothing.
        let is_limit = |function: &Function| matches!(function, Function::Within(_));
        let of_data = if is_limit(&data.function) { heaviest.max(f64::MIN_POSITIVE) } else { of_data };
        let relative =
            |weight: f64| if is_limit(&smooth.term.function) { 1.0 } else { (weight / of_data) as f32 };
        let tension = relative(heaviest);
        if !(1e-12..1e12).contains(&tension) || of_data == 0.0 {
            return None;
        }
        let is_uniform = image.known.is_full() && !restoration.is_weighted();
        let count = if is_uniform { 1 } else { image.levels.len() };
        let spread = |weights: Option<&Weights>, typical: f32| match weights {
            Some(Weights { units, median, .. }) => {
                units.iter().map(|&units| typical * (units as f32 / *median as f32)).collect()
            }
            None => vec![typical; count],
        };
        let mut weights: Vec<f32> = spread(image.weights.as_ref(), 1.0);
        image.known.zeroes().for_each(|pixel| weights[pixel] = 0.0);
        let pair_weights = stencil.offsets.iter().zip(of_offsets);
        let pair_weights = pair_weights
            .map(|(offset, weight)| spread(restoration.weights_at(offset), relative(weight)))
            .collect();
        let (levels, depths) = filled(image, stencil);
        let [least, most] =
            [levels.iter().copied().min()?, levels.iter().copied().max()?].map(|level| level as f32);
        let given = Vec::from_iter(levels.into_iter().map(|level| level as f32));
        let slopes = [tension * smooth_force.slope(), data_force.slope(), most - least];
        let friction = slopes.into_iter().find(|&slope| slope > 0.0)?;
        // The early steps must be able to carry a pixel across the image's range.
        let loose = SLOWNESS * friction / (most - least).max(1.0);
        // Waves cross a hole, and die out soonest if they are damped at their own frequency.
        let damped = |depth: u32| DAMPING * tension / (1 + depth) as f32;
        let pace = |(&weight, &depth): (&f32, &u32)| match (data_force, smooth_force) {
            (Force::Square, _) if weight >= FAINT => (0.0, weight),
            (Force::Square, Force::Square) => (damped(depth), weight),
            (Force::Square, _) => (0.0, weight.max(loose.min(FAINT))),
            (_, Force::Square) => (damped(depth), 0.0),
            _ => (0.0, loose),
        };
        let (inertia, growth) = weights.iter().zip(&depths).map(pace).unzip();
        Some(Self {
            stencil: stencil.clone(),
            given: Aligned::of(&given),
            data: data_force,
            smooth: smooth_force,
            unit: 2.0 * of_data,
            is_uniform,
            weights,
            pair_weights,
            inertia,
            growth,
        })
    }
}

/// The image with each masked pixel set to the nearest known one, and how far off that is.
pub(super) fn filled(image: &Image, stencil: &Stencil) -> (Vec<i32>, Vec<u32>) {
    let (mut levels, mut is_set) = (image.levels.clone(), image.known.clone());
    let (mut depths, mut queue) = (vec![0; levels.len()], VecDeque::new());
    queue.extend((!is_set.is_full()).then(|| is_set.ones()).into_iter().flatten());
    while let Some(pixel) = queue.pop_front() {
        stencil.around(pixel, |next| {
            if !is_set.put(next) {
                (levels[next], depths[next]) = (levels[pixel], depths[pixel] + 1);
                queue.push_back(next);
            }
        });
    }
    (levels, depths)
}
