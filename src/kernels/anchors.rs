//! Compare bytes: EPSMa on wide vectors.
//!
//! An anchor is one position of the pattern. Loading the text at the anchor's offset and comparing
//! tests a whole vector of starts against it. The paper shifts masks instead; unaligned loads are
//! faster today, leave no block edge to patch, and let the anchors be any bytes of the pattern.

use super::blocks::{BATCH, BLOCK, Block, List};
use super::byte_test::{ByteTest, Key};
use super::prefilter::{PrefilterPass, segment_length};
use super::{count_work, needle::Needle};
use crate::simd::{Simd, prefetch};
use std::marker::PhantomData;

/// A needle's first `K` anchors, in registers.
pub(crate) struct Anchors<S: Simd, T, const K: usize> {
    pub(super) simd: S,
    pub(super) offsets: [usize; K],
    pub(super) keys: [Key<S::Vector>; K],
    /// The pattern's length, which every offset is below.
    pub(super) reach: usize,
    test: PhantomData<T>,
}

/// The blocks in which to look for candidates: a strip of `blocks` from each of `firsts`. One that
/// would pass the end of the text steps back.
pub(crate) struct Segments<'a> {
    pub(crate) text: &'a [u8],
    pub(crate) firsts: &'a [usize],
    pub(crate) blocks: usize,
    /// Where to prefetch from, a line for each block, so that memory is kept busy meanwhile.
    pub(crate) ahead: Option<usize>,
}

impl<S: Simd, T: ByteTest<S>, const K: usize> Anchors<S, T, K> {
    #[inline(always)]
    pub(crate) fn new(simd: S, needle: &Needle) -> Self {
        let (mut offsets, mut keys) = ([0; K], [T::anchor(simd, needle, 0).1; K]);
        for k in 0..K {
            (offsets[k], keys[k]) = T::anchor(simd, needle, k);
        }
        Self {
            simd,
            offsets,
            keys,
            reach: needle.len(),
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

    /// # Safety
    /// `start` must be the first of `S::LANES` starts.
    #[inline(always)]
    pub(super) unsafe fn marks_at(&self, start: *const u8) -> S::Vector {
        self.marks(
            #[inline(always)]
            // SAFETY: an anchor of a start lies in the text.
            |offset| unsafe { self.simd.load(start.add(offset)) },
        )
    }

    /// Flags the chunks in which some start passes.
    #[inline(always)]
    pub(crate) fn prefilter(&self, pass: &mut PrefilterPass) -> usize {
        let unit = segment_length(S::LANES);
        pass.run::<S>(
            (unit, self.reach),
            (self.offsets[0], unit / BLOCK),
            #[inline(always)]
            |start| {
                self.simd.any_marked(
                    unit / S::LANES,
                    #[inline(always)]
                    // SAFETY: the vector lies within the chunk.
                    |vector| unsafe { self.marks_at(start.add(vector * S::LANES)) },
                )
            },
        )
    }

    #[inline(always)]
    fn each_block(&self, segments: &Segments, mut visit: impl FnMut(Block)) {
        let &Segments {
            text,
            firsts,
            blocks,
            ahead,
        } = segments;
        assert!(blocks <= BATCH && firsts.len() * blocks <= BATCH);
        assert!(blocks * BLOCK + self.reach - 1 <= text.len());
        let last = text.len() - (self.reach - 1) - blocks * BLOCK;
        count_work(firsts.len() * blocks * BLOCK);
        // Beside the many loads of narrower vectors, asking for one line again and again is free.
        let (line, step) = ahead.map_or((0, 0), |from| (from, BLOCK));
        let mut line = text.as_ptr().wrapping_add(line);
        for &first in firsts {
            for block in 0..blocks {
                let base = first.min(last) + block * BLOCK;
                if step != 0 || S::LANES < BLOCK {
                    prefetch(line);
                }
                line = line.wrapping_add(step);
                let mask = self.simd.block_mask(
                    #[inline(always)]
                    // SAFETY: a strip that begins at `last` ends with the text's last start.
                    |at| unsafe { self.marks_at(text.as_ptr().add(base + at)) },
                );
                visit(Block { base, mask });
            }
        }
    }

    /// Lists the blocks in which some start passes.
    #[inline(always)]
    pub(crate) fn locate(&self, segments: &Segments, found: &mut List<Block>) {
        let mut length = 0;
        self.each_block(
            segments,
            #[inline(always)]
            |block| {
                // SAFETY: at most `BATCH` blocks are visited, and each adds at most one.
                unsafe { found.items.get_unchecked_mut(length) }.write(block);
                length += usize::from(block.mask != 0);
            },
        );
        found.length = length;
    }

    /// How many starts pass.
    #[inline(always)]
    pub(crate) fn count(&self, segments: &Segments) -> usize {
        let mut count = 0;
        self.each_block(
            segments,
            #[inline(always)]
            |block| count += block.mask.count_ones() as usize,
        );
        count
    }
}
