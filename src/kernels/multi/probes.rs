//! The list of hits, which the prefilters for sets share.
//!
//! A prefilter numbers its probes from 0, and first gathers its verdicts in masks. The masks
//! `{ base: 0, mask: 0b101 }` and `{ base: 128, mask: 0b10 }` then become the hits 0, 2 and 129.

use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;
use crate::kernels::unpack::by_steps;

/// The most probes in one pass over a batch.
pub(crate) const MOST_PROBES: usize = (5 << 10) + BLOCK;

/// The masks for so many probes, and room for one that is written and not kept.
pub(super) const MOST_BLOCKS: usize = MOST_PROBES / BLOCK + 1;

/// The hits that are written between two branches.
const STEP: usize = 4;

/// The numbers of the probes that have passed a prefilter.
pub(crate) type Hits = List<u16, { MOST_BLOCKS * BLOCK }>;

/// Makes `hits` the probes of the blocks.
#[inline(always)]
pub(super) fn list_hits(blocks: &List<Block, MOST_BLOCKS>, hits: &mut Hits) {
    let (room, mut length) = (hits.room().as_mut_ptr(), 0);
    for &Block { base, mask } in blocks.iter() {
        // SAFETY: there is room for 64 hits of each block, and the earlier ones took no more.
        let rest = unsafe { &mut *room.add(length).cast() };
        by_steps::<_, STEP>(mask, rest, |bit| base as u16 + bit as u16);
        length += mask.count_ones() as usize;
    }
    // SAFETY: a hit was written for each set bit.
    unsafe { hits.set_len(length) };
}
