//! Finds the next match from any position, in constant time.
//!
//! The map has a *cell* for each block of starts. With the origin 0 and matches at 3, 5 and 130:
//!
//! ```text
//! cell    starts     mask        later
//! 0       0-63       bits 3, 5   130
//! 1       64-127     none        130
//! 2       128-191    bit 2       -
//! ```
//!
//! From position 4, the mask of cell 0 gives 5. From 6 it has no bit left, and `later` gives 130.

use crate::kernels::blocks::{BLOCK, Block};
use std::hint::select_unpredictable;

/// This is enough for a batch, and keeps each distance within 16 bits.
const CELLS: usize = 512;

/// The matches in a span of text, a block of starts to a cell.
pub(super) struct MatchMap {
    /// The first start of the first cell.
    origin: usize,
    masks: [u64; CELLS],
    /// The first match in the later cells, counted from the origin.
    later: [u16; CELLS],
}

impl MatchMap {
    /// How far the last match may lie from the first.
    pub(super) const SPAN: usize = (CELLS - 2) * BLOCK;

    pub(super) fn new() -> Self {
        Self {
            origin: 0,
            masks: [0; CELLS],
            later: [0; CELLS],
        }
    }

    /// Holds the matches of `blocks` from now on, of which these are the `first` and the `last`.
    #[inline(always)]
    pub(super) fn fill(&mut self, blocks: &[Block], first: usize, last: usize) {
        // No block with a match begins below this.
        self.origin = first.saturating_sub(BLOCK - 1);
        let cells = (last - self.origin) / BLOCK + 1;
        self.masks[..=cells].fill(0);
        for block in blocks {
            // An empty block may lie outside, and changes no cell.
            let at = block.base.wrapping_sub(self.origin);
            let (cell, shift) = (at / BLOCK, at % BLOCK);
            self.masks[cell % CELLS] |= block.mask << shift;
            self.masks[(cell + 1) % CELLS] |= block.mask >> 1 >> (BLOCK - 1 - shift);
        }
        let mut next = 0;
        for cell in (0..cells).rev() {
            self.later[cell] = next as u16;
            next = first_or(cell * BLOCK, self.masks[cell], next);
        }
    }

    /// The first match at or after a position, which lies from the first match to the last.
    #[inline(always)]
    pub(super) fn next(&self, position: usize) -> usize {
        let at = position - self.origin;
        let cell = at / BLOCK % CELLS;
        let (here, later) = (self.masks[cell] >> (at % BLOCK), self.later[cell]);
        self.origin + first_or(at, here, later.into())
    }
}

/// The first start of a block, or `otherwise` if it has none.
#[inline(always)]
fn first_or(base: usize, mask: u64, otherwise: usize) -> usize {
    select_unpredictable(mask != 0, base + mask.trailing_zeros() as usize, otherwise)
}
