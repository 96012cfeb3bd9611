//! Compare bytes: EPSMa on wide vectors.
//!
//! An anchor is one byte of the pattern. Loading the text at the anchor's offset and comparing
//! tests a whole vector of starts against it. The paper shifts masks instead; unaligned loads are
//! faster today, leave no block edge to patch, and let the anchors be any bytes of the pattern.

use super::batch::{BLOCK, Batch, Blocks};
use super::masks::Masks;
use super::{count_work, needle::Letters};
use crate::simd::Simd;
use std::{convert::identity, hint::black_box, ops::ControlFlow};

/// `K` anchors in registers.
pub(crate) struct Anchors<S: Simd, const FOLD: bool, const K: usize> {
    simd: S,
    offsets: [usize; K],
    bytes: [S::Vector; K],
    case_bits: [S::Vector; K],
    /// The pattern's length, which every offset is below.
    reach: usize,
}

impl<S: Simd, const FOLD: bool, const K: usize> Anchors<S, FOLD, K> {
    /// The anchors at the first `K` of `offsets`.
    #[inline(always)]
    pub(crate) fn new(simd: S, letters: Letters, offsets: &[usize]) -> Self {
        let mut anchors = Self {
            simd,
            offsets: [0; K],
            bytes: [simd.splat(0); K],
            case_bits: [simd.splat(0); K],
            reach: letters.bytes.len(),
        };
        let case_bits = &letters.case_bits[..if FOLD { letters.bytes.len() } else { 0 }];
        for (k, &offset) in offsets[..K].iter().enumerate() {
            anchors.offsets[k] = offset;
            anchors.bytes[k] = simd.splat(letters.bytes[offset]);
            if FOLD {
                anchors.case_bits[k] = simd.splat(case_bits[offset]);
            }
        }
        anchors
    }

    /// Marks the lanes of `text` that match anchor `k`.
    #[inline(always)]
    fn marks_of(&self, k: usize, text: S::Vector) -> S::Vector {
        let text = if FOLD {
            self.simd.or(text, self.case_bits[k])
        } else {
            text
        };
        self.simd.equal(text, self.bytes[k])
    }

    /// Marks the lanes where all anchors match. `load` gives the text at an anchor's offset.
    #[inline(always)]
    fn marks(&self, load: impl Fn(usize) -> S::Vector) -> S::Vector {
        let mut marks = self.marks_of(0, load(self.offsets[0]));
        for k in 1..K {
            marks = self
                .simd
                .both(marks, self.marks_of(k, load(self.offsets[k])));
        }
        marks
    }

    /// # Safety
    /// `start` must be the first of `S::LANES` starts.
    #[inline(always)]
    unsafe fn marks_at(&self, start: *const u8) -> S::Vector {
        self.marks(
            #[inline(always)]
            // SAFETY: an anchor of a start lies in the text.
            |offset| unsafe { self.simd.load(start.add(offset)) },
        )
    }

    /// The mask of a text that does not fill a vector with starts.
    ///
    /// # Safety
    /// `text` must have `starts` starts: at least one, and fewer than `S::LANES`.
    #[inline(always)]
    unsafe fn mask_of_few(&self, text: &[u8], starts: usize) -> u64 {
        let (simd, first) = (self.simd, text.as_ptr());
        if S::MASKED_LOADS {
            return simd.mask(self.marks(
                #[inline(always)]
                // SAFETY: one lane is read for each start, and its anchors lie in the text.
                |offset| unsafe { simd.load_prefix(first.add(offset), starts) },
            ));
        }
        // A partial load is slow, so make at most one, and shift masks as the paper does.
        let mut mask = u64::MAX;
        if let Some(last) = text.len().checked_sub(S::LANES) {
            for (k, &offset) in self.offsets.iter().enumerate() {
                let at = offset.min(last);
                // SAFETY: a whole vector remains at `last`.
                let lanes = unsafe { simd.load(first.add(at)) };
                mask &= simd.mask(self.marks_of(k, lanes)) >> (offset - at);
            }
        } else {
            // SAFETY: this is the whole text, which is shorter than a vector.
            let lanes = unsafe { simd.load_prefix(first, text.len()) };
            for (k, &offset) in self.offsets.iter().enumerate() {
                mask &= simd.mask(self.marks_of(k, lanes)) >> offset;
            }
        }
        mask
    }

    /// Gives `visit` the first start and the mask of each vector of starts, in order. The text
    /// has at least one start.
    #[inline(always)]
    pub(crate) fn walk<B>(
        &self,
        text: &[u8],
        mut visit: impl FnMut(usize, u64) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        assert!(text.len() >= self.reach);
        let (simd, first, starts) = (self.simd, text.as_ptr(), text.len() - self.reach + 1);
        if starts < S::LANES {
            count_work(starts);
            // SAFETY: the text has this many starts.
            let mask = unsafe { self.mask_of_few(text, starts) };
            // Lanes past the last start are arbitrary; zeroed ones would match a pattern of NULs.
            return visit(0, mask & ((1 << starts) - 1));
        }
        let (mut at, last) = (0, starts - S::LANES);
        while at < last {
            count_work(S::LANES);
            // SAFETY: a whole vector of starts remains.
            let marks = unsafe { self.marks_at(first.add(at)) };
            visit(at, simd.mask(marks))?;
            at += S::LANES;
        }
        // SAFETY: the last vector steps back to finish on the last start.
        let marks = unsafe { self.marks_at(first.add(last)) };
        visit(at, simd.mask(marks) >> (at - last))
    }

    /// The first batch in which some start passes.
    #[inline(always)]
    pub(crate) fn sieve(&self, blocks: Blocks) -> Batch {
        blocks.sweep(
            self.reach,
            #[inline(always)]
            |_, block| {
                let mut any = 0;
                for at in (0..BLOCK).step_by(S::LANES) {
                    // SAFETY: the vector lies within the block.
                    any |= self.simd.any(unsafe { self.marks_at(block.add(at)) });
                }
                any
            },
        )
    }

    /// Finds the starts that pass: in the flagged blocks if `blocks` are a `sieved` batch, and
    /// without a sieve, in the first batch that has any.
    #[inline(always)]
    pub(crate) fn locate(&self, blocks: Blocks, sieved: Option<Batch>, masks: &mut Masks) -> Batch {
        // Unrolling more than 16 loads gains little and makes the library much larger.
        let unrolled = K * BLOCK / S::LANES <= 16;
        let mut total = 0;
        // Only a closure that is an argument can carry the attribute.
        let examine = identity(
            #[inline(always)]
            |index: usize, block: *const u8| {
                let (mut mask, mut at) = (0, 0);
                while at < BLOCK {
                    // SAFETY: the vector lies within the block.
                    mask |= self.simd.mask(unsafe { self.marks_at(block.add(at)) }) << at;
                    at = if unrolled { at } else { black_box(at) } + S::LANES;
                }
                // SAFETY: an index in a batch is below `BATCH`.
                *unsafe { masks.of_block.get_unchecked_mut(index) } = mask;
                total += mask.count_ones() as usize;
                mask
            },
        );
        let batch = match sieved {
            None => blocks.sweep(self.reach, examine),
            Some(batch) => Batch {
                flagged: blocks.revisit(batch.flagged, self.reach, examine),
                ..batch
            },
        };
        masks.total = total;
        batch
    }
}
