//! Compares anchors with a text of any length, a vector at a time, without reading outside it.
//!
//! The last vector ends with the last start, and so overlaps the one before. On 16 lanes, a text
//! with 40 starts is read as the starts 0 to 15, 16 to 31 and 24 to 39. A text with fewer starts
//! than lanes is read by partial loads.

use super::anchors::Anchors;
use super::byte_test::ByteTest;
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::opaque::opaque;
use crate::simd::{PAGE, Simd};
use crate::util::bits::low_bits;
use crate::util::hints::cold_path;
use crate::util::work::{Work, count_work};
use std::ops::ControlFlow::{self, Continue};

/// Above this many starts, it pays to spend one extra vector on aligning the first anchor's loads. That is done only
/// for wide vectors, which often straddle cache lines, and for a single anchor.
const ALIGNED_FROM: usize = 4 * BLOCK;

/// How to walk. All but the limit are constants where the walk is inlined, and cost no branch.
#[derive(Clone, Copy)]
pub(super) struct Walk {
    /// Whether to begin at the end of the text.
    pub(super) backward: bool,
    /// Whether a start that two vectors share is given only once. This is for walking forward.
    pub(super) disjoint: bool,
    /// Whether the text may be long enough to be worth aligning the loads.
    pub(super) aligns: bool,
    /// The most starts to look at.
    pub(super) limit: usize,
    /// If this is above 1, this many vectors are tested with one branch, until such a run has a candidate.
    pub(super) skipped_vectors: usize,
}

impl Walk {
    pub(super) const EACH_START_ONCE: Self = Self {
        backward: false,
        disjoint: true,
        aligns: true,
        limit: usize::MAX,
        skipped_vectors: 1,
    };

    /// The lowest of `starts` consecutive starts that lie `distance` from where the walk begins. `last` is where the
    /// text's last whole vector of starts begins.
    #[inline(always)]
    fn base<S: Simd>(self, last: usize, distance: usize, starts: usize) -> usize {
        if self.backward {
            last + S::LANES - starts - distance
        } else {
            distance
        }
    }
}

impl<S: Simd, T: ByteTest<S>, const K: usize> Anchors<S, T, K> {
    /// Gives `visit` the candidates of each vector in turn. If the limit ends the walk, returns the
    /// edge of the starts that remain: the first of them, or backward, the one after the last.
    #[inline(always)]
    pub(super) fn walk<B>(
        &self,
        text: &[u8],
        walk: Walk,
        mut visit: impl FnMut(Block) -> ControlFlow<B>,
    ) -> ControlFlow<B, Option<usize>> {
        let Some(last_start) = text.len().checked_sub(self.length) else {
            cold_path();
            return Continue(None);
        };
        let Some(last) = last_start.checked_sub(S::LANES - 1) else {
            count_work(Work::ShortSearch, last_start + 1);
            // SAFETY: the text has this many starts, and they do not fill a vector.
            let mask = unsafe { self.mask_of_few(text, last_start + 1) };
            visit(Block { base: 0, mask })?;
            return Continue(None);
        };
        let base_at = |distance| walk.base::<S>(last, distance, S::LANES);
        let (mut distance, farthest) = (0, last.min(walk.limit - S::LANES));

        if walk.aligns && (S::LANES >= 32 || K == 1) && farthest > ALIGNED_FROM {
            let address = text.as_ptr().addr() + self.offsets[0];
            distance = match walk.backward {
                true => 1 + (address + last - 1) % S::LANES,
                false => 1 + !address % S::LANES,
            };
            // SAFETY: a base is at most `last`, where the last whole vector of starts begins.
            let mut block = unsafe { self.vector_at(text, base_at(0)) };
            if walk.disjoint {
                block.mask &= low_bits(distance);
            }
            visit(block)?;

            let step = walk.skipped_vectors * S::LANES;
            while walk.skipped_vectors > 1 && distance + step <= farthest {
                let mut start = (text.as_ptr()).wrapping_add(walk.base::<S>(last, distance, step));
                if let [offset] = self.offsets[..] {
                    // With this, the loads of a single anchor need no index register. The loop is so tight that it
                    // gains a twentieth, either from that or from how the code is then aligned.
                    start = opaque(start.wrapping_add(offset)).wrapping_sub(offset);
                }
                // SAFETY: each of these vectors lies less than `farthest` from where the walk began.
                if unsafe { self.any_candidate(start, walk.skipped_vectors) } {
                    break;
                }
                count_work(Work::ShortSearch, step);
                distance += step;
            }
        }

        while distance < farthest {
            // SAFETY: a base is at most `last`.
            visit(unsafe { self.vector_at(text, base_at(distance)) })?;
            distance += S::LANES;
        }
        // SAFETY: a base is at most `last`.
        let Block { base, mask } = unsafe { self.vector_at(text, base_at(farthest)) };
        let overlap = if walk.disjoint {
            distance - farthest
        } else {
            0
        };
        visit(Block {
            base: base + overlap,
            mask: mask >> overlap,
        })?;
        let edge = if walk.backward { base } else { base + S::LANES };
        Continue((farthest != last).then_some(edge))
    }

