//! Floats that begin on a cache line. A vector store that straddles two lines takes twice as long.

use std::ops::{Deref, DerefMut, Range};

const LINE: usize = 64;

pub(super) struct Aligned {
    floats: Vec<f32>,
    used: Range<usize>,
}

impl Aligned {
    pub fn zeros(count: usize) -> Self {
        let floats = vec![0.0; count + LINE / size_of::<f32>()];
        let start = floats.as_ptr().addr().wrapping_neg() % LINE / size_of::<f32>();
        Self { floats, used: start..start + count }
    }

    pub fn of(floats: &[f32]) -> Self {
        let mut copy = Self::zeros(floats.len());
        copy.copy_from_slice(floats);
        copy
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.floats[self.used.clone()]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.floats[self.used.clone()]
    }
}
