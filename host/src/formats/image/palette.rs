//! What the pixels of an indexed image mean.

use lconvex_sdk::Result;

use super::raster::{Raster, damaged};
use super::sample::Depth;

/// Red, green and blue for each index, from 0 to `white`.
pub(super) struct Palette {
    pub colours: Vec<[u16; 3]>,
    pub white: u16,
}

impl Palette {
    /// Replaces indices by their greys or colours. A ramp of one hue only tints a measurement for display, as a
    /// microscope's lookup table does, so there the indices stay.
    pub fn apply(&self, mut raster: Raster) -> Result<Raster> {
        let indices = || raster.present().map(|pixel| raster.values[pixel] as usize);
        let last = indices().max().unwrap_or(0);
        let colours = self.colours.get(..=last);
        let colours = colours.ok_or_else(|| damaged(format_args!("the palette has no entry {last}")))?;
        let is_grey = indices().all(|index| colours[index] == [colours[index][0]; 3]);
        // The greys of a longer table may be fewer than the levels that were measured.
        if (!is_grey || self.colours.len() > 256) && self.is_ramp(colours) {
            raster.notes.push("the palette is a ramp of one hue, so its indices are the levels".into());
            return Ok(raster);
        }
        if is_grey && indices().any(|index| usize::from(colours[index][0]) != index) {
            raster.notes.push("the levels are the greys of the palette, not its indices".into());
        }
        let sample = |index: f64, channel: usize| {
            self.colours.get(index as usize).map_or(0, |colour| colour[channel]).into()
        };
        raster.depth = Depth::Whole(Some(self.white));
        if !is_grey {
            let indices = raster.values.clone();
            return raster.with_channels(3, false, |pixel, channel| sample(indices[pixel], channel));
        }
        raster.values.iter_mut().for_each(|value| *value = sample(*value, 0));
        Ok(raster)
    }

    /// Whether the colours grow brighter, and are multiples of the last one but for rounding to 8 bits.
    fn is_ramp(&self, colours: &[[u16; 3]]) -> bool {
        let top = colours[colours.len() - 1].map(u64::from);
        let slack = u64::from(self.white / 255) * top.iter().sum::<u64>();
        let has_the_hue = |colour: &[u16; 3]| {
            let cross = |a: usize, b: usize| u64::from(colour[a]) * top[b];
            [(0, 1), (0, 2), (1, 2)].into_iter().all(|(a, b)| cross(a, b).abs_diff(cross(b, a)) <= slack)
        };
        colours.iter().all(has_the_hue) && colours.is_sorted_by(|a, b| (0..3).all(|at| a[at] <= b[at]))
    }
}
