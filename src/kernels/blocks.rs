//! Starts in blocks of 64.
//!
//! Candidates and matches travel between the kernels as masks. The starts 128, 130 and 191 are the
//! one block `{ base: 128, mask: 0x8000_0000_0000_0005 }`, and only a caller that wants each
//! offset pays for taking it apart.

use super::list::List;

/// Starts in a block.
pub(crate) const BLOCK: usize = 64;
/// The most blocks that are examined at a time: 16 KiB, which stay in the L1 cache.
pub(crate) const BLOCKS_IN_BATCH: usize = 256;

/// The starts `base + i` for each set bit `i` of `mask`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Block {
    pub(crate) base: usize,
    pub(crate) mask: u64,
}

pub(crate) type Blocks = List<Block, BLOCKS_IN_BATCH>;

impl Block {
    #[inline(always)]
    pub(crate) fn of_one(start: usize) -> Self {
        Self {
            base: start,
            mask: 1,
        }
    }

    /// The lowest start of a block that has one.
    #[inline(always)]
    pub(crate) fn first(self) -> usize {
        self.base + self.mask.trailing_zeros() as usize
    }

    /// The highest start of a block that has one.
    #[inline(always)]
    pub(crate) fn last(self) -> usize {
        self.base + (63 ^ self.mask.leading_zeros()) as usize
    }

    /// Merges a later, non-empty block into this one if all its starts fit in this mask. Returns whether it did.
    #[inline(always)]
    pub(crate) fn absorb(&mut self, later: Self) -> bool {
        let fits = self.base <= later.base && later.last() < self.base + BLOCK;
        if fits {
            self.mask |= later.mask << (later.base - self.base);
        }
        fits
    }
}

/// How many starts the blocks hold.
#[inline(always)]
pub(crate) fn total(blocks: &[Block]) -> usize {
    let mut total = 0;
    for block in blocks {
        total += block.mask.count_ones() as usize;
    }
    total
}
