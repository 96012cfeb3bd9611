//! Batches of blocks: the loop that all vector sieves share.
//!
//! Whether a block holds a candidate is a coin toss to the branch predictor. So no loop here
//! branches on it: verdicts are gathered as bits, and the next stage visits the set ones.

use super::{Bits, count_work};
use crate::simd::prefetch;
use std::ops::Range;

/// Starts in a block.
pub(crate) const BLOCK: usize = 64;
/// The most blocks in a batch.
pub(crate) const BATCH: usize = 64;

/// Bytes to prefetch ahead. It gains 15% out of the L3 cache, and more out of main memory.
const PREFETCH_DISTANCE: usize = 4096;

/// Reads a byte of each page that a sweep of `starts` will prefetch, to take the page faults of a
/// freshly mapped text first. Prefetching a page that is not mapped yet does nothing, slowly: without
/// this, such a search takes 15% longer.
pub(crate) fn map_ahead(text: &[u8], starts: Range<usize>) {
    const PAGE: usize = 4096;
    let ahead = text
        .iter()
        .take(starts.end + PREFETCH_DISTANCE + PAGE)
        .skip(starts.start + PREFETCH_DISTANCE);
    std::hint::black_box(ahead.step_by(PAGE).fold(0, |sum, byte| sum ^ byte));
}

/// Consecutive whole blocks of starts in a text.
#[derive(Clone, Copy)]
pub(crate) struct Blocks<'t> {
    text: &'t [u8],
    first: usize,
    count: usize,
}

/// A batch, and the blocks in it that may hold a match.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    /// The first start.
    pub(crate) base: usize,
    /// The start after the last.
    pub(crate) end: usize,
    pub(crate) flagged: u64,
}

impl<'t> Blocks<'t> {
    /// The whole blocks in `starts`.
    #[inline(always)]
    pub(crate) fn new(text: &'t [u8], starts: Range<usize>) -> Self {
        Self {
            text,
            first: starts.start,
            count: (starts.end - starts.start) / BLOCK,
        }
    }

    /// Checks that `reach` bytes can be read from every start.
    #[inline(always)]
    fn first_start(self, reach: usize) -> *const u8 {
        assert!(self.first + self.count * BLOCK + reach - 1 <= self.text.len());
        self.text.as_ptr().wrapping_add(self.first)
    }

    /// The first batch with a block for which `verdict` is not zero, or else the last batch.
    ///
    /// `verdict` gets the block's index in its batch, and a pointer to its first start. It may
    /// read `reach` bytes from each start of the block.
    #[inline(always)]
    pub(super) fn sweep(
        self,
        reach: usize,
        mut verdict: impl FnMut(usize, *const u8) -> u64,
    ) -> Batch {
        let (mut start, mut left, mut end) = (self.first_start(reach), self.count, self.first);
        loop {
            let blocks = left.min(BATCH);
            count_work(blocks * BLOCK);
            let mut reversed = 0u64;
            for block in 0..blocks {
                prefetch(start.wrapping_add(PREFETCH_DISTANCE));
                reversed = 2 * reversed + u64::from(verdict(block, start) != 0);
                start = start.wrapping_add(BLOCK);
            }
            (left, end) = (left - blocks, end + blocks * BLOCK);
            if reversed != 0 || left == 0 {
                return Batch {
                    base: end - blocks * BLOCK,
                    end,
                    flagged: reversed.reverse_bits() >> ((BATCH - blocks) % BATCH),
                };
            }
        }
    }

    /// Like [`Self::sweep`], for the `flagged` blocks of the first batch alone.
    #[inline(always)]
    pub(super) fn revisit(
        self,
        flagged: u64,
        reach: usize,
        mut verdict: impl FnMut(usize, *const u8) -> u64,
    ) -> u64 {
        assert!(BATCH - flagged.leading_zeros() as usize <= self.count);
        let (first, mut kept) = (self.first_start(reach), 0);
        for block in Bits(flagged) {
            count_work(BLOCK);
            kept |= u64::from(verdict(block, first.wrapping_add(block * BLOCK)) != 0) << block;
        }
        kept
    }
}
