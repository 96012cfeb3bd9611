//! The input and the output of both kernels: the terms to count, and the blocks of candidates.

use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;

/// The most starts in a batch, so that it stays in the L1 cache.
pub(crate) const MOST_STARTS: usize = 4096;

/// All terms lie within this many positions, so a batch reads few bytes more than it has starts.
pub(crate) const TERM_SPAN: usize = 64;

/// A position of the needle that is counted.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    /// Counted from the first position that a term may have, and below [`TERM_SPAN`].
    pub(crate) offset: usize,
    /// A bit for each low nibble or code of a base that the position accepts.
    pub(crate) taken: u16,
    pub(crate) must_match: bool,
}

/// The offset of the farthest term.
pub(super) fn reach_of(terms: &[Term]) -> usize {
    let reach = terms.iter().map(|term| term.offset).max().unwrap_or(0);
    assert!(reach < TERM_SPAN);
    reach
}

/// The blocks of a batch, counted from its first start. They may go past its last start.
pub(crate) type BatchBlocks = List<Block, { MOST_STARTS / BLOCK + 1 }>;
