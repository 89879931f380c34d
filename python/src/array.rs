//! Buffers as the library's images, and numbers as buffers.

use lconvex::model::{Image, Pixel};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// A `lconvex._arrays.Array`.
#[derive(FromPyObject)]
pub struct Array<'py> {
    shape: Vec<usize>,
    /// Flat, with the two parts of a complex number side by side.
    numbers: Bound<'py, PyAny>,
    is_complex: bool,
    /// The indices of the masked pixels.
    hidden: PyBuffer<i64>,
}

impl Array<'_> {
    pub fn image(&self) -> PyResult<lconvex::Result<Image>> {
        let python = self.numbers.py();
        let readers = [
            Self::of::<u8>,
            Self::of::<i8>,
            Self::of::<u16>,
            Self::of::<i16>,
            Self::of::<u32>,
            Self::of::<i32>,
            Self::of::<f32>,
            Self::of::<f64>,
        ];
        let image = readers.into_iter().find_map(|read| read(self));
        let image = image.ok_or_else(|| PyTypeError::new_err("not a buffer of pixels"))?;
        let hidden = self.hidden.to_vec(python)?.into_iter().map(|pixel| pixel as usize);
        Ok(image.and_then(|image| image.mask(hidden)))
    }

    fn of<T: Element + Pixel>(&self) -> Option<lconvex::Result<Image>> {
        let numbers = PyBuffer::<T>::get(&self.numbers).ok()?.to_vec(self.numbers.py()).ok()?;
        Some(match self.is_complex {
            true => Image::from_complex(&self.shape, numbers.as_chunks().0),
            false => Image::new(&self.shape, &numbers),
        })
    }
}

/// The numbers' bytes, for NumPy to take as they are.
pub fn buffer<const N: usize>(
    python: Python,
    numbers: impl ExactSizeIterator<Item = [u8; N]>,
) -> PyResult<Bound<PyByteArray>> {
    PyByteArray::new_with(python, N * numbers.len(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(numbers).for_each(|(slot, number)| *slot = number);
        Ok(())
    })
}
