//! Up to three anchors as the prefilter and three to locate, fused into one loop.
//!
//! In prose, the two rarest bytes of a short pattern pass in one segment of ten. That is still rare enough for them
//! to be the fastest prefilter. But if so many segments were located only after the whole batch, they would have left
//! the L1 cache. So this kernel has short segments, collects their verdicts as the bits of a word, and locates the
//! flagged segments after each word:
//!
//! ```text
//! first start       0    128   256   384
//! two anchors       no   yes   no    yes     word 0b1010
//! three anchors          none        390     blocks [{ base: 384, mask: 0b100_0000 }]
//! ```

use super::anchor_list::AnchorList;
use super::anchors::Anchors;
use super::byte_test::ByteTest;
use crate::kernels::blocks::{BLOCK, BLOCKS_IN_BATCH, Block, Blocks};
use crate::kernels::opaque::opaque;
use crate::model::needle::Needle;
use crate::simd::{CACHE_LINE, NEAR, Prefetch, Simd, prefetch};
use crate::util::bits::Bits;
use crate::util::work::{Work, count_work};
use std::ops::Range;

/// The starts that get one verdict.
pub(crate) const SEGMENT: usize = 2 * BLOCK;

/// The starts between two branches.
pub(crate) const ROUND: usize = 2 * SEGMENT;

/// The starts whose verdicts fill a word.
const FULL_WORD: usize = 64 * SEGMENT;

/// The anchors that locate candidates.
pub(crate) const LOCATING_ANCHORS: usize = 3;

/// A pass over consecutive segments, in either direction.
pub(crate) struct FusedPass<'a> {
    pub(crate) text: &'a [u8],
    /// The starts to search, a multiple of [`ROUND`]. The pass removes those that it has covered.
    pub(crate) left: Range<usize>,
    pub(crate) backward: bool,
    pub(crate) prefetch: Prefetch,
    /// About how many starts get their verdicts before the flagged ones are located. A word has room for
    /// [`FULL_WORD`].
    pub(crate) starts_in_word: usize,
    /// The pass ends after the word in which it has flagged this many segments, or listed this many
    /// blocks. Going backward, it ends after the first that has any block.
    pub(crate) max_flagged: usize,
    pub(crate) max_blocks: usize,
    /// Gets the blocks that have a candidate, in ascending order.
    pub(crate) found: &'a mut Blocks,
}

impl FusedPass<'_> {
    /// Flags segments by the `FIRST` anchors, and returns how many.
    #[inline(always)]
    pub(crate) fn run<S: Simd, T: ByteTest<S>, const FIRST: usize>(
        &mut self,
        simd: S,
        needle: &Needle,
        list: &AnchorList,
    ) -> usize {
        simd.enter_with(
            (self, needle, list),
            #[inline(always)]
            move |pass, needle, list| {
                let (first, locator) = (
                    Anchors::new(simd, needle, list),
                    Anchors::new(simd, needle, list),
                );
                pass.run_by::<S, T, FIRST>(&first, &locator)
            },
        )
    }

    #[inline(always)]
    fn run_by<S: Simd, T: ByteTest<S>, const FIRST: usize>(
        &mut self,
        first: &Anchors<S, T, FIRST>,
        locator: &Anchors<S, T, LOCATING_ANCHORS>,
    ) -> usize {
        let (text, mut left) = (self.text.as_ptr(), self.left.clone());
        assert!(
            left.end <= (self.text.len() + 1).saturating_sub(first.length)
                && left.len().is_multiple_of(ROUND)
        );
        let word = self
            .starts_in_word
            .clamp(ROUND, FULL_WORD)
            .next_multiple_of(ROUND);
        let max_blocks = if self.backward {
            1
        } else {
            self.max_blocks.min(BLOCKS_IN_BATCH - FULL_WORD / BLOCK)
        };
        let (room, mut length, mut flagged) = (self.found.room(), 0, 0);
        let mut verdicts = u64::MAX;
        while !left.is_empty() && flagged < self.max_flagged && length < max_blocks {
            // Where the anchors hardly ever pass, running ahead to the next candidate is a third faster than collecting
            // verdicts. One anchor always does so, since it is chosen only for such a text. Two do so after a word in
            // which no segment was flagged.
            if FIRST == 1 || (FIRST == 2 && S::LANES >= 32 && verdicts == 0) {
                let starts = (text.wrapping_add(left.start), left.len());
                let clear = self.prefetch.as_constant(
                    S::LANES >= 32,
                    #[inline(always)]
                    |prefetch| {
                        // SAFETY: these are whole rounds of the text's starts.
                        until_round(
                            starts,
                            self.backward,
                            prefetch,
                            #[inline(always)]
                            |start| unsafe { first.any_candidate(start, ROUND / S::LANES) },
                        )
                    },
                );
                count_work(Work::AnchorPrefilter, clear);
                take(&mut left, clear, self.backward);
            }
            let count = word.min(left.len());
            let from = take(&mut left, count, self.backward).start;
            // SAFETY: these are whole rounds of the text's starts.
            verdicts = self.prefetch.as_constant(
                S::LANES >= 32 && FIRST > 1,
                #[inline(always)]
                |prefetch| unsafe { first.flag(text.add(from), count, self.backward, prefetch) },
            );
            // Locating reads only lines that are in the cache already. So it goes on prefetching the text ahead, to
            // keep the memory busy.
            let (mut line, step) = match self.prefetch {
                Prefetch::Ahead(times) if !self.backward => {
                    (from + count + usize::from(times) * NEAR, CACHE_LINE)
                }
                _ => (from, 0),
            };
            for index in Bits(verdicts) {
                for block in [0, BLOCK] {
                    prefetch(text.wrapping_add(line));
                    line += step;
                    let base = from + index * SEGMENT + block;
                    let mask = locator.simd.block_mask(
                        #[inline(always)]
                        // SAFETY: the block lies in a segment of this word.
                        |at| unsafe { locator.marks_at(text.add(base + at)) },
                    );
                    // SAFETY: below `max_blocks`, there is room for all blocks of a word.
                    unsafe { room.get_unchecked_mut(length) }.write(Block { base, mask });
                    length += usize::from(mask != 0);
                }
            }
            flagged += verdicts.count_ones() as usize;
            count_work(Work::AnchorPrefilter, count);
        }
        count_work(Work::Locating, flagged * SEGMENT);
        // SAFETY: a block was written before each step of the length.
        unsafe { self.found.set_len(length) };
        self.left = left;
        flagged
    }
}

