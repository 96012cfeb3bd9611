//! Turns masks into offsets.
//!
//! A loop over each mask's bits would end in a wrong guess of the branch predictor. So each mask
//! writes a fixed number of offsets, and the next mask overwrites those that were too many.

use super::blocks::{BLOCK, Block, total};
use crate::simd::{Isa, Simd, with_simd};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;

/// Takes starts, as a base and their distances from it.
pub(crate) type Taker<'a> = &'a mut dyn FnMut(usize, &[u32]) -> ControlFlow<()>;

/// The blocks whose starts are counted to guess at the density of the rest.
const DENSITY_SAMPLE: usize = 32;

/// The starts that are gathered before they are handed on.
const UNPACKED_AT_ONCE: usize = 512;

/// Hands the starts of blocks to `take` as lists. The starts ascend and span less than 4 GiB.
#[inline(never)]
pub(crate) fn unpack_on(isa: Isa, blocks: &[Block], take: Taker) -> ControlFlow<()> {
    with_simd!(isa, simd => unpack(simd, blocks, take))
}

#[inline(always)]
fn unpack<S: Simd>(simd: S, blocks: &[Block], take: Taker) -> ControlFlow<()> {
    let sample = &blocks[..blocks.len().min(DENSITY_SAMPLE)];
    simd.enter(
        #[inline(always)]
        // A step of twice the mean number of starts is enough for nearly every block.
        move || match 2 * total(sample) / sample.len().max(1) {
            ..=2 => unpack_by::<2>(blocks, take),
            3..=5 => unpack_by::<4>(blocks, take),
            _ => unpack_by::<8>(blocks, take),
        },
    )
}

/// Writes the `offset` of each set bit to the beginning of `room`, `STEP` of them between two branches.
#[inline(always)]
pub(super) fn by_steps<T, const STEP: usize>(
    mut mask: u64,
    room: &mut [MaybeUninit<T>; BLOCK],
    offset: impl Fn(u32) -> T,
) {
    const { assert!(BLOCK.is_multiple_of(STEP)) };
    for step in room.as_chunks_mut::<STEP>().0 {
        for item in step {
            // SAFETY: the pointer comes from a mutable reference. The store is volatile because the
            // compiler would gather plain ones into vectors, which is slower.
            unsafe {
                item.as_mut_ptr()
                    .write_volatile(offset(mask.trailing_zeros()))
            };
            mask &= mask.wrapping_sub(1);
        }
        if mask == 0 {
            break;
        }
    }
}

#[inline(always)]
fn unpack_by<const STEP: usize>(mut blocks: &[Block], take: Taker) -> ControlFlow<()> {
    let mut offsets = [MaybeUninit::uninit(); UNPACKED_AT_ONCE + BLOCK];
    while let Some(&Block { base: origin, .. }) = blocks.first() {
        let mut length = 0;
        while let [block, rest @ ..] = blocks
            && let Some(room) = offsets[length..].first_chunk_mut()
        {
            // A block may begin below the first one, though its starts do not.
            let base = block.base.wrapping_sub(origin) as u32;
            by_steps::<_, STEP>(block.mask, room, |bit| base.wrapping_add(bit));
            (length, blocks) = (length + block.mask.count_ones() as usize, rest);
        }
        // SAFETY: an offset was written for each of the `length` set bits.
        let offsets = unsafe { std::slice::from_raw_parts(offsets.as_ptr().cast(), length) };
        take(origin, offsets)?;
    }
    ControlFlow::Continue(())
}
