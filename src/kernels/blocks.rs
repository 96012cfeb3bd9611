//! Lists of blocks, and how their masks become offsets.
//!
//! Candidates and matches travel between the kernels as masks. The starts 128, 130 and 191 are the
//! one block `{ base: 128, mask: 0x8000_0000_0000_0005 }`, and only a caller that wants each
//! offset pays for taking it apart.

use crate::simd::{Simd, Slots, WithCompress};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;

/// Starts in a block.
pub(crate) const BLOCK: usize = 64;
/// The most blocks that are examined at a time: 16 KiB, which stay in the L1 cache.
pub(crate) const BATCH: usize = 256;

/// The starts `base + i` for each set bit `i` of `mask`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Block {
    pub(crate) base: usize,
    pub(crate) mask: u64,
}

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

    /// Takes in a later block that has starts, if there is room for them all, and says whether it did.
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

/// Takes starts, as a base and their distances from it.
pub(crate) type Taker<'a> = &'a mut dyn FnMut(usize, &[u32]) -> ControlFlow<()>;

/// The blocks whose starts are counted to guess at the density of the rest.
const DENSITY_SAMPLE: usize = 32;

/// The starts that are gathered before they are handed on.
const UNPACKED_AT_ONCE: usize = 512;

/// Hands the starts of blocks to `take` as lists. The starts ascend and span less than 4 GiB.
///
/// A loop over each mask's bits would end in a wrong guess of the branch predictor. So each mask
/// writes a fixed number of slots, and the next mask overwrites the unused ones.
#[inline(always)]
pub(crate) fn unpack<S: Simd>(simd: S, blocks: &[Block], take: Taker) -> ControlFlow<()> {
    if let Some(flow) = simd.with_compress(Unpack(blocks, take)) {
        return flow;
    }
    let sample = &blocks[..blocks.len().min(DENSITY_SAMPLE)];
    simd.enter(
        #[inline(always)]
        // A step of twice the mean number of starts is enough for nearly every block.
        move || match 2 * total(sample) / sample.len().max(1) {
            ..=2 => Unpack(blocks, take).run(by_steps::<2>),
            3..=5 => Unpack(blocks, take).run(by_steps::<4>),
            _ => Unpack(blocks, take).run(by_steps::<8>),
        },
    )
}

/// Writes `base + i` for each set bit `i` to the first slots, `STEP` slots between two branches.
#[inline(always)]
fn by_steps<const STEP: usize>(mut mask: u64, base: u32, slots: &mut Slots) {
    for group in slots.as_chunks_mut::<STEP>().0 {
        for slot in group {
            // SAFETY: the pointer comes from a mutable reference. The store is volatile because the
            // compiler would gather plain ones into vectors, which is slower.
            unsafe {
                slot.as_mut_ptr()
                    .write_volatile(base.wrapping_add(mask.trailing_zeros()))
            };
            mask &= mask.wrapping_sub(1);
        }
        if mask == 0 {
            break;
        }
    }
}

struct Unpack<'a, 'b>(&'a [Block], Taker<'b>);

impl WithCompress<ControlFlow<()>> for Unpack<'_, '_> {
    #[inline(always)]
    fn run(self, compress: impl Fn(u64, u32, &mut Slots)) -> ControlFlow<()> {
        let Self(mut blocks, take) = self;
        let mut offsets = [MaybeUninit::uninit(); UNPACKED_AT_ONCE + BLOCK];
        while let Some(&Block { base: origin, .. }) = blocks.first() {
            let mut length = 0;
            while let [block, rest @ ..] = blocks
                && let Some(slots) = offsets[length..].first_chunk_mut()
            {
                // A block may begin below the first one, though its starts do not.
                compress(block.mask, block.base.wrapping_sub(origin) as u32, slots);
                (length, blocks) = (length + block.mask.count_ones() as usize, rest);
            }
            // SAFETY: a slot was written for each of the `length` set bits.
            take(origin, unsafe {
                std::slice::from_raw_parts(offsets.as_ptr().cast(), length)
            })?;
        }
        ControlFlow::Continue(())
    }
}