    /// The candidates among a vector of starts.
    ///
    /// # Safety
    /// `base` must be the first of `S::LANES` starts of `text`.
    #[inline(always)]
    unsafe fn vector_at(&self, text: &[u8], base: usize) -> Block {
        count_work(Work::ShortSearch, S::LANES);
        let mut start = text.as_ptr().wrapping_add(base);
        if K > 2 && S::LANES > 8 {
            start = opaque(start);
        }
        // SAFETY: the caller vouches for the starts.
        let mask = self.simd.mask(unsafe { self.marks_at(start) });
        Block { base, mask }
    }

    /// The candidates of a text that does not fill a vector with starts.
    ///
    /// # Safety
    /// `text` must have `starts` starts: at least one, and fewer than `S::LANES`.
    #[inline(always)]
    unsafe fn mask_of_few(&self, text: &[u8], starts: usize) -> u64 {
        // The zeroed lanes past the last start would match a pattern of NULs.
        let all_starts = !(u64::MAX << starts);
        if !S::MASKED_LOADS {
            return all_starts & self.mask_by_shifts(text);
        }
        // A masked load whose unused lanes lie in an unmapped page does not fault, but it takes 500 ns. So near the
        // end of a page, the starts are loaded into the last lanes, and the unused lanes lie before them.
        if (text.as_ptr().addr() + text.len() - 1) % PAGE >= PAGE - S::LANES {
            cold_path();
            // SAFETY: the caller vouches for the starts, and they end with the last lane.
            return all_starts & unsafe { self.mask_by_parts(text, starts, S::LANES - starts) };
        }
        // SAFETY: the caller vouches for the starts.
        all_starts & unsafe { self.mask_by_parts(text, starts, 0) }
    }

    /// Makes a masked load for each anchor, into the lanes from `lane` on.
    ///
    /// # Safety
    /// `text` must have `starts` starts, and they must fit in the lanes from `lane` on.
    #[inline(always)]
    unsafe fn mask_by_parts(&self, text: &[u8], starts: usize, lane: usize) -> u64 {
        let marks = self.marks(
            #[inline(always)]
            // SAFETY: one lane is read for each start, whose anchors lie in the text.
            |offset| unsafe { (self.simd).load_part(text.as_ptr().add(offset), starts, lane) },
        );
        self.simd.mask(marks) >> lane
    }

    /// Without masked loads a partial load is slow. This makes one at most, and shifts the masks
    /// into place as the paper does.
    #[inline(always)]
    fn mask_by_shifts(&self, text: &[u8]) -> u64 {
        let (simd, mut mask) = (self.simd, u64::MAX);
        if let Some(last) = text.len().checked_sub(S::LANES) {
            for k in 0..K {
                let at = self.offsets[k].min(last);
                // SAFETY: a whole vector remains at `last`.
                let lanes = unsafe { simd.load(text.as_ptr().add(at)) };
                mask &= simd.mask(T::marks(simd, self.keys[k], lanes)) >> (self.offsets[k] - at);
            }
        } else {
            // SAFETY: this is the whole text, which is shorter than a vector.
            let lanes = unsafe { simd.load_part(text.as_ptr(), text.len(), 0) };
            for k in 0..K {
                mask &= simd.mask(T::marks(simd, self.keys[k], lanes)) >> self.offsets[k];
            }
        }
        mask
    }
}
