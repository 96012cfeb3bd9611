//! How far a forward search for one pattern has come.
//!
//! Kernels list occurrences in blocks, which may overlap each other or the match before. [`Progress`] keeps the first
//! start that is still undecided, and drops all occurrences before it. For `aa` in `aaaa` without overlaps, the
//! occurrences 0, 1 and 2 become the matches 0 and 2.

use crate::kernels::blocks::{BLOCK, Block};

pub(crate) struct Progress {
    /// Every start below this is decided.
    pub(super) next: usize,
    /// The least distance between reported matches.
    pub(super) match_distance: usize,
}

impl Progress {
    #[inline(always)]
    pub(super) fn reports_overlaps(&self) -> bool {
        self.match_distance == 1
    }

    /// Records that every start below `end` is decided.
    #[inline(always)]
    pub(super) fn decide_up_to(&mut self, end: usize) {
        self.next = self.next.max(end);
    }

    /// The starts of a block that are undecided.
    #[inline(always)]
    pub(super) fn undecided(&self, Block { base, mask }: Block) -> u64 {
        match self.next.saturating_sub(base) {
            decided @ ..BLOCK => mask & u64::MAX << decided,
            _ => 0,
        }
    }

    /// Keeps in a block of occurrences only those that are to be reported, and moves past them.
    #[inline(always)]
    pub(super) fn keep_matches(&mut self, block: &mut Block) {
        let mut rest = self.undecided(*block);
        block.mask = rest;
        if self.reports_overlaps() {
            let end = block.base + BLOCK - rest.leading_zeros() as usize;
            return self.decide_up_to(if rest == 0 { 0 } else { end });
        }
        block.mask = 0;
        while rest != 0 {
            let bit = rest.trailing_zeros();
            block.mask |= 1 << bit;
            self.next = block.base + bit as usize + self.match_distance;
            rest &= u64::MAX.unbounded_shl(self.match_distance as u32) << bit;
        }
    }
}
