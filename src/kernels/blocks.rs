//! Lists of blocks, and how their masks become offsets.

use crate::simd::{Simd, Slots, WithCompress};
use std::mem::MaybeUninit;
use std::ops::{ControlFlow, Deref, DerefMut};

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

// The mask is not 0 in any of these.
impl Block {
    #[inline(always)]
    pub(crate) fn first(self) -> usize {
        self.base + self.mask.trailing_zeros() as usize
    }

    #[inline(always)]
    pub(crate) fn last(self) -> usize {
        self.base + (63 ^ self.mask.leading_zeros()) as usize
    }

    /// Takes in a later block if there is room for all its starts.
    #[inline(always)]
    pub(crate) fn absorb(&mut self, later: Self) -> bool {
        let fits = self.base <= later.base && later.last() < self.base + BLOCK;
        if fits {
            self.mask |= later.mask << (later.base - self.base);
        }
        fits
    }
}

/// Up to [`BATCH`] items on the stack, free to create.
pub(crate) struct List<T> {
    pub(super) items: [MaybeUninit<T>; BATCH],
    /// The items below this are initialised.
    pub(super) length: usize,
}

impl<T: Copy> List<T> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            items: [const { MaybeUninit::uninit() }; BATCH],
            length: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.length = 0;
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.items[self.length].write(item);
        self.length += 1;
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: these are the initialised items.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr().cast(), self.length) }
    }
}

impl<T> DerefMut for List<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: these are the initialised items.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_mut_ptr().cast(), self.length) }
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

/// Takes a base and offsets from it.
pub(crate) type Taker<'a> = &'a mut dyn FnMut(usize, &[u32]) -> ControlFlow<()>;

/// Hands the starts of blocks to `take` as lists. The starts ascend and span less than 4 GiB.
///
/// A loop over each mask's bits would end in a wrong guess of the branch predictor. So each mask
/// writes a fixed number of slots, and the next mask overwrites the unused ones.
#[inline(always)]
pub(crate) fn unpack<S: Simd>(simd: S, blocks: &[Block], take: Taker) -> ControlFlow<()> {
    if let Some(flow) = simd.with_compress(Unpack(blocks, take)) {
        return flow;
    }
    let sample = &blocks[..blocks.len().min(32)];
    simd.enter(
        #[inline(always)]
        move || match 2 * total(sample) / sample.len().max(1) {
            // Enough slots for nearly every block at this density.
            ..=2 => Unpack(blocks, take).run(by_steps::<2>),
            3..=5 => Unpack(blocks, take).run(by_steps::<4>),
            _ => Unpack(blocks, take).run(by_steps::<8>),
        },
    )
}

#[inline(always)]
fn by_steps<const STEP: usize>(mut mask: u64, base: u32, slots: &mut Slots) {
    for group in slots.as_chunks_mut::<STEP>().0 {
        for slot in group {
            // SAFETY: a slot can be written. Plain stores would be gathered into vectors, slowly.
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
        let (Self(mut blocks, take), mut offsets) = (self, [MaybeUninit::uninit(); 512 + BLOCK]);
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
