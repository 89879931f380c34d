//! Which pixels are neighbours.

use crate::model::Image;

/// Steps to the right and down.
pub(super) type Steps = &'static [[isize; 2]];

pub(super) const FOUR_NEIGHBOURS: Steps = &[[1, 0], [0, 1]];
pub(super) const EIGHT_NEIGHBOURS: Steps = &[[1, 0], [0, 1], [1, 1], [-1, 1]];

/// Each pair of neighbouring pixels once.
pub(super) fn neighbour_pairs(image: &Image, steps: Steps) -> impl Iterator<Item = [u32; 2]> + use<> {
    let (width, height) = (image.width as isize, image.height as isize);
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y))).flat_map(move |(x, y)| {
        let inside =
            steps.iter().filter(move |[right, down]| (0..width).contains(&(x + right)) && y + down < height);
        inside.map(move |[right, down]| {
            [y * width + x, (y + down) * width + x + right].map(|pixel| pixel as u32)
        })
    })
}

/// The up to four pixels that share a side with one.
pub(super) fn around(image: &Image, pixel: usize) -> impl Iterator<Item = usize> + use<> {
    let (width, x) = (image.width, pixel % image.width);
    let below = Some(pixel + width).filter(|&below| below < image.levels.len());
    [(x > 0).then(|| pixel - 1), (x + 1 < width).then_some(pixel + 1), pixel.checked_sub(width), below]
        .into_iter()
        .flatten()
}