/// Removes the `count` starts that a search comes to first from `left`, and returns them.
#[inline(always)]
pub(crate) fn take(left: &mut Range<usize>, count: usize, backward: bool) -> Range<usize> {
    let (taken, rest) = match backward {
        true => (left.end - count..left.end, left.start..left.end - count),
        false => (left.start..left.start + count, left.start + count..left.end),
    };
    *left = rest;
    taken
}

/// Gives `visit` the first start of each round among `count` starts, in the order of the search, until it returns true.
/// Returns the number of starts in the rounds before that one, or in all.
#[inline(always)]
fn until_round(
    (from, count): (*const u8, usize),
    backward: bool,
    prefetch: Prefetch,
    mut visit: impl FnMut(*const u8) -> bool,
) -> usize {
    // Going backward, the step is negative, which is why the arithmetic wraps.
    let (mut start, step) = match backward {
        true => (
            from.wrapping_add(count).wrapping_sub(ROUND),
            ROUND.wrapping_neg(),
        ),
        false => (from, ROUND),
    };
    let near = step.wrapping_mul(NEAR / ROUND).cast_signed();
    for round in 0..count / ROUND {
        prefetch.ahead_of(start, ROUND / CACHE_LINE, near);
        if visit(start) {
            return round * ROUND;
        }
        start = opaque(start.wrapping_add(step));
    }
    count
}

impl<S: Simd, T: ByteTest<S>, const K: usize> Anchors<S, T, K> {
    /// A bit for each segment that has a candidate, the lowest for the one at `from`.
    ///
    /// # Safety
    /// `from` must point to the first of `count` starts of a text: whole rounds, and at most a full word.
    #[inline(always)]
    unsafe fn flag(
        &self,
        from: *const u8,
        count: usize,
        backward: bool,
        prefetch: Prefetch,
    ) -> u64 {
        let mut verdicts = 0u64;
        until_round(
            (from, count),
            backward,
            prefetch,
            #[inline(always)]
            |start| {
                for segment in [0, SEGMENT] {
                    // SAFETY: the caller vouches for the starts.
                    let is_flagged =
                        unsafe { self.any_candidate(start.add(segment), SEGMENT / S::LANES) };
                    // After a rotation, unlike a shift, the compiler adds the verdict as a carry.
                    verdicts = verdicts.rotate_left(1) + u64::from(is_flagged);
                }
                false
            },
        );
        // The latest verdict is in the lowest bit, where the result needs the lowest address. Going forward, all bits
        // are reversed. Going backward, the rounds are in order already, and only the two segments of each are swapped.
        const EVEN: u64 = 0x5555_5555_5555_5555;
        match backward {
            true => (verdicts & EVEN) << 1 | verdicts >> 1 & EVEN,
            false => verdicts
                .reverse_bits()
                .wrapping_shr((64 - count / SEGMENT) as u32),
        }
    }
}
