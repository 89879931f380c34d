//! Cuts a pass over some terms into chunks for several threads.

use std::ops::Range;

use fixedbitset::{Block, FixedBitSet};
use lconvex_sdk::{Control, Cost, Result, TermId};

/// Terms per chunk: a multiple of the bits in a block.
const CHUNK: usize = 1 << 12;

/// With fewer terms than this, waking a thread costs more than it saves.
pub(super) const MIN_PARALLEL: usize = 1 << 15;

/// How many of `all` terms to give each chunk of a pass that visits `visited` of them.
pub(super) fn chunk_size(all: usize, visited: usize) -> usize {
    if visited < MIN_PARALLEL { all.next_multiple_of(CHUNK).max(CHUNK) } else { CHUNK }
}

/// The members of `terms` in a chunk.
#[inline]
pub(super) fn members(terms: &FixedBitSet, chunk: Range<TermId>) -> impl Iterator<Item = TermId> {
    let blocks =
        &terms.as_slice()[(chunk.start / Block::BITS) as usize..chunk.end.div_ceil(Block::BITS) as usize];
    let mut blocks = (chunk.start..).step_by(Block::BITS as usize).zip(blocks);
    let (mut first, mut bits): (TermId, Block) = (0, 0);
    std::iter::from_fn(move || {
        while bits == 0 {
            (first, bits) = blocks.next().map(|(first, &bits)| (first, bits))?;
        }
        let term = first + bits.trailing_zeros();
        bits &= bits - 1;
        Some(term)
    })
}

/// Adds up what `sum` makes of each chunk of a pass that visits `visited` of `all` terms.
pub(super) fn total(
    all: usize,
    visited: usize,
    control: &Control,
    sum: impl Fn(Range<TermId>) -> Result<Cost> + Sync,
) -> Result<Cost> {
    let size = chunk_size(all, visited);
    let chunks = (0..all).step_by(size).map(|start| start as TermId..all.min(start + size) as TermId);
    control.map(chunks, sum).into_iter().try_fold(Cost::ZERO, |total, part| total.plus(part?))
}
