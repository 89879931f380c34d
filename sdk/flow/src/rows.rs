//! A list for each node or variable, all in one flat array.

/// Compressed rows.
#[derive(Debug)]
pub struct Rows<T> {
    starts: Vec<u32>,
    entries: Vec<T>,
}

impl<T: Copy + Default> Rows<T> {
    /// Makes `count` rows from entries that each come with their row. `entries` is called twice, and a row
    /// holds its entries in reverse order.
    pub fn new<I: Iterator<Item = (u32, T)>>(count: usize, entries: impl Fn() -> I) -> Self {
        let mut starts = vec![0_u32; count + 1];
        entries().for_each(|(row, _)| starts[row as usize] += 1);
        (1..=count).for_each(|row| starts[row] += starts[row - 1]);
        let mut flat = vec![T::default(); starts[count] as usize];
        entries().for_each(|(row, entry)| {
            starts[row as usize] -= 1;
            flat[starts[row as usize] as usize] = entry;
        });
        Self { starts, entries: flat }
    }

    /// The entries of one row.
    #[inline]
    pub fn row(&self, row: u32) -> &[T] {
        &self.entries[self.starts[row as usize] as usize..self.starts[row as usize + 1] as usize]
    }
}
