//! Finds candidates by comparing a few bytes of the pattern: EPSMa on wide vectors.
//!
//! An *anchor* is one position of the pattern. Loading the text at the anchor's offset and comparing
//! tests a whole vector of starts against it. Here `needle` has the anchors 0 (`n`) and 3 (`d`), and
//! the text is `nerd, needle`:
//!
//! ```text
//! start            0 1 2 3 4 5 6
//! text from 0 on   n e r d ,   n    equal to n:  1 0 0 0 0 0 1
//! text from 3 on   d ,   n e e d    equal to d:  1 0 0 0 0 0 1
//! ```
//!
//! The candidates are 0 and 6, and a comparison with the whole pattern leaves 6.
//!
//! The paper shifts masks instead. Unaligned loads are faster today, leave no block edge to patch,
//! and let the anchors be any bytes of the pattern.

use super::anchor_list::AnchorList;
use super::byte_test::{ByteTest, Key};
use crate::kernels::blocks::{BLOCK, BLOCKS_IN_BATCH, Block, Blocks};
use crate::model::needle::Needle;
use crate::simd::{NEAR, Prefetch, Simd};
use crate::util::work::{Work, count_work};
use std::marker::PhantomData;

/// A needle's first `K` anchors, in registers.
pub(crate) struct Anchors<S: Simd, T, const K: usize> {
    pub(super) simd: S,
    pub(super) offsets: [usize; K],
    pub(super) keys: [Key<S::Vector>; K],
    /// The pattern's length, which every offset is below.
    pub(super) length: usize,
    test: PhantomData<T>,
}

/// The parts of a text in which to look for candidates.
pub(crate) struct Segments<'a> {
    pub(crate) text: &'a [u8],
    /// The first start of each. A segment that would pass the end of the text is moved back.
    pub(crate) firsts: &'a [usize],
    /// How many blocks each has.
    pub(crate) blocks: usize,
    /// How to prefetch. For its i-th block, the kernel prefetches as if it were reading the i-th cache line from the
    /// offset `prefetch_from` on.
    pub(crate) prefetch: Prefetch,
    pub(crate) prefetch_from: usize,
}

impl<S: Simd, T: ByteTest<S>, const K: usize> Anchors<S, T, K> {
    #[inline(always)]
    pub(super) fn new(simd: S, needle: &Needle, list: &AnchorList) -> Self {
        let (mut offsets, mut keys) = ([0; K], [T::key(simd, needle, list, 0); K]);
        for k in 0..K {
            (offsets[k], keys[k]) = (list.offsets()[k], T::key(simd, needle, list, k));
        }
        Self {
            simd,
            offsets,
            keys,
            length: list.needle_length(),
            test: PhantomData,
        }
    }

    /// Marks the lanes where all anchors pass. `load` gives the text at an anchor's offset.
    #[inline(always)]
    pub(super) fn marks(&self, load: impl Fn(usize) -> S::Vector) -> S::Vector {
        let simd = self.simd;
        let mut marks = T::marks(simd, self.keys[0], load(self.offsets[0]));
        for k in 1..K {
            marks = T::also_passing(simd, marks, self.keys[k], load(self.offsets[k]));
        }
        marks
    }

    /// Marks the candidates among a vector of starts.
    ///
    /// # Safety
    /// `start` must point to the first of `S::LANES` starts of a text.
    #[inline(always)]
    pub(super) unsafe fn marks_at(&self, start: *const u8) -> S::Vector {
        self.marks(
            #[inline(always)]
            // SAFETY: the whole pattern fits at a start, and so each of its anchors lies in the text.
            |offset| unsafe { self.simd.load(start.add(offset)) },
        )
    }

    /// Whether there is a candidate among `vectors` vectors of starts.
    ///
    /// # Safety
    /// `start` must point to the first of that many starts of a text.
    #[inline(always)]
    pub(super) unsafe fn any_candidate(&self, start: *const u8, vectors: usize) -> bool {
        self.simd.any_marked(
            vectors,
            #[inline(always)]
            // SAFETY: the caller vouches for the starts of each vector.
            |vector| unsafe { self.marks_at(start.add(vector * S::LANES)) },
        )
    }

    /// Lists all blocks of the segments, each with its candidates. If it `may_count`, it may return the
    /// number of candidates instead; otherwise it returns 0.
    #[inline(always)]
    pub(crate) fn locate(
        simd: S,
        needle: &Needle,
        list: &AnchorList,
        segments: &Segments,
        found: &mut Blocks,
        may_count: bool,
    ) -> usize {
        simd.enter_with(
            ((needle, list), segments, (found, may_count)),
            #[inline(always)]
            move |(needle, list), segments, (found, may_count)| {
                let anchors = Self::new(simd, needle, list);
                // Only wide vectors get a loop that counts. Narrow ones make so many loads that listing the blocks
                // adds little.
                if may_count && S::LANES >= 32 {
                    return anchors.count(segments);
                }
                anchors.list(segments, found);
                0
            },
        )
    }

    /// Gives `visit` the candidates of each block of the segments, even if it has none.
    #[inline(always)]
    fn each_block(&self, segments: &Segments, visit: impl FnMut(Block)) {
        // Wide vectors get a copy of the loop without prefetching. Narrow ones make so many loads that a branch on
        // `prefetch` costs them nothing.
        match segments.prefetch {
            Prefetch::Off if S::LANES >= 32 => self.each_block_with(segments, Prefetch::Off, visit),
            prefetch => self.each_block_with(segments, prefetch, visit),
        }
    }

    #[inline(always)]
    fn each_block_with(
        &self,
        segments: &Segments,
        prefetch: Prefetch,
        mut visit: impl FnMut(Block),
    ) {
        let &Segments {
            text,
            firsts,
            blocks,
            prefetch_from,
            ..
        } = segments;
        assert!(blocks <= BLOCKS_IN_BATCH && firsts.len() * blocks <= BLOCKS_IN_BATCH);
        assert!(blocks * BLOCK + self.length - 1 <= text.len());
        let last = text.len() - (self.length - 1) - blocks * BLOCK;
        count_work(Work::Locating, firsts.len() * blocks * BLOCK);
        let mut line = text.as_ptr().wrapping_add(prefetch_from);
        for &first in firsts {
            let mut base = first.min(last);
            for _ in 0..blocks {
                prefetch.ahead_of(line, 1, NEAR as isize);
                line = line.wrapping_add(BLOCK);
                let mask = self.simd.block_mask(
                    #[inline(always)]
                    // SAFETY: a segment that begins at `last` ends with the text's last start.
                    |at| unsafe { self.marks_at(text.as_ptr().add(base + at)) },
                );
                visit(Block { base, mask });
                base += BLOCK;
            }
        }
    }

    /// Lists every block, even if it has no candidate. If the length of the list depended on the text, the loads of
    /// each block would wait for the address at which the block before is stored.
    #[inline(always)]
    fn list(&self, segments: &Segments, found: &mut Blocks) {
        let (room, mut length) = (found.room(), 0);
        self.each_block(
            segments,
            #[inline(always)]
            |block| {
                // SAFETY: at most `BLOCKS_IN_BATCH` blocks are visited.
                unsafe { room.get_unchecked_mut(length) }.write(block);
                length += 1;
            },
        );
        // SAFETY: a block was written before each step of the length.
        unsafe { found.set_len(length) };
    }

    /// The number of candidates.
    #[inline(always)]
    fn count(&self, segments: &Segments) -> usize {
        let mut count = 0;
        self.each_block(
            segments,
            #[inline(always)]
            |block| count += block.mask.count_ones() as usize,
        );
        count
    }
}
