//! The masks of a batch, and their delivery to a sink.

use super::Bits;
use super::batch::{BATCH, BLOCK, Batch};
use super::sink::{Flow, Sink};
use crate::simd::Simd;

/// The starts of a batch that passed the anchors.
pub(crate) struct Masks {
    /// Valid for the flagged blocks alone.
    pub(crate) of_block: [u64; BATCH],
    /// Set bits in all valid masks.
    pub(crate) total: usize,
}

impl Masks {
    pub(crate) fn new() -> Self {
        Self {
            of_block: [0; BATCH],
            total: 0,
        }
    }

    /// Hands every start to `sink` as a match.
    #[inline(always)]
    pub(crate) fn deliver<S: Simd>(&self, simd: S, batch: Batch, sink: &mut dyn Sink) -> Flow {
        if let Some(tally) = sink.tally() {
            *tally += self.total;
            return Flow::Continue(());
        }
        simd.enter(
            #[inline(always)]
            || {
                // Two slots do for nearly every block of a sparse batch, and eight for DNA pairs.
                if 2 * self.total <= 3 * batch.flagged.count_ones() as usize {
                    self.unpack::<2>(batch, sink)
                } else {
                    self.unpack::<8>(batch, sink)
                }
            },
        )
    }

    /// Turns masks into a list, `STEP` bits at a time whether they are set or not: a few wasted
    /// stores cost less than a loop whose length the predictor must guess.
    #[inline(always)]
    fn unpack<const STEP: usize>(&self, batch: Batch, sink: &mut dyn Sink) -> Flow {
        const ROOM: usize = 512;
        let mut offsets = [std::mem::MaybeUninit::<u16>::uninit(); ROOM + BLOCK];
        let mut blocks = Bits(batch.flagged);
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
            sink.list(batch.base, list)?;
        }
        Flow::Continue(())
    }
}
