//! Batches of blocks: the loop that all vector sieves share, and the masks that come out.
//!
//! Whether a block holds a candidate is a coin toss to the branch predictor. So no loop here
//! branches on it: verdicts are gathered as bits, and the next stage visits the set ones.

use super::sink::{Flow, Sink};
use super::{Bits, count_work, needle::Needle};
use crate::simd::{Simd, prefetch};

/// Starts in a block.
pub(crate) const BLOCK: usize = 64;
/// The most blocks in a batch.
pub(crate) const BATCH: usize = 64;

/// Bytes to prefetch ahead. It lifts four anchors from 12 to 16 GB/s out of the L3 cache.
const PREFETCH_DISTANCE: usize = 2048;

/// From 1 to [`BATCH`] whole blocks of starts.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'t> {
    /// From the first start to the end of a match at the last one.
    bytes: &'t [u8],
    blocks: usize,
}

impl<'t> Batch<'t> {
    #[inline(always)]
    pub(crate) fn new(needle: &Needle, text: &'t [u8], base: usize, blocks: usize) -> Self {
        assert!((1..=BATCH).contains(&blocks));
        let bytes = &text[base..base + blocks * BLOCK + needle.len() - 1];
        Self { bytes, blocks }
    }

    #[inline(always)]
    pub(crate) fn blocks(self) -> usize {
        self.blocks
    }

    /// The first start, with the promise that `reach` bytes can be read from every start.
    #[inline(always)]
    pub(super) fn first_start(self, reach: usize) -> *const u8 {
        assert!(self.blocks * BLOCK + reach - 1 <= self.bytes.len());
        self.bytes.as_ptr()
    }

    /// Sets the bit of each block for which `verdict`, given its index, is not zero.
    #[inline(always)]
    pub(super) fn sweep<S: Simd>(self, mut verdict: impl FnMut(usize) -> u64) -> u64 {
        count_work(self.blocks * BLOCK);
        let ahead = self.bytes.as_ptr().wrapping_add(PREFETCH_DISTANCE);
        let (mut reversed, mut block) = (0u64, 0);
        // Four vectors a turn, or one block if that is more.
        for turn in [(4 * S::LANES).div_ceil(BLOCK), 1] {
            while block + turn <= self.blocks.min(BATCH) {
                for _ in 0..turn {
                    prefetch(ahead.wrapping_add(block * BLOCK));
                    reversed = 2 * reversed + u64::from(verdict(block) != 0);
                    block += 1;
                }
            }
        }
        reversed.reverse_bits() >> (BATCH - self.blocks)
    }
}

/// The starts of a batch that passed the anchors.
pub(crate) struct Masks {
    /// Valid for the `occupied` blocks alone.
    pub(crate) of_block: [u64; BATCH],
    pub(crate) occupied: u64,
    /// Set bits in all valid masks.
    pub(crate) total: usize,
}

impl Masks {
    pub(crate) fn new() -> Self {
        Self {
            of_block: [0; BATCH],
            occupied: 0,
            total: 0,
        }
    }

    /// Hands every start to `sink` as a match; `base` is the first start of the batch.
    #[inline(always)]
    pub(crate) fn deliver<S: Simd>(&self, simd: S, base: usize, sink: &mut dyn Sink) -> Flow {
        if let Some(tally) = sink.tally() {
            *tally += self.total;
            return Flow::Continue(());
        }
        simd.enter(
            #[inline(always)]
            || {
                if 2 * self.total <= 3 * self.occupied.count_ones() as usize {
                    self.unpack::<2>(base, sink)
                } else {
                    self.unpack::<8>(base, sink)
                }
            },
        )
    }

    /// Turns masks into a list, `STEP` bits at a time whether they are set or not: a few wasted
    /// stores cost less than a loop whose length the predictor must guess.
    #[inline(always)]
    fn unpack<const STEP: usize>(&self, base: usize, sink: &mut dyn Sink) -> Flow {
        const ROOM: usize = 512;
        let mut offsets = [std::mem::MaybeUninit::<u16>::uninit(); ROOM + BLOCK];
        let mut blocks = Bits(self.occupied);
        while blocks.0 != 0 {
            let mut length = 0;
            while length < ROOM
                && let Some(block) = blocks.next()
            {
                let mut mask = self.of_block[block];
                let slots = &mut offsets[length..length + BLOCK];
                length += mask.count_ones() as usize;
                for group in slots.chunks_exact_mut(STEP) {
                    for slot in group {
                        slot.write((block * BLOCK) as u16 + mask.trailing_zeros() as u16);
                        mask &= mask.wrapping_sub(1);
                    }
                    if mask == 0 {
                        break;
                    }
                }
            }
            // SAFETY: a slot was written for each of the `length` set bits.
            let list = unsafe { std::slice::from_raw_parts(offsets.as_ptr().cast(), length) };
            sink.list(base, list)?;
        }
        Flow::Continue(())
    }
}
