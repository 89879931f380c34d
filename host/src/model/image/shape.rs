//! Arrays whose last axis changes fastest.

use lconvex_sdk::Control;

/// A value for each of so many pixels, on all threads.
pub(crate) fn each_pixel<T: Clone + Default + Send>(
    count: usize,
    control: &Control,
    value: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    const CHUNK: usize = 1 << 15;
    let mut values = vec![T::default(); count];
    control.map((0..).step_by(CHUNK).zip(values.chunks_mut(CHUNK)), |(first, chunk)| {
        (first..).zip(chunk).for_each(|(pixel, slot)| *slot = value(pixel));
    });
    values
}

/// How far apart two pixels lie that are one apart along each axis.
pub(super) fn strides(shape: &[usize]) -> Vec<usize> {
    (1..=shape.len()).map(|axis| shape[axis..].iter().product()).collect()
}

/// A pixel, for a message.
pub(crate) fn place(shape: &[usize], pixel: usize) -> String {
    let index = strides(shape).into_iter().zip(shape).map(|(stride, length)| pixel / stride % length);
    match Vec::from_iter(index)[..] {
        [row, column] => format!("row {row}, column {column}"),
        ref index => format!("pixel {index:?}"),
    }
}

/// For each pixel of an image, its index in an array that lies over it. The array has the shape `covered`, or
/// that without the `channels`, and axes of length 1 do not count. Where `covered` is shorter than the image,
/// its last entry repeats.
pub(super) fn overlay(
    image: &[usize],
    channels: &[usize],
    covered: &[usize],
    array: &[usize],
) -> Option<impl Iterator<Item = usize> + use<>> {
    let squeezed = |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&length| length != 1));
    let mut shared = covered.to_vec();
    channels.iter().for_each(|&axis| shared[axis] = 1);
    let own = [covered.to_vec(), shared].into_iter().find(|shape| squeezed(shape) == squeezed(array))?;
    let (image, strides, mut index) = (image.to_vec(), strides(&own), vec![0; own.len()]);
    Some((0..image.iter().product()).map(move |_: usize| {
        let at = (0..own.len()).map(|axis| index[axis].min(own[axis] - 1) * strides[axis]).sum();
        for (index, length) in index.iter_mut().zip(&image).rev() {
            *index = if *index + 1 < *length { *index + 1 } else { 0 };
            if *index > 0 {
                break;
            }
        }
        at
    }))
}
