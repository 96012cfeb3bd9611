//! What the prefilters for sets share: reading words near the end of a text, and listing hits.
//!
//! A prefilter numbers its probes from 0, and first gathers its verdicts in masks. The masks
//! `{ base: 0, mask: 0b101 }` and `{ base: 128, mask: 0b10 }` then become the hits 0, 2 and 129.

use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;

/// The most probes in one pass over a batch.
pub(crate) const MOST_PROBES: usize = (5 << 10) + BLOCK;

/// The masks for so many probes, and room for one that is written and not kept.
pub(super) const MOST_BLOCKS: usize = MOST_PROBES / BLOCK + 1;

/// The hits that are written between two branches.
const STEP: usize = 4;

/// The numbers of the probes that have passed a prefilter.
pub(crate) type Hits = List<u16, { MOST_BLOCKS * BLOCK + STEP }>;

/// Makes `hits` the probes of the blocks.
///
/// A loop over each mask's bits would end in a wrong guess of the branch predictor. So each mask
/// writes a fixed number of slots, and the next mask overwrites the unused ones.
#[inline(always)]
pub(super) fn list_hits(blocks: &List<Block, MOST_BLOCKS>, hits: &mut Hits) {
    let mut length = 0;
    for &Block { base, mut mask } in blocks.iter() {
        let mut slot = length;
        length += mask.count_ones() as usize;
        loop {
            for _ in 0..STEP {
                let probe = base as u16 + mask.trailing_zeros() as u16;
                // SAFETY: there is room for every bit of every block, and for a step more. The store
                // is volatile because the compiler would gather plain ones into a vector, slowly.
                unsafe { (hits.items.get_unchecked_mut(slot).as_mut_ptr()).write_volatile(probe) };
                (mask, slot) = (mask & mask.wrapping_sub(1), slot + 1);
            }
            if mask == 0 {
                break;
            }
        }
    }
    hits.length = length;
}
