//! The list of hits, which the filters for sets share.
//!
//! A filter first gathers its verdicts in masks. The masks `{ base: 0, mask: 0b101 }` and
//! `{ base: 128, mask: 0b10 }` then become the hits 0, 2 and 129.

use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;
use crate::kernels::unpack::by_steps;
use crate::simd::Simd;
use crate::util::bits::Bits;

/// The most hits that a filter lists before they are confirmed.
pub(crate) const MOST_HITS: usize = 5 << 10;

/// The hits that are written between two branches.
const STEP: usize = 2;

/// Offsets from the first byte that the filter was given. The list has room for a block more than [`MOST_HITS`].
pub(crate) type Hits = List<u16, { MOST_HITS + BLOCK }>;

/// Appends the offsets of a block to a list.
#[inline(always)]
fn append<const N: usize>(list: &mut List<u16, N>, Block { base, mask }: Block) {
    let length = list.len();
    let Some(room) = list.room()[length..].first_chunk_mut() else {
        unreachable!("a filter stops before its list is full");
    };
    by_steps::<_, STEP>(mask, room, |bit| (base as u16).wrapping_add(bit as u16));
    // SAFETY: the earlier items are still there, and one was written after them for each set bit.
    unsafe { list.set_len(length + mask.count_ones() as usize) };
}

/// Appends the offsets of up to 64 consecutive blocks, from the offset `first` on. Whether a block has any is
/// unpredictable, so all masks are computed before any is looked at.
#[inline(always)]
pub(super) fn append_masks<const N: usize>(
    list: &mut List<u16, N>,
    first: usize,
    count: usize,
    mask_of: impl Fn(usize) -> u64,
) {
    assert!(count <= 64);
    let mut with_hits = 0;
    for block in 0..count {
        with_hits |= u64::from(mask_of(block) != 0) << block;
    }
    for block in Bits(with_hits) {
        let (base, mask) = (first + block * BLOCK, mask_of(block));
        append(list, Block { base, mask });
    }
}

/// Appends the offset of each byte that is not the `usual` one. The bytes are whole blocks.
#[inline(always)]
pub(super) fn append_unequal<S: Simd, const N: usize>(
    simd: S,
    list: &mut List<u16, N>,
    bytes: &[u8],
    usual: u8,
) {
    let blocks = bytes.as_chunks::<BLOCK>().0;
    append_masks(
        list,
        0,
        blocks.len(),
        #[inline(always)]
        |block| {
            let (bytes, usual) = (blocks[block].as_ptr(), simd.splat(usual));
            !simd.block_mask(
                #[inline(always)]
                // SAFETY: the vector lies within the block.
                |at| simd.equal(unsafe { simd.load(bytes.add(at)) }, usual),
            )
        },
    );
}
