//! How much of the text a scan takes at a time.
//!
//! Large batches are the fastest, but all work beyond the match at which a search stops is wasted. So a search
//! that may stop begins with small batches, and they grow with the distance that it has covered.

use crate::kernels::blocks::BLOCKS_IN_BATCH;
use crate::tuning::single::*;

/// When a search expects its sink to stop it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stops {
    AtFirst,
    Maybe,
    Never,
}

pub(super) struct BatchSize {
    pub(super) stops: Stops,
    /// The most starts that a prefilter is given.
    pub(super) span: usize,
    /// The most blocks in which candidates are located.
    pub(super) blocks: usize,
}

impl BatchSize {
    #[inline(always)]
    pub(super) fn first(stops: Stops) -> Self {
        let (span, blocks) = match stops {
            // This batch has room for so few blocks that it ends at about its first flagged segment. A longer span
            // therefore wastes nothing.
            Stops::AtFirst => (2 * SHORTEST_SPAN, FIRST_BLOCKS_TO_FIND),
            Stops::Maybe => (SHORTEST_SPAN, FIRST_BLOCKS_TO_SEARCH),
            Stops::Never => (LONGEST_SPAN, MOST_FLAGGED_BLOCKS),
        };
        Self {
            stops,
            span,
            blocks,
        }
    }

    /// The most blocks that a prefilter may flag.
    #[inline(always)]
    pub(super) fn flagged_blocks(&self) -> usize {
        self.blocks.min(MOST_FLAGGED_BLOCKS)
    }

    /// Grows after a batch of this many `starts`. `was_full` says that the batch ended because it had reached its
    /// limit of blocks.
    #[inline(always)]
    pub(super) fn grow(&mut self, starts: usize, was_full: bool, had_prefilter: bool) {
        let stops_at_first = self.stops == Stops::AtFirst;
        self.span = LONGEST_SPAN.min(self.span + starts * if stops_at_first { 1 } else { 3 });
        if was_full {
            // A search for one match is likely to find it in a flagged segment, and so grows more slowly.
            let more = self.blocks
                / if stops_at_first && had_prefilter {
                    4
                } else {
                    1
                };
            self.blocks = BLOCKS_IN_BATCH.min(self.blocks + more);
        }
    }
}
